"""The loadings of new rows, with everything that belongs to the columns held as it was fitted."""

from collections.abc import Sequence

import numpy as np

from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.table_likelihood import TableLikelihood

_OFFSET_ITERATIONS = 25  # an offset moves by at most 1 in each
_ITERATIONS = 20  # on each rung. Their number is fixed, so that a row's result does not depend on the other rows.


def placed(
    likelihood: TableLikelihood,
    B: np.ndarray,
    nu: np.ndarray,
    ladder: Sequence[SpikeAndSlab],
    weights: np.ndarray,
    learning_rate: float = 0.03,
    longest_step: float = np.inf,
) -> np.ndarray:
    """A (K × rows), by Algorithm 1's steps in A and μ along ``ladder``. ``likelihood`` must not fit column offsets.

    Each row is a problem of its own: it takes back a step that lowers its posterior, and tries half of it.
    """
    n_rows = likelihood.shape[0]
    A, offsets = np.zeros((len(B), n_rows), B.dtype), np.concatenate([np.zeros(n_rows, B.dtype), nu])
    for _ in range(_OFFSET_ITERATIONS):
        offsets = likelihood.evaluate(A, B, offsets).moved(offsets)
    for prior in ladder:
        shares = np.ones(n_rows)
        for _ in range(_ITERATIONS):
            gradient, step_scales = likelihood.row_gradient(A, B, offsets)
            steps = shares * np.minimum(learning_rate * step_scales, longest_step)
            proposal = prior.proximal_step(A, gradient, A, weights, steps)
            before, after = (
                likelihood.row_losses(own, B, offsets) + prior.costs(own, weights).sum(axis=0) for own in (A, proposal)
            )
            climbs = after <= before
            A, shares = np.where(climbs, proposal, A), np.where(climbs, np.minimum(2 * shares, 1), shares / 2)
            offsets = likelihood.evaluate(A, B, offsets).moved(offsets)
    return A
