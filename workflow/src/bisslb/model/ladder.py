"""Warm starts along a ladder of spike rates, and the choice among its rungs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bisslb.model.likelihood import Likelihood
from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.solver import Factors, Settings, Solution, solve

Priors = tuple[SpikeAndSlab, SpikeAndSlab]
# The paper's ladder, with more rungs where loadings still come and go.
_SPIKE_RATIOS = (1, 2, 3, 5, 7, 10, 15, 20, 50, 100, 1000, 10000)
_HIGHEST_START = 7


class Rung(NamedTuple):
    """The fit for one pair of priors (on A and on B), on a ladder begun with the step ``learning_rate``."""

    priors: Priors
    learning_rate: float
    solution: Solution
    n_nonzero: int
    bic: float


def automatic_spikes(likelihood: Likelihood, slab: float) -> list[float]:
    """The default ladder, from the highest rung not above half the largest singular value of mere noise.

    A lower start lets surplus factors fit noise, which later rungs do not undo; a higher one erases weak biclusters.
    """
    density = likelihood.row_ones.sum() / max(likelihood.row_observed.sum(), 1)
    noise = np.sqrt(density * (1 - density)) * np.sqrt(likelihood.shape).sum()
    first = max(np.searchsorted(_SPIKE_RATIOS, min(noise / 2, _HIGHEST_START) / slab, side="right") - 1, 0)
    return [float(slab * ratio) for ratio in _SPIKE_RATIOS[first:]]


def climb(
    likelihood: Likelihood,
    start: Factors,
    ladder: Sequence[Priors],
    learning_rate: float,
    max_iter: int,
    settings: Settings,
) -> Iterator[Rung]:
    """Fit each rung from the end of the one before, with the weights and the momentum reset."""
    cost_per_loading = np.log(max(likelihood.row_observed.sum(), 1))
    for priors in ladder:
        solution = solve(likelihood, start, priors, learning_rate, max_iter, settings)
        start = solution.factors
        n_nonzero = int(np.count_nonzero(start.A) + np.count_nonzero(start.B))
        bic = float(-2 * solution.log_likelihood + cost_per_loading * n_nonzero)
        yield Rung(priors, learning_rate, solution, n_nonzero, bic)
