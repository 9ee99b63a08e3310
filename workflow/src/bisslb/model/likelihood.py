"""The Bernoulli likelihood of the logits μ1ᵀ + ABᵀ over the observed cells, and its gradients.

Loadings are passed transposed, K × I and K × J. Two routes give the same numbers: matrix products over blocks of
rows, and, once the factors are sparse, a visit to only those cells where ABᵀ is not zero.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from bisslb.model import likelihood_kernels as kernels
from bisslb.validation import Cells

_BLOCK_CELLS = 2**17  # logits held at a time, few enough to stay in the processor's cache
_MIN_BLOCK_ROWS = 64  # with fewer, matrix products run well below their best speed


class Evaluation(NamedTuple):
    """Minus the log-likelihood, its gradient in μ, and a step along that which cannot overshoot."""

    loss: float
    mu_gradient: np.ndarray
    mu_step: np.ndarray

    def moved(self, mu: np.ndarray) -> np.ndarray:
        """μ after that step."""
        return (mu - self.mu_step * self.mu_gradient).astype(mu.dtype)


class Gradient(NamedTuple):
    """The gradient of the loss in some loadings, and what η is multiplied by: for all of them, or for each."""

    slopes: np.ndarray
    step_scales: float | np.ndarray = 1.0


class AnyLikelihood(Protocol):
    """What the solver needs of a likelihood. ``row_observed`` counts each row's observed cells."""

    row_observed: np.ndarray

    def row_gradient(self, A: np.ndarray, B: np.ndarray, mu: np.ndarray, /) -> Gradient: ...

    def column_gradient(self, A: np.ndarray, B: np.ndarray, mu: np.ndarray, /) -> Gradient: ...

    def evaluate(self, A: np.ndarray, B: np.ndarray, mu: np.ndarray, /) -> Evaluation: ...


class Likelihood:
    """Holds a matrix's ones and missing cells. ``route`` is "dense", "sparse" or "auto" (the cheaper, call by call)."""

    def __init__(self, cells: Cells, dtype: DTypeLike, route: str = "auto") -> None:
        self.shape = n_rows, n_columns = cells.shape
        self.dtype = np.dtype(dtype)
        self.route = route
        self.row_ones = np.diff(cells.ones.indptr).astype(np.float64)
        self.row_observed = n_columns - np.diff(cells.missing.indptr).astype(np.float64)
        self._mu_step = 4 / np.maximum(self.row_observed, 1)
        self._ones, self._ones_by_column = _pattern(cells.ones), _pattern(cells.ones.T.tocsr())
        self._missing = _pattern(cells.missing)
        block_rows = min(n_rows, max(_MIN_BLOCK_ROWS, _BLOCK_CELLS // n_columns))
        self._block = np.empty((block_rows, n_columns), self.dtype)

    def row_gradient(self, A: np.ndarray, B: np.ndarray, mu: np.ndarray) -> Gradient:
        """The gradient of the loss in A."""
        if self._is_sparse(A, B):
            return Gradient(kernels.sparse_row_gradient(A, B, mu, self._ones_by_column, self._missing))
        gradient = np.empty_like(A)
        for rows in self._row_blocks():
            gradient[:, rows] = (self._residuals(A, B, mu, rows) @ B.T).T
        return Gradient(gradient)

    def column_gradient(self, A: np.ndarray, B: np.ndarray, mu: np.ndarray) -> Gradient:
        """The gradient of the loss in B."""
        if self._is_sparse(A, B):
            return Gradient(kernels.sparse_column_gradient(A, B, mu, self._ones, self._missing))
        gradient = np.zeros_like(B)
        for rows in self._row_blocks():
            gradient += A[:, rows] @ self._residuals(A, B, mu, rows)
        return Gradient(gradient)

    def evaluate(self, A: np.ndarray, B: np.ndarray, mu: np.ndarray) -> Evaluation:
        """The loss and its gradient in μ."""
        expected_ones = np.empty(self.shape[0])
        if self._is_sparse(A, B):
            loss = kernels.sparse_loss(A, B, mu, self._ones, self._missing, expected_ones)
        else:
            loss = sum(
                kernels.dense_loss(self._products(A, B, rows), rows.start, mu, self._ones, self._missing, expected_ones)
                for rows in self._row_blocks()
            )
        return Evaluation(loss, expected_ones - self.row_ones, self._mu_step)

    def _is_sparse(self, A: np.ndarray, B: np.ndarray) -> bool:
        if self.route != "auto":
            return self.route == "sparse"
        # Rough costs in nanoseconds; only their ratio matters.
        dense_cost = self.shape[0] * self.shape[1] * (0.5 + 0.04 * len(A))
        return 4 * (kernels.count_products(A, B) + len(self._missing[1])) < dense_cost

    def _row_blocks(self) -> list[slice]:
        size, n_rows = len(self._block), self.shape[0]
        return [slice(start, min(start + size, n_rows)) for start in range(0, n_rows, size)]

    def _products(self, A: np.ndarray, B: np.ndarray, rows: slice) -> np.ndarray:
        return np.matmul(A[:, rows].T, B, out=self._block[: rows.stop - rows.start])

    def _residuals(self, A: np.ndarray, B: np.ndarray, mu: np.ndarray, rows: slice) -> np.ndarray:
        block = self._products(A, B, rows)
        kernels.dense_residuals(block, rows.start, mu, self._ones, self._missing)
        return block


def _pattern(cells: sparse.csr_array) -> kernels.Pattern:
    return cells.indptr.astype(np.uint64), cells.indices.astype(np.uint32)
