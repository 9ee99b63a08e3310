"""The level of a search's result that is its answer: one main group for each line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from bisslb.analysis.groups.partition import Partition
from bisslb.analysis.groups.tree import GroupTree, Leaves
from bisslb.errors import InputError
from bisslb.io.parts import option
from bisslb.structure import Labelling, Structure


@dataclass
class MainGroups:
    """Groups of the lines on the axis ``Structure.grouped``. Without a tree, a line's group is its strongest block.

    ``labels`` has each line's group, or -1, and ``probabilities`` how sure that is. ``biclusters`` has each group's
    place in the model's list; one that is not listed, such as a merged one, gets a place after its end. ``shares`` is
    rows × groups, once measured. ``support`` is that of each line's label, for the search's own groups. ``groups`` are
    those of ``tree``, and ``finest`` has each line's finest group there.
    """

    labels: np.ndarray
    probabilities: np.ndarray
    biclusters: np.ndarray
    in_tree: bool
    shares: np.ndarray | None = None
    support: np.ndarray | None = None
    tree: GroupTree | None = None
    groups: Sequence[Leaves] = ()
    finest: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.biclusters)

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.labels[self.labels >= 0], minlength=len(self))

    @property
    def members(self) -> np.ndarray:
        """Boolean, groups × lines."""
        return self.labels == np.arange(len(self))[:, None]

    @property
    def places(self) -> np.ndarray:
        """Each line's group as a place among the biclusters, or -1."""
        return np.r_[self.biclusters, -1][self.labels]

    @property
    def choice(self) -> dict[str, Any]:
        """What gives these groups again, as ``run.json`` records it; nothing for the search's own."""
        if self.tree is None or set(self.groups) == set(self.tree.main):
            return {}
        if set(self.groups) == set(self.tree.cut(len(self))):
            return {"n_groups": len(self)}
        return {"groups": list(map(self.tree.name, self.groups))}

    def of_lines(self, leaf_probabilities: np.ndarray) -> Self:
        """The same groups for lines with these probabilities of the finest groups (those × lines)."""
        label_of_leaf, finest = _leaf_labels(self.groups), leaf_probabilities.argmax(axis=0)
        labels = label_of_leaf[finest]
        probabilities = leaf_probabilities.sum(axis=0, where=label_of_leaf[:, None] == labels).clip(0, 1)
        return replace(self, labels=labels, probabilities=probabilities, finest=finest, shares=None, support=None)

    def with_shares(self, model: Any, X: Any, batch: Any) -> Self:
        """Measured on ``X``, the rows of these labels. A merged group has the sum of its parts' shares.

        The tree has no place for a row between its branches. If such a row has under half as much of its own group as
        of another, the label is no surer than that share.
        """
        assert self.tree is not None
        parts = [self.tree.branches(group) for group in self.groups]
        flat = [part for own in parts for part in own]
        of_parts = model.shares_of_parts(X, _leaf_labels(flat), batch=batch, leaves=self.finest)
        shares = np.add.reduceat(of_parts, np.cumsum([0, *map(len, parts[:-1])]), axis=1)
        own = shares[np.arange(len(shares)), self.labels]
        probabilities = np.where(own < shares.max(axis=1) / 2, np.minimum(own, self.probabilities), self.probabilities)
        return replace(self, shares=shares, probabilities=probabilities)


def main_groups_of(structure: Structure, partition: Partition, names: Mapping[str, str]) -> MainGroups | None:
    """The groups that ``partition`` asks for; None if the method has no such thing. ``names`` are the user's."""
    labelling, hierarchy = structure.labelling, structure.hierarchy
    if labelling is None:
        return None
    if hierarchy is None:
        if partition.given:
            raise InputError(
                f"{option(partition.given[0])}: this fit has no tree of groups to cut: it found blocks, or nothing"
            )
        return _strongest_blocks(structure, labelling)
    tree = GroupTree(structure, hierarchy)
    groups, place_of = partition.of(tree, names), {group: k for k, group in tree.listed.items()}
    places = np.array([place_of.get(group, -1) for group in groups])
    places[places < 0] = len(structure) + np.arange(np.count_nonzero(places < 0))
    main = MainGroups(np.empty(0), np.empty(0), places, in_tree=True, tree=tree, groups=groups)
    main = main.of_lines(hierarchy.probabilities)
    is_own = np.array([group in tree.main for group in groups])
    main.support = _if_any_known(np.where(is_own[main.labels], labelling.support, np.nan))
    return main


def _strongest_blocks(structure: Structure, labelling: Labelling) -> MainGroups:
    labels, probabilities = labelling.labels, np.full(len(labelling.labels), np.nan)
    rows = np.flatnonzero(labels >= 0)
    blocks = labelling.biclusters[labels[rows]]
    sides = (
        structure.sides if structure.network else structure.sides[:1]
    )  # a node may stand on either side of its block
    probabilities[rows] = np.max(
        [side.probabilities[blocks, rows] for side in sides if side.probabilities is not None], 0
    )
    return MainGroups(labels, probabilities, labelling.biclusters, False, support=_if_any_known(labelling.support))


def _if_any_known(values: np.ndarray) -> np.ndarray | None:
    return None if np.isnan(values).all() else values


def _leaf_labels(groups: Sequence[Leaves]) -> np.ndarray:
    labels = np.empty(sum(map(len, groups)), dtype=np.int64)
    for label, group in enumerate(groups):
        labels[list(group)] = label
    return labels
