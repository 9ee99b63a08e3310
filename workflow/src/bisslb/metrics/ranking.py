"""Scores of ranked cells against observed ones, in the matrix that was fitted or hidden from the fit."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from bisslb.errors import InputError


class RankingScores(NamedTuple):
    """``auc`` and ``aupr``: the areas under the ROC curve and the precision-recall step curve (average precision)."""

    auc: float
    aupr: float


def ranking_scores(labels: ArrayLike, scores: ArrayLike) -> RankingScores:
    """AUC (ties count half) and AUPR of ``scores`` for 0/1 ``labels`` of the same shape.

    Cells whose label is NaN are left out. A score that is undefined, for want of ones or zeros, is NaN.
    """
    observed, ranks = dense(labels), dense(scores)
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


def held_out_scores(split: tuple[sparse.csr_array, sparse.csr_array], cell_scores: np.ndarray) -> RankingScores:
    """Rank the hidden pairs of a network's (train, hidden) ``split`` against all pairs i < j that never interact.

    A pair scores the sum of its two cells, so give every model's on one scale: ``cell_probabilities``.
    """
    train, hidden = split
    candidates = np.triu(train.astype(bool).toarray() == 0, k=1)
    pair_scores = cell_scores[candidates] + cell_scores.T[candidates]
    return ranking_scores(hidden.astype(np.uint8).toarray()[candidates], pair_scores)


def cell_probabilities(model: Any) -> np.ndarray:
    """A fitted model's probability of a one in every cell; for a method that has none, its ``cell_scores``."""
    return model.predict_proba() if hasattr(model, "predict_proba") else model.cell_scores()


def dense(values: ArrayLike | sparse.sparray) -> np.ndarray:
    return sparse.csr_array(values).toarray() if sparse.issparse(values) else np.asarray(values)
