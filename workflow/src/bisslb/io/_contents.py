"""What every reader returns: cells, names, and what the file knows of them. ``_to_matrix`` does the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.coding import Alleles
from bisslb.io._columns import Columns
from bisslb.io._settings import option
from bisslb.matrix import details_at

Labels = Mapping[str, Sequence[tuple[int, str]]]


class Presence(NamedTuple):
    """Numbers that need no threshold: any that ``accepts`` passes is a 1 unless it is 0."""

    accepts: Callable[[np.ndarray], np.ndarray]
    note: str


_AS_PRESENCE = f"Counts became presence: any value above 0 is a 1. For another cut, set {option('threshold')}."
AMOUNTS = Presence(lambda values: values >= 0, _AS_PRESENCE)
COUNTS = Presence(lambda values: (values >= 0) & (np.floor(values) == values) & (values < np.inf), _AS_PRESENCE)


@dataclass(frozen=True)
class Axis:
    """The rows or the columns.

    ``details`` is what else the file says of each: AnnData's ``var``, a taxonomy, a position. ``labels`` has, by the
    selector of each column of labels, pairs of a row's or column's number and a label. ``positions`` are their numbers
    in the file, if some were left out.
    """

    names: Sequence[str] | None = None
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    labels: Labels = field(default_factory=dict)
    positions: Sequence[int] | None = None
    alleles: Sequence[Alleles] | None = None  # of each SNP; until the cells are binary, they are states of calls
    categories: Mapping[str, list[str]] = field(default_factory=dict)  # of the columns that were spread out
    n_unnamed: int | None = None  # how many the file has, if it names none

    def position(self, at: int) -> int:
        return at if self.positions is None else self.positions[at]

    def subset(self, kept: Sequence[int]) -> "Axis":
        def cut(cells: Sequence[Any]) -> list[Any]:
            return [cells[at] for at in kept]

        renumbered = {old: new for new, old in enumerate(kept)} if self.labels else {}
        return replace(
            self,
            names=self.names and cut(self.names),
            details=details_at(self.details, kept),
            labels={
                selector: [(renumbered[at], label) for at, label in pairs if at in renumbered]
                for selector, pairs in self.labels.items()
            },
            positions=kept if self.positions is None else cut(self.positions),
            alleles=self.alleles and cut(self.alleles),
        )


@dataclass(frozen=True)
class Contents:
    """``cells`` are the file's numbers, with NaN for missing. A COO array is a list of pairs, which may repeat."""

    cells: np.ndarray | sparse.sparray
    rows: Axis = Axis()
    columns: Axis = Axis()
    presence: Presence | None = None  # if the format says what its numbers are
    is_binary: bool = False  # if the cells are float32 and can only be 0, 1 or NaN, as those of sets and genotypes are
    is_turned: bool = False  # if the reader needed ``transpose`` to understand the file, and has applied it
    na_is_zero: bool | None = None  # for filled cells: whether NA was read as 0
    spellings: Mapping[str, float] | None = None  # if the numbers were written as text: how
    titles: Columns | None = None  # all the columns of a table, among which ``columns.positions`` count
    # The error about a cell, from its row and column in the file, its text and the cause. It names the reader's own
    # kind of place, and may give a better cause.
    cell_error: Callable[[int, int, str, str], Exception] | None = None

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self.rows, self.columns

    def with_axis(self, side: int, axis: Axis) -> "Contents":
        return replace(self, columns=axis) if side else replace(self, rows=axis)

    def subset(self, side: int, kept: Sequence[int]) -> "Contents":
        """The ``kept`` rows if ``side`` is 0, or the columns if it is 1."""
        if len(kept) == self.cells.shape[side]:
            return self
        if isinstance(self.cells, np.ndarray):
            cells = self.cells.take(kept, axis=side)
        else:
            cells = self.cells[:, kept] if side else self.cells[kept, :]
        return replace(self, cells=cells).with_axis(side, self.axes[side].subset(kept))
