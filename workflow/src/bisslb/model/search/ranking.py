"""Put groups and blocks in one list, in one form, the broad and strong first."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.ground import STEP
from bisslb.model.search.blocks.refinement import refinement, signed_probabilities
from bisslb.model.search.blocks.scene import AMPLITUDES, Block, signs
from bisslb.model.search.blocks.state import State
from bisslb.model.search.groups.hierarchy import Branch, Hierarchy


class Finding(NamedTuple):
    """One bicluster. Pairs are (rows, columns); ``refinement`` is as ``refinement`` returns it."""

    loadings: list[np.ndarray]
    probabilities: list[np.ndarray]
    amplitude: float
    evidence: float
    parent: int
    refinement: np.ndarray


def findings(state: State, hierarchy: Hierarchy | None) -> Iterator[Finding]:
    """The groups, each after its parent; then the blocks, by evidence."""
    axis, branches = (hierarchy.axis, hierarchy.branches) if hierarchy else (0, [])
    yield from (_of_branch(branch, axis) for branch in branches)
    for evidence, block in sorted(
        ((state.evidence(block), block) for block in state.blocks), key=lambda item: -item[0]
    ):
        lines = block.members(axis) >> 1
        around = [place for place, branch in enumerate(branches) if branch.members[lines].all()]
        parent = min(around, key=lambda place: branches[place].members.sum(), default=-1)
        yield _of_block(state, block, evidence, parent)


def _of_branch(branch: Branch, axis: int) -> Finding:
    chances = branch.effect_probabilities
    marks = chances >= constants.MEMBER_PROBABILITY
    marks[np.argsort(-chances, kind="stable")[:2]] = True  # faint effects can add up to a group with no sure marker
    loadings = [branch.members.astype(float), np.where(marks, branch.effects, 0)]
    amplitude, step = float(np.sqrt(np.mean(branch.effects[marks] ** 2))), 1 - 2 * axis
    return Finding(
        loadings[::step],
        [branch.probabilities, chances][::step],
        amplitude,
        branch.evidence,
        branch.parent,
        np.zeros((0, 3)),
    )


def _of_block(state: State, block: Block, evidence: float, parent: int) -> Finding:
    rest, amplitude = state.scene_without([block]), AMPLITUDES[block.grade] * STEP
    beliefs = [signed_probabilities(rest, block, axis) for axis in (0, 1)]
    loadings = [np.zeros(size) for size in rest.shape]
    for vector, codes in zip(loadings, block[:2], strict=True):
        vector[codes >> 1] = signs(codes) * np.sqrt(amplitude)
    return Finding(loadings, list(map(np.abs, beliefs)), amplitude, evidence, parent, refinement(rest, block, *beliefs))
