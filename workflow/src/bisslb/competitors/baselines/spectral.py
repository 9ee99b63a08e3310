"""Spectral co-clustering (Dhillon 2001)."""

import numpy as np
from scipy import sparse
from sklearn.cluster import SpectralCoclustering

from bisslb.competitors.baselines._clustering import CountedClustering, with_sets


class Spectral(CountedClustering):
    """The clusters of rows from scikit-learn's ``SpectralCoclustering``. A row of zeros is in none.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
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
    """

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = (ones.getnnz(axis) > 0 for axis in (1, 0))  # it divides by the totals
        labels = np.where(rows, 0, -1)
        n_clusters = min(self.n_clusters, rows.sum(), columns.sum())
        if n_clusters > 1:
            model = SpectralCoclustering(n_clusters, random_state=self.random_state)
            labels[rows] = model.fit(ones[rows][:, columns]).row_labels_
        return with_sets(labels)
