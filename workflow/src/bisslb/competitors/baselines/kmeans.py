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
    """scikit-learn's k-means of the rows, the best of ten starts.

    A 0/1 matrix is clustered on the rows' first ``n_clusters`` singular vectors (at least 10, at most 50), scaled to
    length 1. A table of values is clustered on 30 principal components.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    kinds : str, list, dict or None, default=None
        What the columns hold, as in ``BiSSLB``.
    random_state : int, RandomState or None, default=None
        The seed.

    Attributes
    ----------
    labels_ : int array of shape (I,)
        Each row's cluster, 0 being the largest, or -1.
    rows_ : bool array of shape (K, I)
        Each cluster's rows.
    columns_ : bool array of shape (K, J)
        The columns that are at least as frequent in it as overall, or in a symmetric matrix its own nodes. With values,
        the columns are those with a feature that is higher in the cluster than overall.
    n_biclusters_ : int
        K, the number of clusters reported.
    kinds_ : list of str
        Each column's kind.
    kinds_note_ : str or None
        What "auto" chose.
    categories_ : dict
        The levels of each categorical column, by its position.

    Notes
    -----
    The principal components are of these features, with a missing cell at its feature's mean:

    - Counts become log(1 + count) at the median depth, and are scaled to variance 1 only among other kinds.
    - Measurements, dosages and a table's only column of counts are scaled to variance 1.
    - Binary columns stay as they are. A category becomes a 0/1 feature for each level; two levels weigh as one binary
      column.

    A fit to values has no ``cell_scores()``.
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
