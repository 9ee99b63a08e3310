"""How well a tree holds when its rows are resampled.

A refit would cost as much as the fit. So a resample works on what the fit has left: each row's log likelihood in each
finest group. It draws new finest groups and a new tree from those, and weighs the fitted splits again.

Each resample gives the finest groups random weights, as if the study had sampled more or fewer rows of each kind. A
row's support is the share of resamples in which it stays with its main group, both in the new tree and among the
reweighed splits, times its probability. A group's is its mean Jaccard index with its nearest node of the new tree,
counting 0 where its split loses its evidence.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from bisslb.model.search import constants
from bisslb.model.search.groups.main_groups import Node, ordered_splits
from bisslb.model.search.pattern import TINY

_MOST_ROWS = 2000  # of a resample, beside one of each finest group
_SHAPE = 2.0  # of the gamma distribution by which a study might have had more or fewer rows of each kind


class Support(NamedTuple):
    """Of each row in its main group, and of each node; and the splits that often enter or leave the main level."""

    rows: np.ndarray
    nodes: dict[Node, float]
    close_calls: set[Node]


def support_of(
    root: Node, main_splits: list[Node], memberships: np.ndarray, log_likelihoods: np.ndarray, rng: np.random.Generator
) -> Support:
    """``memberships`` and ``log_likelihoods`` have a row for each of the parts that the nodes are made of."""
    nodes, part_of = list(root.walk()), memberships.argmax(axis=0)
    in_node = np.array([np.isin(range(len(memberships)), node.parts) for node in nodes])
    sizes, labels = np.bincount(part_of, minlength=len(memberships)), _labels(main_splits, len(memberships))
    main = [np.flatnonzero((in_node == (labels == label)).all(axis=1))[0] for label in range(labels.max() + 1)]
    points = log_likelihoods.T - (sizes @ log_likelihoods / sizes.sum())[:, None]
    points = (points / (np.linalg.norm(points, axis=1, keepdims=True) + TINY)).astype(np.float32)

    rows, jaccards, flips = np.zeros(len(part_of)), np.zeros(len(nodes)), np.zeros(len(nodes))
    for _ in range(constants.RESAMPLES):
        # Which rows does another tree hold together?
        cluster_of, clades = _another_tree(points, part_of, rng)
        table = np.zeros((clades.shape[1], len(sizes)))
        np.add.at(table, (cluster_of, part_of), 1)
        shared = clades @ table @ in_node.T
        similarity = shared / ((clades @ table.sum(axis=1))[:, None] + in_node @ sizes - shared + TINY)
        matches = clades[similarity.argmax(axis=0)[main]]
        row_shares = matches / np.maximum(matches.sum(axis=0), 1)

        # Which splits would be made, and which would be main?
        copies = _reweighed(root, sizes, rng)
        splits, (_, n_main, _) = ordered_splits(copies[root])
        as_many = [split for split in splits[: len(main_splits)] if split.evidence > TINY]
        stays = _matched(labels, _labels(as_many, len(sizes)), sizes) == labels
        rows += row_shares[labels[part_of], cluster_of] * stays[part_of]
        is_made = {child: copies[node].evidence > TINY for node in nodes for child in node.children}
        jaccards += similarity.max(axis=0) * [is_made.get(node, True) for node in nodes]
        now_main = [split for split in splits[:n_main] if split.evidence > TINY]
        flips += [(copies[node] in now_main) != (node in main_splits) for node in nodes]

    in_own_group = memberships.sum(axis=0, where=labels[:, None] == labels[part_of])
    return Support(
        np.minimum(in_own_group, 1) * rows / constants.RESAMPLES,
        dict(zip(nodes, jaccards / constants.RESAMPLES, strict=True)),
        {node for node, count in zip(nodes, flips, strict=True) if count >= constants.CLOSE_CALL * constants.RESAMPLES},
    )


def _another_tree(points: np.ndarray, part_of: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """From a bootstrap sample, by k-means and then Ward's method: each row's cluster, and each node's clusters."""
    order = rng.permutation(len(points))
    one_of_each = order[np.unique(part_of[order], return_index=True)[1]]
    drawn = points[np.append(one_of_each, rng.integers(len(points), size=min(len(points), _MOST_ROWS)))]
    centres = drawn[: len(one_of_each) + max(len(one_of_each) // 2, 5)]
    for _ in range(3):
        cluster_of = _nearest(drawn, centres)
        members = (cluster_of == np.unique(cluster_of)[:, None]).astype(np.float32)
        centres = members @ drawn / members.sum(axis=1, keepdims=True)
    weights = members.sum(axis=1) * rng.gamma(_SHAPE, size=len(centres))
    return _nearest(points, centres), _ward(centres.astype(float), weights)


def _nearest(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return (points @ centres.T - (centres**2).sum(axis=1) / 2).argmax(axis=1)


def _ward(centres: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A row for each node of Ward's tree, which marks its centres. SciPy's takes no weights."""
    clades, squares = np.eye(len(centres), dtype=bool), (centres**2).sum(axis=1)
    losses = (squares[:, None] + squares - 2 * centres @ centres.T) / (1 / weights[:, None] + 1 / weights)
    np.fill_diagonal(losses, np.inf)
    nodes = [clades.copy()]
    for _ in range(len(centres) - 1):
        a, b = divmod(int(losses.argmin()), len(centres))
        joined = (weights[a] + weights) * losses[a] + (weights[b] + weights) * losses[b] - weights * losses[a, b]
        losses[a] = losses[:, a] = joined / (weights[a] + weights[b] + weights)
        losses[b] = losses[:, b] = np.inf
        weights[a] += weights[b]
        clades[a] |= clades[b]
        nodes.append(clades[a : a + 1].copy())
    return np.vstack(nodes)


def _reweighed(root: Node, sizes: np.ndarray, rng: np.random.Generator) -> dict[Node, Node]:
    """A copy of each node, with the evidence that its split might have had in another sample of rows."""
    other_sizes = sizes * rng.gamma(_SHAPE, 1 / _SHAPE, len(sizes))
    copies: dict[Node, Node] = {}
    for node in reversed(list(root.walk())):
        copies[node] = copy = replace(node, children=[copies[child] for child in node.children])
        if node.children:
            before, after = (
                sum(1 / (n[child.parts].sum() + TINY) for child in node.children) for n in (sizes, other_sizes)
            )
            # A log likelihood ratio has about twice its mean as its variance. Naming the smaller side took part of it.
            deviation = np.sqrt(2 * (node.evidence + node.children[0].size * np.log(node.size / node.children[0].size)))
            copy.evidence = max(rng.normal(node.evidence * before / after, deviation), TINY)
    return copies


def _labels(splits: list[Node], n_parts: int) -> np.ndarray:
    labels = np.zeros(n_parts, dtype=int)
    for label, split in enumerate(splits, 1):
        labels[split.children[0].parts] = label
    return labels


def _matched(labels: np.ndarray, others: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """``others``, renamed so that as many rows as possible have their ``labels``."""
    table = np.zeros((labels.max() + 1,) * 2)
    np.add.at(table, (others, labels), sizes)
    return linear_sum_assignment(table, maximize=True)[1][others]
