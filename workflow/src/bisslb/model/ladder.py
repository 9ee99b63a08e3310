"""Warm starts along a ladder of spike rates, and the choice among its rungs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bisslb.model.likelihood import Likelihood
from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.solver import Factors, Settings, Solution, solve

Priors = tuple[SpikeAndSlab, SpikeAndSlab]
_FIRST_RUNGS = (1, 3, 5, 7)
_LATER_RUNGS = (7, 10, 15, 20, 50, 100, 1000, 10000)  # the paper's, with more where loadings still come and go


class Rung(NamedTuple):
    """The fit for one pair of priors (on A and on B), on a ladder begun with the step ``learning_rate``."""

    priors: Priors
    learning_rate: float
    solution: Solution
    n_nonzero: int
    bic: float


def automatic_spikes(shape: tuple[int, int], background: float, slab: float) -> list[float]:
    """The default ladder, in multiples of ``slab``. Its first rung rises with the largest singular value of the noise.

    A lower start lets surplus factors fit noise, which later rungs do not undo; a higher one erases weak biclusters.
    """
    noise = np.sqrt(background * (1 - background)) * np.sqrt(shape).sum()
    first = max((rung for rung in _FIRST_RUNGS if slab * rung <= 0.75 * noise), default=1)
    return [float(slab * rung) for rung in sorted({first, *_LATER_RUNGS})]


def climb(
    likelihood: Likelihood,
    start: Factors,
    ladder: Sequence[Priors],
    learning_rate: float,
    max_iter: int,
    settings: Settings,
    stall: bool = False,
) -> Iterator[Rung]:
    """Fit each rung from the end of the one before, with the weights and the momentum reset.

    With ``stall``, a rung that ends with more non-zero loadings than the one before is repeated in place of the rest.
    """
    cost_per_loading = np.log(max(likelihood.row_observed.sum(), 1))
    stalled, n_before = None, np.inf
    for planned in ladder:
        priors = stalled or planned
        solution = solve(likelihood, start, priors, learning_rate, max_iter, settings)
        start = solution.factors
        n_nonzero = int(np.count_nonzero(start.A) + np.count_nonzero(start.B))
        bic = float(-2 * solution.log_likelihood + cost_per_loading * n_nonzero)
        if stall and n_nonzero > n_before:
            stalled = priors
        n_before = n_nonzero
        yield Rung(priors, learning_rate, solution, n_nonzero, bic)
