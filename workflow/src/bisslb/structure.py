"""Any method's biclusters in one form: their members, which way each points, and how they nest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

Sets = Mapping[str, Sequence[str]]  # the names that carry each label, or that are in each gene set
_SMALL_BLOCK = 0.01  # of the matrix's cells
_SHORT_CAPTION, _MOSTLY_UNIQUE = 20, 0.8


@dataclass
class Side:
    """The rows or the columns of all biclusters. The arrays have one row a bicluster.

    ``details`` has, by title, what else is known of each line, and ``captions`` the part that is shown beside a name.
    """

    axis: str
    names: Sequence[str]
    members: np.ndarray
    signs: np.ndarray | None = None
    probabilities: np.ndarray | None = None
    labels: Sets = field(default_factory=dict)
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    captions: Sequence[str] = ()

    def described(self, line: int) -> str:
        """A line's name, with its caption if it has one."""
        caption = self.captions[line] if self.captions else ""
        return f"{self.names[line]} ({caption})" if caption else self.names[line]

    @property
    def figure_names(self) -> Sequence[str]:
        """Figures have little room, so captions that tell the lines apart, as symbols do, stand for the names."""
        short = [caption if len(caption) <= _SHORT_CAPTION else "" for caption in self.captions]
        if short and len(set(short)) >= _MOSTLY_UNIQUE * len(short):
            return [caption or name for caption, name in zip(short, self.names, strict=True)]
        return [self.described(line) for line in range(len(self.names))]

    def label_members(self) -> np.ndarray:
        """Boolean memberships with one row a known label."""
        return memberships(self.labels, self.names)

    @property
    def signed(self) -> np.ndarray:
        """1 or -1 for members and 0 for the others."""
        return self.members.astype(np.int8) if self.signs is None else self.members * self.signs


class Hierarchy(NamedTuple):
    """A tree over the finest groups. ``probabilities`` is those × lines, and ``cut(n)`` gives them n labels.

    ``splits`` marks, for each split in turn, the finest groups on its smaller side. ``levels`` has the numbers of
    broad, main and fine groups.
    """

    probabilities: np.ndarray
    splits: np.ndarray
    levels: np.ndarray
    cut: Callable[[int], np.ndarray]


class Labelling(NamedTuple):
    """The method's answer: each line's label or -1, the bicluster of each label, and each line's support or NaN."""

    labels: np.ndarray
    biclusters: np.ndarray
    support: np.ndarray


@dataclass
class Structure:
    """What a model says, apart from the matrix.

    ``graded`` tells groups from blocks, if the method has both. Groups hold lines of the axis ``grouped``, and the
    lines of the other axis mark them. ``parents`` has -1 for none. ``separation`` is NaN where it is not known
    whether a bicluster is ``distinct``. ``short_names`` has the letters of groups, and ``group_names`` the user's
    names for biclusters, both by their places.
    """

    sides: tuple[Side, Side]
    parents: np.ndarray
    graded: np.ndarray | None = None
    grouped: int = 0
    network: bool = False
    evidence: np.ndarray | None = None
    ranked: bool = False
    unions: np.ndarray | None = None
    distinct: np.ndarray | None = None
    separation: np.ndarray | None = None
    batches: Sequence[str] = ()
    row_batches: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    group_names: Mapping[int, str] = field(default_factory=dict)
    duplicates: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    support: np.ndarray | None = None
    close_calls: np.ndarray | None = None
    hierarchy: Hierarchy | None = None
    labelling: Labelling | None = None
    short_names: Mapping[int, str] = field(default_factory=dict)

    def with_signs(self, row_loadings: np.ndarray, column_loadings: np.ndarray) -> Self:
        """From a factor model's loadings, with one row a bicluster."""
        for side, loadings in zip(self.sides, (row_loadings, column_loadings), strict=True):
            if loadings.shape == side.members.shape:
                side.signs = np.where(loadings < 0, np.int8(-1), np.int8(1))
        return self

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def is_group(self) -> np.ndarray:
        return np.zeros(len(self), dtype=bool) if self.graded is None else self.graded

    @property
    def in_tree(self) -> np.ndarray:
        """The groups, less the unions of groups."""
        return self.is_group if self.unions is None else self.is_group & ~self.unions

    @property
    def batch_labels(self) -> np.ndarray | None:
        """Each row's batch by name, as the model takes them; None without batches."""
        return np.array(self.batches, dtype=object)[self.row_batches] if self.batches else None

    def title(self, k: int) -> str:
        """Bicluster ``k`` in the column ``main_group``: the user's name for it, or its number."""
        return self.group_names.get(k, str(k + 1))

    def short_name(self, k: int) -> str:
        """A group's letters, or a block's number."""
        return self.short_names.get(k, str(k + 1))

    def caption(self, k: int) -> str:
        """What figures and sentences call bicluster ``k``: its short name, and the user's name if it has one."""
        return ": ".join(filter(None, [self.short_name(k), self.group_names.get(k)]))

    def titles(self, places: np.ndarray) -> np.ndarray:
        """``title`` for each of ``places``, with None for -1."""
        return _for_each(self.title, places)

    def short_titles(self, places: np.ndarray) -> np.ndarray:
        """Likewise for ``short_name``."""
        return _for_each(self.short_name, places)

    @property
    def is_minor(self) -> np.ndarray:
        """The small blocks of a model with groups, which the report folds away and the heat map leaves out."""
        rows, columns = (side.members.mean(axis=1) for side in self.sides)
        return (rows * columns < _SMALL_BLOCK) & ~self.is_group & self.is_group.any()

    @property
    def marking(self) -> int:
        """The axis of the markers."""
        return 1 - self.grouped

    @cached_property
    def directions(self) -> tuple[np.ndarray, np.ndarray]:
        """For rows and for columns, 1 where a member is raised, -1 where it is lowered, and 0 for non-members.

        A model's signs say nothing one by one, as all may be flipped at once. A marker is raised if it has more ones
        in the bicluster's majority of the lines across. That majority is raised too, except in a hole, where every cell
        is lowered and so is every member.
        """
        own, markers = self.sides[self.grouped].signed, self.sides[self.marking].signed
        majority = np.where(own.sum(axis=1, keepdims=True) < 0, np.int8(-1), np.int8(1))
        own, markers = own * majority, markers * majority
        own[(own >= 0).all(axis=1) & (markers <= 0).all(axis=1)] *= -1
        return (markers, own) if self.grouped else (own, markers)

    def sets(self, axis: int) -> np.ndarray:
        """``directions`` on one axis; in a network, of the nodes on either."""
        own, other = self.directions[axis], self.directions[1 - axis]
        return np.where(own != 0, own, other) if self.network else own

    def finest_groups(self, probabilities: np.ndarray) -> np.ndarray:
        """For each line, the deepest group with a probability (K × lines) of over a half, or -1."""
        finest = np.full(probabilities.shape[1], -1)
        for k in np.flatnonzero(self.in_tree):  # a group follows its parent
            finest[probabilities[k] > 0.5] = k
        return finest


def memberships(sets: Sets, names: Sequence[str]) -> np.ndarray:
    """Boolean, with one row a set and one column a name."""
    places: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        places.setdefault(name, []).append(place)
    members = np.zeros((len(sets), len(names)), dtype=bool)
    for row, group in zip(members, sets.values(), strict=True):
        row[[place for name in group for place in places.get(name, ())]] = True
    return members


def _for_each(name_of: Callable[[int], str], places: np.ndarray) -> np.ndarray:
    distinct, index = np.unique(places, return_inverse=True)
    return np.array([None if k < 0 else name_of(k) for k in distinct.tolist()], dtype=object)[index]
