"""The one place where the search changes state, and only ever upward."""

import numpy as np

from bisslb.model.search.scene import Block
from bisslb.model.search.state import State
from bisslb.model.search.wide import mimics_background

TOLERANCE = 1e-3  # a smaller rise is rounding or dithering
_MANY, _ALIKE = 60, 0.8  # twins have at least this many lines on a side, and this Jaccard index there


class Ascent:
    """The current ``state``, and the ``trace`` of the objective over all accepted steps.

    Exchanges of biclusters are provisional until ``confirm``: their effect on the doubts of other
    biclusters is small but costly, so it is computed once for a whole batch.
    """

    def __init__(self, state: State, max_blocks: float) -> None:
        self.state = self._confirmed = state
        self.trace = [state.objective]
        self.max_blocks, self.capped = max_blocks, False
        self.flat = True  # whether the background is still held to one rate
        self._tried: set[tuple] = set()

    @property
    def largest_deviation(self) -> float:
        return max(spread.deviation for spread in self.state.spreads)

    def exchange(self, old: list[Block], new: list[Block]) -> bool:
        """Put ``new`` in place of ``old`` if that raises the objective, the other biclusters' doubts held."""
        if {block.key() for block in old} == {block.key() for block in new}:
            return False
        if self.flat and any(mimics_background(self.state.scene, block) for block in new):
            return False
        if self._has_twins(new, old) and not self._has_twins(old, old):
            return False
        if self.state.rise(old, new) <= TOLERANCE or not self._has_room(len(self.state.blocks) - len(old) + len(new)):
            return False
        self.state = self.state.exchanged(old, new)
        return True

    def confirm(self) -> None:
        """Keep the latest exchanges if together they raised the whole objective, and else undo them."""
        if self.state is not self._confirmed:
            state, self.state = self.state, self._confirmed
            self.offer(state)

    def offer(self, state: State) -> None:
        """Move to ``state`` if its objective is higher than that of the last confirmed one."""
        if state.objective > self._confirmed.objective + TOLERANCE and self._has_room(len(state.blocks)):
            self.state = self._confirmed = state
            self.trace.append(state.objective)

    def first_try(self, *move: object) -> bool:
        """Whether the move with this description is new; from now on it is not."""
        count = len(self._tried)
        self._tried.add(move)
        return len(self._tried) > count

    def forget_tries(self) -> None:
        self._tried.clear()

    def _has_twins(self, blocks: list[Block], gone: list[Block]) -> bool:
        """Whether one of ``blocks`` has nearly the same many rows, or columns, as another bicluster.

        Twins would describe one group once for every strength of its effects.
        """
        present = self.state.blocks_except(gone) + blocks
        return any(
            _are_alike(block.members(axis), other.members(axis))
            for block in blocks
            for axis in (0, 1)
            if len(block.members(axis)) >= _MANY
            for other in present
            if other is not block
        )

    def _has_room(self, n_blocks: int) -> bool:
        self.capped |= n_blocks > self.max_blocks
        return n_blocks <= self.max_blocks


def _are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    if not _ALIKE * len(first) <= len(second) <= len(first) / _ALIKE:
        return False
    common = len(np.intersect1d(first >> 1, second >> 1, assume_unique=True))
    return common >= _ALIKE * (len(first) + len(second) - common)
