"""The broad groups of a matrix: which side they lie on, their tree, and their effects."""

from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.effort import Effort
from bisslb.model.search.groups.growth import Growth
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.groups.sorting import Sorter
from bisslb.model.search.groups.tree import Group, joined, lineage, resorted
from bisslb.model.search.pattern import Lines


class Branch(NamedTuple):
    """One side of a split. ``effects`` take the lines across from the parent's logits to the group's own."""

    parent: int  # a place in ``Hierarchy.branches``, or −1
    members: np.ndarray
    probabilities: np.ndarray
    effects: np.ndarray
    effect_probabilities: np.ndarray
    evidence: float


class Hierarchy(NamedTuple):
    """A tree over the lines of ``axis``. The arrays have one row for each of its leaves.

    A leaf's logits are ``base + effects[leaf] + levels[leaf]``. ``complete`` is whether no split was left untried.
    """

    axis: int
    branches: list[Branch]
    memberships: np.ndarray
    base: np.ndarray
    effects: np.ndarray
    levels: np.ndarray
    evidence: float
    complete: bool


def has_groups(matrix: tuple[Lines, Lines], axes: tuple[int, ...], rng: np.random.Generator, effort: Effort) -> bool:
    return any(sum(_scouted(matrix[axis], 1, rng, effort).evidence) > constants.TREE_FEE for axis in axes)


def find_groups(
    matrix: tuple[Lines, Lines],
    axes: tuple[int, ...],
    most_groups: float,
    most_leaves: float,
    rng: np.random.Generator,
    effort: Effort,
) -> Hierarchy | None:
    """The tree on the one of ``axes`` whose first splits have most evidence, or nothing if there is too little."""
    growths = {axis: _scouted(matrix[axis], constants.SCOUTED_SPLITS, rng, effort) for axis in axes}
    axis = max(axes, key=lambda axis: sum(growths[axis].evidence) / constants.COLUMN_HANDICAP**axis)
    growth, sample = growths[axis], growths[axis].sample
    if not growth.evidence:
        return None
    sorter = Sorter(sample)
    for rounds_left in range(constants.TREE_ROUNDS, 0, -1):
        with effort.share(constants.GROWING_SHARE):
            growth.grow(min(most_leaves, most_groups + 2))
        with effort.share(constants.RESORTING_SHARE):
            root = joined(sorter, resorted(sorter, growth.leaves))
        complete = growth.finished
        if rounds_left == 1 or effort.is_spent or not complete:
            break
        growth = Growth(sample, np.array([leaf.memberships for leaf in root.leaves()]), rng)
    if root.total_evidence <= constants.TREE_FEE:
        return None
    parents, unions = lineage(root)
    n_groups = 0
    for group in list(root.splits()):
        if n_groups >= most_groups:
            group.children, group.evidence, complete = [], 0.0, False
        n_groups += sum(child not in unions for child in group.children)
    return _described(sample, root, axis, _branches(sample, root, parents, unions), complete)


def _scouted(side: Lines, n_splits: int, rng: np.random.Generator, effort: Effort) -> Growth:
    weights = np.ones(side.shape[0])
    growth = Growth(Sample(side, np.arange(len(weights)), weights, effort), weights[None], rng)
    with effort.share(constants.SCOUTING_SHARE):
        growth.grow(1 + n_splits)
    return growth


def _branches(sample: Sample, root: Group, parents: dict[Group, Group], unions: set[Group]) -> list[Branch]:
    """Both sides of every split, from the top; but the unions last."""
    leaves = root.leaves()
    homes = np.argmax([leaf.memberships for leaf in leaves], axis=0)
    sides = [(child, group.evidence) for group in root.splits() for child in group.children]
    places, branches = {root: -1}, []
    for group, evidence in sorted(sides, key=lambda side: side[0] in unions):
        parent, places[group] = parents[group], len(places) - 1
        contrast = sample.contrast(group.tally, parent.tally - group.tally, passes=2)
        members = np.isin(homes, [leaves.index(leaf) for leaf in group.leaves()])
        effects, chances = contrast.effects(0), contrast.chances().max(axis=0)
        branches.append(Branch(places[parent], members, group.memberships, effects, chances, evidence))
    return branches


def _described(sample: Sample, root: Group, axis: int, branches: list[Branch], complete: bool) -> Hierarchy:
    leaves, totals = root.leaves(), {root: np.zeros(sample.matrix.shape[1])}
    for group in root.splits():
        contrast = sample.contrast(group.children[0].tally, group.children[1].tally, passes=2)
        totals |= {child: totals[group] + contrast.effects(side) for side, child in enumerate(group.children)}
    memberships = np.array([leaf.memberships for leaf in leaves])
    base, effects = root.tally.logits, np.array([totals[leaf] for leaf in leaves])
    levels = np.array([leaf.tally.level(base + totals[leaf]) for leaf in leaves])
    return Hierarchy(
        axis, branches, memberships, base, effects, levels, root.total_evidence - constants.TREE_FEE, complete
    )
