"""The search for blocks on one ground: rounds of births, each followed by all the other moves."""

from collections.abc import Callable

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.ascent import Ascent
from bisslb.model.search.blocks.births import births, complete_halves, most_promising
from bisslb.model.search.blocks.moves import drop_wide_and_weak, settle, update_background
from bisslb.model.search.blocks.pairing import pair_halves
from bisslb.model.search.blocks.proposals import Candidate
from bisslb.model.search.blocks.seeds import chain_seeds, is_dense
from bisslb.model.search.blocks.spectral_seeds import spectral_seeds
from bisslb.model.search.blocks.state import State


class Climb(Ascent):
    """An ascent that runs round by round, and calls ``report`` after each."""

    def __init__(
        self, state: State, max_blocks: float, rng: np.random.Generator, report: Callable[[State], None]
    ) -> None:
        super().__init__(state, max_blocks)
        self.rng, self.report = rng, report
        self.n_rounds = self._idle = 0
        self._axis = int(state.scene.shape[1] < state.scene.shape[0])
        self._faint: list[Candidate] = []

    @property
    def finished(self) -> bool:
        return self._idle > constants.IDLE_ROUNDS

    def free_background(self) -> None:
        """From now on rows and columns may have offsets of their own."""
        self.flat, self._idle = False, min(self._idle, constants.IDLE_ROUNDS - 1)
        update_background(self)

    def run(self, last_round: int, passes: int = constants.PASSES) -> None:
        """Go on to this round, unless the search ends or the effort is spent before."""
        while self.n_rounds < last_round and self._idle < constants.IDLE_ROUNDS and not self.effort.is_spent:
            self._round(passes)
            self.report(self.state)
        if self._idle == constants.IDLE_ROUNDS and not self.effort.is_spent:
            self.forget_tries()  # what failed early may succeed under the final background and priors
            settle(self, self._faint, passes * bool(self.state.blocks))
            if not self.flat:
                drop_wide_and_weak(self)
            self._idle += not self.effort.is_spent

    def _round(self, passes: int) -> None:
        before, axis = self.state, self._axis
        with self.effort.share(constants.BIRTHS_SHARE):
            faint = births(self, axis, chain_seeds(before, axis, constants.JITTER * (self.n_rounds > 0), self.rng))
        # Among many blocks, singular vectors mix those that are yet to be born.
        is_early = not self.n_rounds and len(self.state.blocks) < constants.FEW_BLOCKS
        if (self.state is before or is_early) and not self.effort.is_spent:
            births(self, axis, spectral_seeds(self.state.scene, axis, is_dense(before.scene), self.rng))
        self._faint = most_promising(self._faint + faint, self.state)
        pair_halves(self, self._faint)
        complete_halves(self, self._faint)
        self.confirm()
        if self.state is not before:
            settle(self, self._faint, passes)
        grew = len(self.state.blocks) > constants.GROWTH * len(before.blocks)
        self._idle = 0 if grew else self._idle + (not self.effort.is_spent)
        self.n_rounds += 1
        if self._idle or self.n_rounds == constants.FLAT_ROUNDS:
            self._axis = 1 - self._axis
