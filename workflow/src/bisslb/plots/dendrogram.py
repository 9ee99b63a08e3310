"""The lines of a tree whose tips are the main groups."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

UNNAMED = "\0"  # starts an entry of a lineage that only tells a node from its siblings


class Node(NamedTuple):
    """``place`` is along the tips, and ``height`` counts levels above them. The root has no ``name``."""

    name: str
    place: float
    height: int
    children: Sequence["Node"] = ()

    @property
    def title(self) -> str:
        return "" if self.name.startswith(UNNAMED) else self.name

    def walk(self) -> list["Node"]:
        """Itself and all nodes below it."""
        return [self, *(node for child in self.children for node in child.walk())]

    def segments(self) -> np.ndarray:
        """A line from each node to each of its children, as three corners of (place, height)."""
        corners = [
            [(node.place, node.height), (child.place, node.height), (child.place, child.height)]
            for node in self.walk()
            for child in node.children
        ]
        return np.array(corners, dtype=float).reshape(-1, 3, 2)


def tree_of(lineages: Sequence[Sequence[str]], places: Sequence[float], name: str = "") -> Node:
    """Each lineage names a tip's ancestors, the broadest first, and then the tip. Relatives must stand together."""
    if len(lineages) == 1:
        return Node(lineages[0][-1] if lineages[0] else name, places[0], 0)
    children = []
    for first, run in groupby(range(len(lineages)), key=lambda tip: lineages[tip][0]):
        tips = list(run)
        children.append(tree_of([lineages[tip][1:] for tip in tips], [places[tip] for tip in tips], first))
    if len(children) == 1:
        return children[0]
    height = 1 + max(child.height for child in children)
    return Node(name, (children[0].place + children[-1].place) / 2, height, children)
