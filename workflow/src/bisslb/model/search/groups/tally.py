"""All that the model needs to know of a group of 0/1 lines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

OFFSETS = np.arange(-12, 13) / 2  # lines' offsets are counted at these values
_LOGITS = np.arange(-40, 41) / 2
_RATES = expit(_LOGITS[:, None] + OFFSETS)
TINY = 1e-7


@dataclass(frozen=True)
class Tally:
    """Weighted counts: the ones and the observed cells in each line across, and the group's lines by their offset."""

    ones: np.ndarray
    observed: np.ndarray
    offsets: np.ndarray

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.ones + other.ones, self.observed + other.observed, self.offsets + other.offsets)

    def __sub__(self, other: "Tally") -> "Tally":
        ones = np.maximum(self.ones - other.ones, 0)
        observed = np.maximum(self.observed - other.observed, ones + TINY)
        return Tally(ones, observed, np.maximum(self.offsets - other.offsets, TINY))

    @property
    def size(self) -> float:
        return self.offsets.sum()

    @property
    def rates(self) -> np.ndarray:
        return bounded(self.ones / self.observed)

    @property
    def logits(self) -> np.ndarray:
        return self.logits_for((self.ones + 0.5) / (self.observed + 1))

    def logits_for(self, rates: np.ndarray) -> np.ndarray:
        """The logits that give these rates on average over the group, whose lines add their offsets to them."""
        return np.interp(logit(rates), self._mean_logits, _LOGITS)

    def rates_for(self, logits: np.ndarray) -> np.ndarray:
        return bounded(expit(np.interp(logits, _LOGITS, self._mean_logits)))

    def level(self, logits: np.ndarray, weights: np.ndarray | float = 1.0) -> float:
        """What must be added to all ``logits`` for them to predict the group's number of ones."""
        level, observed, total = 0.0, weights * self.observed, np.sum(weights * self.ones)
        for _ in range(12):
            rates = self.rates_for(logits + level)
            step = (total - observed @ rates) / (observed @ (rates * (1 - rates)) + 0.01)
            level += min(max(step, -1.5), 1.5)
            if abs(step) < 0.003:
                break
        return level

    @cached_property
    def _mean_logits(self) -> np.ndarray:
        return np.log(_RATES @ self.offsets) - np.log(_RATES[::-1, ::-1] @ self.offsets)


def bounded(rates: np.ndarray) -> np.ndarray:
    return np.minimum(np.maximum(rates, TINY), 1 - TINY)


def distance(first: Tally, second: Tally) -> float:
    """The log likelihood that is lost by giving two groups the same rates, less what their densities account for."""

    def loss(*groups: tuple[np.ndarray, np.ndarray]) -> float:
        rates = [bounded(ones / observed) for ones, observed in groups]
        fits = [np.sum(y * np.log(p) + (n - y) * np.log(1 - p)) for (y, n), p in zip(groups, rates, strict=True)]
        return fits[0] + fits[1] - fits[2]

    groups = [(tally.ones, tally.observed) for tally in (first, second, first + second)]
    return loss(*groups) - loss(*((ones.sum(), observed.sum()) for ones, observed in groups))


def own_share(first: Tally, second: Tally, near: Tally, far: Tally) -> float:
    """What two groups have in common against two others, over what parts them: a four-point test on a tree."""
    whole = (first + second + near + far).rates
    variances = whole * (1 - whole)
    scales = np.sqrt(variances + 0.3 * variances.mean())  # the addition keeps rare lines across from ruling
    level = variances / scales
    points = np.array([(tally.rates - whole) / scales for tally in (first, second, near, far)])
    a, b, c, d = points - np.outer(points @ level, level) / (level @ level)
    return ((a - c) @ (b - d) + (b - c) @ (a - d)) / (2 * (a - b) @ (a - b) + TINY)
