"""The paper's estimator."""

import warnings
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, ClassVar, TypeVar

import numpy as np
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted
from tqdm import tqdm

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.constraints import Interval, StrOptions
from bisslb.errors import InputError
from bisslb.model.ladder import Priors, Rung, automatic_spikes, climb
from bisslb.model.likelihood import Likelihood
from bisslb.model.membership import biclusters_from, strongest_first
from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.solver import Factors, Settings
from bisslb.model.start import STARTS, background_density, given_start, svd_start
from bisslb.structure import Structure
from bisslb.validation import Cells

_T = TypeVar("_T")
_POSITIVE = Interval(Real, 0, None, closed="neither")


class BiclusterLimitWarning(UserWarning):
    """No factor was dropped, so the matrix may hold more biclusters than ``max_biclusters``."""


class BiSSLB(BiclusterEstimator):
    """Binary spike-and-slab lasso biclustering (Fan and Bai, Algorithm 1).

    Finds a posterior mode of Yᵢⱼ ~ Bernoulli(logistic(μᵢ + Σₖ Aᵢₖ Bⱼₖ)) with spike-and-slab lasso priors on A and B.
    It climbs a ladder of spike rates with warm starts and keeps the rung of lowest BIC. Missing cells (NaN) are
    left out of the likelihood.

    Parameters
    ----------
    max_biclusters : int
        K*, the number of factors to start from; it should be an overestimate.
    spike : "auto", float or sequence of floats
        The ladder of spike rates λ₀, in the order climbed. "auto" climbs to 10,000 from a rung that suits the
        size and density of the matrix.
    row_spike : float or sequence of floats, optional
        The ladder for A, if it differs from that for B; as long as ``spike``.
    rung : {"bic", "last", "r_package"}
        Keep the rung of lowest BIC, or the last. The R package keeps the last too, but stops raising the spike rate
        once the number of non-zero loadings has grown.
    slab : float
        The slab rate λ₁.
    alpha, beta : float
        The beta prior on each factor's share of members; ``alpha`` defaults to 1 / K*.
    learning_rate : float or sequence of floats
        The step η. Each value of a grid climbs its own ladder, and BIC chooses among all rungs.
    max_iter : int
        The most iterations on one rung.
    tol : float
        A rung has converged when, over five iterations, the log posterior moves by less than this share of itself
        an iteration.
    membership : {"nonzero", "slab", "sign"}
        A factor's members are its non-zero loadings, or those more likely slab than spike; "sign" makes one
        bicluster of its positive loadings and one of its negative ones.
    min_size : int
    min_strength : float
        A bicluster is not reported if it has fewer than ``min_size`` rows or columns, or less than the share
        ``min_strength`` of the strongest one's strength. Its factor stays in the model.
    transpose : bool
        Fit the transposed matrix, so that the columns have the offsets μ. Results are in the matrix's own orientation.
    update_order : {"paper", "r_package"}
        Alternate between A and B as Algorithm 1 does, or follow the authors' R package.
    init : {"svd", "varimax", "paper", "printed", "r_package"} or (A, B, mu)
        The start: the SVD of the data less their background, the same rotated towards sparsity, or the paper's SVD
        of the raw data with μ = 0; that with its misprinted exponent, or the R package's. Given A (I × K), B (J × K)
        and μ, K takes the place of ``max_biclusters``.
    warm_start : bool
        Start from the previous fit, if there is one.
    dtype : {"float32", "float64"}
    random_state : int, RandomState or None
        Seeds the randomised SVD.
    verbose : bool
        Show a progress bar.

    Attributes
    ----------
    A_, B_, mu_ : arrays of shape (I, K), (J, K) and (I,)
        The factors, strongest first, and the rows' offsets (with ``transpose``, the J columns').
    factor_index_ : int array of shape (n_biclusters_,)
        The column of ``A_`` and ``B_`` behind each bicluster.
    row_weights_, column_weights_ : arrays of shape (K,)
        The IBP weights τ.
    spike_, learning_rate_, bic_, log_likelihood_, converged_
        Those of the chosen rung; ``learning_rate_`` is the step it ended with.
    objective_trace_ : array
        The log posterior, up to a constant, at every iteration of every rung in ``path_``.
    path_ : list of dict
        One summary a rung.
    n_iter_ : int
        Iterations over all rungs.
    """

    handles_missing = True
    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "max_biclusters": [Interval(Integral, 1, None, closed="left")],
        "spike": [StrOptions({"auto"}), _POSITIVE, "array-like"],
        "row_spike": [_POSITIVE, "array-like", None],
        "rung": [StrOptions({"bic", "last", "r_package"})],
        "slab": [_POSITIVE],
        "alpha": [_POSITIVE, None],
        "beta": [_POSITIVE],
        "learning_rate": [_POSITIVE, "array-like"],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "tol": [Interval(Real, 0, None, closed="left")],
        "membership": [StrOptions({"nonzero", "slab", "sign"})],
        "min_size": [Interval(Integral, 1, None, closed="left")],
        "min_strength": [Interval(Real, 0, 1, closed="both")],
        "transpose": ["boolean"],
        "update_order": [StrOptions({"paper", "r_package"})],
        "init": [StrOptions(set(STARTS)), tuple, list],
        "warm_start": ["boolean"],
        "dtype": [StrOptions({"float32", "float64"})],
        "random_state": ["random_state"],
        "verbose": ["verbose"],
    }

    def __init__(
        self,
        max_biclusters: int = 20,
        *,
        spike: str | float | Sequence[float] = "auto",
        row_spike: float | Sequence[float] | None = None,
        rung: str = "bic",
        slab: float = 1.0,
        alpha: float | None = None,
        beta: float = 1.0,
        learning_rate: float | Sequence[float] = 0.03,
        max_iter: int = 200,
        tol: float = 1e-4,
        membership: str = "nonzero",
        min_size: int = 1,
        min_strength: float = 0.0,
        transpose: bool = False,
        update_order: str = "paper",
        init: str | Sequence[np.ndarray] = "svd",
        warm_start: bool = False,
        dtype: str = "float32",
        random_state: int | np.random.RandomState | None = None,
        verbose: bool = False,
    ) -> None:
        self.max_biclusters = max_biclusters
        self.spike = spike
        self.row_spike = row_spike
        self.rung = rung
        self.slab = slab
        self.alpha = alpha
        self.beta = beta
        self.learning_rate = learning_rate
        self.max_iter = max_iter
        self.tol = tol
        self.membership = membership
        self.min_size = min_size
        self.min_strength = min_strength
        self.transpose = transpose
        self.update_order = update_order
        self.init = init
        self.warm_start = warm_start
        self.dtype = dtype
        self.random_state = random_state
        self.verbose = verbose

    def structure(self) -> Structure:
        """With signs. A factor may give two biclusters, or none."""
        structure = super().structure().with_signs(self.A_.T[self.factor_index_], self.B_.T[self.factor_index_])
        structure.ranked = True
        return structure

    def cell_scores(self) -> np.ndarray:
        """The fitted logits μ1ᵀ + ABᵀ, an I × J array."""
        check_is_fitted(self, "A_")
        logits = self.A_ @ self.B_.T
        logits += self.mu_ if self.transpose else self.mu_[:, None]
        return logits

    def predict_proba(self) -> np.ndarray:
        """The fitted probability of a one in every cell, missing ones included."""
        logits = self.cell_scores()
        return expit(logits, out=logits)

    def _fit(self, cells: Cells) -> Biclusters:
        cells = cells.transposed() if self.transpose else cells
        ladder, rates = self._ladder(cells), _positive_numbers("learning_rate", self.learning_rate)
        start, limit = self._start(cells)
        likelihood = Likelihood(cells, self.dtype)
        settings = Settings(self.alpha or 1 / max(limit, 1), self.beta, self.tol, self.update_order)
        stall = self.rung == "r_package"
        rungs = (
            rung for rate in rates for rung in climb(likelihood, start, ladder, rate, self.max_iter, settings, stall)
        )
        path, trace, best = [], [], None
        for rung in tqdm(rungs, "BiSSLB", len(rates) * len(ladder), unit="rung", disable=not self.verbose):
            path.append(_summary(rung, *self._oriented(*rung.priors)))
            trace += rung.solution.trace
            is_candidate = self.rung == "bic" or len(path) % len(ladder) == 0
            if is_candidate and (best is None or rung.bic < best.bic):
                best = rung
        assert best is not None
        self.path_, self.objective_trace_, self.n_iter_ = path, np.array(trace), len(trace)
        biclusters = self._keep(best)
        self._report(limit, cells.shape)
        return biclusters

    def check_together(self) -> None:
        if not isinstance(self.spike, str):
            self._priors(_positive_numbers("spike", self.spike))
        elif self.row_spike is not None:
            raise InputError("row_spike needs a ladder of the same length in spike, not 'auto'")
        _positive_numbers("learning_rate", self.learning_rate)

    def _oriented(self, for_rows: _T, for_columns: _T) -> tuple[_T, _T]:
        """From the matrix's orientation to the solver's, or back."""
        return (for_columns, for_rows) if self.transpose else (for_rows, for_columns)

    def _ladder(self, cells: Cells) -> list[Priors]:
        if isinstance(self.spike, str):
            return self._priors(automatic_spikes(cells.shape, background_density(cells), self.slab))
        return self._priors(_positive_numbers("spike", self.spike))

    def _priors(self, spikes: list[float]) -> list[Priors]:
        row_spikes = spikes if self.row_spike is None else _positive_numbers("row_spike", self.row_spike)
        if len(row_spikes) != len(spikes):
            raise InputError(f"row_spike has {len(row_spikes)} rungs and spike has {len(spikes)}; they must match")
        if min(spikes + row_spikes) < self.slab:
            raise InputError(f"no spike rate may be below slab ({self.slab}), but one is {min(spikes + row_spikes)}")
        return [
            self._oriented(SpikeAndSlab(for_rows, self.slab), SpikeAndSlab(for_columns, self.slab))
            for for_rows, for_columns in zip(row_spikes, spikes, strict=True)
        ]

    def _start(self, cells: Cells) -> tuple[Factors, int]:
        """The starting factors, and K*."""
        if self.warm_start and hasattr(self, "A_"):
            return given_start(cells, *self._oriented(self.A_, self.B_), self.mu_, self.dtype), self.max_biclusters
        if isinstance(self.init, str):
            random_state = check_random_state(self.random_state)
            return svd_start(cells, self.max_biclusters, self.init, self.dtype, random_state), self.max_biclusters
        if len(self.init) != 3:
            raise InputError(f"init must be a name or the three arrays (A, B, mu), not {len(self.init)} items")
        A, B, mu = self.init
        start = given_start(cells, *self._oriented(A, B), mu, self.dtype)
        return start, len(start.A)

    def _keep(self, rung: Rung) -> Biclusters:
        solution, (row_prior, column_prior) = rung.solution, self._oriented(*rung.priors)
        A, B, order = strongest_first(*self._oriented(solution.factors.A, solution.factors.B))
        self.A_: np.ndarray = A.T
        self.B_: np.ndarray = B.T
        self.mu_: np.ndarray = solution.factors.mu
        self.row_weights_, self.column_weights_ = self._oriented(
            solution.row_weights[order], solution.column_weights[order]
        )
        self.spike_, self.learning_rate_ = column_prior.spike, solution.step
        self.bic_, self.log_likelihood_, self.converged_ = rung.bic, solution.log_likelihood, solution.converged
        if self.membership == "slab":
            A = A * (row_prior.slab_probability(A, self.row_weights_) > 0.5)
            B = B * (column_prior.slab_probability(B, self.column_weights_) > 0.5)
        biclusters, self.factor_index_ = biclusters_from(
            A, B, split_by_sign=self.membership == "sign", min_size=self.min_size, min_strength=self.min_strength
        )
        return biclusters

    def _report(self, limit: int, shape: tuple[int, int]) -> None:
        if not self.converged_:
            self.status_ = "iteration_cap"
            message = f"BiSSLB had not converged after max_iter={self.max_iter} iterations at spike={self.spike_:g}"
            warnings.warn(message, ConvergenceWarning, stacklevel=4)
        if 0 < self.A_.shape[1] == limit < min(shape):
            message = f"BiSSLB kept all of its {limit} factors; there may be more, so try a larger max_biclusters"
            warnings.warn(message, BiclusterLimitWarning, stacklevel=4)


def _positive_numbers(name: str, value: Any) -> list[float]:
    try:
        numbers = np.atleast_1d(np.asarray(value, dtype=np.float64))
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.ndim != 1 or not numbers.size or not (np.isfinite(numbers) & (numbers > 0)).all():
        raise InputError(f"{name} must be a positive number or a list of them, not {value!r}")
    return numbers.tolist()


def _summary(rung: Rung, row_prior: SpikeAndSlab, column_prior: SpikeAndSlab) -> dict[str, float]:
    solution = rung.solution
    return {
        "spike": column_prior.spike,
        "row_spike": row_prior.spike,
        "learning_rate": rung.learning_rate,
        "final_learning_rate": solution.step,
        "n_iter": len(solution.trace),
        "converged": solution.converged,
        "n_factors": int(np.count_nonzero(solution.factors.A.any(axis=1) & solution.factors.B.any(axis=1))),
        "n_nonzero": rung.n_nonzero,
        "log_likelihood": solution.log_likelihood,
        "bic": rung.bic,
    }
