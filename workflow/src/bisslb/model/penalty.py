"""The spike-and-slab lasso penalty of one factor matrix, and its proximal step.

Loadings are K × n, one row a factor, and ``weights`` holds each factor's prior share τ of slab entries.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from bisslb.model.elementary import entry, kernel, logistic, softplus, sum_of


class SpikeAndSlab(NamedTuple):
    """A mixture of two Laplace densities with the rates ``spike`` (λ₀) and ``slab`` (λ₁)."""

    spike: float
    slab: float

    def slab_probability(self, loadings: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """p*: the probability that each loading comes from the slab."""
        return expit((self.spike - self.slab) * np.abs(loadings) - self._spike_log_odds(weights)[:, None])

    def threshold(self, weights: np.ndarray, step: float | np.ndarray) -> np.ndarray:
        """The refined threshold Δ: a proposal no larger than it becomes zero.

        There is one for each factor, or for each loading if ``step`` has one for each.
        """
        log_odds = self._spike_log_odds(weights[:, None] if np.ndim(step) else weights)
        surprise = np.logaddexp(0, log_odds)  # ln(1 / p*(0))
        extra_rate = (self.spike - self.slab) * expit(log_odds)  # λ*(0) − λ₁
        # The paper's test g(0) > 0 holds exactly when the first of these two is the smaller.
        return np.minimum(np.sqrt(2 * step * surprise), step * extra_rate) + step * self.slab

    def penalty(self, loadings: np.ndarray, weights: np.ndarray) -> float:
        """Minus the log prior density of ``loadings``, relative to that of all zeros."""
        real = loadings.dtype.type
        return _penalty(loadings, self._spike_log_odds(weights).astype(real), real(self.spike), real(self.slab))

    def costs(self, loadings: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The terms of ``penalty``, one for each loading."""
        sizes, log_odds = np.abs(loadings), self._spike_log_odds(weights)[:, None]
        at_size = np.logaddexp(0, log_odds - (self.spike - self.slab) * sizes)
        return self.slab * sizes + np.logaddexp(0, log_odds) - at_size

    def proximal_step(
        self, point: np.ndarray, gradient: np.ndarray, anchor: np.ndarray, weights: np.ndarray, step: float | np.ndarray
    ) -> np.ndarray:
        """Threshold ``point − step·gradient``, shrinking what survives at the rate λ* of ``anchor``."""
        real = point.dtype.type
        log_odds, threshold = self._spike_log_odds(weights).astype(real), self.threshold(weights, step).astype(real)
        return _shrink(point, gradient, anchor, log_odds, threshold, real(step), real(self.spike), real(self.slab))

    def _spike_log_odds(self, weights: np.ndarray) -> np.ndarray:
        return np.log((1 / weights - 1) * (self.spike / self.slab))


def ibp_weights(counts: np.ndarray, length: int, alpha: float, beta: float) -> np.ndarray:
    """τ: the posterior mean share of slab entries in factors with ``counts`` non-zeros among ``length``."""
    return (alpha + counts) / (alpha + beta + length)


@kernel
def _penalty(loadings: np.ndarray, log_odds: np.ndarray, spike: float, slab: float) -> float:
    total, zero, costs = 0.0, loadings.dtype.type(0), np.empty(loadings.shape[1], loadings.dtype)
    for k in range(len(loadings)):
        row, odds, at_zero = loadings[k], log_odds[k], softplus(log_odds[k])
        for i in range(len(row)):
            size = abs(row[i])
            cost = slab * size + at_zero - softplus(odds - (spike - slab) * size)
            costs[i] = cost if size != 0 else zero
        total += sum_of(costs)
    return total


@kernel
def _shrink(
    point: np.ndarray,
    gradient: np.ndarray,
    anchor: np.ndarray,
    log_odds: np.ndarray,
    threshold: np.ndarray,
    steps: float | np.ndarray,
    spike: float,
    slab: float,
) -> np.ndarray:
    result = np.empty_like(point)
    zero = point.dtype.type(0)
    for k in range(len(point)):
        odds, limits = log_odds[k], threshold[k]
        own_steps = entry(steps, k)
        for i in range(point.shape[1]):
            step, limit = entry(own_steps, i), entry(limits, i)
            proposal = point[k, i] - step * gradient[k, i]
            rate = slab + (spike - slab) * logistic(odds - (spike - slab) * abs(anchor[k, i]))
            size = abs(proposal) - step * rate
            dropped = (abs(proposal) <= limit) | (size <= 0)
            result[k, i] = zero if dropped else (size if proposal > 0 else -size)
    return result
