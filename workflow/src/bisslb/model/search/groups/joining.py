"""Arrange the finest groups in a binary tree, from the bottom up."""

import itertools
from functools import cache, reduce
from operator import add

import numpy as np

from bisslb.model.search.base_rates import logistic
from bisslb.model.search.groups.contrast import Contrast, Counts
from bisslb.model.search.groups.main_groups import Node, priority
from bisslb.model.search.groups.mixture import Mixture
from bisslb.model.search.groups.splitting import Leaves
from bisslb.model.search.pattern import TINY


def joined(leaves: Leaves) -> tuple[Node, dict[Node, Counts]]:
    """The root that comes of joining the two nearest groups in turn, and each node's counts. Every split has evidence.

    Where neither two sides nor their two nearest finest groups differ, those become one, and the joining starts again.
    """
    mixture, own_counts = Mixture(leaves.sample), leaves.sample.counts(leaves.memberships)
    sizes = np.bincount(leaves.memberships.argmax(axis=0), minlength=len(leaves.memberships))

    # A group is known by the set of its finest groups.
    @cache
    def counts(parts: frozenset[int]) -> Counts:
        return reduce(add, (own_counts[part] for part in sorted(parts)))

    @cache
    def fit(parts: frozenset[int]) -> float:
        return _fit(counts(parts))

    @cache
    def distance(first: frozenset[int], second: frozenset[int]) -> float:
        loss = fit(first) + fit(second) - _fit(counts(first) + counts(second))
        return priority(loss, min(sizes[list(parts)].sum() for parts in (first, second)))

    @cache
    def evidence(first: frozenset[int], second: frozenset[int]) -> float:
        memberships = np.array([leaves.memberships[sorted(parts)].sum(axis=0) for parts in (first, second)])
        has_batches = leaves.sample.has_batch_effects
        contrast = mixture.contrast(memberships) if has_batches else Contrast(counts(first), counts(second))
        return mixture.evidence(memberships, contrast)

    def leaf(parts: frozenset[int]) -> Node:
        return Node(sorted(parts), sizes[list(parts)].sum())

    finest = [frozenset([part]) for part in range(len(sizes))]
    nodes = {parts: leaf(parts) for parts in finest}
    while len(nodes) > 1:
        pair = min(itertools.combinations(nodes, 2), key=lambda pair: distance(*pair))
        first, second = sorted(pair, key=lambda parts: nodes[parts].size)
        found = evidence(first, second)
        if found <= 0:  # two mixed bags can look alike as wholes, though even their nearest members differ
            within = ([parts for parts in finest if parts <= side] for side in pair)
            nearest = min(itertools.product(*within), key=lambda pair: distance(*pair))
            found = evidence(*nearest)
        if found > 0:
            nodes[first | second] = parent = leaf(first | second)
            parent.children, parent.evidence = [nodes.pop(first), nodes.pop(second)], found
        else:
            finest = [parts for parts in finest if parts not in nearest] + [nearest[0] | nearest[1]]
            nodes = {parts: leaf(parts) for parts in finest}
    (root,) = nodes.values()
    return root, {node: counts(frozenset(node.parts)) for node in root.walk()}


def own_share(first: Counts, second: Counts, near: Counts, far: Counts) -> float:
    """What two groups have in common against two others, over what parts them: a four-point test on a tree.

    With a, b, c and d for the four groups' standardised rates, it is [(a − c)·(b − d) + (b − c)·(a − d)] / 2, over the
    squared length of a − b. For a union, a and b are its halves, c is the rest of its parent, and d is all other rows.
    """
    scales = np.sqrt(first.traits.damped_variances((first + second + near + far).rates, 0.3))
    a, b, c, d = ((group.ones - group.expected) / group.observed / scales for group in (first, second, near, far))
    return ((a - c) @ (b - d) + (b - c) @ (a - d)) / (2 * (a - b) @ (a - b) + TINY)


def _fit(group: Counts) -> float:
    """The gain in log likelihood from giving a group rates of its own in place of its base rates."""
    base = logistic(group.base_logits)
    return group.ones @ np.log(group.rates / base) + (group.observed - group.ones) @ np.log(
        (1 - group.rates) / (1 - base)
    )
