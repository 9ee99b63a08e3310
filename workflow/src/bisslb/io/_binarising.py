"""The one place where a file's numbers become 0 and 1, or are refused.

Counts become presence, with a note, in the formats that are known to hold them: 10x, h5ad, BIOM, QIIME, mothur, MATLAB,
STRING and KONECT, and whole numbers in ARFF and Parquet. Any other file of numbers needs ``threshold``. A negative
threshold makes a sparse matrix dense.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.io._contents import AMOUNTS, Contents, Presence
from bisslb.io._failed_calls import about_failed_calls
from bisslb.io._genotypes.zeros import coded_genotypes
from bisslb.io._limits import check_dense
from bisslb.io._odd_columns import unlike_the_rest
from bisslb.io._settings import KINDS_HINT, Settings, option
from bisslb.io._source import Source, shown

THRESHOLD_HINT = f"to binarise counts or expression, set {option('threshold')}; {KINDS_HINT}"
_CODE_FOR_MISSING = re.compile(r"-1|-?9+")
_STRIP = 1 << 18


def binarised(source: Source, contents: Contents, settings: Settings) -> Contents:
    """The cells as float32, which may be changed in place. Sparse ones stay sparse unless their zeros become ones."""
    cells, threshold = contents.cells, settings.threshold
    if contents.is_binary:
        return contents
    if contents.columns.alleles is not None:
        return coded_genotypes(source, contents, settings.fitted)
    contents.check_is_real(source)
    if threshold is not None:
        source.note(
            f"{'Absolute values' if settings.absolute else 'Values'} above {threshold:g} became 1, the others 0."
        )
        if threshold < 0 and not isinstance(cells, np.ndarray):
            check_dense(source.name, *cells.shape)
            cells = cells.toarray()
    if isinstance(cells, sparse.csr_array):
        cells.sum_duplicates()
    odd = _about_odd_columns(contents, settings)
    if odd and threshold is not None:
        source.doubt(odd)
    contents = replace(contents, cells=cells)
    failed_calls = about_failed_calls(contents, source.suffix)

    def refuse(at: int, value: np.number) -> Exception:
        return _cell_error(source, contents, *contents.cell_at(at), value, odd, failed_calls)

    if contents.presence is None and settings.fitted.get("presence"):  # as the fitted file's counts were taken
        contents = replace(contents, presence=AMOUNTS)
    presence = None if odd else contents.presence
    if isinstance(cells, np.ndarray):
        cells = _binary(source, cells, settings, presence, refuse)
    elif isinstance(cells, sparse.coo_array):
        cells = pair_matrix(cells.row, cells.col, _binary(source, cells.data, settings, presence, refuse), cells.shape)
    else:
        cells.data = _binary(source, cells.data, settings, presence, refuse)
        cells.eliminate_zeros()
    if failed_calls:
        source.doubt(f"no cell was read as a failed call, but {failed_calls}")
    return replace(contents, cells=cells, is_binary=True)


def check_values(source: Source, part: Contents, settings: Settings) -> None:
    """Refuse a part of a file if it needs a threshold and has none, so that a long file need not be read to its end."""
    if not settings.takes_numbers:
        binarised(source, replace(part, cells=part.cells.copy()), settings)


def _binary(
    source: Source,
    values: np.ndarray,
    settings: Settings,
    presence: Presence | None,
    refuse: Callable[[int, np.number], Exception],
) -> np.ndarray:
    is_reusable = values.dtype == np.float32 and values.flags.c_contiguous and values.flags.writeable
    binary = values if is_reusable else np.empty(values.shape, dtype=np.float32)
    step = max(1, _STRIP // max(1, values[:1].size))
    for start in range(0, len(values), step):  # in strips, so that no temporary is as large as the matrix
        strip = values[start : start + step]
        missing = np.isnan(strip)
        strip = np.abs(strip if strip.dtype.kind == "f" else strip.astype(np.float64)) if settings.absolute else strip
        if settings.threshold is None and (other := ~((strip == 0) | (strip == 1) | missing)).any():
            if presence:
                source.note(presence.note)
                other &= ~presence.accepts(strip)
            if other.any():
                first = start * values[:1].size + int(other.argmax())
                raise refuse(first, values.flat[first])
        binary[start : start + step] = strip != 0 if settings.threshold is None else strip > settings.threshold
        binary[start : start + step][missing] = np.nan
    return binary


def _about_odd_columns(contents: Contents, settings: Settings) -> str | None:
    """A threshold, or reading counts as presence, would make such columns all ones. Those that are asked for stay."""
    if settings.keep_columns or settings.absolute or contents.titles is None:
        return None
    if isinstance(contents.cells, sparse.coo_array) or not (found := unlike_the_rest(contents.cells)):
        return None
    odd = list(map(contents.columns.position, found))
    return (
        f"the column(s) {contents.titles.listed(odd)} are unlike the rest, which hold only 0 and 1; "
        f"if they are not data, set {option('drop_columns', contents.titles.selector(odd))}"
    )


def _cell_error(
    source: Source, contents: Contents, row: int, column: int, number: np.number, odd: str | None, calls: str | None
) -> Exception:
    value = contents.spelling(number)
    lead = f"{shown(value) if contents.spellings else value} is not 0, 1"
    if calls:
        cause = f"{lead} or missing; {calls}; if they are counts, set {option('threshold')}"
    elif odd:
        cause = f"{lead} or missing, and {odd}; if all cells are counts, set {option('threshold')}; {KINDS_HINT}"
        if contents.spellings:
            cause += f"; for labels or categories, see {option('label_column')} and {option('one_hot')}"
    elif contents.spellings and _CODE_FOR_MISSING.fullmatch(value):
        cause = (
            f"{lead} or missing; if it marks a missing cell, set {option('missing', value)}, or else, {THRESHOLD_HINT}"
        )
    elif contents.presence:
        cause = f"{lead} or a count; say from where a value is a 1 with {option('threshold')}; {KINDS_HINT}"
    else:
        cause = f"{lead} or missing; {THRESHOLD_HINT}"
    return contents.error_at(source, row, column, value, cause)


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
