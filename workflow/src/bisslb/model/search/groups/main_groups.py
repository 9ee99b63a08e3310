"""The shape of the tree: the order of its splits, and its levels."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from bisslb.model.search import constants


@dataclass(eq=False)
class Node:
    """A group, made of the finest groups numbered ``parts``.

    ``evidence`` and ``separation`` are those of its split into ``children``, the smaller first. ``weight`` is the part
    of that evidence which counts when levels are chosen.
    """

    parts: list[int]
    size: float
    children: list["Node"] = field(default_factory=list)
    evidence: float = 0.0
    separation: float = constants.DISTINCT
    weight: float = 1.0

    def walk(self) -> Iterator["Node"]:
        """This node and all beneath it, each after its parent."""
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def weighted(self) -> float:
        return self.weight * self.evidence

    @property
    def total_evidence(self) -> float:
        return sum(node.evidence for node in self.walk())


def priority(evidence: float, size: float) -> float:
    """Evidence, discounted if the smaller side has few rows: two relatives agree in many columns, but are no group."""
    return min(evidence, evidence * size**2 / (size**2 + constants.FEW_ROWS**2))


def ordered_splits(root: Node, costs: tuple[float, ...] = constants.LEVEL_COSTS) -> tuple[list[Node], list[int]]:
    """The nodes that are split, each after its parent; and how many of them make each level, from broad to fine.

    A level comes of cost-complexity pruning: it is the subtree with most importance when each split has its cost.

    The first split is in every level, and a weak split is if it leads to strong ones.
    """
    splits, total = [node for node in root.walk() if node.children], sum(node.weighted for node in root.walk())
    importances = {node: _importance(node, root.size) / total for node in splits}
    # What a split and the best of those beneath it are worth at each cost.
    worth: dict[Node, np.ndarray] = {}
    for node in reversed(splits):
        beneath = sum(worth.get(child, 0) for child in node.children)
        worth[node] = np.maximum(importances[node] - np.array(costs) + beneath, 0)
    ordered, first_levels = [], []
    waiting = [(0, 0.0, 0)] if splits else []
    while waiting:
        level, _, place = heapq.heappop(waiting)
        ordered.append(splits[place])
        first_levels.append(level)
        for child in splits[place].children:
            if child.children:
                rank = -priority(child.evidence, child.children[0].size)
                heapq.heappush(waiting, (max(level, int(np.sum(worth[child] == 0))), rank, splits.index(child)))
    return ordered, [sum(first <= level for first in first_levels) for level in range(len(costs))]


def leaf_labels(splits: np.ndarray, sizes: np.ndarray, n_groups: int) -> np.ndarray:
    """The label of each finest group, of these ``sizes``, after the first splits. The largest group has 0.

    ``splits`` has a row for each split, which marks the finest groups on its smaller side.
    """
    labels = np.zeros(len(sizes), dtype=np.int64)
    for label, side in enumerate(splits[: n_groups - 1], 1):
        labels[side] = label
    return np.argsort(np.argsort(-np.bincount(labels, sizes), kind="stable"))[labels]


def weight_without_gap(separation: float) -> float:
    """Exact values show every correlation within a group, so a mere cut through a cloud has much evidence."""
    return (min(max(separation, constants.HALVED_CLOUD), constants.WIDE_GAP) / constants.WIDE_GAP) ** 2


def _importance(node: Node, n_rows: float) -> float:
    """A split's evidence, raised where it sets off a small part of the rows or has a gap."""
    size = node.children[0].size
    enough_rows = size**2 / (size**2 + constants.MAIN_ROWS**2)  # a few relatives agree in many columns
    return max(node.weighted, 0) * _rarity(size, n_rows) * _gap(node.separation) * enough_rows


def _rarity(size: float, n_rows: float) -> float:
    return np.sqrt(n_rows / size)


def _gap(separation: float) -> float:
    return min(max(separation / constants.DISTINCT, 1), 4) ** 2
