"""The shape of the tree: the order of its splits, and the level that is the answer."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from bisslb.model.search import constants


@dataclass(eq=False)
class Node:
    """A group, made of the finest groups numbered ``parts``.

    ``evidence`` and ``separation`` are those of its split into ``children``, the smaller first.
    """

    parts: list[int]
    size: float
    children: list["Node"] = field(default_factory=list)
    evidence: float = 0.0
    separation: float = constants.DISTINCT

    def walk(self) -> Iterator["Node"]:
        """This node and all beneath it, each after its parent."""
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def total_evidence(self) -> float:
        return sum(node.evidence for node in self.walk())


def priority(evidence: float, size: float) -> float:
    """Evidence, discounted if the smaller side has few rows: two relatives agree in many columns, but are no group."""
    return min(evidence, evidence * size**2 / (size**2 + constants.FEW_ROWS**2))


def ordered_splits(root: Node) -> tuple[list[Node], int]:
    """The nodes that are split, each after its parent, and how many of them lead to the main groups. Those come first.

    The main groups are the leaves of the subtree that has most importance when each split costs ``MAIN_SHARE``.
    """
    splits = [node for node in root.walk() if node.children]
    worth: dict[Node, float] = {}
    for node in reversed(splits):
        beneath = sum(worth.get(child, 0) for child in node.children)
        worth[node] = max(_importance(node, root) - constants.MAIN_SHARE + beneath, 0)
    ordered, n_main = [], 0
    waiting = [(False, 0.0, 0)] if splits else []
    while waiting:
        is_detail, _, place = heapq.heappop(waiting)
        ordered.append(splits[place])
        n_main += not is_detail
        for child in splits[place].children:
            if child.children:
                rank = -priority(child.evidence, child.children[0].size)
                heapq.heappush(waiting, (is_detail or not worth[child], rank, splits.index(child)))
    return ordered, n_main


def leaf_labels(splits: np.ndarray, sizes: np.ndarray, n_groups: int) -> np.ndarray:
    """The label of each finest group, of these ``sizes``, after the first splits. The largest group has 0.

    ``splits`` has a row for each split, which marks the finest groups on its smaller side.
    """
    labels = np.zeros(len(sizes), dtype=np.int64)
    for label, side in enumerate(splits[: n_groups - 1], 1):
        labels[side] = label
    return np.argsort(np.argsort(-np.bincount(labels, sizes), kind="stable"))[labels]


def _importance(node: Node, root: Node) -> float:
    """A split's share of the tree's evidence, raised where it concerns a small part of the rows or has a gap."""
    size = node.children[0].size
    share = max(node.evidence, 0) / root.total_evidence
    # Gaps are measured between finest groups, and tiny ones, such as duplicates, have no spread to measure them by.
    finest_size = size / len(node.children[0].parts)
    gap = np.clip(node.separation / constants.DISTINCT, 1, np.clip(finest_size / 2, 1, 4))
    enough_rows = size**2 / (size**2 + constants.MAIN_ROWS**2)
    return share * np.sqrt(root.size / size) * gap**2 * enough_rows
