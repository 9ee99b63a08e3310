"""Starting values: a truncated SVD, or factors that the user supplies."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy import linalg, sparse
from scipy.special import logit

from bisslb.errors import InputError
from bisslb.model.solver import Factors
from bisslb.validation import Cells

# For each start, the powers of the singular values in A and in B.
_POWERS = {"svd": (0.5, 0.5), "varimax": (0.5, 0.5), "paper": (0.5, 0.5), "printed": (-0.5, -0.5), "r_package": (1, 0)}
STARTS = tuple(_POWERS)
_EXACT_SIDE = 1000  # up to this many rows or columns the SVD is exact; beyond, it is randomised
_POWER_ITERATIONS = 10
_CHUNK_CELLS = 2**22
_VARIMAX_ITERATIONS = 100


def svd_start(cells: Cells, rank: int, kind: str, dtype: DTypeLike, random_state: np.random.RandomState) -> Factors:
    """A and B from the leading singular vectors, with missing cells at their row's mean.

    "svd" starts μ at the rows' log odds and decomposes the data less their background: the row means, scaled down to
    the background density. "varimax" then rotates the factors towards sparsity, keeping ABᵀ. The others decompose the
    data, and start μ at 0 or, as the R package does, at the row means.
    """
    n_rows, n_columns = cells.shape
    ones, observed = np.diff(cells.ones.indptr), n_columns - np.diff(cells.missing.indptr)
    means = ones / np.maximum(observed, 1)
    filled = sparse.csr_array(cells.ones + sparse.diags_array(means) @ cells.missing)
    if kind in ("svd", "varimax"):
        centres = means * (background_density(cells) * observed.sum() / max(ones.sum(), 1))
        mu = logit((ones + 0.5) / (observed + 1))  # the halves keep constant rows finite
    else:
        centres, mu = np.zeros(n_rows), means if kind == "r_package" else np.zeros(n_rows)
    if n_rows <= n_columns:
        A, B = root_factors(filled, centres, np.ones(n_columns), rank, random_state)
    else:
        B, A = root_factors(filled.T.tocsr(), np.ones(n_columns), centres, rank, random_state)
    singular_values = (A * A).sum(axis=0)
    A, B = (side * singular_values ** (power - 0.5) for side, power in zip((A, B), _POWERS[kind], strict=True))
    if kind == "varimax":
        rotation = varimax(np.vstack([A, B]))
        A, B = A @ rotation, B @ rotation
    return as_factors(A.T, B.T, mu, dtype)


def background_density(cells: Cells) -> float:
    """The share of ones outside the biclusters, judged by the median row or column, whichever is sparser."""
    if not cells.ones.nnz:
        return 0.0
    estimates = [cells.ones.nnz / (cells.shape[0] * cells.shape[1] - cells.missing.nnz)]  # it cannot exceed the mean
    for axis in (0, 1):
        ones, observed = cells.ones.sum(axis=axis), cells.shape[axis] - cells.missing.sum(axis=axis)
        estimates.append(np.median(ones[observed > 0] / observed[observed > 0]))
    return float(min(estimates))


def given_start(shape: tuple[int, int], A: ArrayLike, B: ArrayLike, mu: ArrayLike, dtype: DTypeLike) -> Factors:
    """Check and copy A (I × K), B (J × K) and μ (I)."""
    try:
        A, B, mu = (np.asarray(part, dtype=np.float64) for part in (A, B, mu))
    except (TypeError, ValueError) as error:
        raise InputError(f"the starting A, B and mu must be arrays of numbers: {error}") from error
    n_rows, n_columns = shape
    if A.ndim != 2 or (len(A), B.shape, mu.shape) != (n_rows, (n_columns, A.shape[1]), (n_rows,)):
        raise InputError(
            f"for a {n_rows} × {n_columns} matrix the starting A, B and mu need the shapes ({n_rows}, K), "
            f"({n_columns}, K) and ({n_rows},), not {A.shape}, {B.shape} and {mu.shape}"
        )
    if not all(np.isfinite(part).all() for part in (A, B, mu)):
        raise InputError("the starting A, B and mu must be finite")
    return as_factors(A.T, B.T, mu, dtype)


def root_factors(
    data: sparse.csr_array, left: np.ndarray, right: np.ndarray, rank: int, random_state: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """UD^½ and VD^½ of the wide matrix X = ``data`` − ``left``·``right``ᵀ, which is never formed whole."""

    def transpose_times(block: np.ndarray) -> np.ndarray:
        return data.T @ block - np.outer(right, left @ block)

    side, width = len(left), rank + rank // 2 + 10
    if side <= max(_EXACT_SIDE, width):
        squares, U = _leading_eigenpairs(_gram(data, left, right), rank)
    else:
        basis = random_state.standard_normal((side, width))
        for _ in range(_POWER_ITERATIONS):
            image = transpose_times(basis)
            basis = linalg.qr(data @ image - np.outer(left, right @ image), mode="economic")[0]
        image = transpose_times(basis)
        squares, U = _leading_eigenpairs(image.T @ image, rank)
        U = basis @ U
    roots = squares**0.25
    return U * roots, transpose_times(U) / roots


def _gram(data: sparse.csr_array, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    gram, width, by_column = np.zeros((len(left), len(left))), max(1, _CHUNK_CELLS // len(left)), data.tocsc()
    for start in range(0, len(right), width):
        chunk = by_column[:, start : start + width].toarray(order="C") - np.outer(left, right[start : start + width])
        gram += chunk @ chunk.T
    return gram


def _leading_eigenpairs(gram: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray]:
    # Divide and conquer: LAPACK's routines for a subset can fail on the repeated eigenvalues of block matrices.
    values, vectors = np.linalg.eigh(gram)
    leading = np.flatnonzero(values > 1e-8 * max(values[-1], 1))[::-1][:rank]  # the rest is rounding error
    return values[leading], vectors[:, leading]


def varimax(loadings: np.ndarray) -> np.ndarray:
    """The rotation that maximises the variance of the squared loadings within factors (Kaiser, 1958)."""
    rotation, criterion = np.eye(loadings.shape[1]), 0.0
    for _ in range(_VARIMAX_ITERATIONS):
        rotated = loadings @ rotation
        squares = rotated * rotated
        u, values, vt = np.linalg.svd(loadings.T @ (rotated * (squares - squares.mean(axis=0))))
        rotation, previous, criterion = u @ vt, criterion, values.sum()
        if criterion <= previous * (1 + 1e-6):
            break
    return rotation


def as_factors(A: np.ndarray, B: np.ndarray, mu: np.ndarray, dtype: DTypeLike) -> Factors:
    return Factors(*(np.array(part, dtype=dtype, order="C") for part in (A, B, mu)))
