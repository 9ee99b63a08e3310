"""Non-negative matrix factorisation of counts, as it is used to find mutational signatures."""

from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.decomposition import NMF
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.constraints import Interval
from bisslb.errors import NotApplicableError
from bisslb.values import as_table, carries_kinds

_COUNT = [Interval(Integral, 1, None, closed="left")]


class PoissonNMF(BiclusterEstimator):
    """scikit-learn's NMF with the Poisson (Kullback–Leibler) loss, for counts without missing cells.

    Parameters
    ----------
    n_components : int, default=8
        The number of factors, such as signatures.
    n_init : int, default=3
        The number of random starts, of which the best is kept.
    n_iter : int, default=2000
        The multiplicative updates of each start. All are made, as scikit-learn's tolerance would stop long before the
        factors have settled.
    random_state : int, RandomState or None, default=None
        The seed.

    Attributes
    ----------
    components_ : array of shape (K, J)
        The factors, each of which sums to 1.
    exposures_ : array of shape (I, K)
        The counts that each factor accounts for in each row.
    rows_ : bool array of shape (K, I)
        The rows to which each factor gives at least an even share.
    columns_ : bool array of shape (K, J)
        The same for the columns.
    n_biclusters_ : int
        K, the number of factors that are not empty.
    """

    takes_kinds: ClassVar[str] = "count"
    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "n_components": _COUNT,
        "n_init": _COUNT,
        "n_iter": _COUNT,
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        n_components: int = 8,
        *,
        n_init: int = 3,
        n_iter: int = 2000,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.n_components = n_components
        self.n_init = n_init
        self.n_iter = n_iter
        self.random_state = random_state

    def is_given_values(self, X: Any) -> bool:
        """Whether ``X`` was read with kinds, so that it must not be taken for 0 and 1."""
        return carries_kinds(X)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Factorise an array, sparse matrix, data frame or AnnData of counts. ``y`` is ignored."""
        self._validate_params()
        table = as_table(X, self.takes_kinds)
        counts = table.toarray()
        if np.isnan(counts).any() or not counts.any():
            raise NotApplicableError("Poisson-NMF needs a count in every cell, and some above 0")
        rng, n_factors = check_random_state(self.random_state), min(self.n_components, *counts.shape)
        settings = {"beta_loss": "kullback-leibler", "solver": "mu", "init": "random", "tol": 0}
        models = [NMF(n_factors, max_iter=self.n_iter, random_state=rng, **settings) for _ in range(self.n_init)]
        weights, best = min(((m.fit_transform(counts), m) for m in models), key=lambda fit: fit[1].reconstruction_err_)
        totals = best.components_.sum(axis=1)
        used = totals > 0
        self.components_, self.exposures_ = best.components_[used] / totals[used, None], (weights * totals)[:, used]
        self.status_, self.kinds_ = "ok", table.kinds
        self._set_result(Biclusters(_has_even_share(self.exposures_).T, _has_even_share(self.components_)), X)
        return self

    def cell_scores(self) -> np.ndarray:
        """The expected count of every cell."""
        check_is_fitted(self, "components_")
        return (self.exposures_ @ self.components_).astype(np.float32)


def _has_even_share(amounts: np.ndarray) -> np.ndarray:
    return (amounts > 0) & (amounts >= amounts.mean(axis=1, keepdims=True))
