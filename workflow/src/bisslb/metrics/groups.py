"""Scores of a fit's sets of rows against known groups, or against another fit's. A set is a row of a boolean array."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.errors import InputError
from bisslb.metrics.matching import best_matching
from bisslb.registry import METHODS

_STRONGEST = 10


def row_sets(model: Any, *, network: bool = False) -> np.ndarray:
    """A model's sets in its own order: each sign of a bicluster's rows, or in a ``network`` all its nodes."""
    if network:
        return model.rows_ | model.columns_
    loadings = _row_loadings(model)
    if loadings is None:
        return model.rows_
    by_sign = np.stack([model.rows_ & (loadings >= 0), model.rows_ & (loadings < 0)], axis=1)
    return by_sign[by_sign.any(axis=2)]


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


def _row_loadings(model: Any) -> np.ndarray | None:
    """One row a bicluster; None for a method without signs."""
    if hasattr(model, "A_"):
        return model.A_.T[getattr(model, "factor_index_", slice(None))]
    if not hasattr(model, "W_"):
        return None
    # GBC keeps the factors that its cutoff leaves without a bicluster; the bridge has that setting among its params.
    cutoff = model.cutoff if hasattr(model, "cutoff") else METHODS["gbc"].build(model.params).cutoff
    return model.W_.T[(np.abs(model.W_) > cutoff).any(axis=0) & (np.abs(model.Z_) > cutoff).any(axis=1)]
