"""Leiden clustering (Traag et al. 2019), as it is used on single cells, text and networks."""

import random
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse
from sklearn.decomposition import TruncatedSVD
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import normalize
from sklearn.utils import check_random_state

from bisslb.competitors.baselines._clustering import with_sets
from bisslb.competitors.baselines._values import KINDS_CONSTRAINT, ValueClustering, principal_components
from bisslb.constraints import Interval
from bisslb.errors import MissingDependencyError
from bisslb.kinds import KindsArgument

try:
    import igraph  # here and not in the fit, whose time would include the import
except ImportError:
    igraph = None

_N_ITERATIONS = 3


class Leiden(ValueClustering):
    """igraph's Leiden algorithm, which is not told the number of clusters. Needs the extra ``leiden``.

    A symmetric matrix is clustered as the network that it is, by the constant Potts model. Any other is weighted by
    TF-IDF and reduced to its leading singular vectors, and the graph of nearest rows is clustered by modularity.
    A table of values is reduced to its principal components instead.

    Parameters
    ----------
    resolution : float or None
        Larger gives smaller clusters. None is 1, or in a network 0.3.
    kinds : str, list or dict, optional
        As in ``BiSSLB``.
    n_vectors, n_neighbours : int
        The singular vectors or components, and the nearest rows that each row is linked to. Not used in a network.
    min_size : int
        The smallest cluster reported in a network.
    random_state : int, RandomState or None
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "resolution": [Interval(Real, 0, None, closed="neither"), None],
        "n_vectors": [Interval(Integral, 1, None, closed="left")],
        "n_neighbours": [Interval(Integral, 1, None, closed="left")],
        "min_size": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
        **KINDS_CONSTRAINT,
    }

    def __init__(
        self,
        resolution: float | None = None,
        *,
        kinds: KindsArgument | None = None,
        n_vectors: int = 30,
        n_neighbours: int = 15,
        min_size: int = 3,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.resolution = resolution
        self.kinds = kinds
        self.n_vectors = n_vectors
        self.n_neighbours = n_neighbours
        self.min_size = min_size
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of an array, sparse matrix, data frame or AnnData. ``y`` is ignored."""
        if igraph is None:
            raise MissingDependencyError('Leiden needs igraph: pip install "bisslb[leiden]"')
        return super().fit(X)

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        rng = check_random_state(self.random_state)
        if symmetric:
            return with_sets(_communities(ones, "CPM", self.resolution or 0.3, rng), self.min_size)
        return with_sets(self._among_neighbours(self._points(ones, rng), rng))

    def _cluster_features(self, features: np.ndarray) -> np.ndarray:
        rng = check_random_state(self.random_state)
        return self._among_neighbours(principal_components(features, self.n_vectors, rng), rng)

    def _among_neighbours(self, points: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
        n_neighbours = min(self.n_neighbours, len(points) - 1)
        links = kneighbors_graph(points, n_neighbours) if n_neighbours else sparse.csr_matrix((1, 1))
        return _communities(links, "modularity", self.resolution or 1.0, rng)

    def _points(self, ones: sparse.csr_matrix, rng: np.random.RandomState) -> np.ndarray:
        n_rows, n_columns = ones.shape
        rarity = np.log1p(n_rows / (1 + ones.getnnz(axis=0)))
        weighted = normalize(ones @ sparse.diags(rarity))
        if self.n_vectors < min(n_rows, n_columns):
            return normalize(TruncatedSVD(self.n_vectors, random_state=rng).fit_transform(weighted))
        return weighted.toarray()


def _communities(links: sparse.csr_matrix, objective: str, resolution: float, rng: np.random.RandomState) -> np.ndarray:
    """Each node's cluster. Two nodes are joined if either links to the other."""
    first, second = sparse.triu(links + links.T).nonzero()
    graph = igraph.Graph(n=links.shape[0], edges=np.column_stack([first, second]).tolist())
    igraph.set_random_number_generator(random.Random(int(rng.randint(2**31 - 1))))  # it has one for the whole process
    try:
        clusters = graph.community_leiden(objective, resolution=resolution, n_iterations=_N_ITERATIONS)
    finally:
        igraph.set_random_number_generator(random)
    return np.array(clusters.membership)
