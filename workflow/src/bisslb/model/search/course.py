"""The course of a fit: blocks alone, then broad groups with blocks on top, and on with whichever explains more."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.climb import Climb
from bisslb.model.search.blocks.ground import STEP, Ground
from bisslb.model.search.blocks.seeds import is_dense
from bisslb.model.search.blocks.spectral_seeds import spectral_seeds
from bisslb.model.search.blocks.state import State
from bisslb.model.search.groups.hierarchy import Hierarchy, find_groups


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
    max_rounds: int
    rng: np.random.Generator
    report: Callable[[State], None]

    def run(self) -> Outcome:
        effort = self.ground.effort
        with effort.share(constants.OPENING_SHARE if self.axes else 1):
            plain, nothing = self._blocks_alone()
        hierarchy = None
        if self.axes and not self._is_local(plain):
            with effort.share(constants.TREE_SHARE):
                hierarchy = find_groups(self.ground.matrix, self.axes, self.max_biclusters, self.rng, effort)
        if hierarchy:
            climb = self._climb(_beneath(self.ground, hierarchy))
            climb.free_background()
            # The groups' effects are fixed from here on, and count for their evidence rather than for their fit.
            first, shift = len(climb.trace) - 1, nothing + hierarchy.evidence - climb.state.objective
            with effort.share(2 * constants.OPENING_SHARE):
                climb.run(self.max_rounds)
            if constants.MIX>1: print('  contest',round(plain.state.objective-nothing),len(plain.state.blocks),round(hierarchy.evidence),round(climb.state.objective + shift-nothing),hierarchy.axis)
            if climb.state.objective + shift > plain.state.objective:
                climb.run(self.max_rounds)
                return Outcome(climb, hierarchy, [nothing, *(value + shift for value in climb.trace[first:])])
        plain.run(self.max_rounds)
        return Outcome(plain, None, plain.trace)

    def _blocks_alone(self) -> tuple[Climb, float]:
        """A climb without groups, and the objective of offsets alone.

        Free offsets would absorb part of every block, and one offset for all makes blocks of base rates.
        So the climb begins with one, unless its first round explains less than free offsets do.
        """
        flat, free = self._climb(self.ground), self._climb(self.ground)
        free.free_background()
        climb, nothing, rounds = flat, free.state.objective, min(constants.FLAT_ROUNDS, self.max_rounds)
        with self.ground.effort.share(0.5):
            if free.largest_deviation:
                flat.run(1, passes=1)
                if flat.state.objective - flat.trace[0] < constants.PROMISING * (nothing - flat.trace[0]):
                    climb = free
                else:
                    flat.run(rounds, passes=2)
        if climb is flat:
            flat.free_background()
            if flat.state.objective < nothing: climb = free
            if constants.RIVAL and (flat.largest_deviation > constants.SLIGHT_DEVIATION):
                free.run(rounds, 2)
                climb = max(free, flat, key=lambda contender: contender.state.objective)
        climb.run(self.max_rounds)
        return climb, nothing

    def _is_local(self, climb: Climb) -> bool:
        """Whether small blocks explain the matrix, so that groups need not be looked for."""
        scene = climb.state.scene
        shares = (len(block.members(axis)) / scene.shape[axis] for block in climb.state.blocks for axis in (0, 1))
        if not climb.finished or climb.capped or max(shares, default=0) > constants.WIDE:
            return False
        return not any(spectral_seeds(scene, 0, is_dense(scene), self.rng))

    def _climb(self, ground: Ground) -> Climb:
        # A few more blocks than were asked for let the last places be won rather than taken first.
        return Climb(State.empty(ground), 2 * self.max_biclusters + 2, self.rng.spawn(1)[0], self.report)


def _beneath(ground: Ground, hierarchy: Hierarchy) -> Ground:
    axis, homes = hierarchy.axis, hierarchy.memberships.argmax(axis=0)
    ground = ground.with_offsets(axis, np.zeros(len(homes), dtype=int))
    ground = ground.with_offsets(1 - axis, np.rint(hierarchy.base / STEP).astype(int))
    return ground.with_groups(axis, homes, hierarchy.effects + hierarchy.levels[:, None])
