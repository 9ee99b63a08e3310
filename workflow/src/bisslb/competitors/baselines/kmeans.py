"""k-means on the rows' leading singular vectors, or on the principal components of values."""

from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from sklearn import cluster

from bisslb.competitors.baselines._clustering import CountedClustering, with_sets
from bisslb.competitors.baselines._values import KINDS_CONSTRAINT, ValueClustering, principal_components
from bisslb.kinds import KindsArgument

_N_COMPONENTS = 30


class KMeans(ValueClustering, CountedClustering):
    """scikit-learn's k-means, the best of ten starts, for ``n_clusters`` clusters of rows.

    ``kinds`` is as in ``BiSSLB``. A table of values is clustered on 30 principal components.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = CountedClustering._parameter_constraints | KINDS_CONSTRAINT

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        kinds: KindsArgument | None = None,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        super().__init__(n_clusters, random_state=random_state)
        self.kinds = kinds

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        return with_sets(self._labels(self._points(ones)))

    def _cluster_features(self, features: np.ndarray) -> np.ndarray:
        return self._labels(principal_components(features, _N_COMPONENTS, self.random_state))

    def _labels(self, points: np.ndarray) -> np.ndarray:
        model = cluster.KMeans(min(self.n_clusters, len(points)), n_init=10, random_state=self.random_state)
        return model.fit_predict(points)
