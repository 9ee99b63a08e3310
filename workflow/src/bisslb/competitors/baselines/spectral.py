"""Spectral co-clustering (Dhillon 2001)."""

import numpy as np
from scipy import sparse
from sklearn.cluster import SpectralCoclustering

from bisslb.competitors.baselines._clustering import CountedClustering, with_sets


class Spectral(CountedClustering):
    """The clusters of rows from scikit-learn's ``SpectralCoclustering``. A row of zeros is in none."""

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = (ones.getnnz(axis) > 0 for axis in (1, 0))  # it divides by the totals
        labels = np.where(rows, 0, -1)
        n_clusters = min(self.n_clusters, rows.sum(), columns.sum())
        if n_clusters > 1:
            model = SpectralCoclustering(n_clusters, random_state=self.random_state)
            labels[rows] = model.fit(ones[rows][:, columns]).row_labels_
        return with_sets(labels)
