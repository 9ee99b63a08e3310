"""Warm starts along a ladder of spike rates, and the choice among its rungs."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bisslb.model.likelihood import AnyLikelihood
from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.pruning import pruned
from bisslb.model.solver import Factors, Settings, Solution, solve
from bisslb.model.table_likelihood import TableLikelihood
from bisslb.model.table_start import residual_start

Priors = tuple[SpikeAndSlab, SpikeAndSlab]
_FIRST_RUNGS = (1, 3, 5, 7)
_LATER_RUNGS = (7, 10, 15, 20, 50, 100, 1000, 10000)  # the paper's, with more where loadings still come and go
_MOST_CLIMBS = 6
_CLEAR_GAIN = 10  # in BIC


class Rung(NamedTuple):
    """The fit for one pair of priors (on A and on B), on a ladder begun with the step ``learning_rate``.

    ``likelihood`` has the dispersions that it ended with, if the model has any.
    """

    priors: Priors
    learning_rate: float
    solution: Solution
    n_nonzero: int
    bic: float
    likelihood: AnyLikelihood


def automatic_spikes(shape: tuple[int, int], variance: float, slab: float) -> list[float]:
    """The default ladder, in multiples of ``slab``. Its first rung rises with the largest singular value of the noise.

    A lower start lets surplus factors fit noise, which later rungs do not undo; a higher one erases weak biclusters.
    ``variance`` is that of the slope of a background cell's loss: p(1 − p) for ones of density p.
    """
    noise = np.sqrt(variance) * np.sqrt(shape).sum()
    first = max((rung for rung in _FIRST_RUNGS if slab * rung <= 0.75 * noise), default=1)
    return [float(slab * rung) for rung in sorted({first, *_LATER_RUNGS})]


def table_spikes(shape: tuple[int, int], variance: float, slab: float) -> list[float]:
    """The same rungs for a table, whose cells can say far more than 0 and 1 do, so that it may begin higher.

    The gradients in a factor of noise are about the root of its singular value. The first rung is up to 1.8 times that.
    """
    highest = min(1.8 * np.sqrt(np.sqrt(variance) * np.sqrt(shape).sum()) / slab, 100)
    first = max((rung for rung in _FIRST_RUNGS + _LATER_RUNGS if rung <= highest), default=1)
    return [float(slab * rung) for rung in sorted({first, *_LATER_RUNGS}) if rung >= first]


def climb(
    likelihood: AnyLikelihood,
    start: Factors,
    ladder: Sequence[Priors],
    learning_rate: float,
    max_iter: int,
    settings: Settings,
    stall: bool = False,
) -> Iterator[Rung]:
    """Fit each rung from the end of the one before, with the weights and the momentum reset.

    With ``stall``, a rung that ends with more non-zero loadings than the one before is repeated in place of the rest.
    On a table, a rung goes on until no factor can be pruned, and then the dispersions are fitted again.
    """
    cost_per_loading = np.log(max(likelihood.row_observed.sum(), 1))
    stalled, n_before = None, np.inf
    for planned in ladder:
        priors = stalled or planned
        solution = solve(likelihood, start, priors, learning_rate, max_iter, settings)
        if isinstance(likelihood, TableLikelihood):
            while len((kept := pruned(likelihood, solution, priors, cost_per_loading)).A) < len(solution.factors.A):
                further = solve(likelihood, kept, priors, learning_rate, max_iter, settings)
                solution = further._replace(trace=solution.trace + further.trace)
            likelihood = likelihood.refitted(*solution.factors)
            solution = solution._replace(log_likelihood=-likelihood.evaluate(*solution.factors).loss)
        start = solution.factors
        n_nonzero = int(np.count_nonzero(start.A) + np.count_nonzero(start.B))
        bic = float(-2 * solution.log_likelihood + cost_per_loading * n_nonzero)
        if stall and n_nonzero > n_before:
            stalled = priors
        n_before = n_nonzero
        yield Rung(priors, learning_rate, solution, n_nonzero, bic, likelihood)


def climb_repeatedly(
    climb_from: Callable[[AnyLikelihood, Factors], Iterator[Rung]],
    likelihood: AnyLikelihood,
    start: Factors,
    rank: int,
    random_state: np.random.RandomState,
) -> Iterator[Rung]:
    """On a table, decompose the best rung's cells afresh and climb again, for as long as that lowers the BIC.

    The paper's model climbs once.
    """
    lowest = np.inf
    for _ in range(_MOST_CLIMBS):
        rungs = []
        for rung in climb_from(likelihood, start):
            rungs.append(rung)
            yield rung
        best = min(rungs, key=lambda rung: rung.bic)
        likelihood, factors = best.likelihood, best.solution.factors
        if not (isinstance(likelihood, TableLikelihood) and len(factors.A) and best.bic < lowest - _CLEAR_GAIN):
            return
        start, lowest = residual_start(likelihood, factors, rank, random_state), best.bic
