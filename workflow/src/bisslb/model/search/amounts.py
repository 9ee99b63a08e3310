"""Measurements that are counts in another form: normalised, logged or estimated. Depth passes for groups there."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.stats import spearmanr

from bisslb.values import ValueTable

UNLOGGED: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "none": lambda values: values,
    "log1p": np.expm1,
    "log2": lambda values: np.expm1(values * np.log(2)),
}
_MANY_COLUMNS, _WIDE = 20, 50
_MOST_ROWS = 200  # to judge by
_LARGEST_LOG = 25
_LARGEST_UNIT = 6  # the smallest count of a row that is looked for
_SHALLOW = 50  # a smaller total is hardly one of counts
_DEEP = 1e6  # the total of a row whose counts cannot be told


def form_of_counts(table: ValueTable) -> tuple[str, bool] | None:
    """If these measurements stand for counts: the key of ``UNLOGGED``, and whether each row was scaled.

    They do if there are many columns without negative values, and the rows have one sum or small values that are
    multiples of one unit, also after undoing a logarithm. Estimated counts are fractions that rise together from row to
    row, with large totals, and with zeros or many columns of uneven means.
    """
    if table.shape[1] < _MANY_COLUMNS or not table.values.nnz or table.values.data.min() < 0:
        return None
    totals = table.values.sum(axis=1)
    # Rows are taken along their totals, so that their order in the table cannot matter.
    filled = np.argsort(totals)[np.count_nonzero(totals == 0) :]
    sample = table.with_rows(filled[:: len(filled) // _MOST_ROWS + 1])
    is_whole = (sample.values.data == np.rint(sample.values.data)).all()
    for log, unlog in UNLOGGED.items():
        if log == "none" or table.values.data.max() < _LARGEST_LOG:
            values = _with_data(sample.values, unlog(sample.values.data))
            if _spread(values.sum(axis=1)) < 1.01 or (not is_whole and _has_units(values)):
                return log, True
    has_zeros = sample.values.nnz + sample.missing.nnz < 0.99 * np.prod(sample.shape)
    means = table.facts.means
    is_count_like = has_zeros or (table.shape[1] >= _WIDE and _spread(means[means > 0]) > 1.5)
    if is_whole or not is_count_like or np.median(totals[filled]) < _SHALLOW:
        return None
    # Depth raises all columns at once, whereas one large measurement only raises the total.
    halves = (sample.values[:, first::2].sum(axis=1) for first in (0, 1))
    is_shared = spearmanr(*halves).statistic > max(
        0.25 if table.shape[1] >= _WIDE else 0.5, 3 / np.sqrt(sample.shape[0])
    )
    return ("none", False) if is_shared else None


def _has_units(values: sparse.csr_array) -> bool:
    """Whether most rows have a unit of their own. One that they share is only the measurements' last digit."""
    units = _units(values)
    found = units[np.isfinite(units)]
    return len(found) > 0.8 * len(units) and len(np.unique(np.log(found).round(3))) > min(len(units) / 3, 12)


def as_counts(table: ValueTable, log: str, is_scaled: bool) -> ValueTable:
    """A scaled row goes back to whole numbers if its small values show their unit, and is taken as deep otherwise."""
    values = _with_data(table.values, UNLOGGED[log](np.maximum(table.values.data, 0)))
    if is_scaled:
        units = _units(values)
        units = np.where(np.isfinite(units), units, values.sum(axis=1) / _DEEP)
        values.data /= np.repeat(units, np.diff(values.indptr))
    return replace(table, values=values)


def _units(values: sparse.csr_array) -> np.ndarray:
    """For each row, the number of which its small values are whole multiples; NaN if there is none."""
    units = np.full(values.shape[0], np.nan)
    for row, cells in enumerate(np.split(values.data, values.indptr[1:-1])):
        smallest = np.unique(cells[cells > 0])[:10]
        for count in range(1, _LARGEST_UNIT + 1) if smallest.size else ():
            multiples = smallest * count / smallest[0]
            near = multiples[multiples < 30 * count]
            are_whole = np.abs(near - np.rint(near)).max() < 0.05 and np.diff(np.rint(near)).all()
            if are_whole and (near.size > 3 or np.sum(cells == smallest[0]) > 1):
                units[row] = smallest[0] / count
                break
    return units


def _spread(totals: np.ndarray) -> float:
    """The ratio of the upper quartile to the lower."""
    lower, upper = np.quantile(totals, [0.25, 0.75])
    return upper / lower


def _with_data(values: sparse.csr_array, data: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((data.copy(), values.indices, values.indptr), shape=values.shape)
