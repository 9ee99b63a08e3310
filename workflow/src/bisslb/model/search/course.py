"""The course of a fit: blocks alone, then broad groups with blocks on top, and on with whichever explains more."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.climb import Climb
from bisslb.model.search.blocks.ground import STEP, Ground
from bisslb.model.search.blocks.moves import rebalanced
from bisslb.model.search.blocks.seeds import is_dense
from bisslb.model.search.blocks.spectral_seeds import spectral_seeds
from bisslb.model.search.blocks.state import State
from bisslb.model.search.groups.hierarchy import Hierarchy, find_groups, has_groups
from bisslb.model.search.pattern import Lines, Pattern, both_sides


class Outcome(NamedTuple):
    """The blocks, the groups beneath them if any, and the objective after each accepted step."""

    climb: Climb
    hierarchy: Hierarchy | None
    trace: list[float]


@dataclass
class Course:
    """``axes`` are the sides on which groups may lie. ``report`` is called after each round."""

    ground: Ground
    axes: tuple[int, ...]
    max_biclusters: float
    most_leaves: float
    max_rounds: int
    rng: np.random.Generator
    report: Callable[[State], None]

    def run(self) -> Outcome:
        effort = self.ground.effort
        with effort.share(constants.OPENING_SHARE if self.axes else 1):
            plain, nothing = self._blocks_alone()
        # Wide blocks overlap much, and which of them a climb settles on is a matter of luck.
        for _ in range(
            min(int(constants.RESTARTS_WORK / effort.done), constants.MOST_RESTARTS) * _has_wide(plain.state)
        ):
            if plain.finished and not effort.is_spent:
                with effort.share(constants.OPENING_SHARE):
                    plain = max(plain, self._blocks_alone()[0], key=lambda climb: climb.state.objective)
        hierarchy = None
        if self.axes and not self._is_local(plain.state):
            with effort.share(constants.TREE_SHARE):
                hierarchy = find_groups(
                    self.ground.matrix, self.axes, self.max_biclusters, self.most_leaves, self.rng, effort
                )
        if hierarchy:
            climb = self._climb(_beneath(self.ground, hierarchy), len(hierarchy.branches) // 2)
            climb.flat = False
            # The groups' effects are fixed from here on, and count for their evidence rather than for their fit.
            shift = nothing + hierarchy.evidence - climb.state.objective
            rival = (plain.state.objective - nothing) * constants.MARGIN ** (1 if plain.finished else -1)
            if hierarchy.evidence <= rival:
                with effort.share(constants.TRIAL_SHARE):
                    climb.run(self.max_rounds)
            if climb.state.objective + shift - nothing > rival:
                if len(hierarchy.branches) < self.max_biclusters:
                    climb.run(self.max_rounds)
                return Outcome(climb, hierarchy, [nothing, *(value + shift for value in climb.trace)])
        plain.run(self.max_rounds)
        return Outcome(plain, None, plain.trace)

    def _blocks_alone(self) -> tuple[Climb, float]:
        """A climb without groups, and the objective of offsets alone.

        Free offsets would absorb part of every block, and one offset for all makes blocks of base rates.
        So the climb begins with one, unless its first round explains less than free offsets do.
        """
        flat, free = (self._climb(State.empty(self.ground)) for _ in range(2))
        flat.is_opening = free.is_opening = True
        free.free_background()
        nothing, rounds = free.state.objective, min(constants.FLAT_ROUNDS, self.max_rounds)
        with self.ground.effort.share(constants.CONTENDER_SHARE):
            if free.largest_deviation:
                flat.run(1, passes=1)
                if flat.state.objective - flat.trace[0] > constants.PROMISING * (nothing - flat.trace[0]):
                    flat.run(rounds, passes=2)
        flat.free_background()
        if _has_wide(flat.state) or flat.state.objective < nothing:
            with self.ground.effort.share(constants.CONTENDER_SHARE):
                free.run(flat.n_rounds, passes=2)
        climb = max(flat, free, key=lambda contender: contender.state.objective)
        climb.is_opening = False
        climb.run(self.max_rounds)
        return climb, nothing

    def _is_local(self, state: State) -> bool:
        """Whether the blocks are small and leave no sign of groups in the other cells."""
        if _has_wide(state):
            return False
        if not any(spectral_seeds(state.scene, 0, is_dense(state.scene), self.rng)):
            return True
        with self.ground.effort.share(constants.PROBING_SHARE):
            return not has_groups(_uncovered(state), self.axes, self.rng, self.ground.effort)

    def _climb(self, state: State, n_splits: int = 0) -> Climb:
        # A few more blocks than were asked for let the last places be won rather than taken first.
        return Climb(
            state, 2 * self.max_biclusters + constants.SPARE_BLOCKS - n_splits, self.rng.spawn(1)[0], self.report
        )


def _beneath(ground: Ground, hierarchy: Hierarchy) -> State:
    """A state without blocks, on these groups and the offsets that suit them."""
    axis, homes = hierarchy.axis, hierarchy.memberships.argmax(axis=0)
    ground = ground.with_offsets(axis, np.zeros(len(homes), dtype=int))
    ground = ground.with_offsets(1 - axis, np.rint(hierarchy.base / STEP).astype(int))
    ground = ground.with_groups(axis, homes, hierarchy.effects + hierarchy.levels[:, None])
    return rebalanced(State.empty(ground).scene, [], flat=False)


def _has_wide(state: State) -> bool:
    return any(map(state.scene.is_wide, state.blocks))


def _uncovered(state: State) -> tuple[Lines, Lines]:
    """The matrix with the blocks' cells missing."""
    shape, matrix = state.scene.shape, state.scene.ground.matrix
    if not state.blocks:
        return matrix
    rows, columns = (
        Pattern(members.starts, members.codes >> 1, size).as_array()
        for members, size in zip(state.scene.members, shape, strict=True)
    )
    ones, missing, covered = matrix[0].ones.as_array(), matrix[0].missing.as_array(), rows.T @ columns
    state.scene.ground.effort.spend(40 * (ones.nnz + covered.nnz))
    return both_sides(ones > covered, missing + covered)
