"""Scores of estimated biclusters against true ones."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from bisslb.biclusters import Biclusters
from bisslb.errors import InputError
from bisslb.metrics._overlaps import count_overlaps
from bisslb.metrics.ranking import dense

Pair = tuple[ArrayLike, ArrayLike]


class Scores(NamedTuple):
    """``ce``, ``cs``, ``relevance`` and ``recovery``, from 0 to 1. 1 is perfect, also for the "clustering error" CE."""

    ce: float
    cs: float
    relevance: float
    recovery: float


def score(
    truth: Pair,
    estimate: Pair,
    *,
    on: Literal["cells", "rows", "columns"] = "cells",
    union: Literal["multiset", "set"] = "multiset",
) -> Scores:
    """Compare two sets of biclusters. Empty biclusters are dropped first; two empty sets score 1, and one scores 0.

    Parameters
    ----------
    truth, estimate : (rows, columns)
        Pairs of boolean arrays with a row for each bicluster, such as a model's ``biclusters_``.
    on : {"cells", "rows", "columns"}
        What to compare.
    union : {"multiset", "set"}
        CE's denominator counts a cell as often as one side covers it. With "set" it counts it once, so that overlaps
        can take CE above 1.

    Returns
    -------
    Scores
    """
    if on not in ("cells", "rows", "columns"):
        raise InputError(f"on must be 'cells', 'rows' or 'columns', not {on!r}")
    if union not in ("multiset", "set"):
        raise InputError(f"union must be 'multiset' or 'set', not {union!r}")
    true, found = _as_biclusters(truth, "truth"), _as_biclusters(estimate, "estimate")
    if not (true.n_biclusters and found.n_biclusters):
        return Scores(*[float(true.n_biclusters == found.n_biclusters)] * 4)
    true, found = _project(true, on), _project(found, on)
    if true.shape != found.shape:
        raise InputError(f"the truth is for a matrix of shape {true.shape}, the estimate for {found.shape}")
    true_sizes, found_sizes, shared, multiset_intersection = count_overlaps(true, found)
    jaccard = shared / (true_sizes[:, None] + found_sizes - shared)
    multiset_union = true_sizes.sum() + found_sizes.sum() - multiset_intersection
    n_cells = multiset_union if union == "multiset" else np.count_nonzero(true.cover() | found.cover())
    return Scores(
        ce=float(best_matching(shared) / n_cells),
        cs=float(best_matching(jaccard) / max(jaccard.shape)),
        relevance=float(jaccard.max(axis=0).mean()),
        recovery=float(jaccard.max(axis=1).mean()),
    )


def _as_biclusters(pair: Pair, name: str) -> Biclusters:
    rows, columns = (dense(side) for side in pair)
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


def best_matching(weights: np.ndarray) -> float:
    return float(weights[linear_sum_assignment(weights, maximize=True)].sum())
