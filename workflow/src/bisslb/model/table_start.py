"""Starting values for a table, from the residuals of its background or of an earlier fit."""

from itertools import permutations

import numpy as np
from scipy import sparse

from bisslb.model.solver import Factors
from bisslb.model.start import as_factors, root_factors, varimax
from bisslb.model.table_likelihood import TableLikelihood

_BACKGROUND_ROUNDS = 4
_LARGEST_RESIDUAL = 4  # in standard deviations; a single cell must not get a singular vector to itself
_NEGLIGIBLE = 0.3  # a loading's size, in standard errors
_SHEARS = np.linspace(-1.5, 1.5, 31)[:, None]  # in units of the ratio of the two factors' lengths
_MOST_SWEEPS = 5


def background_fit(likelihood: TableLikelihood) -> tuple[TableLikelihood, Factors]:
    """The dispersions and the offsets of a table without biclusters."""
    A, B = (np.zeros((0, length), likelihood.dtype) for length in likelihood.shape)
    # Counts can lie many steps from 1, so their offsets begin at the logarithms of their means.
    counts = np.where(likelihood.encoding.is_count, likelihood.values, np.nan)
    means = (np.nansum(counts, axis=0) + 0.5) / (np.isfinite(counts).sum(axis=0) + 0.5)
    offsets = np.concatenate([np.zeros(len(counts)), np.log(means) * likelihood.column_offsets], dtype=likelihood.dtype)
    for _ in range(_BACKGROUND_ROUNDS):
        likelihood, offsets = likelihood.settled(A, B, offsets)
    return likelihood, Factors(A, B, offsets)


def residual_start(
    likelihood: TableLikelihood, fitted: Factors, rank: int, random_state: np.random.RandomState
) -> Factors:
    """The leading singular vectors of the standardised residuals, rotated towards sparsity.

    If ``fitted`` has factors, only the cells that they cover are decomposed, with their effects added back. Two
    biclusters that share most of their rows differ by too little to show beside the noise of the whole table.
    """
    residuals, for_rows, for_columns = _standardised_residuals(likelihood, fitted)
    effects = (fitted.A.T * for_rows) @ (fitted.B.T * for_columns).T
    A, B = _leading_factors((effects + residuals) * (effects != 0) if len(fitted.A) else residuals, rank, random_state)
    rotation = varimax(np.vstack([A, B]))
    A, B = A @ rotation, B @ rotation
    if len(fitted.A):
        A, B = _sheared(A, B)
    return _recentred(likelihood, A / for_rows, B / for_columns, fitted.mu)


def _recentred(likelihood: TableLikelihood, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> Factors:
    """Residuals are centred, which would make every line a member. The offsets take over each side's median."""
    mu, nu = np.split(offsets, [len(A)])
    if likelihood.column_offsets:
        typical = np.median(A, axis=0)
        A, nu = A - typical, nu + B @ typical
    if (has_row_offset := likelihood.encoding.has_row_offset).any():
        typical = np.median(B[has_row_offset], axis=0)
        B, mu = B - np.outer(has_row_offset, typical), mu + A @ typical
    return as_factors(A.T, B.T, np.concatenate([mu, nu]), likelihood.dtype)


def _standardised_residuals(likelihood: TableLikelihood, fitted: Factors) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The residuals, and a number for each row and for each column whose product they were divided by."""
    slopes, curvatures = np.empty(likelihood.shape), np.empty(likelihood.shape)
    for columns, own_slopes, own_curvatures in likelihood.derivatives(*fitted):
        slopes[:, columns], curvatures[:, columns] = own_slopes, own_curvatures
    # The added 1 keeps lines that say next to nothing from being blown up.
    for_rows = np.sqrt((curvatures.sum(axis=1) + 1) / (curvatures.sum() + 1) * len(curvatures))[:, None]
    for_columns = np.sqrt((curvatures.sum(axis=0) + 1) / len(curvatures))[:, None]
    return np.clip(-slopes / for_rows / for_columns.T, -_LARGEST_RESIDUAL, _LARGEST_RESIDUAL), for_rows, for_columns


def _leading_factors(
    cells: np.ndarray, rank: int, random_state: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """UD^½ and VD^½."""
    n_rows, n_columns = cells.shape
    if n_rows > n_columns:
        return _leading_factors(cells.T, rank, random_state)[::-1]
    return root_factors(sparse.csr_array(cells), np.zeros(n_rows), np.zeros(n_columns), rank, random_state)


def _sheared(A: np.ndarray, B: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sparser factors (I × K and J × K) of nearly the same product.

    Overlapping biclusters are not at right angles, so no rotation parts them. Adding t times the rows of one factor to
    those of another, and taking t times the other's columns from its own, can; and it leaves the product as it is.
    """
    A, B = (own * (np.abs(own) * np.linalg.norm(across, axis=0) > _NEGLIGIBLE) for own, across in ((A, B), (B, A)))
    for _ in range(_MOST_SWEEPS):
        if not sum(_shear(A, B, first, second) for first, second in permutations(range(A.shape[1]), 2)):
            break
    return A, B


def _shear(A: np.ndarray, B: np.ndarray, first: int, second: int) -> bool:
    """Change the rows of ``first`` and the columns of ``second``, if some t makes them sparser."""
    rows, columns = np.flatnonzero(A[:, second]), np.flatnonzero(B[:, first])
    row_lengths, column_lengths = (np.linalg.norm(side[:, [first, second]], axis=0) for side in (A, B))
    if not (A[rows, first].any() or B[columns, second].any()) or not (row_lengths * column_lengths).all():
        return False
    t = _SHEARS * max(row_lengths[0] / row_lengths[1], column_lengths[1] / column_lengths[0])
    a, b = A[rows, first] + t * A[rows, second], B[columns, second] - t * B[columns, first]
    costs = _spread(a * column_lengths[0]) + _spread(b * row_lengths[1])
    best, unchanged = costs.argmin(), len(t) // 2
    if costs[best] > costs[unchanged] - 0.25:
        return False
    A[rows, first], B[columns, second] = a[best], b[best]
    return True


def _spread(scores: np.ndarray) -> np.ndarray:
    """A smooth count, for each row of ``scores``, of the loadings that are more than two standard errors from 0."""
    return np.log1p((scores / 2) ** 2).sum(axis=1)
