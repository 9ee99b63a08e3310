"""The search for blocks on one background: rounds of births, each followed by backfitting."""

from collections.abc import Callable

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.backfitting import backfit, update_background
from bisslb.model.search.blocks.births import births, complete_halves, most_promising
from bisslb.model.search.blocks.margins import judged
from bisslb.model.search.blocks.offsets import refit_background
from bisslb.model.search.blocks.optimiser import Optimiser
from bisslb.model.search.blocks.pairing import pair_halves
from bisslb.model.search.blocks.proposals import Candidate
from bisslb.model.search.blocks.seeds import chain_seeds, is_dense
from bisslb.model.search.blocks.spectral_seeds import spectral_seeds
from bisslb.model.search.blocks.state import State


class BlockSearch(Optimiser):
    """Runs round by round, on top of a tree with ``n_splits``, and calls ``report`` after each round.

    It ends when new blocks are few, or explain less than ``least_share`` of what the average split or block does.
    """

    def __init__(
        self,
        state: State,
        baseline: float,
        n_splits: int,
        max_blocks: float,
        least_share: float,
        rng: np.random.Generator,
        report: Callable[[State], None],
    ) -> None:
        super().__init__(state, max_blocks, baseline)
        self.n_splits, self.least_share, self.rng, self.report = n_splits, least_share, rng, report
        self.n_rounds, self.finished, self._idle_rounds = 0, False, 0
        self._axis = int(state.model.shape[1] < state.model.shape[0])
        self.evidence: list[float] = []
        self._near_misses: list[Candidate] = []

    @property
    def has_wide_blocks(self) -> bool:
        return any(map(self.state.model.is_wide, self.state.blocks))

    def free_offsets(self) -> None:
        """From now on rows and columns may have offsets of their own."""
        self.flat, self._idle_rounds = False, min(self._idle_rounds, constants.IDLE_ROUNDS - 1)
        update_background(self)

    def run(self, last_round: int, passes: int) -> None:
        """Go on to this round, unless the search ends or the budget is spent before."""
        while self.n_rounds < last_round and self._idle_rounds < constants.IDLE_ROUNDS and not self.budget.is_spent:
            self._round(passes)

    def finish(self, last_round: int) -> None:
        """Run to the end, and keep the blocks that have ``evidence`` given the margins.

        On a tree, blocks are detail and get one pass a round. Alone, they are the whole answer, and get a last backfit.
        """
        self.is_opening, is_alone = False, not self.n_splits
        passes = constants.ITERATIONS if is_alone else 1
        self.run(last_round, passes)
        if self._idle_rounds >= constants.IDLE_ROUNDS:
            if self.state.blocks and is_alone:
                self.forget_tries()  # what failed early may succeed under the final background and priors
                backfit(self, self._near_misses, passes, 0, with_takeovers=not self.state.model.background.symmetric)
            self.finished = not self.budget.is_spent
        state, self.evidence = judged(self.state, has_groups=not is_alone)
        if state is not self.state:
            model, offset_priors = refit_background(state.model)
            self.fall_back(State.of(model, state.blocks, offset_priors))

    def _round(self, passes: int) -> None:
        """Births, and then at most so many passes of backfitting."""
        before, explained, axis, little = self.state, self.explained, self._axis, self._little
        starts = chain_seeds(before, axis, self.n_rounds > 0, self.rng)
        near_misses = births(self, axis, starts, little)
        # Among many blocks, singular vectors mix those that are yet to be born.
        is_early = not self.n_rounds and len(self.state.blocks) < constants.FEW_BLOCKS
        # On a tree, whose splits follow singular vectors too, these would find little that is left.
        if (self.state is before or is_early) and not self.n_splits and not self.budget.is_spent:
            births(self, axis, spectral_seeds(self.state.model, axis, is_dense(before.model), self.rng), little)
        self._near_misses = most_promising(self._near_misses + near_misses, self.state)
        pair_halves(self, self._near_misses)
        complete_halves(self, self._near_misses)
        self.confirm()
        if self.state is not before:
            backfit(self, self._near_misses, passes, little)
        self.n_rounds += 1
        n_born = len(self.state.blocks) - len(before.blocks)
        is_idle = n_born <= constants.GROWTH * len(before.blocks) or self.explained - explained < little * n_born
        self._idle_rounds = self._idle_rounds + (not self.budget.is_spent) if is_idle else 0
        if is_idle or self.n_rounds == constants.IDLE_ROUNDS:
            self._axis = 1 - self._axis
        self.report(self.state)

    @property
    def _little(self) -> float:
        return self.least_share * max(self.explained, 0) / (self.n_splits + len(self.state.blocks) + 1)
