"""k-means on the rows' leading singular vectors."""

import numpy as np
from scipy import sparse
from sklearn import cluster

from bisslb.competitors.baselines._clustering import CountedClustering, with_sets


class KMeans(CountedClustering):
    """scikit-learn's k-means, the best of ten starts, for ``n_clusters`` clusters of rows."""

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        model = cluster.KMeans(min(self.n_clusters, ones.shape[0]), n_init=10, random_state=self.random_state)
        return with_sets(model.fit_predict(self._points(ones)))
