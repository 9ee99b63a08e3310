"""The rates that other rows would have if they had as many ones as a group's: depth raises every column at once."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from bisslb.analysis.tables.members import Tally

# Depth may multiply a column's odds, the mean of a count that is seen if above 0, or the rate itself.
_SCALINGS: tuple[Callable[[np.ndarray, np.ndarray | float], np.ndarray], ...] = (
    lambda rates, factor: factor * rates / (1 - rates + factor * rates),
    lambda rates, factor: 1 - (1 - rates) ** factor,
    lambda rates, factor: np.minimum(factor * rates, 1),
)
_MOST_COLUMNS = 2000  # enough to tell the factor
_LARGEST_FACTOR = 100
_STEPS = np.linspace(0, 1, 13)[:, None]


def at_equal_depth(inside: Tally, outside: Tally) -> Tally:
    """``outside``, scaled to the depth of each group. It counts for fewer rows where its errors are scaled up too."""
    rates, observed = np.nan_to_num(outside.rate), outside.observed.astype(float)
    some = slice(None, None, rates.shape[1] // _MOST_COLUMNS + 1)
    for group, (ones, seen) in enumerate(zip(*inside, strict=True)):
        known = (seen * (observed[group] > 0))[some]
        scaling, factor = _best_scaling(ones[some] * (known > 0), known, rates[group, some])
        rates[group] = _SCALINGS[scaling](rates[group], factor)
        observed[group] /= max(factor, 1)
    return Tally(rates * observed, observed)


def _best_scaling(ones: np.ndarray, seen: np.ndarray, rates: np.ndarray) -> tuple[int, float]:
    """The one that suits most columns, with a factor between 1 and that which gives the group its number of ones.

    Markers add to a group's ones too. The whole factor would put that down to depth, and all else would seem lowered.
    """
    own = ones / np.maximum(seen, 1)
    spread = np.sqrt(seen * (own + rates) / 2 * (1 - (own + rates) / 2) + 1)
    choices = []
    for place, scale in enumerate(_SCALINGS):
        factors = np.exp(_STEPS * _log_factor_of_totals(scale, ones.sum(), seen, rates))
        misfits = np.hypot((ones - seen * scale(rates, factors)) / spread, 1).sum(axis=1)
        choices.append((misfits.min(), place, float(factors[misfits.argmin(), 0])))
    return min(choices)[1:]


def _log_factor_of_totals(
    scale: Callable[[np.ndarray, float], np.ndarray], total: float, seen: np.ndarray, rates: np.ndarray
) -> float:
    def surplus(log_factor: float) -> float:
        return seen @ scale(rates, np.exp(log_factor)) - total

    limit = np.log(_LARGEST_FACTOR)
    if surplus(-limit) * surplus(limit) < 0:
        return brentq(surplus, -limit, limit, xtol=1e-3)
    return -limit * np.sign(surplus(0))
