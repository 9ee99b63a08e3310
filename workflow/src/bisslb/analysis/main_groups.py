"""The level of a search's result that is its answer: one main group for each line."""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from bisslb.errors import InputError
from bisslb.io.parts import option
from bisslb.structure import Structure
from bisslb.validation import Cells


@dataclass
class MainGroups:
    """Groups of the lines on the axis ``Structure.grouped``. Without a tree, a line's group is its strongest block.

    ``labels`` has each line's group, or -1, and ``probabilities`` how sure that is. ``biclusters`` has each group's
    place in the model's list; one that ``max_biclusters`` left out gets a place after its end. ``shares`` is
    rows × groups, if the groups are a tree of rows. ``was_cut`` says that the user chose their number, which can
    be at most ``n_finest``.
    """

    labels: np.ndarray
    probabilities: np.ndarray
    biclusters: np.ndarray
    in_tree: bool
    shares: np.ndarray | None = None
    was_cut: bool = False
    n_finest: int = 0
    support: np.ndarray | None = None  # of each line's label, if the groups are the model's own and it measured that

    def __len__(self) -> int:
        return len(self.biclusters)

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.labels[self.labels >= 0], minlength=len(self))

    @property
    def members(self) -> np.ndarray:
        """Boolean, groups × lines."""
        return self.labels == np.arange(len(self))[:, None]


def check_n_groups(n_groups: int | None, model: Any) -> None:
    """What can be known before ``model`` is fitted."""
    if n_groups is None:
        return
    if isinstance(n_groups, bool) or not isinstance(n_groups, Integral) or n_groups < 2:
        raise InputError(f"{option('n_groups')} must be a whole number, 2 or more, not {n_groups!r}")
    if not hasattr(model, "cut"):
        raise InputError(f"{option('n_groups')} cuts a tree of groups, which only BiSSLB-Search finds")


def name_groups(structure: Structure, main: MainGroups | None, names: Mapping[int, str], source: object) -> None:
    """Give ``structure`` the ``names`` that ``source`` has for the numbers of biclusters.

    A name that could be taken for another group's gets its number too: 'T cells (4)'.
    """
    count = max([len(structure), *(() if main is None else main.biclusters + 1)])
    if strangers := [number for number in names if number > count]:
        warnings.warn(f"{source}: the result has no group {strangers[0]}, so its name is not used", stacklevel=3)
    uses = Counter(names.get(number, str(number)) for number in range(1, count + 1))
    structure.group_names = {
        number - 1: name if uses[name] == 1 else f"{name} ({number})"
        for number, name in names.items()
        if number <= count
    }


def main_groups_of(
    model: Any, structure: Structure, n_groups: int | None = None, cells: Cells | None = None
) -> MainGroups | None:
    """The model's own main groups, or ``n_groups`` cut from its tree; None if the method has no such thing.

    Shares are measured only if ``cells``, the fitted matrix, is given.
    """
    check_n_groups(n_groups, model)
    if not hasattr(model, "main_"):
        return None
    if model.group_axis_ is None and n_groups is None:
        return _strongest_blocks(model, structure)
    if n_groups is None:
        labels = (model.row_labels_, model.column_labels_)[structure.grouped]
    else:
        try:
            labels = model.cut(n_groups)
        except InputError as error:
            raise InputError(f"{option('n_groups', n_groups)}: {error}") from error
    leaves = model.leaf_probabilities_
    label_of_leaf = np.full(len(leaves), -1)
    label_of_leaf[leaves.argmax(axis=0)] = labels
    probabilities = leaves.sum(axis=0, where=label_of_leaf[:, None] == labels).clip(0, 1)
    groups = MainGroups(labels, probabilities, _biclusters_of(labels, structure), in_tree=True)
    groups.was_cut, groups.n_finest = n_groups is not None, len(model.leaf_splits_) + 1
    groups.support = None if groups.was_cut else _support(model, structure.grouped)
    if cells is not None and structure.grouped == 0:
        groups.shares = model.shares(cells, n_groups, batch=structure.batch_labels)
    return groups


def _strongest_blocks(model: Any, structure: Structure) -> MainGroups:
    labels, probabilities = model.row_labels_, np.full(len(model.row_labels_), np.nan)
    rows = np.flatnonzero(labels >= 0)
    blocks = model.main_[labels[rows]]
    probabilities[rows] = model.row_probabilities_[blocks, rows]
    if structure.network:  # a node may stand on either side of its block
        probabilities[rows] = np.maximum(probabilities[rows], model.column_probabilities_[blocks, rows])
    return MainGroups(labels, probabilities, model.main_, in_tree=False, support=_support(model, 0))


def _support(model: Any, axis: int) -> np.ndarray | None:
    support = (model.row_support_, model.column_support_)[axis]
    return None if np.isnan(support).all() else support


def _biclusters_of(labels: np.ndarray, structure: Structure) -> np.ndarray:
    members = structure.sides[structure.grouped].members
    place_of = {members[k].tobytes(): k for k in np.flatnonzero(structure.is_group)}
    places = np.array([place_of.get((labels == label).tobytes(), -1) for label in range(labels.max() + 1)])
    unlisted = places < 0
    places[unlisted] = len(structure) + np.arange(unlisted.sum())
    return places
