"""The course of the search: rounds of births, each followed by all the other moves."""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from bisslb.model.search.ascent import Ascent
from bisslb.model.search.births import births, complete_halves, most_promising
from bisslb.model.search.moves import SLIGHT, settle, update_background
from bisslb.model.search.pairing import pair_halves
from bisslb.model.search.proposals import Candidate
from bisslb.model.search.seeds import chain_seeds, is_dense
from bisslb.model.search.spectral_seeds import spectral_seeds
from bisslb.model.search.state import State
from bisslb.model.search.wide import best_reading, flattened, is_wide, mimics_background, released

_PASSES, _OPENING_PASSES = 6, 2  # limits on the passes of other moves after a round of births
_OPENING_ROUNDS = 2
_IDLE_ROUNDS = 3  # rounds in a row that end the search if the number of biclusters grows by less than _GROWTH
_GROWTH = 1.03
_WORTH_GOING_ON = 20.0
_JITTER = 0.5
_PROMISING = 0.7  # the share of the offsets' gain that a first round on a flat background has to reach


class Climb(Ascent):
    """An ascent that runs round by round, and calls ``report`` after each."""

    def __init__(
        self, state: State, max_blocks: float, rng: np.random.Generator, pool: Executor, report: Callable[[State], None]
    ) -> None:
        super().__init__(state, max_blocks)
        self.rng, self.pool, self.report = rng, pool, report
        self.n_rounds = self._idle = 0
        self._axis = int(state.scene.shape[1] < state.scene.shape[0])
        self._faint: list[Candidate] = []

    @property
    def finished(self) -> bool:
        return self._idle >= _IDLE_ROUNDS

    def free_background(self) -> None:
        """From now on rows and columns may have offsets of their own."""
        self.flat, self._idle = False, min(self._idle, _IDLE_ROUNDS - 1)
        update_background(self)
        self._release()

    def run(self, last_round: int, passes: int = _PASSES) -> None:
        while self.n_rounds < last_round and not self.finished:
            before = self.state
            faint = self._births()
            self._faint = most_promising(self._faint + faint, self.state)
            pair_halves(self, self._faint)
            complete_halves(self, self._faint)
            self.confirm()
            if self.state is not before:
                settle(self, self._faint, passes)
            self._idle = 0 if len(self.state.blocks) > _GROWTH * len(before.blocks) else self._idle + 1
            if self._idle == _IDLE_ROUNDS - 1 and self._redivide():
                settle(self, self._faint, passes)
                self._idle = 0
            self.n_rounds += 1
            if self._idle or self.n_rounds == _OPENING_ROUNDS:
                self._axis = 1 - self._axis
            self.report(self.state)
        if self.finished and self.state.blocks:
            self.forget_tries()  # what failed early may succeed under the final background and priors
            settle(self, self._faint, passes)

    def _redivide(self) -> bool:
        """Try giving the biclusters more of what the offsets explain, and less; returns whether that helped."""
        before = self.state
        if self.flat or not before.blocks or not self.first_try("redivide", len(before.blocks)):
            return False
        if self.largest_deviation > SLIGHT or any(mimics_background(before.scene, block) for block in before.blocks):
            self.offer(flattened(before))
        self._release()
        return self.state.objective > before.objective + _WORTH_GOING_ON

    def _release(self) -> None:
        if any(is_wide(self.state.scene, block) for block in self.state.blocks):
            self.offer(released(self.state))

    def _births(self) -> list[Candidate]:
        before, axis = self.state, self._axis
        faint, wide = births(self, axis, chain_seeds(before, axis, _JITTER * (self.n_rounds > 0), self.rng, self.pool))
        if self.state is before:
            wide = births(self, axis, spectral_seeds(before.scene, axis, is_dense(before.scene), self.rng)).wide or wide
        # Only when nothing else was born is the background up to date.
        if wide and self.state is before and not self.flat and before.rise([], [wide]) > 0:
            self.offer(best_reading(before, [], wide))
        return faint


def search(
    start: State,
    max_blocks: float,
    max_rounds: int,
    rng: np.random.Generator,
    pool: Executor,
    report: Callable[[State], None],
) -> Climb:
    """The finished climb from ``start``, an empty model on a flat background.

    Free offsets would absorb part of every bicluster, and a flat background makes biclusters of base rates.
    So the search begins flat, and if the offsets still vary once freed, it also tries beginning with them free.
    """
    climb, rival = (Climb(start, max_blocks, stream, pool, report) for stream in rng.spawn(2))
    opening = min(_OPENING_ROUNDS, max_rounds)
    rival.free_background()
    if rival.largest_deviation:
        climb.run(1, passes=1)
        if climb.state.objective - start.objective < _PROMISING * (rival.state.objective - start.objective):
            rival.run(max_rounds)
            return rival
        climb.run(opening, _OPENING_PASSES)
    climb.free_background()
    if climb.largest_deviation > SLIGHT or climb.state.objective < rival.state.objective:
        rival.run(opening, _OPENING_PASSES)
        climb = max(rival, climb, key=lambda contender: contender.state.objective)
    climb.run(max_rounds)
    return climb
