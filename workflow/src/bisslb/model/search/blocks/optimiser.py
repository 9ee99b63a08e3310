"""The one place where the search changes state."""

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.model import MIXED_BOTH, Block
from bisslb.model.search.blocks.prior import own_cost
from bisslb.model.search.blocks.state import State


class Optimiser:
    """The current ``state``, and the ``trace`` of the objective over all accepted steps.

    Exchanges of blocks are provisional until ``confirm``: their effect on the uncertainties of other
    blocks is small but costly, so it is computed once for a whole batch.
    """

    def __init__(self, state: State, max_blocks: float = np.inf, baseline: float | None = None) -> None:
        self.state = self._confirmed = state
        self.budget, self.trace = state.model.background.budget, [state.objective]
        self.max_blocks, self.baseline = max_blocks, state.objective if baseline is None else baseline
        self.flat = True  # whether all lines are still held to one offset
        self.is_opening = False  # whether the overlap rule is still held too
        self._tried: set[tuple] = set()

    @property
    def explained(self) -> float:
        """How far the confirmed objective lies above ``baseline``, that of base rates alone."""
        return self._confirmed.objective - self.baseline

    @property
    def largest_deviation(self) -> float:
        return max(prior.deviation + prior.tail_share for prior in self.state.offset_priors)

    def exchange(self, old: list[Block], new: list[Block]) -> bool:
        """Put ``new`` in place of ``old`` if that raises the objective, the other blocks' uncertainties held."""
        if {block.key() for block in old} == {block.key() for block in new}:
            return False
        if self.state.rise(old, new) <= constants.TOLERANCE:
            return False
        self.state = self.state.exchanged(old, new)
        return True

    def confirm(self) -> None:
        """Keep the latest exchanges, less the weakest blocks if there are too many, if they raised the objective."""
        state, self.state = self.state, self._confirmed
        if len(state.blocks) + state.kind_counts[MIXED_BOTH] > self.max_blocks:
            # A pair of halves takes two places, or unrelated blocks would pair up to make room.
            places = np.array([1 + (block.kind == MIXED_BOTH) for block in state.blocks])
            worths = [sum(state.assessment(block)) - own_cost(state.model, block) for block in state.blocks]
            order = np.argsort(-(worths / places), kind="stable")
            surplus = [state.blocks[k] for k in order[np.cumsum(places[order]) > self.max_blocks]]
            state = state.exchanged(surplus, [])
        if state is not self._confirmed:
            self.offer(state)

    def offer(self, state: State) -> None:
        """Move to ``state`` if its objective is higher than that of the last confirmed one."""
        if state.objective > self._confirmed.objective + constants.TOLERANCE:
            self.state = self._confirmed = state
            self.trace.append(state.objective)

    def fall_back(self, state: State) -> None:
        """Move to ``state`` whatever its objective, and forget the steps that led higher."""
        self.state = self._confirmed = state
        self.trace = [value for value in self.trace if value < state.objective - constants.TOLERANCE]
        self.trace.append(state.objective)

    def first_try(self, *move: object) -> bool:
        """Whether the move with this description is new, and there is budget left; from now on it is not new."""
        if move in self._tried or self.budget.is_spent:
            return False
        self._tried.add(move)
        return True

    def forget_tries(self) -> None:
        self._tried.clear()
