"""What every reader returns: cells, names, and what the file knows of them. ``_to_matrix`` does the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.coding import Alleles
from bisslb.io._columns import Columns
from bisslb.io._settings import option
from bisslb.io._source import Source, shown
from bisslb.matrix import details_at

Labels = Mapping[str, Sequence[tuple[int, str]]]
NUMBER = "number"  # in place of a kind, for a column that is declared to be no category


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
    kinds: Sequence[str] | None = None  # first those that the file declares, and in the end those that were settled
    levels: Mapping[str, list[str]] = field(default_factory=dict)  # of the categorical columns, by name

    @property
    def own_levels(self) -> dict[str, list[str]]:
        """The ``levels`` of the columns that are left."""
        return {name: self.levels[name] for name in self.names or () if name in self.levels}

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
            kinds=self.kinds and cut(self.kinds),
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
    is_swapped: bool = False  # if its rows are the columns of the file
    na_is_zero: bool | None = None  # for filled cells: whether NA was read as 0
    spellings: Mapping[str, float] | None = None  # if the numbers were written as text: how
    words: Sequence[str] = ()  # the texts among the cells; see ``cells.WORD``
    is_table: bool = False  # if the format "genotypes" could read the same cells
    names_snps: bool = False  # if its titles are those of genotypes
    is_mirrored: bool = False  # if each pair is also listed the other way round
    lists_pairs: bool = False  # if the cells that are not stored were not mentioned, rather than given as 0
    titles: Columns | None = None  # all the columns of a table, among which ``columns.positions`` count
    # The error about a cell, from its row and column in the file, its text and the cause. It names the reader's own
    # kind of place, and may give a better cause.
    cell_error: Callable[[int, int, str, str], Exception] | None = None

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self.rows, self.columns

    @property
    def stored(self) -> np.ndarray:
        return self.cells if isinstance(self.cells, np.ndarray) else self.cells.data

    def cell_at(self, at: int) -> tuple[int, int]:
        """The row and column of one of the ``stored`` values."""
        if isinstance(self.cells, np.ndarray):
            return divmod(at, self.cells.shape[1])
        entries = self.cells.tocoo()
        return int(entries.row[at]), int(entries.col[at])

    def spelling(self, number: np.number) -> str:
        written = (text for text, meant in (self.spellings or {}).items() if meant == number)
        return next(written, str(number).removesuffix(".0"))

    def error_at(self, source: Source, row: int, column: int, cell: str, cause: str) -> Exception:
        if self.lists_pairs and self.rows.names and self.columns.names:
            return source.error(cause, f"{shown(self.rows.names[row])} and {shown(self.columns.names[column])}")
        row, column = self.rows.position(row), self.columns.position(column)
        row, column = (column, row) if self.is_swapped else (row, column)
        if self.cell_error:
            return self.cell_error(row, column, cell, cause)
        return source.error(cause, f"row {row + 1}, column {column + 1}")

    def became_presence(self, source: Source) -> bool:
        return self.presence is not None and self.presence.note in source.notes

    def check_is_real(self, source: Source) -> None:
        if self.cells.dtype.kind not in "biuf":
            raise source.error(f"holds values of type {self.cells.dtype}, not real numbers")

    def swapped(self) -> "Contents":
        cells = self.cells.T.copy() if isinstance(self.cells, np.ndarray) else self.cells.T.tocsr()
        return replace(self, cells=cells, rows=self.columns, columns=self.rows, titles=None, is_swapped=True)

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
