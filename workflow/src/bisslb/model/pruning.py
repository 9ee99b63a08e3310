"""Drop whole factors that the posterior is better without. Algorithm 1 moves one loading at a time, and cannot."""

import numpy as np

from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.solver import Factors, Solution
from bisslb.model.table_likelihood import TableLikelihood

_HIGH_RUNG = 50  # times the slab's rate; from here on few loadings come or go
_SMALL_SHARE = 0.1  # a factor with less of the columns hardly moves μ, and is judged on its own columns alone
# A factor of this many columns that gains this many times its cost is not refitted, which would be slow. One of a few
# columns can gain any amount, by fitting a column so closely that its dispersion vanishes.
_WIDE, _BEYOND_DOUBT = 30, 4


def pruned(
    likelihood: TableLikelihood, solution: Solution, priors: tuple[SpikeAndSlab, SpikeAndSlab], bic_cost: float
) -> Factors:
    """The factors that gain more log-likelihood than their loadings cost in the prior, tried from the smallest.

    On high rungs they must also earn the ``bic_cost`` of each loading, against offsets and dispersions fitted without
    them. A factor of one row, or of one of the table's columns, describes outliers and is dropped whatever it gains.
    """
    A, B, offsets = solution.factors
    is_high = min(prior.spike / prior.slab for prior in priors) >= _HIGH_RUNG
    kept = np.minimum(np.count_nonzero(A, axis=1), np.count_nonzero(likelihood.encoding.by_source(B), axis=1)) > 1
    for k in np.flatnonzero(kept)[::-1].tolist():
        cost = priors[0].penalty(A[[k]], solution.row_weights[[k]])
        cost += priors[1].penalty(B[[k]], solution.column_weights[[k]])
        if is_high:
            cost = max(cost, bic_cost / 2 * (np.count_nonzero(A[k]) + np.count_nonzero(B[k])))
        place = int(kept[:k].sum())
        kept[k] = _is_worth(cost, likelihood, Factors(A[kept], B[kept], offsets), place, refit=is_high)
    return Factors(A[kept], B[kept], offsets)


def _is_worth(cost: float, likelihood: TableLikelihood, factors: Factors, k: int, *, refit: bool) -> bool:
    """The offsets and dispersions have adapted to factor ``k``, which flatters it unless they are fitted again."""
    A, B, offsets = factors
    if (columns := np.flatnonzero(B[k])).size < _SMALL_SHARE * B.shape[1]:
        (likelihood, offsets), B = likelihood.of_columns(columns, offsets), B[:, columns]
    without = np.delete(A, k, axis=0), np.delete(B, k, axis=0)
    gain = likelihood.row_losses(*without, offsets).sum() - likelihood.row_losses(A, B, offsets).sum()
    is_beyond_doubt = len(columns) >= _WIDE and gain > _BEYOND_DOUBT * cost
    if refit and gain > cost and not is_beyond_doubt:
        gain = _settled_loss(likelihood, *without, offsets) - _settled_loss(likelihood, A, B, offsets)
    return gain > cost


def _settled_loss(likelihood: TableLikelihood, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> float:
    likelihood, offsets = likelihood.settled(A, B, offsets)
    return likelihood.row_losses(A, B, offsets).sum()
