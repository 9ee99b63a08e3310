"""Non-negative matrix factorisation."""

import warnings

import numpy as np
from scipy import sparse
from sklearn import decomposition
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from bisslb.competitors.baselines._clustering import CountedClustering, with_sets


class NMF(CountedClustering):
    """scikit-learn's NMF of a 0/1 matrix, from an SVD start. A row belongs to the factor that contributes most to it.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of factors.
    random_state : int, RandomState or None, default=None
        The seed.

    Attributes
    ----------
    labels_ : int array of shape (I,)
        Each row's cluster, 0 being the largest, or -1.
    rows_ : bool array of shape (K, I)
        Each cluster's rows.
    columns_ : bool array of shape (K, J)
        The columns that are at least as frequent in it as overall, or in a symmetric matrix its own nodes.
    n_biclusters_ : int
        K, the number of clusters reported.
    status_ : {"ok", "iteration_cap"}
        Whether the factorisation converged.
    weights_ : array of shape (I, factors)
        The rows' weights on the factors.
    components_ : array of shape (factors, J)
        The factors.
    """

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        model = decomposition.NMF(min(self.n_clusters, *ones.shape), init="nndsvda", random_state=self.random_state)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the status says it
            self.weights_ = model.fit_transform(ones).astype(np.float32)
        self.components_ = model.components_.astype(np.float32)
        if model.n_iter_ >= model.max_iter:
            self.status_ = "iteration_cap"
        return with_sets((self.weights_ * np.linalg.norm(self.components_, axis=1)).argmax(axis=1))

    def cell_scores(self) -> np.ndarray:
        """The product of the factors (I × J)."""
        check_is_fitted(self, "rows_")
        return self.weights_ @ self.components_ if self.n_biclusters_ else super().cell_scores()
