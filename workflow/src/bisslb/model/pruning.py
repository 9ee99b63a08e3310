"""Drop whole factors that the posterior is better without. Algorithm 1 moves one loading at a time, and cannot."""

import numpy as np

from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.solver import Factors, Solution
from bisslb.model.table_likelihood import TableLikelihood


def pruned(likelihood: TableLikelihood, solution: Solution, priors: tuple[SpikeAndSlab, SpikeAndSlab]) -> Factors:
    """The factors that gain more likelihood than their loadings cost, tried from the smallest.

    A factor of one row, or of one of the table's columns, describes outliers and is dropped whatever it gains.
    """
    A, B, offsets = solution.factors
    kept, loss = np.ones(len(A), dtype=bool), -solution.log_likelihood
    widths = np.minimum(np.count_nonzero(A, axis=1), np.count_nonzero(likelihood.encoding.by_source(B), axis=1))
    for k in reversed(range(len(A))):
        others = kept & (np.arange(len(A)) != k)
        other_offsets = likelihood.with_raised_columns(offsets, A[k].mean() * B[k])  # they take over its mean
        other_loss = likelihood.row_losses(A[others], B[others], other_offsets).sum()
        cost = priors[0].penalty(A[[k]], solution.row_weights[[k]])
        cost += priors[1].penalty(B[[k]], solution.column_weights[[k]])
        if widths[k] < 2 or other_loss - loss <= cost:
            kept, loss, offsets = others, other_loss, other_offsets
    return Factors(A[kept], B[kept], offsets)
