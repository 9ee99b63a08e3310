"""Turn a table of counts, dosages, measurements or categories into one checked form."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.errors import InputError
from bisslb.kinds import (
    AUTO,
    ColumnFacts,
    KindsArgument,
    account_of_kinds,
    check_kinds,
    decide_kinds,
    is_number,
    resolve_kinds,
)
from bisslb.names import WORDS
from bisslb.validation import Cells, names_of, values_of


@dataclass(frozen=True, eq=False)
class ValueTable:
    """A matrix whose columns each have a kind. It is to values what ``Cells`` is to 0 and 1.

    ``values`` has the observed cells that are not 0, as floats, and ``missing`` marks the gaps; both are CSR arrays
    with sorted indices. A category's cells are codes from 0, and ``levels`` has their texts, by the column's position.
    ``note`` says what "auto" chose.
    """

    values: sparse.csr_array
    missing: sparse.csr_array
    kinds: list[str]
    levels: Mapping[int, list[str]] = field(default_factory=dict)
    column_names: list[str] | None = None
    note: str | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape

    @property
    def is_binary(self) -> bool:
        return set(self.kinds) == {"binary"}

    @property
    def cells(self) -> Cells:
        """The cells that are not 0, as ones."""
        return Cells(self.values.astype(bool), self.missing)

    def columns_of(self, kind: str) -> np.ndarray:
        """The positions of the columns of one kind."""
        return np.flatnonzero(np.array(self.kinds) == kind)

    def with_rows(self, rows: np.ndarray) -> "ValueTable":
        """The rows at these positions."""
        return replace(self, values=self.values[rows], missing=self.missing[rows])

    def with_columns(self, places: np.ndarray) -> "ValueTable":
        """The columns at these positions; one at -1 is missing in every row."""
        if np.array_equal(places, np.arange(self.shape[1])):
            return self
        present, gaps = np.flatnonzero(places >= 0), sparse.csr_array((places < 0)[np.newaxis])
        marks = np.ones(present.size, dtype=bool)
        choice = sparse.csr_array((marks, (places[present], present)), shape=(self.shape[1], places.size))
        missing = self.missing @ choice + gaps[np.zeros(self.shape[0], dtype=np.intp)]
        kinds = [self.kinds[place] if place >= 0 else "continuous" for place in places]
        levels = {column: self.levels[place] for column, place in enumerate(places.tolist()) if place in self.levels}
        names = [self.column_names[place] if place >= 0 else "" for place in places] if self.column_names else None
        return ValueTable((self.values @ choice).sorted_indices(), missing.sorted_indices(), kinds, levels, names)

    def toarray(self) -> np.ndarray:
        """All cells, with NaN where missing."""
        return np.where(self.missing.toarray(), np.nan, self.values.toarray())

    @property
    def facts(self) -> ColumnFacts:
        n_observed = self.shape[0] - np.bincount(self.missing.indices, minlength=self.shape[1])
        return ColumnFacts(self.values, n_observed, self.levels, self.column_names)


def carries_kinds(X: Any) -> bool:
    """Whether ``X`` says itself what its columns are, as a file that was read with ``kinds`` does."""
    return isinstance(getattr(X, "kinds", None), list) and bool(X.kinds)


def as_table(X: Any, kinds: KindsArgument = AUTO) -> ValueTable:
    """Check an array, sparse matrix, data frame, AnnData, ``BinaryMatrix`` or ``ValueTable``. ``X`` is not changed.

    Where ``kinds`` says "auto", the kinds that ``X`` carries hold; if it has none, the values decide.
    """
    if isinstance(X, ValueTable) and isinstance(kinds, str) and kinds == AUTO:
        return X
    table = unchecked_table(X)
    asked = resolve_kinds(kinds, table.shape[1], table.column_names)
    asked = [own if kind == AUTO else kind for kind, own in zip(asked, table.kinds, strict=True)]
    table = with_numbers(table, asked)
    facts = table.facts
    decided = decide_kinds(asked, facts)
    check_kinds(decided, facts)
    coded_by_number = [j for j, kind in enumerate(decided) if kind == "categorical" and j not in table.levels]
    levels = {column: [_text(value) for value in facts.distinct(column)] for column in coded_by_number}
    return replace(with_levels(table, levels), kinds=decided, note=account_of_kinds(asked, decided, table.column_names))


def as_fitted(table: ValueTable, kinds: list[str], levels: Mapping[int, list[str]]) -> ValueTable:
    """Check new rows over a fit's columns. A level that the fit has not seen counts as missing, with a warning."""
    table = with_numbers(table, kinds)
    # A few new rows may well each have another level.
    check_kinds([AUTO if kind == "categorical" else kind for kind in kinds], table.facts)
    coded = replace(with_levels(table, levels), kinds=kinds)
    if (unseen := np.flatnonzero(coded.facts.n_observed < table.facts.n_observed)).size:
        warnings.warn(
            f"{coded.missing.nnz - table.missing.nnz:,} cells, such as some in {table.facts.title(unseen[0])}, "
            "have a category that the fit has not seen, and count as missing",
            stacklevel=5,
        )
    return coded


def unchecked_table(X: Any) -> ValueTable:
    """The cells of ``X``, with text as codes. Each kind is "auto", unless ``X`` carries its own."""
    if isinstance(X, ValueTable):
        return X
    names = names_of(X)[1]
    if hasattr(X, "iloc") or (isinstance(X, list | np.ndarray) and _as_array(X).dtype.kind in "OUS"):
        numbers, levels = _numbers_and_levels(X)
    else:
        categories = getattr(X, "categories", {})
        numbers = values_of(X)
        levels = {column: list(categories[name]) for column, name in enumerate(names or []) if name in categories}
    if numbers.ndim != 2 or 0 in numbers.shape:
        raise InputError(f"expected a table with at least one row and one column, got shape {numbers.shape}")
    if numbers.dtype.kind == "c":
        raise InputError("expected a table of real numbers, got complex ones")
    kinds = resolve_kinds(X.kinds if carries_kinds(X) else AUTO, numbers.shape[1])
    return ValueTable(*_stored(numbers), kinds, levels, names)


def with_numbers(table: ValueTable, kinds: Sequence[str]) -> ValueTable:
    """With the text columns read as numbers, where their ``kinds`` are of numbers."""
    columns = {}
    for column, given in table.levels.items():
        if kinds[column] not in ("categorical", AUTO):
            levels = [str(WORDS.get(level.lower(), level)) if kinds[column] == "binary" else level for level in given]
            if texts := [level for level in levels if not is_number(level)]:
                raise InputError(
                    f"{table.facts.title(column)} has the text {texts[0]!r}, but its kind is {kinds[column]}; "
                    'mark such cells as missing (NaN), or make its kind "categorical"'
                )
            columns[column] = (np.arange(len(levels)), np.array(levels, dtype=float))
    remaining = {column: levels for column, levels in table.levels.items() if column not in columns}
    return replace(_recoded(table, columns), levels=remaining)


def with_levels(table: ValueTable, levels: Mapping[int, list[str]]) -> ValueTable:
    """With these columns coded by these levels. A cell that has none of them becomes missing."""
    columns, facts = {}, table.facts
    for column, wanted in levels.items():
        found = facts.distinct(column)
        texts = [table.levels[column][int(code)] for code in found] if column in table.levels else map(_text, found)
        codes = {level: code for code, level in enumerate(wanted)}
        columns[column] = (found, np.array([codes.get(text, np.nan) for text in texts], dtype=float))
    return replace(_recoded(table, columns), levels={**table.levels, **levels})


def _recoded(table: ValueTable, columns: Mapping[int, tuple[np.ndarray, np.ndarray]]) -> ValueTable:
    """Each of ``columns`` has its old values, in order, and the new ones that replace them."""
    changed = [column for column, (old, new) in columns.items() if not np.array_equal(old, new)]
    if not changed:
        return table
    block = table.with_columns(np.array(changed)).toarray()
    for cells, (old, new) in zip(block.T, map(columns.__getitem__, changed), strict=True):
        cells[:] = np.append(new, np.nan)[np.searchsorted(old, cells)]  # NaN sorts last
    places = np.arange(table.shape[1])
    places[changed] = table.shape[1] + np.arange(len(changed))
    values, missing = (
        sparse.hstack(pair, format="csr")[:, places].sorted_indices()
        for pair in zip((table.values, table.missing), _stored(block), strict=True)
    )
    return replace(table, values=values, missing=missing)


def _stored(numbers: np.ndarray | sparse.sparray) -> tuple[sparse.csr_array, sparse.csr_array]:
    """``values`` and ``missing`` of a matrix with NaN in its gaps."""
    values = sparse.csr_array(numbers, dtype=np.float64, copy=True)
    values.sum_duplicates()
    is_missing = np.isnan(values.data)
    missing = sparse.csr_array((is_missing, values.indices, values.indptr), shape=values.shape, copy=True)
    values.data[is_missing] = 0
    for part in (values, missing):
        part.eliminate_zeros()
    return values, missing


def _as_array(X: list | np.ndarray) -> np.ndarray:
    return X if isinstance(X, np.ndarray) else np.array(X, dtype=object)


def _numbers_and_levels(X: Any) -> tuple[np.ndarray | sparse.sparray, dict[int, list[str]]]:
    """Of a data frame, or of rows that may hold text."""
    if not hasattr(X, "iloc") and _as_array(X).ndim != 2:
        raise InputError(f"expected a table with rows of one length, got shape {_as_array(X).shape}")
    frame = pd.DataFrame(X if hasattr(X, "iloc") else _as_array(X))
    if frame.size and all(isinstance(own, pd.SparseDtype) and own.fill_value == 0 for own in frame.dtypes):
        return frame.sparse.to_coo(), {}
    numbers, levels = np.empty(frame.shape, order="F"), {}
    for column, (_, cells) in enumerate(frame.items()):
        if cells.dtype.kind not in "biuf" and (isinstance(cells.dtype, pd.CategoricalDtype) or not _all_numbers(cells)):
            codes, found = pd.factorize(cells.map(_text, na_action="ignore").astype(object), sort=True)
            numbers[:, column], levels[column] = np.where(codes < 0, np.nan, codes), list(found)
        else:
            numbers[:, column] = cells.to_numpy(dtype=np.float64, na_value=np.nan)
    return numbers, levels


def _all_numbers(cells: pd.Series) -> bool:
    return all(is_number(_text(value)) for value in cells.dropna().unique())


def _text(value: Any) -> str:
    """A level's text. It is the same for 1, 1.0 and True, which pandas turns into each other."""
    if isinstance(value, bool | np.bool_ | float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)
