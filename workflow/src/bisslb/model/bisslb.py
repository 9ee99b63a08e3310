"""The paper's estimator, and its extension to other kinds of column."""

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from scipy.special import expit
from sklearn.base import TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted
from tqdm import tqdm

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.constraints import Interval, StrOptions
from bisslb.errors import InputError, NotApplicableError
from bisslb.kinds import AUTO, KINDS, KindsArgument
from bisslb.model.encoding import Encoding
from bisslb.model.ladder import Priors, Rung, automatic_spikes, climb, climb_repeatedly, table_spikes
from bisslb.model.likelihood import AnyLikelihood, Likelihood
from bisslb.model.membership import biclusters_from, strongest_first
from bisslb.model.new_rows import placed
from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.solver import Factors, Settings
from bisslb.model.start import STARTS, background_density, given_start, svd_start
from bisslb.model.table_likelihood import TableLikelihood
from bisslb.model.table_start import background_fit, residual_start
from bisslb.structure import Structure
from bisslb.validation import Cells
from bisslb.values import ValueTable, as_fitted, as_table, carries_kinds, unchecked_table

_T = TypeVar("_T")
_POSITIVE = Interval(Real, 0, None, closed="neither")
_NEARLY_ALL = 0.9  # of the rows
_MOST_DENSE_CELLS = 10**8  # a table's fit holds a dozen arrays of this size
_PLACED_CELLS = 2**18  # of new rows at a time


class Loadings(NamedTuple):
    """Rows × biclusters and columns × biclusters, with 0 for those that are not members."""

    rows: np.ndarray
    columns: np.ndarray


class ColumnOffsetsWarning(UserWarning):
    """The strongest bicluster holds nearly every row, so it probably stands for the columns' frequencies."""


class BiclusterLimitWarning(UserWarning):
    """No factor was dropped, so the matrix may hold more biclusters than ``max_biclusters``."""


class BiSSLB(TransformerMixin, BiclusterEstimator):
    """Binary spike-and-slab lasso biclustering (Fan and Bai, Algorithm 1).

    Finds a posterior mode of Yᵢⱼ ~ Bernoulli(logistic(μᵢ + Σₖ Aᵢₖ Bⱼₖ)) with spike-and-slab lasso priors on A and B. It
    climbs a ladder of spike rates with warm starts and keeps the rung of lowest BIC. Missing cells (NaN) are left out
    of the likelihood. docs/method.md states the model and its limits.

    ``kinds`` and ``column_offsets`` are this project's extensions. With either, the linear predictor is μᵢ + νⱼ + Σₖ
    Aᵢₖ Bⱼₖ, and each column's likelihood follows its kind. This extended model refuses ``transpose``,
    ``update_order="r_package"`` and the starts "paper", "printed" and "r_package".

    Below, the matrix is I × J and the fit has K factors.

    Parameters
    ----------
    max_biclusters : int, default=20
        The paper's ``K*``, the number of factors to start from; it should be an overestimate.
    kinds : str, list, dict or None, default=None
        "binary", "count" (negative binomial), "dosage" (binomial), "continuous" (normal), "categorical" or "auto": one
        for all columns, a list with one for each, or a dict by name or position that leaves the others to "auto". That
        decides from the values, as in ``BiSSLBSearch``. None takes the kinds that ``X`` was read with, and otherwise
        needs 0 and 1.
    column_offsets : bool or None, default=None
        Give each column an offset ν. None does so unless all columns are binary.
    spike : "auto", float or sequence of float, default="auto"
        The ladder of spike rates λ₀, in the order climbed. "auto" is ``slab`` times 7, 10, 15, 20, 50, 100, 1000 and
        10,000. A quiet or small matrix gets a lower rung first, and the extended model may begin higher.
    row_spike : float, sequence of float or None, default=None
        The ladder for A, if it differs from that for B; as long as ``spike``.
    rung : {"bic", "last", "r_package"}, default="bic"
        Keep the rung of lowest BIC, or the last. The R package keeps the last too, but stops raising the spike rate
        once the number of non-zero loadings has grown.
    slab : float, default=1.0
        The slab rate λ₁.
    alpha : float or None, default=None
        α of the Beta(α, β) prior on each factor's share of members. None is 1 / ``max_biclusters``.
    beta : float, default=1.0
        β of that prior.
    learning_rate : float or sequence of float, default=0.03
        The step η. Each value of a grid climbs its own ladder, and BIC chooses among all rungs. A step that diverges is
        halved, and after 40 halvings the fit stops with an error. In the extended model each loading's step is 25η over
        its curvature.
    max_iter : int, default=200
        The most iterations on one rung.
    tol : float, default=1e-4
        A rung has converged when, over five iterations, the log posterior moves by less than this share of itself an
        iteration.
    membership : {"nonzero", "slab", "sign"}, default="nonzero"
        A factor's members are its non-zero loadings, as in the paper, or those of them that are more likely slab than
        spike. "sign" makes one bicluster of its positive loadings and one of its negative ones.
    min_size : int, default=1
        A bicluster with fewer rows or columns is not reported. Its factor stays in the model.
    min_strength : float, default=0.0
        The same for a bicluster with less than this share of the strongest one's strength. Strength is the Frobenius
        norm of what it adds to the logits, or in the extended model the root of the log-likelihood that it gains.
    transpose : bool, default=False
        Fit the transposed matrix, so that the columns have the offsets μ. Results are in the matrix's own orientation.
    update_order : {"paper", "r_package"}, default="paper"
        Alternate between A and B as Algorithm 1 does, or follow the authors' R package.
    init : {"svd", "varimax", "paper", "printed", "r_package"} or (A, B, mu), default="svd"
        The start, from a truncated singular value decomposition UDVᵀ.

        - "svd" decomposes the data less their background. A is UD^½, B is VD^½, and μ is the rows' log odds.
        - "varimax" rotates that towards sparsity, which leaves ABᵀ as it is. The extended model always rotates.
        - "paper" decomposes the raw data, and μ is 0.
        - "printed" is that with the paper's misprinted exponent, −½.
        - "r_package" has A = UD and B = V of the raw data, and μ is the row means.
        - Given A (I × K), B (J × K) and μ, their K takes the place of ``max_biclusters``.
    warm_start : bool, default=False
        Start from the previous fit, if there is one.
    dtype : {"float32", "float64"}, default="float32"
        The precision of the computation.
    random_state : int, RandomState or None, default=None
        Seeds the randomised SVD. In the paper's model that is used only if both sides of the matrix exceed 1000.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    rows_ : bool array of shape (biclusters, I)
        The rows of each bicluster, strongest first.
    columns_ : bool array of shape (biclusters, J)
        Their columns. ``biclusters_`` is the pair of the two.
    n_biclusters_ : int
        The number of biclusters, which is 0 if nothing was found.
    status_ : {"ok", "iteration_cap"}
        Whether the chosen rung had converged.
    A_ : array of shape (I, K)
        The rows' loadings, with the strongest factor first.
    B_ : array of shape (J, K)
        The columns' loadings. A category of more than two levels has a row here for each; ``loadings()`` has one for
        each of the table's columns.
    factor_index_ : int array of shape (biclusters,)
        The column of ``A_`` and ``B_`` behind each bicluster.
    mu_ : array of shape (I,)
        The rows' offsets; with ``transpose``, the J columns'. They apply to the counts if there are ten or more columns
        of them. Otherwise they apply to the widest of the binary, dosage and continuous kinds, if that has 30 columns
        or the whole table is binary.
    nu_ : array or None
        The columns' offsets, one for each row of ``B_``; None in the paper's model.
    dispersions_ : array or None
        Likewise: φ of a count, the residual variance of a standardised measurement, or 1.
    row_weights_ : array of shape (K,)
        The Indian buffet's weights τ for the rows.
    column_weights_ : array of shape (K,)
        The same for the columns.
    kinds_ : list of str
        Each column's kind.
    kinds_note_ : str or None
        What "auto" chose.
    categories_ : dict
        The levels of each categorical column, by its position.
    encoding_ : dict
        Ties the rows of ``B_`` to the table's columns, which ``encoding_["sources"]`` lists; empty in the paper's
        model.
    spike_ : float
        λ₀ of the chosen rung.
    learning_rate_ : float
        The step that it ended with, after any halving.
    bic_ : float
        Its BIC.
    log_likelihood_ : float
        Its log-likelihood.
    converged_ : bool
        Whether it converged.
    path_ : list of dict
        A summary of each rung of every climb; ``pandas.DataFrame(model.path_)`` shows them.
    objective_trace_ : array
        The log posterior at every iteration of those rungs. Values are comparable only within a rung.
    n_iter_ : int
        Iterations over all rungs.
    row_names_ : list of str
        Only if the rows came with names that are text.
    column_names_ : list of str
        The same for the columns. ``feature_names_in_`` has them as an array.
    coding_ : dict or None
        How the fitted file's values became 0 and 1. ``read_matrix(path, coding=model.coding_)`` reads another file
        alike.

    Warns
    -----
    ConvergenceWarning
        If the chosen rung had not converged.
    BiclusterLimitWarning
        If no factor was dropped. Try a larger ``max_biclusters``.
    ColumnOffsetsWarning
        If the first bicluster of a 0/1 fit has one sign in 90% of all rows. Try ``column_offsets=True``; False keeps
        the paper's model without the warning.

    Notes
    -----
    The paper's own settings are ``init="paper"``, ``spike=[1, 5, 10, 50, 100, 1000, 10000]`` and
    ``learning_rate=0.001``. So small a step needs ``tol=1e-5`` or less, or the rungs end long before they have
    converged.

    In the paper's model, only ``predict_proba`` and ``cell_scores`` build an I × J array of results. The extended model
    holds every cell in memory, and refuses more than 10⁸.
    """

    mu_: np.ndarray
    # For stored models of earlier releases, which lack them.
    kinds_: Sequence[str] = ()
    kinds_note_: str | None = None
    categories_: Mapping[int, list[str]] = MappingProxyType({})
    encoding_: Mapping[str, np.ndarray] = MappingProxyType({})
    nu_: np.ndarray | None = None
    dispersions_: np.ndarray | None = None

    handles_missing = True
    takes_kinds: ClassVar[str] = "any"
    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "max_biclusters": [Interval(Integral, 1, None, closed="left")],
        "kinds": [StrOptions({*KINDS, AUTO}), "array-like", Mapping, None],
        "column_offsets": ["boolean", None],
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
        kinds: KindsArgument | None = None,
        column_offsets: bool | None = None,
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
        self.kinds = kinds
        self.column_offsets = column_offsets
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

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the biclusters of a matrix.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData of shape (I, J)
            0, 1 and NaN, or the values that ``kinds`` describes.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted estimator.
        """
        table = self._table(X)
        if table.note:
            warnings.warn(table.note, stacklevel=2)
        self.status_ = "ok"
        biclusters = self._fit(table.cells) if table.is_binary and not self.column_offsets else self._fit_table(table)
        self.kinds_, self.kinds_note_, self.categories_ = table.kinds, table.note, dict(table.levels)
        self._set_result(biclusters, X)
        self._advise_column_offsets()
        self._doubt_wide_biclusters()
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Give the loadings of new rows.

        Each row is fitted alone, with the columns' parameters fixed, so a fitted row can come out a little differently
        from ``loadings()``.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The n rows. Columns are matched with the fitted ones by name if both have names, and otherwise by position.
            Unknown columns are ignored, and absent ones count as missing.

        Returns
        -------
        array of shape (n, ``n_biclusters_``)
            The loadings, with 0 where a row is not a member.
        """
        return self._new_loadings(X)

    def memberships(self, X: Any) -> np.ndarray:
        """Say whether each new row is in each bicluster, as ``rows_.T`` does of the fitted rows.

        Parameters
        ----------
        X : array, sparse matrix, data frame, BinaryMatrix or AnnData
            The n rows, as in ``transform``.

        Returns
        -------
        bool array of shape (n, ``n_biclusters_``)
            True where ``transform`` is not 0.
        """
        return self._new_loadings(X) != 0

    def loadings(self) -> Loadings:
        """Give the loadings of the fitted rows and of the table's columns on each bicluster.

        Their product is what a bicluster adds to a cell: log odds, a natural log fold change, or standard deviations. A
        category has the largest loading among its levels; of two levels, that of the second.

        Returns
        -------
        Loadings
            The arrays ``rows`` (I × biclusters) and ``columns`` (J × biclusters), with 0 for those that are not
            members.
        """
        check_is_fitted(self, "A_")
        B = self._encoding.by_source(self.B_.T[self.factor_index_])
        return Loadings(np.where(self.rows_.T, self.A_[:, self.factor_index_], 0), np.where(self.columns_, B, 0).T)

    def structure(self) -> Structure:
        """What the fit found, with signs. A factor may give two biclusters, or none."""
        structure = super().structure()
        structure.ranked = True
        B = self._encoding.by_source(self.B_.T[self.factor_index_])
        return structure.with_signs(self.A_.T[self.factor_index_], B)

    def cell_scores(self) -> np.ndarray:
        """The fitted linear predictors, with a column for each row of ``B_``: for 0 and 1, the I × J logits."""
        check_is_fitted(self, "A_")
        logits = self.A_ @ self.B_.T
        if self.nu_ is None:
            logits += self.mu_ if self.transpose else self.mu_[:, None]
        else:
            logits += self.mu_[:, None] * self._encoding.has_row_offset + self.nu_
        return logits

    def predict_proba(self) -> np.ndarray:
        """The fitted probability of a one in every cell (I × J), missing ones included. A model of values has none."""
        if self._has_values:
            raise InputError("predict_proba needs a fit to 0 and 1; cell_scores() has the linear predictors of values")
        logits = self.cell_scores()
        return expit(logits, out=logits)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns of ``transform`` bicluster_1, bicluster_2 and so on, as the result files number them."""
        check_is_fitted(self, "A_")
        return np.array([f"bicluster_{k + 1}" for k in range(self.n_biclusters_)], dtype=object)

    @property
    def _has_values(self) -> bool:
        return any(kind != "binary" for kind in self.kinds_)

    @property
    def _encoding(self) -> Encoding:
        return Encoding(**self.encoding_) if self.encoding_ else Encoding.binary(len(self.B_), not self.transpose)

    def _table(self, X: Any) -> ValueTable:
        """The matrix, if it and the settings can be used."""
        if (self.kinds is None and not carries_kinds(X)) or (isinstance(self.kinds, str) and self.kinds == "binary"):
            return _binary_table(self._checked(X))
        self._validate_params()
        self.check_together()
        return as_table(X, AUTO if self.kinds is None else self.kinds)

    def _fit(self, cells: Cells) -> Biclusters:
        """The paper's model."""
        cells = cells.transposed() if self.transpose else cells
        density = background_density(cells)
        ladder = self._ladder(automatic_spikes(cells.shape, density * (1 - density), self.slab))
        start, limit = self._given_start(cells.shape)
        if start is None:
            start = svd_start(cells, limit, str(self.init), self.dtype, check_random_state(self.random_state))
        best = self._climb(Likelihood(cells, self.dtype), start, limit, ladder)
        self.encoding_, self.nu_, self.dispersions_, self.mu_ = {}, None, None, best.solution.factors.mu
        return self._keep(best, limit)

    def _fit_table(self, table: ValueTable) -> Biclusters:
        """The extended model."""
        self._check_extensible(table.shape)
        encoding = Encoding.of(table)
        values = encoding.values(table, self.dtype)
        column_offsets = self.column_offsets is None or bool(self.column_offsets)
        likelihood, background = background_fit(TableLikelihood(values, encoding, column_offsets=column_offsets))
        curvature = sum(curvatures.sum() for *_, curvatures in likelihood.derivatives(*background))
        ladder = self._ladder(table_spikes(values.shape, curvature / values.size, self.slab))
        start, limit = self._given_start(values.shape)
        if start is None:
            start = residual_start(likelihood, background, limit, check_random_state(self.random_state))
        else:
            nu = self.nu_ if self.warm_start and self.nu_ is not None else background.mu[len(values) :]
            start = start._replace(mu=np.concatenate([start.mu, nu * column_offsets], dtype=self.dtype))
        best = self._climb(likelihood, start, limit, ladder)
        assert isinstance(best.likelihood, TableLikelihood)
        self.encoding_, self.dispersions_ = encoding._asdict(), best.likelihood.dispersions
        self.mu_, self.nu_ = np.split(best.solution.factors.mu, [len(values)])
        # By the size of their effects, a few columns that are fitted exactly would outrank a whole population.
        return self._keep(best, limit, best.likelihood.gains(*best.solution.factors))

    def _check_extensible(self, shape: tuple[int, int]) -> None:
        only_for_the_paper = {
            "transpose": self.transpose,
            "update_order": self.update_order != "paper",
            "init": isinstance(self.init, str) and self.init not in ("svd", "varimax"),
        }
        if name := next((name for name, is_set in only_for_the_paper.items() if is_set), None):
            raise InputError(
                f"{name}={getattr(self, name)!r} is for the paper's model, of 0 and 1 without column_offsets; "
                "leave it out"
            )
        if shape[0] * shape[1] > _MOST_DENSE_CELLS:
            raise NotApplicableError(
                f"with kinds or column_offsets BiSSLB holds every cell in memory, and {shape[0]:,} × {shape[1]:,} is "
                f"more than {_MOST_DENSE_CELLS:,}; keep the most variable columns, or use BiSSLB-Search"
            )

    def _climb(self, likelihood: AnyLikelihood, start: Factors, limit: int, ladder: list[Priors]) -> Rung:
        """The rung to keep. Sets the attributes that tell of all rungs."""
        rates = _positive_numbers("learning_rate", self.learning_rate)
        settings = Settings(self.alpha or 1 / max(limit, 1), self.beta, self.tol, self.update_order)
        stall = self.rung == "r_package"
        climb_from = partial(climb, ladder=ladder, max_iter=self.max_iter, settings=settings, stall=stall)
        random_state = check_random_state(self.random_state)
        rungs = (
            rung
            for rate in rates
            for rung in climb_repeatedly(
                partial(climb_from, learning_rate=rate), likelihood, start, limit, random_state
            )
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
        return best

    def check_together(self) -> None:
        if not isinstance(self.spike, str):
            self._priors(_positive_numbers("spike", self.spike))
        elif self.row_spike is not None:
            raise InputError("row_spike needs a ladder of the same length in spike, not 'auto'")
        _positive_numbers("learning_rate", self.learning_rate)

    def _oriented(self, for_rows: _T, for_columns: _T) -> tuple[_T, _T]:
        """From the matrix's orientation to the solver's, or back."""
        return (for_columns, for_rows) if self.transpose else (for_rows, for_columns)

    def _ladder(self, automatic: list[float]) -> list[Priors]:
        return self._priors(automatic if isinstance(self.spike, str) else _positive_numbers("spike", self.spike))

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

    def _given_start(self, shape: tuple[int, int]) -> tuple[Factors | None, int]:
        """The previous fit's factors or the user's, if either is to be the start; and K*."""
        if self.warm_start and hasattr(self, "A_"):
            return given_start(shape, *self._oriented(self.A_, self.B_), self.mu_, self.dtype), self.max_biclusters
        if isinstance(self.init, str):
            return None, self.max_biclusters
        if len(self.init) != 3:
            raise InputError(f"init must be a name or the three arrays (A, B, mu), not {len(self.init)} items")
        A, B, mu = self.init
        start = given_start(shape, *self._oriented(A, B), mu, self.dtype)
        return start, len(start.A)

    def _keep(self, rung: Rung, limit: int, gains: np.ndarray | None = None) -> Biclusters:
        solution, (row_prior, column_prior) = rung.solution, self._oriented(*rung.priors)
        A, B, order = strongest_first(*self._oriented(solution.factors.A, solution.factors.B), gains)
        self.A_: np.ndarray = A.T
        self.B_: np.ndarray = B.T
        self.row_weights_, self.column_weights_ = self._oriented(
            solution.row_weights[order], solution.column_weights[order]
        )
        self.spike_, self.learning_rate_ = column_prior.spike, solution.step
        self.bic_, self.log_likelihood_, self.converged_ = rung.bic, solution.log_likelihood, solution.converged
        if self.membership == "slab":
            A = A * (row_prior.slab_probability(A, self.row_weights_) > 0.5)
            B = B * (column_prior.slab_probability(B, self.column_weights_) > 0.5)
        B = self._encoding.by_source(B)
        biclusters, self.factor_index_ = biclusters_from(
            A,
            B,
            split_by_sign=self.membership == "sign",
            min_size=self.min_size,
            min_strength=self.min_strength,
            gains=None if gains is None else gains[order],
        )
        self._report(limit)
        return biclusters

    def _report(self, limit: int) -> None:
        if not self.converged_:
            self.status_ = "iteration_cap"
            message = f"BiSSLB had not converged after max_iter={self.max_iter} iterations at spike={self.spike_:g}"
            warnings.warn(message, ConvergenceWarning, stacklevel=5)
        if 0 < self.A_.shape[1] == limit < min(len(self.A_), len(self.B_)):
            message = f"BiSSLB kept all of its {limit} factors; there may be more, so try a larger max_biclusters"
            warnings.warn(message, BiclusterLimitWarning, stacklevel=5)

    def _advise_column_offsets(self) -> None:
        has_none = self.nu_ is None and not self.transpose
        if not (has_none and self.column_offsets is None and self.n_biclusters_):
            return
        # Rows of both signs would be two groups, which no offset stands for.
        if np.mean(self.loadings().rows[:, 0] > 0) >= _NEARLY_ALL:
            message = (
                f"BiSSLB's first bicluster holds {self.rows_[0].mean():.0%} of the rows, so it probably shows only "
                "that some columns have more ones than others; set column_offsets=True to allow for that"
            )
            warnings.warn(message, ColumnOffsetsWarning, stacklevel=3)

    def _doubt_wide_biclusters(self) -> None:
        """With offsets, blocks that hold most of the rows between them fit as well as fewer contrasts."""
        if self.nu_ is not None and (wide := np.flatnonzero(self.rows_.mean(axis=1) > 0.5)).size:
            message = (
                f"bicluster {wide[0] + 1} holds most of the rows, so it may be a contrast of several groups, or their "
                "complement, rather than one block; BiSSLB-Search suits rows that fall into groups"
            )
            warnings.warn(message, stacklevel=3)

    def _new_loadings(self, X: Any) -> np.ndarray:
        """``transform``, as an array whatever ``set_output`` asks for."""
        table = self._new_table(X)
        if not self.n_biclusters_:
            return np.zeros((table.shape[0], 0))
        # Under the slab alone every loading is free to enter. The rungs then thin them out as they did in the fit.
        ladder = [SpikeAndSlab(spike, self.slab) for spike in [self.slab, *self._row_spikes_climbed()]]
        chunks = np.array_split(np.arange(table.shape[0]), -(-table.shape[0] // max(_PLACED_CELLS // len(self.B_), 1)))
        A = np.hstack([self._placed(table.with_rows(rows), ladder) for rows in chunks])
        if self.membership == "slab":
            A = A * (ladder[-1].slab_probability(A, self.row_weights_) > 0.5)
        loadings = A.T[:, self.factor_index_]
        if self.membership == "sign":
            loadings = loadings * (loadings * self.loadings().rows.sum(axis=0) > 0)
        return loadings.astype(np.float64)

    def _new_table(self, X: Any) -> ValueTable:
        """New rows over the fitted columns."""
        check_is_fitted(self, "A_")
        if not self._has_values:
            return _binary_table(self._new_rows(X))
        table = unchecked_table(X)
        table = table.with_columns(self._places_in(X, table.shape[1]))
        return as_fitted(table, list(self.kinds_), self.categories_)

    def _row_spikes_climbed(self) -> list[float]:
        """A's spike rates, up to that of the chosen rung."""
        chosen = next(rung for rung in self.path_ if (rung["bic"], rung["spike"]) == (self.bic_, self.spike_))
        return sorted({rung["row_spike"] for rung in self.path_ if rung["row_spike"] <= chosen["row_spike"]})

    def _placed(self, table: ValueTable, ladder: list[SpikeAndSlab]) -> np.ndarray:
        """The loadings of new rows on every factor. The threshold depends on the step, which is therefore the fit's."""
        encoding, B = self._encoding, np.ascontiguousarray(self.B_.T)
        likelihood = TableLikelihood(encoding.values(table, B.dtype), encoding, self.dispersions_, column_offsets=False)
        if self.nu_ is not None:
            return placed(likelihood, B, self.nu_, ladder, self.row_weights_, self.learning_rate_)
        nu = self.mu_ if self.transpose else np.zeros(B.shape[1], B.dtype)
        return placed(likelihood, B, nu, ladder, self.row_weights_, longest_step=self.learning_rate_)


def _binary_table(cells: Cells) -> ValueTable:
    return ValueTable(cells.ones.astype(np.float64), cells.missing, ["binary"] * cells.shape[1])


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
