"""Starting values: the paper's truncated SVD, or factors that the user supplies."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy.special import logit
from sklearn.utils.extmath import randomized_svd

from bisslb.errors import InputError
from bisslb.model.solver import Factors
from bisslb.validation import Cells

_DENSE_ABOVE = 0.02  # the share of ones from which dense products beat sparse ones
_DENSE_CELLS = 2**24


def svd_start(cells: Cells, rank: int, dtype: DTypeLike, random_state: np.random.RandomState) -> Factors:
    """A = UD^½ and B = VD^½ from the leading singular vectors of the data, with μ at the rows' log odds."""
    data = cells.ones.astype(dtype)
    n_cells = cells.shape[0] * cells.shape[1]
    if n_cells <= _DENSE_CELLS and data.nnz > _DENSE_ABOVE * n_cells:
        data = data.toarray()
    U, singular_values, Vt = randomized_svd(data, min(rank, *cells.shape), n_iter=7, random_state=random_state)
    keep = singular_values > 1e-4 * singular_values[0]  # the rest is rounding error
    roots = np.sqrt(singular_values[keep])[:, None]
    return _factors(roots * U.T[keep], roots * Vt[keep], row_log_odds(cells), dtype)


def given_start(cells: Cells, A: ArrayLike, B: ArrayLike, mu: ArrayLike, dtype: DTypeLike) -> Factors:
    """Check and copy A (I × K), B (J × K) and μ (I)."""
    try:
        A, B, mu = (np.asarray(part, dtype=np.float64) for part in (A, B, mu))
    except (TypeError, ValueError) as error:
        raise InputError(f"the starting A, B and mu must be arrays of numbers: {error}") from error
    n_rows, n_columns = cells.shape
    if A.ndim != 2 or (len(A), B.shape, mu.shape) != (n_rows, (n_columns, A.shape[1]), (n_rows,)):
        raise InputError(
            f"for a {n_rows} × {n_columns} matrix the starting A, B and mu need the shapes ({n_rows}, K), "
            f"({n_columns}, K) and ({n_rows},), not {A.shape}, {B.shape} and {mu.shape}"
        )
    if not all(np.isfinite(part).all() for part in (A, B, mu)):
        raise InputError("the starting A, B and mu must be finite")
    return _factors(A.T, B.T, mu, dtype)


def row_log_odds(cells: Cells) -> np.ndarray:
    """The logit of each row's share of ones; half a one and half a zero keep it finite."""
    observed = cells.shape[1] - np.diff(cells.missing.indptr)
    return logit((np.diff(cells.ones.indptr) + 0.5) / (observed + 1))


def _factors(A: np.ndarray, B: np.ndarray, mu: np.ndarray, dtype: DTypeLike) -> Factors:
    return Factors(*(np.array(part, dtype=dtype, order="C") for part in (A, B, mu)))
