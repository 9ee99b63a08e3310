"""Arrange the finest groups in a binary tree, from the bottom up."""

import itertools

import numpy as np

from bisslb.model.search.base_rates import logistic
from bisslb.model.search.groups.contrast import Contrast, Counts
from bisslb.model.search.groups.main_groups import Node, priority
from bisslb.model.search.groups.mixture import Mixture
from bisslb.model.search.groups.splitting import Leaves
from bisslb.model.search.pattern import TINY


def joined(leaves: Leaves) -> tuple[Node, dict[Node, Counts]]:
    """The root that comes of joining the two nearest groups in turn, and each node's counts.

    A split stays if its branch has evidence.
    """
    mixture = Mixture(leaves.sample)
    sizes = np.bincount(leaves.memberships.argmax(axis=0), minlength=len(leaves.memberships))
    counts = {Node([part], sizes[part]): own for part, own in enumerate(leaves.sample.counts(leaves.memberships))}
    nodes, fits = list(counts), {node: _fit(own) for node, own in counts.items()}

    def distance(first: Node, second: Node) -> float:
        loss = fits[first] + fits[second] - _fit(counts[first] + counts[second])
        return priority(loss, min(first.size, second.size))

    distances = {pair: distance(*pair) for pair in itertools.combinations(nodes, 2)}
    while distances:
        pair = first, second = sorted(min(distances, key=distances.__getitem__), key=lambda node: node.size)
        memberships = np.array([leaves.memberships[node.parts].sum(axis=0) for node in pair])
        evidence = mixture.evidence(memberships, Contrast(counts[first], counts[second]))
        parent = Node(first.parts + second.parts, first.size + second.size, pair, evidence)
        if parent.total_evidence <= 0:
            parent = Node(parent.parts, parent.size)
        counts[parent] = counts[first] + counts[second]
        nodes, fits[parent] = [node for node in nodes if node not in pair], _fit(counts[parent])
        distances = {key: value for key, value in distances.items() if key[0] not in pair and key[1] not in pair}
        distances |= {(node, parent): distance(node, parent) for node in nodes}
        nodes.append(parent)
    return nodes[0], counts


def own_share(first: Counts, second: Counts, near: Counts, far: Counts) -> float:
    """What two groups have in common against two others, over what parts them: a four-point test on a tree."""
    whole = (first + second + near + far).rates
    variances = whole * (1 - whole)
    scales = np.sqrt(variances + 0.3 * variances.mean())  # the addition keeps rare columns from ruling
    a, b, c, d = ((group.ones - group.expected) / group.observed / scales for group in (first, second, near, far))
    return ((a - c) @ (b - d) + (b - c) @ (a - d)) / (2 * (a - b) @ (a - b) + TINY)


def _fit(group: Counts) -> float:
    """The gain in log likelihood from giving a group rates of its own in place of its base rates."""
    base = logistic(group.base_logits)
    return group.ones @ np.log(group.rates / base) + (group.observed - group.ones) @ np.log(
        (1 - group.rates) / (1 - base)
    )
