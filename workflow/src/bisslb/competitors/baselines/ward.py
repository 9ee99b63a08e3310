"""Ward's tree on the rows' leading singular vectors."""

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy

from bisslb.competitors.baselines._clustering import CountedClustering, with_sets
from bisslb.errors import NotApplicableError

_MOST_ROWS = 30_000  # SciPy holds all distances twice: 7 GB


class Ward(CountedClustering):
    """SciPy's Ward linkage. Reports both sides of the top ``n_clusters`` splits, so its clusters nest.

    It works on the rows' first ``n_clusters`` singular vectors (at least 10, at most 50), scaled to length 1, and takes
    up to 30,000 rows of 0 and 1. In a symmetric matrix it reports the cut into ``n_clusters``, as the score of a
    network counts every spare set.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of splits to report, and of clusters in ``labels_``.
    random_state : int, RandomState or None, default=None
        Seeds the SVD.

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
        n_rows = ones.shape[0]
        if not 2 <= n_rows <= _MOST_ROWS:
            raise NotApplicableError(f"Ward takes 2 to {_MOST_ROWS:,} rows, and the matrix has {n_rows:,}")
        merges = hierarchy.linkage(self._points(ones), "ward")
        labels, flat = with_sets(hierarchy.fcluster(merges, self.n_clusters, "maxclust"))
        if symmetric:
            return labels, flat
        nodes = hierarchy.to_tree(merges, rd=True)[1]
        top = merges[::-1][: self.n_clusters, :2].astype(int).ravel()
        sets = np.zeros((len(top), n_rows), dtype=bool)
        for members, node in zip(sets, top, strict=True):
            members[nodes[node].pre_order()] = True
        return labels, sets
