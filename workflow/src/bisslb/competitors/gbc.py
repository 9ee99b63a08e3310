"""GBC (Li, Chang, Kundu and Long 2020) for binary data, without a network."""

import math
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.sparse.linalg import aslinearoperator, eigsh
from scipy.special import expit
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted
from tqdm import tqdm

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.competitors._gbc_kernels import lasso_step
from bisslb.constraints import Interval, StrOptions
from bisslb.errors import InputError
from bisslb.structure import Structure
from bisslb.validation import Cells

_NU2 = math.log(2)  # prior variance of the rows' log rates, fixed by the authors
_DENSE_SVD_CELLS = 4_000_000


class GBC(BiclusterEstimator):
    """A logistic factor model, logits m + WZ, with adaptive Laplace priors on W and Z, fitted by EM.

    This is the method of Li, Chang, Kundu and Long (2020), for binary data and without a network. Settings have the
    names of R's ``GBC_EM`` unless another is given. The matrix is I × J and must have no missing cells.

    Parameters
    ----------
    max_biclusters : int, default=20
        The number of factors to start from (R's ``L``). Factors that vanish are dropped and not counted.
    nu1 : float, default=5
        Prior mean of the log Laplace rates of W. Larger gives fewer rows.
    nu4 : float, default=20
        Prior scale of the Laplace rates of Z. Larger gives fewer columns.
    cutoff : float, default=0
        A row or column belongs to a bicluster if its loading exceeds this in size.
    max_iter : int, default=300
        Stop after this many iterations (R's ``maxiter``).
    tol : float, default=1e-5
        Stop when the objective changes by no more than this share of itself.
    init : {"svd", "random"}, default="svd"
        The start. The small loadings of "random" tend to vanish unless the penalties are mild.
    transpose : bool, default=False
        Fit the transposed matrix: the columns then have the intercepts and ``nu1``, and the rows ``nu4``. Results are
        in the matrix's own orientation.
    initial_rates : array or None, default=None
        At least ``max_biclusters`` · (I + J) starting rates, in place of Uniform(0.8, 1.5) draws and in the original's
        order. To repeat the original's fit, pass R's ``runif(L * (I + J), 0.8, 1.5)`` after ``set.seed(1234)``, the
        seed that it always uses.
    random_state : int, RandomState or None, default=None
        The seed.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    rows_ : bool array of shape (K, I)
        The rows of each bicluster, which are not ranked.
    columns_ : bool array of shape (K, J)
        Their columns. ``biclusters_`` is the pair of the two.
    n_biclusters_ : int
        K, which is 0 if nothing was found.
    status_ : {"ok", "iteration_cap"}
        Whether the fit converged, or stopped at ``max_iter``.
    W_ : array of shape (I, L)
        The rows' loadings on the L factors that did not vanish. With ``cutoff=0``, factor k is bicluster k.
    Z_ : array of shape (L, J)
        The columns' loadings.
    m_ : array of shape (I,)
        The rows' intercepts; with ``transpose``, the J columns'.
    n_iter_ : int
        The number of iterations.
    objective_ : float
        The EM objective at the last iteration.

    Notes
    -----
    The defaults of ``nu1``, ``nu4`` and ``cutoff`` are those of the authors' worked example, which gives about as many
    biclusters as the paper of BiSSLB reports in Simulation I. The R function's own defaults, 1, 1 and 0.1, leave noisy
    fits almost dense.

    The objective keeps growing when the model can separate ones from zeros. Clean matrices therefore tend to end at
    "iteration_cap", and their result depends on ``max_iter``.

    The first iteration needs about 6 L² × max(I, J) bytes. Time grows with the iterations, and with the rows and
    columns that have loadings.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "max_biclusters": [Interval(Integral, 1, None, closed="left")],
        "nu1": [Interval(Real, -100, 100, closed="both")],
        "nu4": [Interval(Real, 0, None, closed="neither")],
        "cutoff": [Interval(Real, 0, None, closed="left")],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "tol": [Interval(Real, 0, None, closed="left")],
        "init": [StrOptions({"svd", "random"})],
        "transpose": ["boolean"],
        "initial_rates": ["array-like", None],
        "random_state": ["random_state"],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        max_biclusters: int = 20,
        *,
        nu1: float = 5.0,
        nu4: float = 20.0,
        cutoff: float = 0.0,
        max_iter: int = 300,
        tol: float = 1e-5,
        init: str = "svd",
        transpose: bool = False,
        initial_rates: ArrayLike | None = None,
        random_state: int | np.random.RandomState | None = None,
        verbose: bool = False,
    ) -> None:
        self.max_biclusters = max_biclusters
        self.nu1 = nu1
        self.nu4 = nu4
        self.cutoff = cutoff
        self.max_iter = max_iter
        self.tol = tol
        self.init = init
        self.transpose = transpose
        self.initial_rates = initial_rates
        self.random_state = random_state
        self.verbose = verbose

    def structure(self) -> Structure:
        """What the fit found, with signs."""
        return super().structure().with_signs(self.W_.T, self.Z_)

    def cell_scores(self) -> np.ndarray:
        """The I × J fitted logits."""
        check_is_fitted(self, "W_")
        logits = self.W_ @ self.Z_
        logits += self.m_ if self.transpose else self.m_[:, None]
        return logits

    def predict_proba(self) -> np.ndarray:
        """The I × J fitted probabilities of a one."""
        return expit(self.cell_scores())

    def _fit(self, cells: Cells) -> Biclusters:
        cells = cells.transposed() if self.transpose else cells
        rng = check_random_state(self.random_state)
        column_rates, row_rates = self._starting_rates(cells.shape, rng)
        rows, columns = self._starting_factors(cells.ones, rng)  # (W, m) and (Zᵀ, 1)
        by_row, by_column = _index_arrays(cells.ones), _index_arrays(cells.ones.T.tocsr())
        centred_sums = np.diff(cells.ones.indptr) - cells.shape[1] / 2
        log_rates = np.log(row_rates)
        self.objective_, self.n_iter_ = -1.0, 0
        for _ in tqdm(range(self.max_iter), desc="GBC", disable=not self.verbose, leave=False):
            columns_before, previous = columns.copy(), self.objective_
            lasso_step(rows, rows, columns, column_rates, *by_row, np.empty(0))
            fit = lasso_step(columns, columns_before, rows, row_rates, *by_column, centred_sums)
            prior = self._update_row_rates(rows, row_rates, log_rates) + self._update_column_rates(
                columns, column_rates
            )
            self.objective_, self.n_iter_ = float(fit + prior), self.n_iter_ + 1
            if not math.isfinite(self.objective_):
                raise InputError(f"GBC diverged with nu1={self.nu1} and nu4={self.nu4}; try values nearer 5 and 20")
            if abs(self.objective_ - previous) <= self.tol * abs(self.objective_):
                break
        else:
            self.status_ = "iteration_cap"
        alive = np.flatnonzero(rows[:, :-1].any(axis=0) & columns[:, :-1].any(axis=0))
        self.W_, self.Z_, self.m_ = rows[:, alive], columns[:, alive].T, rows[:, -1].copy()
        if self.transpose:
            self.W_, self.Z_ = self.Z_.T, self.W_.T
        return Biclusters(np.abs(self.W_.T) > self.cutoff, np.abs(self.Z_) > self.cutoff)

    def _update_row_rates(self, rows: np.ndarray, rates: np.ndarray, log_rates: np.ndarray) -> float:
        """One Newton step on the log rates, in place. Returns their part of the objective."""
        sizes = np.abs(rows[:, :-1])
        penalties = rates * sizes
        log_rates += (1 - penalties - (log_rates - self.nu1) / _NU2) / (penalties + 1 / _NU2)
        np.exp(log_rates, out=rates)
        return np.sum(log_rates - rates * sizes - (log_rates - self.nu1) ** 2 / (2 * _NU2))

    def _update_column_rates(self, columns: np.ndarray, rates: np.ndarray) -> float:
        np.reciprocal(np.abs(columns[:, :-1]) + 1 / self.nu4, out=rates)
        return np.log(rates).sum() - rates.size  # ξ|Z| + ξ/ν₄ is now 1 everywhere

    def _starting_rates(self, shape: tuple[int, int], rng: np.random.RandomState) -> tuple[np.ndarray, np.ndarray]:
        """The Laplace rates of Zᵀ and of W."""
        n_factors, (n_rows, n_columns) = self.max_biclusters, shape
        needed = n_factors * (n_rows + n_columns)
        if self.initial_rates is None:
            draws = rng.uniform(0.8, 1.5, needed)
        else:
            draws = np.array(self.initial_rates, dtype=np.float64).ravel()[:needed]
            if draws.size < needed or not np.all((draws > 0) & np.isfinite(draws)):
                raise InputError(f"initial_rates must hold at least {needed} positive numbers for this matrix")
        for_columns, for_rows = np.split(draws, [n_factors * n_columns])
        return for_columns.reshape(n_columns, n_factors), for_rows.reshape(n_factors, n_rows).T.copy()

    def _starting_factors(self, ones: sparse.csr_array, rng: np.random.RandomState) -> tuple[np.ndarray, np.ndarray]:
        """Approximate the logits of the matrix clipped to [⅓, ⅔], about their row medians."""
        n_rows, n_columns = ones.shape
        medians = (np.sign(2 * np.diff(ones.indptr).astype(np.int64) - n_columns) + 1) / 2
        rows, columns = np.zeros((n_rows, self.max_biclusters + 1)), np.zeros((n_columns, self.max_biclusters + 1))
        rows[:, -1], columns[:, -1] = (2 * medians - 1) * math.log(2), 1
        if self.init == "random":
            for side in (rows, columns):
                side[:, :-1] = rng.normal(0, 0.1, side[:, :-1].shape)
        else:
            left, values, right = _centred_svd(ones, medians, self.max_biclusters)
            scales = np.sqrt(2 * math.log(2) * values)
            rows[:, : len(values)], columns[:, : len(values)] = left * scales, right * scales
        return rows, columns


def _index_arrays(ones: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    return ones.indptr.astype(np.uint64), ones.indices.astype(np.uint32)  # unsigned indices need no wrap-around test


def _centred_svd(ones: sparse.csr_array, centres: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """At most ``rank`` singular triplets of the matrix less its row centres, largest first and none zero."""
    n_rows, n_columns = ones.shape
    side = min(n_rows, n_columns)
    if ones.nnz == n_columns * np.count_nonzero(np.diff(ones.indptr)):  # every row is constant
        return np.empty((n_rows, 0)), np.empty(0), np.empty((n_columns, 0))
    is_small = n_rows * n_columns <= _DENSE_SVD_CELLS or side <= 2 * rank
    if is_small:
        centred = ones.toarray() - centres[:, None]
    else:
        offsets = aslinearoperator(centres[:, None]) @ aslinearoperator(np.ones((1, n_columns)))
        centred = aslinearoperator(ones.astype(np.float64)) - offsets
    wide = centred if n_rows <= n_columns else centred.T
    if is_small:
        squares, short = linalg.eigh(wide @ wide.T, subset_by_index=(max(side - rank, 0), side - 1))
    else:
        squares, short = eigsh(wide @ wide.T, rank, v0=np.random.default_rng(0).normal(size=side))
    order = np.argsort(-squares)[: np.count_nonzero(squares > 1e-12 * squares.max())]
    values, short = np.sqrt(squares[order]), short[:, order]
    long = wide.T @ short / values
    return (short, values, long) if n_rows <= n_columns else (long, values, short)
