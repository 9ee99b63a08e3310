"""Markov clustering of a network (van Dongen 2000)."""

from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.preprocessing import normalize

from bisslb.biclusters import Biclusters
from bisslb.competitors.baselines._clustering import RowClustering, with_sets
from bisslb.constraints import Interval
from bisslb.errors import NotApplicableError
from bisslb.validation import Cells

_PRUNED = 1e-3  # of a node's strongest flow
_TOLERANCE = 1e-6


class MCL(RowClustering):
    """Lets a random walk take two steps and sharpens its probabilities, in turn, until it stays within clusters.

    This is Markov clustering (van Dongen 2000). It takes only a symmetric matrix of 0 and 1.

    Parameters
    ----------
    inflation : float, default=2.0
        The power that sharpens; larger gives smaller clusters.
    min_size : int, default=3
        The smallest cluster reported.
    max_iter : int, default=200
        The most iterations.

    Attributes
    ----------
    labels_ : int array of shape (I,)
        Each node's cluster, 0 being the largest, or -1.
    rows_ : bool array of shape (K, I)
        Each cluster's nodes.
    columns_ : bool array of shape (K, I)
        The same nodes.
    n_biclusters_ : int
        K, the number of clusters reported.
    status_ : {"ok", "iteration_cap"}
        Whether the walk settled.
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "inflation": [Interval(Real, 1, None, closed="neither")],
        "min_size": [Interval(Integral, 1, None, closed="left")],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
    }

    def __init__(self, inflation: float = 2.0, *, min_size: int = 3, max_iter: int = 200) -> None:
        self.inflation = inflation
        self.min_size = min_size
        self.max_iter = max_iter

    def _fit(self, cells: Cells) -> Biclusters:
        if not cells.is_symmetric:
            raise NotApplicableError("MCL clusters networks, and the matrix is not symmetric or has no link")
        return super()._fit(cells)

    def _cluster(self, ones: sparse.csr_matrix, symmetric: bool) -> tuple[np.ndarray, np.ndarray]:
        walk = normalize(ones.maximum(sparse.identity(ones.shape[0], format="csr")), "l1")
        for _ in range(self.max_iter):
            sharpened = normalize(walk @ walk, "max").power(self.inflation)
            sharpened.data *= sharpened.data >= _PRUNED
            sharpened.eliminate_zeros()
            previous, walk = walk, normalize(sharpened, "l1")
            if abs(walk - previous).max() < _TOLERANCE:
                break
        else:
            self.status_ = "iteration_cap"
        return with_sets(connected_components(walk, directed=False)[1], self.min_size)
