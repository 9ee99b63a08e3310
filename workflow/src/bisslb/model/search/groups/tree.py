"""The finished tree of groups: its biclusters in their order, and the effects of its finest groups."""

from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.base_rates import row_offsets
from bisslb.model.search.groups.block_likeness import looks_like_blocks
from bisslb.model.search.groups.contrast import Contrast, Counts
from bisslb.model.search.groups.joining import joined, own_share
from bisslb.model.search.groups.main_groups import Node, ordered_splits
from bisslb.model.search.groups.splitting import Leaves
from bisslb.model.search.separation import cautious, separations_of_groups


class Group(NamedTuple):
    """One side of a split, made of the finest groups ``leaves``. ``effects`` are against its parent's logits."""

    parent: int  # a place in ``Tree.groups``, or −1
    leaves: np.ndarray
    effects: np.ndarray
    effect_probabilities: np.ndarray
    evidence: float
    separation: float
    is_union: bool


class Tree(NamedTuple):
    """A tree over the lines of ``axis``. ``memberships``, ``effects`` and ``levels`` have a row for each finest group.

    Such a group's logits are ``logits + effects[leaf] + levels[leaf] + batch_effects[batch]``. ``splits`` is as
    ``leaf_labels`` takes it.
    ``complete`` is whether the search ended by itself and nothing was left out.
    """

    axis: int
    groups: list[Group]
    splits: np.ndarray
    n_main_groups: int
    memberships: np.ndarray
    logits: np.ndarray
    effects: np.ndarray
    levels: np.ndarray
    batch_effects: np.ndarray
    evidence: float
    may_be_blocks: bool
    complete: bool

    @property
    def has_wide_split(self) -> bool:
        return bool(np.max(self.splits @ self.memberships.mean(axis=1)) > constants.WIDE)


def tree_of(found: Leaves, axis: int, most_groups: float, rng: np.random.Generator, is_flat: bool = False) -> Tree | None:
    """The tree of these finest groups, or nothing if it has too little evidence.

    If it ``is_flat``, the groups stand for blocks: all are main, only they are listed, and raised columns mark them.
    """
    sample, (root, counts) = found.sample, joined(found)
    if root.total_evidence <= constants.TREE_FEE:
        return None
    finest = [node for node in root.walk() if not node.children]
    scores = np.array([found.log_likelihoods[node.parts].max(axis=0) for node in finest])
    homes = np.argmax([found.memberships[node.parts].sum(axis=0) for node in finest], axis=0)
    between = separations_of_groups(scores, homes, sample.depths)
    within = {node: _among(finest, node) for node in root.walk()}
    for node in root.walk():
        if node.children:
            node.separation = cautious(between[np.ix_(*map(within.get, node.children))].min(), node.children[0].size)

    splits, n_main = ordered_splits(root)
    parents, unions = _lineage(splits, n_main, counts)
    if is_flat:
        n_main, parents, unions = len(splits), dict.fromkeys(parents, root), set()
    n_listed = np.cumsum([0] + [sum(child not in unions for child in node.children) for node in splits])
    if is_flat:
        n_listed = np.arange(len(splits) + 1) + 1
    n_splits = min(int(np.searchsorted(n_listed, most_groups)), len(splits))
    n_main = min(n_main, n_splits - (n_listed[n_splits] > most_groups))  # both sides of a main split must be listed
    splits, left_out = splits[:n_splits], splits[n_splits:]
    for node in left_out:
        node.children, node.evidence = [], 0.0
    leaves = [node for node in root.walk() if not node.children]

    contrasts = {node: Contrast(*(counts[child] for child in node.children)).relevelled() for node in splits}
    groups: list[Group] = []
    places, totals = {root: -1}, {root: np.zeros(len(sample.logits))}
    sides = [(node, side, child) for node in splits for side, child in enumerate(node.children)]
    for node, side, child in sides:
        totals[child] = totals[node] + contrasts[node].effects(side)
    for node, side, child in sorted(sides, key=lambda item: item[2] in unions):
        if is_flat and child.children:
            continue
        parent, contrast = parents[child], contrasts[node]
        if parent is not node:
            contrast, side = Contrast(counts[child], counts[parent] - counts[child]).relevelled(), 0
        places[child] = len(groups)
        effects, chances = contrast.effects(side), contrast.chances().max(axis=0)
        if is_flat and np.sum(contrast.chances()[side] >= constants.MEMBER_PROBABILITY) >= 2:
            chances = contrast.chances()[side]
        separation = cautious(
            between[np.ix_(within[child], ~within[child])].min(), min(child.size, root.size - child.size)
        )
        groups.append(
            Group(places[parent], _among(leaves, child), effects, chances, node.evidence, separation, child in unions)
        )

    memberships = np.array([found.memberships[node.parts].sum(axis=0) for node in leaves])
    effects, depths = np.array([totals[leaf] for leaf in leaves]), memberships @ sample.depths / memberships.sum(axis=1)
    levels = np.array([row_offsets(sample.logits + own, depth)[0] for own, depth in zip(effects, depths, strict=True)])
    return Tree(
        axis,
        groups,
        np.array([_among(leaves, node.children[0]) for node in splits]),
        n_main + 1,
        memberships,
        sample.logits,
        effects,
        levels,
        sample.effects,
        root.total_evidence - constants.TREE_FEE,
        root.total_evidence < constants.WEAK_TREE or looks_like_blocks(root, counts),
        not left_out,
    )


def _among(leaves: list[Node], node: Node) -> np.ndarray:
    return np.array([leaf.parts[0] in node.parts for leaf in leaves])


def _lineage(splits: list[Node], n_main: int, counts: dict[Node, Counts]) -> tuple[dict[Node, Node], set[Node]]:
    """Each group's nearest ancestor with effects of its own, and the groups that have none.

    A binary tree must join equal siblings in some order. Such a *union* is no more than the sum of its parts.
    """
    root = splits[0]
    main = {child for node in splits[:n_main] for child in node.children}.difference(splits[:n_main])
    parents, unions = dict.fromkeys(root.children, root), set()
    for node in splits[1:]:
        parent, (first, second) = parents[node], node.children
        if parent is not root and node not in main:
            others = counts[parent] - counts[node], counts[root] - counts[parent]
            if own_share(counts[first], counts[second], *others) < constants.OWN_SHARE:
                unions.add(node)
        parents[first] = parents[second] = parent if node in unions else node
    return parents, unions
