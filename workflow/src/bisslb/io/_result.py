"""The last steps that all readers share: binarise the values and settle the names."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from bisslb.io._limits import check_dense
from bisslb.io._settings import option
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

THRESHOLD_HINT = f"to binarise counts or expression, set {option('threshold')}"


def binarise(source: Source, values: np.ndarray, threshold: float | None, place: Callable[[int], str]) -> np.ndarray:
    """0, 1 and NaN as float32. ``place`` describes a flat index, for the error about any other value."""
    if values.dtype.kind not in "biuf":
        raise source.error(f"holds values of type {values.dtype}, not real numbers")
    missing = np.isnan(values)
    if threshold is None:
        other = ~((values == 0) | (values == 1) | missing)
        if other.any():
            first = int(other.argmax())
            value = str(values.flat[first]).removesuffix(".0")
            raise source.error(f"{value} is not 0, 1 or missing; {THRESHOLD_HINT}", place(first))
        return (values == 1).astype(np.float32) if not missing.any() else values.astype(np.float32)
    binary = (values > threshold).astype(np.float32)
    binary[missing] = np.nan
    return binary


def binarise_array(
    source: Source, values: np.ndarray | sparse.sparray, threshold: float | None
) -> np.ndarray | sparse.csr_array:
    """Binarise a matrix that has no names. A sparse one stays sparse unless its zeros become ones."""
    if not isinstance(values, np.ndarray) and threshold is not None and threshold < 0:
        check_dense(source.name, *values.shape)
        values = values.toarray()
    if isinstance(values, np.ndarray):
        width = values.shape[1]
        return binarise(source, values, threshold, lambda at: f"row {at // width + 1}, column {at % width + 1}")
    stored = sparse.csr_array(values)
    stored.sum_duplicates()

    def place(at: int) -> str:
        return f"row {np.searchsorted(stored.indptr, at, side='right')}, column {stored.indices[at] + 1}"

    stored.data = binarise(source, stored.data, threshold, place)
    stored.eliminate_zeros()
    return stored


def pair_matrix(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    """A sparse matrix from 0/1/NaN entries. Where a cell is listed again, 1 beats 0 and 0 beats missing."""

    def listed(chosen: np.ndarray) -> sparse.csr_array:
        marks = np.ones(np.count_nonzero(chosen), dtype=bool)
        return sparse.csr_array((marks, (rows[chosen], columns[chosen])), shape=shape)

    matrix = listed(values == 1).astype(np.float32)
    unknown = np.isnan(values)
    if unknown.any():
        matrix = matrix + (listed(unknown) > listed(~unknown)).astype(np.float32) * np.float32(np.nan)
    return matrix


def build_matrix(
    source: Source,
    values: np.ndarray | sparse.csr_array,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
) -> BinaryMatrix:
    n_rows, n_columns = values.shape
    if not n_rows or not n_columns:
        raise source.error(f"holds no cells: the matrix is {n_rows} × {n_columns}")
    rows = _distinct_names(source, row_names, n_rows, "row")
    columns = _distinct_names(source, column_names, n_columns, "column")
    return BinaryMatrix(values, rows, columns, dropped=source.dropped, notes=source.notes)


def _distinct_names(source: Source, names: Sequence[str] | None, count: int, kind: str) -> list[str]:
    if names is None:
        return [f"{kind}{number}" for number in range(1, count + 1)]
    if "" in names:
        source.note(f"{names.count('')} {kind} name(s) were blank and became '{kind}' plus the position.")
    result = [name or f"{kind}{number}" for number, name in enumerate(names, 1)]
    taken = set(result)
    if len(taken) == count:
        return result
    copies: dict[str, int] = {}
    renamed = []
    for position, name in enumerate(result):
        copies[name] = copies.get(name, 0) + 1
        if copies[name] > 1:
            while f"{name}#{copies[name]}" in taken:
                copies[name] += 1
            result[position] = f"{name}#{copies[name]}"
            renamed.append(result[position])
    source.note(f"{len(renamed)} duplicate {kind} name(s) were kept and numbered, as in {renamed[0]!r}.")
    return result
