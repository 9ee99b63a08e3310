"""Turn whatever a user passes to ``fit`` into one checked form."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.errors import InputError
from bisslb.matrix import BinaryMatrix


class Cells(NamedTuple):
    """Where a matrix holds ones and where it is missing, as boolean CSR arrays with sorted indices."""

    ones: sparse.csr_array
    missing: sparse.csr_array

    @property
    def shape(self) -> tuple[int, int]:
        return self.ones.shape

    @property
    def is_symmetric(self) -> bool:
        return self.shape[0] == self.shape[1] and not any((cells != cells.T).nnz for cells in self)


def as_cells(X: Any) -> Cells:
    """Check an array, sparse matrix, data frame or ``BinaryMatrix`` of 0, 1 and NaN. ``X`` is not changed."""
    if isinstance(X, BinaryMatrix):
        X = X.values
    values = X if sparse.issparse(X) else _as_numbers(X)
    if values.ndim != 2 or 0 in values.shape:
        raise InputError(f"expected a matrix with at least one row and one column, got shape {values.shape}")
    if values.dtype.kind == "c":
        raise InputError("expected a matrix of 0, 1 and NaN, got complex numbers")
    stored = sparse.csr_array(values, copy=True)
    stored.sum_duplicates()
    stored.eliminate_zeros()
    is_one, is_missing = stored.data == 1, np.isnan(stored.data)
    other = np.flatnonzero(~(is_one | is_missing))
    if other.size:
        row = np.searchsorted(stored.indptr, other[0], side="right") - 1
        raise InputError(
            f"expected a matrix of 0, 1 and NaN, but cell [{row}, {stored.indices[other[0]]}] "
            f"is {stored.data[other[0]]}; binarise it first"
        )
    return Cells(_pattern(stored, is_one), _pattern(stored, is_missing))


def _as_numbers(X: Any) -> np.ndarray:
    try:
        if isinstance(X, np.ma.MaskedArray):
            return X.astype(np.float64).filled(np.nan)  # type: ignore[attr-defined]
        if hasattr(X, "iloc"):  # pandas: nullable columns mark missing cells with pd.NA
            return np.where(X.isna().to_numpy(), np.nan, X.to_numpy(dtype=object)).astype(np.float64)
        values = np.asarray(X)
        if values.dtype.kind in "biufc" and values.dtype != np.float16:
            return values.astype(values.dtype.newbyteorder("="), copy=False)
        return values.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a matrix of 0, 1 and NaN: {error}") from error


def _pattern(stored: sparse.csr_array, keep: np.ndarray) -> sparse.csr_array:
    pattern = sparse.csr_array((keep, stored.indices, stored.indptr), shape=stored.shape, copy=True)
    pattern.eliminate_zeros()
    return pattern
