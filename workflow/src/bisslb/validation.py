"""Turn whatever a user passes to ``fit`` into one checked form."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.coding import Coding, one_hot_columns
from bisslb.errors import InputError
from bisslb.matching import line_up
from bisslb.matrix import BinaryMatrix

_KEEP_VALUES = 'or keep its values with kinds="auto", which BiSSLBSearch and BiSSLB take'


class Cells(NamedTuple):
    """Where a matrix holds ones and where it is missing, as boolean CSR arrays with sorted indices."""

    ones: sparse.csr_array
    missing: sparse.csr_array

    @property
    def shape(self) -> tuple[int, int]:
        return self.ones.shape

    @property
    def values(self) -> sparse.csr_array:
        """1 for a one, and NaN for a missing cell."""
        return self.ones.astype(np.float32) + self.missing.astype(np.float32) * np.float32(np.nan)

    def transposed(self) -> "Cells":
        return Cells(self.ones.T.tocsr(), self.missing.T.tocsr())

    @property
    def is_symmetric(self) -> bool:
        """Whether it is a network's: the two cells of a pair agree where both are observed, and some pair is linked.

        Without such a link, a square matrix that is empty, or missing on one side of the diagonal, would pass.
        """
        if self.shape[0] != self.shape[1]:
            return False
        ones, missing = self
        return not (ones + missing < ones.T).nnz and sparse.triu(ones.multiply(ones.T), k=1).nnz > 0


def as_cells(X: Any, coding: Coding | None = None) -> Cells:
    """Check an array, sparse matrix, data frame or ``BinaryMatrix`` of 0, 1 and NaN. ``X`` is not changed.

    An AnnData may hold counts or expression, as an h5ad file may: any value above 0 is a 1, or any above the
    threshold in the ``coding`` of a fitted file.
    """
    if isinstance(X, Cells):
        return X
    values = values_of(X)
    if values.ndim != 2 or 0 in values.shape:
        raise InputError(f"expected a matrix with at least one row and one column, got shape {values.shape}")
    if values.dtype.kind == "c":
        raise InputError("expected a matrix of 0, 1 and NaN, got complex numbers")
    stored = sparse.csr_array(values, copy=True)
    stored.sum_duplicates()
    stored.eliminate_zeros()
    if is_anndata(X) and coding and "threshold" in coding and np.any(np.nan_to_num(stored.data, nan=1) != 1):
        stored = _above(stored, coding["threshold"], bool(coding.get("absolute")))
    elif is_anndata(X):
        if (stored.data < 0).any():
            raise InputError(
                "the AnnData's X has negative values, so it holds scaled data rather than counts; "
                "pass adata.raw, or a layer as in adata.to_df('counts') > 0"
            )
        stored.data = np.minimum(np.ceil(stored.data), 1)
    is_one, is_missing = stored.data == 1, np.isnan(stored.data)
    other = np.flatnonzero(~(is_one | is_missing))
    if other.size:
        row = np.searchsorted(stored.indptr, other[0], side="right") - 1
        raise InputError(
            f"expected a matrix of 0, 1 and NaN, but cell [{row}, {stored.indices[other[0]]}] "
            f"is {stored.data[other[0]]}; binarise it first, {_KEEP_VALUES}"
        )
    return Cells(_pattern(stored, is_one), _pattern(stored, is_missing))


def values_of(X: Any) -> Any:
    """The numbers in anything that ``as_cells`` takes, unchecked, as an array or a sparse matrix."""
    if isinstance(X, BinaryMatrix):
        X = X.values
    elif is_anndata(X):
        if not getattr(X, "isbacked", False) and X.X is None:
            raise InputError("the AnnData has no X; pass a layer, as in adata.to_df('counts') > 0")
        X = _in_memory(X)
    return X if sparse.issparse(X) else _as_numbers(X)


def names_of(X: Any) -> tuple[list[str] | None, list[str] | None]:
    """The names of the rows and of the columns. As in scikit-learn, a data frame's count only if they are text."""
    rows, columns = (
        list(axis) if len(axis) and all(isinstance(name, str) for name in axis) else None for axis in _indices_of(X)
    )
    return rows, columns


def one_hot_variables(X: Any) -> list[list[int]]:
    """The columns of each category that a reader spread out over two or more."""
    if not isinstance(X, BinaryMatrix):
        return []
    return [columns for columns in one_hot_columns(X.column_names, X.coding).values() if len(columns) > 1]


def keys_of(X: Any, axis: int) -> list[str] | None:
    """What the rows (0) or the columns (1) can be matched by: their names, or a data frame's index of any type."""
    return index_keys(_indices_of(X)[axis]) or None


def index_keys(index: Any) -> list[str]:
    return [str(int(key) if isinstance(key, float) and key.is_integer() else key) for key in index]


def for_each_line(table: Any, X: Any, axis: int, count: int, what: str) -> Any:
    """A series or a data frame, with one line for each of the ``count`` rows (0) or columns (1) of ``X``."""
    keys, line = keys_of(X, axis) or count, ("row", "column")[axis]
    places = line_up(keys, index_keys(table.index), line, "the matrix", what, "get none")
    return table.astype(object).reset_index(drop=True).reindex(places)


def _indices_of(X: Any) -> tuple[Any, Any]:
    if isinstance(X, BinaryMatrix):
        return X.row_names, X.column_names
    if is_anndata(X):
        return X.obs_names, X.var_names
    if hasattr(X, "columns"):
        return getattr(X, "index", []), X.columns
    return [], getattr(X, "column_names", None) or []  # as a ``ValueTable`` has them


def places_of(wanted: Sequence[str], names: Sequence[str], axis: str) -> np.ndarray:
    """Where each of ``wanted`` stands in ``names``, or -1. This is the released name of ``line_up``."""
    return line_up(wanted, names, axis, "the model", "X")


def with_columns(cells: Cells, places: np.ndarray) -> Cells:
    """The columns at ``places``; one at -1 is missing in every row."""
    if np.array_equal(places, np.arange(cells.shape[1])):
        return cells
    absent = places < 0
    present = np.flatnonzero(~absent)
    marks = np.ones(present.size, dtype=bool)
    choice = sparse.csr_array((marks, (places[present], present)), shape=(cells.shape[1], places.size))
    gaps = sparse.csr_array(absent[np.newaxis])[np.zeros(cells.shape[0], dtype=np.intp)]
    return Cells((cells.ones @ choice).sorted_indices(), (cells.missing @ choice + gaps).sorted_indices())


def is_anndata(X: Any) -> bool:
    return hasattr(X, "var_names") and "X" in dir(X)  # true of its ``raw`` too; needs no import, and reads nothing


def _in_memory(adata: Any) -> Any:
    """An AnnData's X, which may be backed by a file. A backed sparse one cannot be sliced under every SciPy."""
    # AnnData slices the file to get the X of a view, and has no public way around that.
    if getattr(adata, "is_view", False) and hasattr(adata._adata_ref.X, "to_memory"):
        return _in_memory(adata._adata_ref)[adata._oidx, :][:, adata._vidx]
    return adata.X.to_memory() if hasattr(adata.X, "to_memory") else adata.X[:]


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
        raise InputError(f"expected a matrix of 0, 1 and NaN: {error}; recode it first, {_KEEP_VALUES}") from error


def _above(stored: sparse.csr_array, threshold: float, absolute: bool) -> sparse.csr_array:
    def binary(values: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(values), np.nan, (np.abs(values) if absolute else values) > threshold)

    if threshold < 0:
        return sparse.csr_array(binary(stored.toarray()))
    stored.data = binary(stored.data)
    stored.eliminate_zeros()
    return stored


def _pattern(stored: sparse.csr_array, keep: np.ndarray) -> sparse.csr_array:
    pattern = sparse.csr_array((keep, stored.indices, stored.indptr), shape=stored.shape, copy=True)
    pattern.eliminate_zeros()
    return pattern
