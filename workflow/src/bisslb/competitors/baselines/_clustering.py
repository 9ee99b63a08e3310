"""From clusters of rows to biclusters and predictions."""

from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn.decomposition import TruncatedSVD
from sklearn.preprocessing import normalize
from sklearn.utils.validation import check_is_fitted

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.constraints import Interval
from bisslb.validation import Cells

_FEWEST_VECTORS, _MOST_VECTORS = 10, 50


class RowClustering(BiclusterEstimator):
    """Base of the baselines. A subclass implements ``_cluster``.

    A cluster's bicluster has the columns that are at least as frequent in it as in the whole matrix; in a symmetric
    matrix, its own nodes.

    Attributes
    ----------
    labels_ : array of shape (I,)
        Each row's finest cluster, or -1.
    profiles_ : array with one row for each of those clusters, and a last for the rows without one
        How its ones are shared among the columns.
    row_totals_ : array of shape (I,)
    """

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        """Each row's finest cluster or -1, and the sets of rows to report."""
        raise NotImplementedError

    def _fit(self, cells: Cells) -> Biclusters:
        ones, symmetric = sparse.csr_matrix(cells.ones, dtype=np.float64), cells.is_symmetric
        ones.indices, ones.indptr = ones.indices.astype(np.int32), ones.indptr.astype(np.int32)  # for scikit-learn
        nothing = np.full(cells.shape[0], -1), np.zeros((0, cells.shape[0]), dtype=bool)
        self.labels_, rows = self._cluster(ones, symmetric) if ones.nnz else nothing
        totals = np.asarray(ones.sum(axis=0))
        # One average row is added to each cluster, so that a column that it lacks is still ranked.
        clusters = self.labels_ == np.r_[0 : self.labels_.max() + 1, -1][:, None]
        self.profiles_ = normalize(clusters @ ones + totals / cells.shape[0], "l1").astype(np.float32)
        self.row_totals_ = np.diff(ones.indptr)
        counts = rows @ ones
        enriched = (counts > 0) & (counts * cells.shape[0] >= totals * rows.sum(axis=1, keepdims=True))
        # A cluster that is only sparser than the rest has no such column, and must not be lost for it.
        return Biclusters(rows, rows if symmetric else enriched | ~enriched.any(axis=1, keepdims=True))

    def cell_scores(self) -> np.ndarray:
        """The ones expected in each cell, if a row shares out its own as its cluster does (I × J)."""
        check_is_fitted(self, "profiles_")
        return self.profiles_[self.labels_] * (self.row_totals_[:, None] + 0.5).astype(np.float32)


class CountedClustering(RowClustering):
    """Base of the baselines that must be told how many clusters to find."""

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "n_clusters": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(self, n_clusters: int = 8, *, random_state: int | np.random.RandomState | None = None) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state

    def _points(self, ones: sparse.csr_matrix) -> np.ndarray:
        """The rows on as many singular vectors as there are clusters, but 10 to 50, scaled to length 1."""
        n_vectors = min(max(self.n_clusters, _FEWEST_VECTORS), _MOST_VECTORS)
        if n_vectors >= min(ones.shape):
            return normalize(ones.toarray())
        return normalize(TruncatedSVD(n_vectors, random_state=self.random_state).fit_transform(ones))


def with_sets(labels: np.ndarray, min_size: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """``labels``, with -1 for clusters below ``min_size``; and the other clusters as sets, largest first."""
    names, sizes = np.unique(labels[labels >= 0], return_counts=True)
    order = np.argsort(-sizes, kind="stable")
    sets = labels == names[order][sizes[order] >= min_size, None]
    return np.arange(1, len(sets) + 1) @ sets - 1, sets
