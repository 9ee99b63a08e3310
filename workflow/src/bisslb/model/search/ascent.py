"""The one place where the search changes state, and only ever upward."""

from bisslb.model.search.scene import Block
from bisslb.model.search.state import State
from bisslb.model.search.wide import mimics_background

TOLERANCE = 1e-3  # a smaller rise is rounding or dithering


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

    def _has_room(self, n_blocks: int) -> bool:
        self.capped |= n_blocks > self.max_blocks
        return n_blocks <= self.max_blocks
