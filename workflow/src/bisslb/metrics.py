"""Scores of estimated biclusters against true ones, and of ranked cells against observed ones."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from bisslb._overlaps import count_overlaps
from bisslb.biclusters import Biclusters
from bisslb.errors import InputError

Pair = tuple[ArrayLike, ArrayLike]


class Scores(NamedTuple):
    """Four similarities between 0 and 1; 1 is perfect, also for the "clustering error" ``ce``."""

    ce: float
    cs: float
    relevance: float
    recovery: float


class RankingScores(NamedTuple):
    """Areas under the ROC curve and under the precision-recall step curve (average precision)."""

    auc: float
    aupr: float


def score(truth: Pair, estimate: Pair, *, on: Literal["cells", "rows", "columns"] = "cells") -> Scores:
    """Compare two sets of biclusters, each a (rows, columns) pair of boolean arrays with one row a bicluster.

    Empty biclusters are dropped first. Two empty sets score 1; one empty set scores 0.
    """
    if on not in ("cells", "rows", "columns"):
        raise InputError(f"on must be 'cells', 'rows' or 'columns', not {on!r}")
    true, found = _as_biclusters(truth, "truth"), _as_biclusters(estimate, "estimate")
    if not (true.n_biclusters and found.n_biclusters):
        return Scores(*[float(true.n_biclusters == found.n_biclusters)] * 4)
    true, found = _project(true, on), _project(found, on)
    if true.shape != found.shape:
        raise InputError(f"the truth is for a matrix of shape {true.shape}, the estimate for {found.shape}")
    true_sizes, found_sizes, shared, multiset_intersection = count_overlaps(true, found)
    jaccard = shared / (true_sizes[:, None] + found_sizes - shared)
    multiset_union = true_sizes.sum() + found_sizes.sum() - multiset_intersection
    return Scores(
        ce=float(_best_matching(shared) / multiset_union),
        cs=float(_best_matching(jaccard) / max(jaccard.shape)),
        relevance=float(jaccard.max(axis=0).mean()),
        recovery=float(jaccard.max(axis=1).mean()),
    )


def ranking_scores(labels: ArrayLike, scores: ArrayLike) -> RankingScores:
    """AUC (ties count half) and AUPR of ``scores`` for 0/1 ``labels`` of the same shape.

    Cells whose label is NaN are left out. A score that is undefined, for want of ones or zeros, is NaN.
    """
    observed, ranks = _dense(labels), _dense(scores)
    if observed.shape != ranks.shape:
        raise InputError(f"labels have shape {observed.shape}, scores {ranks.shape}")
    positives, negatives = ranks[observed == 1], np.sort(ranks[observed == 0])
    if positives.size + negatives.size + np.count_nonzero(np.isnan(observed)) != observed.size:
        raise InputError("labels must be 0, 1 or NaN")
    if np.isnan(positives).any() or np.isnan(negatives).any():
        raise InputError("scores must not be NaN")
    if not positives.size:
        return RankingScores(np.nan, np.nan)
    levels, counts = np.unique(positives, return_counts=True)
    below, not_above = np.searchsorted(negatives, levels), np.searchsorted(negatives, levels, side="right")
    auc = counts @ ((below + not_above) / 2) / (positives.size * negatives.size) if negatives.size else np.nan
    hits = np.cumsum(counts[::-1])[::-1]
    precision = hits / (hits + negatives.size - below)
    return RankingScores(float(auc), float(counts @ precision / positives.size))


def _dense(values: ArrayLike | sparse.sparray) -> np.ndarray:
    return sparse.csr_array(values).toarray() if sparse.issparse(values) else np.asarray(values)


def _as_biclusters(pair: Pair, name: str) -> Biclusters:
    rows, columns = (_dense(side) for side in pair)
    if rows.size == 0 and columns.size == 0:
        return Biclusters(np.zeros((0, 0), dtype=bool), np.zeros((0, 0), dtype=bool))
    if rows.ndim != 2 or columns.ndim != 2 or len(rows) != len(columns):
        raise InputError(
            f"the {name} must be a pair of arrays with one row a bicluster, got shapes {rows.shape} and {columns.shape}"
        )
    if any(side.dtype != bool and not np.isin(side, (0, 1)).all() for side in (rows, columns)):
        raise InputError(f"the {name} must hold boolean memberships; for indices use Biclusters.from_indices")
    return Biclusters(rows.astype(bool, copy=False), columns.astype(bool, copy=False)).non_empty()


def _project(biclusters: Biclusters, on: str) -> Biclusters:
    single = np.ones((biclusters.n_biclusters, 1), dtype=bool)
    return Biclusters(single if on == "columns" else biclusters.rows, single if on == "rows" else biclusters.columns)


def _best_matching(weights: np.ndarray) -> float:
    return float(weights[linear_sum_assignment(weights, maximize=True)].sum())
