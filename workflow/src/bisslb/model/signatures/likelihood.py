"""Poisson counts, each of whose means varies by a gamma factor: a cell's variance is μ + φμ²."""

from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

# No signature is the same to within 3% in every tumour. Without this floor, a hypermutated one outvotes the rest.
LEAST_DISPERSION = 1e-3
_MOST_DISPERSION = 10.0


class Catalogue:
    """Tumours × channels, from an array with NaN where a cell is missing. In ``counts`` such a cell is 0."""

    def __init__(self, cells: np.ndarray) -> None:
        self.cells = cells
        self.observed = np.ascontiguousarray(~np.isnan(cells), dtype=np.float32)
        self.counts = np.ascontiguousarray(np.nan_to_num(cells), dtype=np.float32)
        self.burdens = self.counts.sum(axis=1, keepdims=True)

    @cached_property
    def profile(self) -> np.ndarray:
        """The mean tumour's share of mutations in each channel."""
        return (self.counts / self.burdens).mean(axis=0)

    def weights(self, means: np.ndarray, dispersion: float) -> np.ndarray:
        """What each cell is worth beside a plain Poisson count."""
        return self.observed / (1 + dispersion * means)

    def log_likelihood(self, means: np.ndarray, dispersion: float) -> float:
        """Of the observed cells, which are negative binomial."""
        counts, means, size = self.counts.astype(float), means.astype(float), 1 / dispersion
        values, frequencies = self._tally
        ways = frequencies @ (gammaln(values + size) - gammaln(size) - gammaln(values + 1))
        odds = means * dispersion
        return float(ways + np.vdot(counts, np.log(odds)) - np.vdot(counts + size * self.observed, np.log1p(odds)))

    def likeliest_dispersion(self, means: np.ndarray) -> float:
        """φ, to within a few percent."""
        found = minimize_scalar(
            lambda log_dispersion: -self.log_likelihood(means, np.exp(log_dispersion)),
            bounds=np.log([LEAST_DISPERSION, _MOST_DISPERSION]),
            options={"xatol": 0.05},
        )
        return float(np.exp(found.x))

    @cached_property
    def _tally(self) -> tuple[np.ndarray, np.ndarray]:
        return np.unique(self.counts.astype(float), return_counts=True)
