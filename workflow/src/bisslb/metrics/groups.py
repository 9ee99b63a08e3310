"""Scores of a fit's sets of rows against known groups, or against another fit's. A set is a row of a boolean array."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from bisslb.errors import InputError
from bisslb.metrics.matching import best_matching
from bisslb.registry import METHODS

_STRONGEST = 10


def row_sets(model: Any, *, network: bool = False) -> np.ndarray:
    """A model's sets in its own order: each sign of a bicluster's rows, or in a ``network`` all its nodes."""
    if network:
        return model.rows_ | model.columns_
    loadings = _loadings(model, "rows")
    if loadings is None:
        return model.rows_
    by_sign = np.stack([model.rows_ & (loadings >= 0), model.rows_ & (loadings < 0)], axis=1)
    return by_sign[by_sign.any(axis=2)]


def row_labels(model: Any) -> np.ndarray:
    """One label for each row, or -1: the method's own if it gives any.

    Otherwise a row takes one of the biclusters that hold it: in a factor model the one that acts on it most, with each
    sign as a label of its own, and in any other method the first.
    """
    for name in ("row_labels_", "labels_"):
        if hasattr(model, name):
            return getattr(model, name)
    members = model.rows_
    if not len(members):
        return np.full(members.shape[1], -1)
    loadings, column_loadings = _loadings(model, "rows"), _loadings(model, "columns")
    if loadings is None or column_loadings is None:
        labels = members.argmax(axis=0)
    else:
        effects = np.abs(loadings) * np.linalg.norm(column_loadings, axis=1, keepdims=True)
        strongest = np.where(members, effects, -1).argmax(axis=0)
        labels = 2 * strongest + (loadings[strongest, np.arange(len(strongest))] < 0)
    return np.where(members.any(axis=0), labels, -1)


def ari(groups: np.ndarray, labels: np.ndarray) -> float:
    """The adjusted Rand index of ``labels``, on the rows that are in exactly one of the known ``groups``.

    The label -1 counts as one more group. NaN if those rows are not of two groups or more.
    """
    if groups.shape[1] != len(labels):
        raise InputError(f"the groups are sets of {groups.shape[1]} rows, and there are {len(labels)} labels")
    in_one = groups.sum(axis=0) == 1
    if groups[:, in_one].any(axis=1).sum() < 2:
        return np.nan
    return float(adjusted_rand_score(groups[:, in_one].argmax(axis=0), np.asarray(labels)[in_one]))


def group_f1(groups: np.ndarray, found: np.ndarray, *, network: bool = False) -> float:
    """The mean F1 of the L known ``groups``, matched one to one with the first 2L of the sets ``found``.

    In a ``network`` all K sets count, and so do those left unmatched: twice the sum of F1, over L + K.
    """
    if not len(groups):
        raise InputError("group F1 needs at least one known group")
    if network:
        return 2 * _matched_f1(groups, found) / (len(groups) + len(found))
    return _matched_f1(groups, found[: 2 * len(groups)]) / len(groups)


def agreement(found: np.ndarray, others: Iterable[np.ndarray]) -> float:
    """How well other fits find the first ten sets again: their mean matched F1. NaN with no set or no other fit."""
    strongest = found[:_STRONGEST]
    sums = [_matched_f1(strongest, other) for other in others]
    return float(np.mean(sums)) / len(strongest) if sums and len(strongest) else np.nan


def _matched_f1(groups: np.ndarray, found: np.ndarray) -> float:
    if not (len(groups) and len(found)):
        return 0.0
    if groups.shape[1] != found.shape[1]:
        raise InputError(f"the groups are sets of {groups.shape[1]} rows, and those found of {found.shape[1]}")
    shared = sparse.csr_array(found) @ groups.T.astype(np.float64)
    return best_matching(2 * shared / np.maximum(found.sum(axis=1)[:, None] + groups.sum(axis=1), 1))


def _loadings(model: Any, side: Literal["rows", "columns"]) -> np.ndarray | None:
    """One row a bicluster; None for a method without signs."""
    if hasattr(model, "A_"):
        return (model.A_ if side == "rows" else model.B_).T[getattr(model, "factor_index_", slice(None))]
    if not hasattr(model, "W_"):
        return None
    # GBC keeps the factors that its cutoff leaves without a bicluster; the bridge has that setting among its params.
    cutoff = model.cutoff if hasattr(model, "cutoff") else METHODS["gbc"].build(model.params).cutoff
    kept = (np.abs(model.W_) > cutoff).any(axis=0) & (np.abs(model.Z_) > cutoff).any(axis=1)
    return (model.W_.T if side == "rows" else model.Z_)[kept]
