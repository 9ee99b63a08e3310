"""Asso (Miettinen et al., Boolean matrix factorisation), for search_designs.py.

PyBMF's Asso takes about a minute for one threshold on a 300 × 1000 matrix. The version here computes the same
and is quick enough to tune. Running this file checks that the two agree
(`pip install -r benchmarks/requirements.txt`).
"""

import sys

import common  # noqa: F401
import numpy as np
from designs import DESIGNS
from scipy import sparse

from bisslb import Biclusters
from bisslb.metrics import score

THRESHOLDS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def asso(values: np.ndarray, count: int, threshold: float) -> Biclusters:
    """Greedily take the candidate column set, and its rows, that covers the most ones less zeros."""
    together = values.T @ values
    candidates = (together / np.maximum(together.diagonal(), 1)[:, None].astype(float) > threshold).astype(np.float32)
    worth, members = (2 * values - 1).astype(np.float32), []
    gains = worth @ candidates.T
    for _ in range(count):
        best = np.maximum(gains, 0).sum(axis=0).argmax()
        rows, columns = np.flatnonzero(gains[:, best] > 0), np.flatnonzero(candidates[best])
        members.append((rows, columns))
        gains[rows] -= worth[np.ix_(rows, columns)] @ candidates[:, columns].T
        worth[np.ix_(rows, columns)] = 0
    return Biclusters.from_indices(members, values.shape).non_empty()


def tuned_asso(values: np.ndarray, count: int) -> Biclusters:
    """Asso at the threshold, and on the side, whose Boolean product gets fewest cells wrong."""
    results = [asso(values, count, threshold) for threshold in THRESHOLDS]
    results += [Biclusters(*asso(values.T, count, threshold)[::-1]) for threshold in THRESHOLDS]
    return min(results, key=lambda biclusters: np.count_nonzero(biclusters.cover() != values))


def pybmf_asso(values: np.ndarray, count: int, threshold: float) -> Biclusters:
    from PyBMF.models import Asso

    model = Asso(tau=threshold, k=count, w_fp=0.5)
    model.show_matrix = lambda *arguments, **options: None  # it would save plots outside the working folder
    model.fit(sparse.csr_matrix(values), task="reconstruction", show_logs=False, show_result=False, save_model=False)
    return Biclusters(model.U.toarray().T > 0, model.V.toarray().T > 0)


if __name__ == "__main__":
    for name in ("small (40 × 60)", "heavy overlap, scattered", "block diagonal"):
        values, truth = DESIGNS[name](0)
        for threshold in (0.5, 0.7):
            ours, theirs = (method(values, truth.n_biclusters, threshold) for method in (asso, pybmf_asso))
            print(f"{name}, threshold {threshold}: agreement with PyBMF {score(theirs, ours).cs:.3f}", file=sys.stderr)
