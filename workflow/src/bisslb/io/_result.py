"""The last steps that all readers share: binarise the values and settle the names."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy import sparse

from bisslb.io._limits import check_dense
from bisslb.io._names import label_doubts
from bisslb.io._settings import Settings, option
from bisslb.io._source import Presence, Source
from bisslb.matrix import BinaryMatrix

THRESHOLD_HINT = f"to binarise counts or expression, set {option('threshold')}"
_STRIP = 1 << 18
_AS_PRESENCE = f"Counts became presence: any value above 0 is a 1. For another cut, set {option('threshold')}."
AMOUNTS = Presence(lambda values: values >= 0, _AS_PRESENCE)
COUNTS = Presence(lambda values: (values >= 0) & (values % 1 == 0), _AS_PRESENCE)


def binarise(source: Source, values: np.ndarray, settings: Settings, place: Callable[[int], str]) -> np.ndarray:
    """0, 1 and NaN as float32. ``place`` describes a flat index, for the error about any other value."""
    if values.dtype.kind not in "biuf":
        raise source.error(f"holds values of type {values.dtype}, not real numbers")
    binary = np.empty(values.shape, dtype=np.float32)
    step = max(1, _STRIP // max(1, values[:1].size))
    for start in range(0, len(values), step):  # in strips, so that no temporary is as large as the matrix
        strip = values[start : start + step]
        missing = np.isnan(strip)
        strip = np.abs(strip.astype(np.float64)) if settings.absolute else strip
        if settings.threshold is None and (other := ~((strip == 0) | (strip == 1) | missing)).any():
            if source.presence:
                source.note(source.presence.note)
                other &= ~source.presence.accepts(strip)
            if other.any():
                first = start * values[:1].size + int(other.argmax())
                raise source.error(number_complaint(source, str(values.flat[first]).removesuffix(".0")), place(first))
        binary[start : start + step] = strip != 0 if settings.threshold is None else strip > settings.threshold
        binary[start : start + step][missing] = np.nan
    return binary


def number_complaint(source: Source, value: str) -> str:
    if source.presence:
        return f"{value} is not 0, 1 or a count; say from where a value is a 1 with {option('threshold')}"
    return f"{value} is not 0, 1 or missing; {THRESHOLD_HINT}"


def binarise_array(
    source: Source, values: np.ndarray | sparse.sparray, settings: Settings
) -> np.ndarray | sparse.csr_array:
    """Binarise a matrix that has no names. A sparse one stays sparse unless its zeros become ones."""
    if not isinstance(values, np.ndarray) and settings.threshold is not None and settings.threshold < 0:
        check_dense(source.name, *values.shape)
        values = values.toarray()
    if isinstance(values, np.ndarray):
        width = values.shape[1]
        return binarise(source, values, settings, lambda at: f"row {at // width + 1}, column {at % width + 1}")
    stored = sparse.csr_array(values)
    stored.sum_duplicates()

    def place(at: int) -> str:
        return f"row {np.searchsorted(stored.indptr, at, side='right')}, column {stored.indices[at] + 1}"

    stored.data = binarise(source, stored.data, settings, place)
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
    labels: Iterable[tuple[int, str]] | None = None,
) -> BinaryMatrix:
    """``labels`` pairs the positions of rows with their labels."""
    n_rows, n_columns = values.shape
    if not n_rows or not n_columns:
        raise source.error(f"holds no cells: the matrix is {n_rows} × {n_columns}")
    rows = _distinct_names(source, row_names, n_rows, "row")
    columns = _distinct_names(source, column_names, n_columns, "column")
    members: dict[str, list[str]] = {}
    for row, label in dict.fromkeys(labels or ()):
        if label:
            members.setdefault(label, []).append(rows[row])
    if labels is not None and not members:
        raise source.error(f"the column of {option('label_column')} is empty")
    for doubt in label_doubts(members):
        source.doubt(doubt)
    return BinaryMatrix(values, rows, columns, dropped=source.dropped, notes=source.notes, row_labels=members)


def _distinct_names(source: Source, names: Sequence[str] | None, count: int, kind: str) -> list[str]:
    if names is None:
        return [f"{kind}{number}" for number in range(1, count + 1)]
    if len(names) != count:
        raise source.error(f"has {len(names):,} names for its {count:,} {kind}s")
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
