"""Any method's biclusters in one form: their members, which way each points, and how they nest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bisslb.analysis.known.details import Details, captions
from bisslb.base import BiclusterEstimator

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
    details: Details = field(default_factory=dict)
    captions: Sequence[str] = ()

    def add_details(self, own: Details, given: Details) -> None:
        """``own`` came with the matrix, and ``given`` from a table of the user's, which takes precedence."""
        details = {**given, **{title: own[title] for title in own if title not in given}}
        self.details = {title: texts for title, texts in details.items() if list(texts) != list(self.names)}
        found = captions(self.names, own, given)
        self.captions = found if any(found) else ()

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


@dataclass
class Structure:
    """What a model says, apart from the matrix.

    ``graded`` tells groups from blocks, if the method has both. Groups hold lines of the axis ``grouped``, and the
    lines of the other axis mark them. ``parents`` has -1 for none. ``separation`` is NaN where it is not known
    whether a bicluster is ``distinct``. ``group_names`` has the user's names for biclusters, by their places.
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

    @classmethod
    def of(cls, model: BiclusterEstimator, row_names: Sequence[str], column_names: Sequence[str]) -> "Structure":
        rows = Side("row", row_names, model.rows_, probabilities=getattr(model, "row_probabilities_", None))
        columns = Side("column", column_names, model.columns_, None, getattr(model, "column_probabilities_", None))
        for side, loadings in zip((rows, columns), _loadings(model), strict=False):
            if loadings.shape == side.members.shape:
                side.signs = np.where(loadings < 0, np.int8(-1), np.int8(1))
        return cls(
            (rows, columns),
            parents=getattr(model, "parent_", np.full(len(model.rows_), -1)),
            graded=getattr(model, "graded_", None),
            grouped=int(getattr(model, "group_axis_", None) == "columns"),
            network=bool(getattr(model, "network_", False)),
            evidence=getattr(model, "evidence_", None),
            ranked=hasattr(model, "A_"),
            unions=getattr(model, "union_", None),
            distinct=getattr(model, "distinct_", None),
            separation=getattr(model, "separation_", None),
            batches=getattr(model, "batches_", ()),
            row_batches=getattr(model, "row_batches_", np.zeros(0, dtype=int)),
            support=getattr(model, "support_", None),
            close_calls=getattr(model, "close_calls_", None),
            duplicates=getattr(model, "duplicates_", np.zeros(0, dtype=int)),
        )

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
        """What bicluster ``k`` is called: the user's name for it, or its number."""
        return self.group_names.get(k, str(k + 1))

    def titles(self, places: np.ndarray) -> np.ndarray:
        """``title`` for each of ``places``, with None for -1."""
        distinct, index = np.unique(places, return_inverse=True)
        return np.array([None if k < 0 else self.title(k) for k in distinct.tolist()], dtype=object)[index]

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


def _loadings(model: BiclusterEstimator) -> tuple[np.ndarray, ...]:
    """A factor model's row and column loadings, with one row a bicluster; nothing for other methods."""
    if hasattr(model, "A_") and hasattr(model, "B_"):
        factors = getattr(model, "factor_index_", slice(None))  # a factor may give two biclusters, or none
        return model.A_.T[factors], model.B_.T[factors]
    return (model.W_.T, model.Z_) if hasattr(model, "W_") and hasattr(model, "Z_") else ()
