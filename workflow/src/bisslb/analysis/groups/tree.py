"""Every group that the tree of a fit holds, with a short name and a colour that no cut changes."""

from collections import Counter
from collections.abc import Iterable
from string import ascii_uppercase

import numpy as np

from bisslb.structure import Hierarchy, Structure

Leaves = frozenset[int]  # a group, as the finest groups that it is made of


class GroupTree:
    """The search's main groups are A, B, C by size. Those within A are A1, A2, A3, in the order of their splits.

    Any other group is called by its parts, as in A+C. ``homes`` has each line's finest group.
    """

    def __init__(self, structure: Structure, hierarchy: Hierarchy) -> None:
        self.hierarchy, self.homes = hierarchy, hierarchy.probabilities.argmax(axis=0)
        self._sizes = np.bincount(self.homes, minlength=len(hierarchy.probabilities))
        self.root = frozenset(range(len(self._sizes)))
        self.children: dict[Leaves, list[Leaves]] = {}  # in the order of the splits, the larger child first
        undivided = {self.root}
        for marks in hierarchy.splits:
            side = frozenset(np.flatnonzero(marks).tolist())
            parent = next(group for group in undivided if side <= group)
            self.children[parent] = self.by_size([parent - side, side])
            undivided = undivided - {parent} | {parent - side, side}
        self._nodes = [self.root, *(child for pair in self.children.values() for child in pair)]

        self.main = self.cut(int(hierarchy.levels[1]))
        self._names = {group: _letters(place) for place, group in enumerate(self.main)}
        self._colours = {group: place for place, group in enumerate(self.main)}
        n_named: Counter[str] = Counter()
        finer = [parent for parent in self.children if any(parent <= group for group in self.main)]
        for colour, parent in enumerate(finer, len(self.main)):
            letters, (larger, smaller) = self._names[parent].rstrip("0123456789"), self.children[parent]
            for child in (larger, smaller):
                n_named[letters] += 1
                self._names[child] = f"{letters}{n_named[letters]}"
            self._colours[larger], self._colours[smaller] = self._colours[parent], colour
        self._named = {name: group for group, name in self._names.items()}

        node_of = {self.members(node).tobytes(): node for node in self._nodes}
        members = structure.sides[structure.grouped].members
        found = {k: node_of.get(members[k].tobytes()) for k in np.flatnonzero(structure.is_group).tolist()}
        self.listed = {k: node for k, node in found.items() if node}  # by their places among the biclusters

    def cut(self, n_groups: int) -> list[Leaves]:
        """The level that has ``n_groups``, the largest first."""
        labels = self.hierarchy.cut(n_groups)
        return [frozenset(np.flatnonzero(labels == label).tolist()) for label in range(labels.max() + 1)]

    def members(self, group: Leaves) -> np.ndarray:
        return np.isin(self.homes, list(group))

    def by_size(self, groups: Iterable[Leaves]) -> list[Leaves]:
        return sorted(groups, key=lambda group: -self._sizes[list(group)].sum())

    def branches(self, group: Leaves) -> list[Leaves]:
        """The fewest nodes of the tree that make up ``group``."""
        return _cover(group, self._nodes)

    def name(self, group: Leaves) -> str:
        return "+".join(sorted((self._names[part] for part in _cover(group, self._names)), key=_in_order))

    def key(self, group: Leaves) -> str:
        """What a record stores for it: its number, which no name of the user's can be taken for, if it has one."""
        return next((str(k + 1) for k, listed in self.listed.items() if listed == group), self.name(group))

    def colour(self, group: Leaves) -> int:
        """A place in the palette. A group passes its colour on to its larger part."""
        return self._colours[self.by_size(_cover(group, self._names))[0]]

    def find(self, name: str) -> Leaves | None:
        """The group with this short name, in any case, or with this number among the biclusters."""
        if name.isdecimal():
            return self.listed.get(int(name) - 1)
        parts = [self._named.get(part.strip().upper()) for part in name.split("+")]
        return frozenset().union(*filter(None, parts)) if all(parts) else None


def _cover(group: Leaves, nodes: Iterable[Leaves]) -> list[Leaves]:
    """``nodes`` has each after its parent."""
    parts, rest = [], group
    for node in nodes:
        if node <= rest:
            parts.append(node)
            rest -= node
    return parts


def _letters(place: int) -> str:
    """A to Z, then AA, as a spreadsheet counts its columns."""
    return (_letters(place // 26 - 1) if place >= 26 else "") + ascii_uppercase[place % 26]


def _in_order(name: str) -> tuple[int, str, int]:
    letters = name.rstrip("0123456789")
    return len(letters), letters, int(name.removeprefix(letters) or 0)
