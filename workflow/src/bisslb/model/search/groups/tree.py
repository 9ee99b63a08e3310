"""The finished tree of groups: its biclusters in their order, and the effects of its finest groups."""

from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.groups.block_likeness import looks_like_blocks
from bisslb.model.search.groups.contrast import Contrast, Counts
from bisslb.model.search.groups.joining import joined, own_share
from bisslb.model.search.groups.main_groups import Node, ordered_splits, weight_without_gap
from bisslb.model.search.groups.mixture import Mixture
from bisslb.model.search.groups.splitting import Leaves
from bisslb.model.search.groups.support import support_of
from bisslb.model.search.separation import cautious, separations_of_groups
from bisslb.model.search.traits import Traits


class Group(NamedTuple):
    """One side of a split, made of the finest groups ``leaves``. ``effects`` are against its parent's logits."""

    parent: int  # a place in ``Tree.groups``, or −1
    leaves: np.ndarray
    effects: np.ndarray
    effect_probabilities: np.ndarray
    evidence: float
    separation: float
    support: float
    is_close_call: bool
    is_union: bool


class Tree(NamedTuple):
    """A tree over the lines of ``axis``. ``memberships``, ``effects`` and ``offsets`` have a row for each finest group.

    Such a group's logits are ``logits + effects[leaf] + offsets[leaf] + batch_effects[batch]``. ``splits`` is as
    ``leaf_labels`` takes it, and ``levels`` has the numbers of broad, main and fine groups. ``support`` is that of each
    line in its main group. ``complete`` is whether the search ended by itself and nothing was left out.
    """

    axis: int
    groups: list[Group]
    splits: np.ndarray
    levels: np.ndarray
    memberships: np.ndarray
    support: np.ndarray
    logits: np.ndarray
    effects: np.ndarray
    offsets: np.ndarray
    batch_effects: np.ndarray
    traits: Traits
    evidence: float
    may_be_blocks: bool
    complete: bool


class _Listing(NamedTuple):
    """The splits in order and the numbers of them at each level; the groups to list, in order; and their parents."""

    splits: list[Node]
    levels: list[int]
    listed: list[Node]
    parents: dict[Node, Node]
    unions: set[Node]


def tree_of(found: Leaves, axis: int, most_groups: float, rng: np.random.Generator, is_flat: bool) -> Tree | None:
    """The tree of these finest groups, or nothing if it has too little evidence.

    If it ``is_flat``, the groups stand for blocks: all are main, only they are listed, and raised columns mark them.
    """
    sample, (root, counts) = found.sample, joined(found)
    if root.total_evidence <= constants.FIRST_FEE or _follows_depth(root, found):
        return None
    is_weak = root.total_evidence < constants.WEAK_TREE
    may_be_blocks = sample.traits.is_binary and (is_weak or looks_like_blocks(root, counts, sample))
    separations = _set_separations(root, found)
    n_found = sum(bool(node.children) for node in root.walk())
    listing = _flat_listing(root, most_groups) if is_flat else _nested_listing(root, counts, most_groups)
    rows, main_splits = sample.is_informative, listing.splits[: listing.levels[1]]
    support = support_of(root, main_splits, found.memberships[:, rows], found.log_likelihoods[:, rows], rng)
    row_support = np.zeros(len(sample))
    row_support[rows] = support.rows

    split_of = {child: node for node in listing.splits for child in node.children}
    contrasts = {node: Contrast(*(counts[child] for child in node.children)).relevelled() for node in listing.splits}
    totals = {root: np.zeros(len(sample.logits))}
    for child, node in split_of.items():
        totals[child] = totals[node] + contrasts[node].effects(node.children.index(child))
    leaves = [node for node in root.walk() if not node.children]

    def group_of(child: Node) -> Group:
        node, parent = split_of[child], listing.parents[child]
        contrast, side = contrasts[node], node.children.index(child)
        if parent is not node:
            contrast, side = Contrast(counts[child], counts[parent] - counts[child]).relevelled(), 0
        chances = contrast.chances()
        has_raised = np.sum(chances[side] >= constants.MEMBER_PROBABILITY) >= 2
        return Group(
            -1 if parent is root else listing.listed.index(parent),
            _among(leaves, child),
            contrast.effects(side),
            chances[side] if is_flat and has_raised else chances.max(axis=0),
            node.evidence,
            separations[child],
            support.nodes[child],
            node in support.close_calls and not is_flat,
            child in listing.unions,
        )

    memberships = np.array([found.memberships[node.parts].sum(axis=0) for node in leaves])
    effects = np.array([totals[leaf] for leaf in leaves])
    return Tree(
        axis,
        [group_of(node) for node in listing.listed],
        np.array([_among(leaves, node.children[0]) for node in listing.splits]),
        np.array(listing.levels) + 1,
        memberships,
        row_support,
        sample.logits,
        effects,
        sample.group_offsets(memberships, effects),
        sample.effects,
        sample.traits,
        root.total_evidence - constants.FIRST_FEE,
        may_be_blocks,
        len(listing.splits) == n_found,
    )


def _follows_depth(root: Node, found: Leaves) -> bool:
    """Whether the tree only sorts the rows by their numbers of ones, and gains no more than a wrong link would give."""
    if root.total_evidence > constants.LINK_MISFIT * found.sample.variance:
        return False
    mixture, splits = Mixture(found.sample), (node.children for node in root.walk() if node.children)
    memberships = (np.array([found.memberships[side.parts].sum(axis=0) for side in sides]) for sides in splits)
    return all(map(mixture.follows_depth, memberships))


def _set_separations(root: Node, found: Leaves) -> dict[Node, float]:
    """Give each split the separation of its sides, and its weight. Returns each group's from all other rows."""
    finest = [node for node in root.walk() if not node.children]
    scores = np.array([found.log_likelihoods[node.parts].max(axis=0) for node in finest])
    homes = np.argmax([found.memberships[node.parts].sum(axis=0) for node in finest], axis=0)
    rows = found.sample.is_informative
    between = separations_of_groups(scores[:, rows], homes[rows], found.sample.lengths[rows])
    are_exact, sizes = found.sample.traits.has_exact_values, np.array([node.size for node in finest])

    def apart(first: np.ndarray, second: np.ndarray, size: float) -> float:
        pairs = between[np.ix_(first, second)]
        if not are_exact:
            return cautious(pairs.min(), size)
        # Exact values are cut into thin slices, between some of which chance leaves a gap.
        nearest_rows = np.add.outer(sizes[first], sizes[second]).flat[pairs.argmin()]
        return cautious(pairs.min(), min(size, nearest_rows), constants.GAP_ERRORS)

    within = {node: _among(finest, node) for node in root.walk()}
    for node in root.walk():
        if node.children:
            sides = [within[child] for child in node.children]
            node.separation = apart(sides[0], sides[1], node.children[0].size)
            if are_exact:  # a few stray rows between the sides do not make them one cloud
                bulks = (side & (sizes >= min(constants.MAIN_ROWS, sizes[side].max())) for side in sides)
                node.weight = weight_without_gap(between[np.ix_(*bulks)].min())
    return {
        node: apart(inside, ~inside, min(node.size, root.size - node.size))
        for node, inside in within.items()
        if node is not root
    }


def _nested_listing(root: Node, counts: dict[Node, Counts], most_groups: float) -> _Listing:
    """Both sides of each split, and the unions last. The tree is pruned to the splits that fill ``most_groups``."""
    splits, levels = ordered_splits(root)
    parents, unions = _lineage(splits, levels[1], counts)
    if 2 * levels[1] - len(unions.intersection(splits[: levels[1]])) > most_groups:
        levels[1] = int(most_groups // 2)  # every main group must be listed
        parents, unions = _lineage(splits, levels[1], counts)
    n_listed = np.cumsum([sum(child not in unions for child in node.children) for node in splits])
    splits = _pruned(splits, int(np.searchsorted(n_listed, most_groups)) + 1)
    listed = sorted((child for node in splits for child in node.children), key=unions.__contains__)
    return _Listing(splits, [min(levels[:2]), levels[1], min(levels[2], len(splits))], listed, parents, unions)


def _flat_listing(root: Node, most_groups: float) -> _Listing:
    splits, levels = ordered_splits(root)
    splits = _pruned(splits, int(min(most_groups - 1, len(splits))))
    listed = [child for node in splits for child in node.children if not child.children]
    levels = [min(levels[0], len(splits)), len(splits), len(splits)]
    return _Listing(splits, levels, listed, dict.fromkeys(listed, root), set())


def _pruned(splits: list[Node], count: int) -> list[Node]:
    """The first ``count`` splits; the others are undone."""
    for node in splits[count:]:
        node.children, node.evidence = [], 0.0
    return splits[:count]


def _among(leaves: list[Node], node: Node) -> np.ndarray:
    return np.array([leaf.parts[0] in node.parts for leaf in leaves])


def _lineage(splits: list[Node], n_main: int, counts: dict[Node, Counts]) -> tuple[dict[Node, Node], set[Node]]:
    """Each group's nearest ancestor with effects of its own, and the groups that have none.

    A binary tree must join equal siblings in some order. Such a *union* is no more than the sum of its parts.

    Its halves count as children of its parent, and their effects and members are those against the rest of that parent.
    The first split's sides and the main groups are never unions.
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
