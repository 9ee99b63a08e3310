"""Non-negative matrix factorisation."""

import warnings

import numpy as np
from scipy import sparse
from sklearn import decomposition
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from bisslb.competitors.baselines._clustering import CountedClustering, with_sets


class NMF(CountedClustering):
    """scikit-learn's NMF with ``n_clusters`` factors. A row belongs to the factor that contributes most to it.

    Attributes
    ----------
    weights_, components_ : arrays of shape (I, K) and (K, J)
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
