"""The paper's spike-and-slab lasso and buffet priors, on exposures that cannot be negative.

Tumours differ a thousandfold in their mutations, so each exposure has its own two rates. The slab's goes by the
tumour's burden, and the spike's by the exposure's standard error: the spike holds what noise could have made.
"""

import numpy as np

from bisslb.model.signatures.likelihood import Catalogue

_SLAB = 3.0  # λ₁ times the burden: a signature that is present makes about a third of a tumour's mutations
_LEAST_RATIO = 2.0  # of λ₀ to λ₁, so that an exposure has a price in the shallowest tumour too
_LEAST_MEAN = 0.1  # a cell that expects less is too far from normal to give a standard error
MOST_EXPONENT = 50  # denormal numbers are slow
_WEIGHT_STEPS = 3


class ExposurePrior:
    """For one ``rung`` of the ladder: λ₀ − λ₁ in units of one over the standard error. Arrays are tumours × K."""

    def __init__(
        self,
        catalogue: Catalogue,
        signatures: np.ndarray,
        precisions: np.ndarray,
        rung: float,
        most_rate: float = np.inf,
    ) -> None:
        self.extra_rates = rung * np.minimum(np.sqrt(precisions @ np.square(signatures).T), most_rate)
        self.rate_ratios = rate_ratios(catalogue, self.extra_rates)

    def spike_odds(self, exposures: np.ndarray) -> np.ndarray:
        """The spike's density over the slab's."""
        return self.rate_ratios * np.exp(-np.minimum(self.extra_rates * exposures, MOST_EXPONENT))

    def shrinkage(self, slab_probabilities: np.ndarray) -> np.ndarray:
        """λ* − λ₁. The slab's own rate is left out, as it weighs only on their sum, which the burden gives."""
        return self.extra_rates * (1 - slab_probabilities)


def precisions_of(catalogue: Catalogue, means: np.ndarray, dispersion: float) -> np.ndarray:
    """One over each cell's variance; 0 where it is missing."""
    return catalogue.weights(means, dispersion) / (means + _LEAST_MEAN)


def slab_probabilities(spike_odds: np.ndarray, prevalences: np.ndarray) -> np.ndarray:
    """p*: the probability that each exposure comes from the slab."""
    return prevalences / (prevalences + (1 - prevalences) * spike_odds)


def buffet_prevalences(spike_odds: np.ndarray, prevalences: np.ndarray, alpha: float) -> np.ndarray:
    """τ, the share of tumours that have each signature, after some steps of EM under a Beta(α, 1) prior."""
    for _ in range(_WEIGHT_STEPS):
        carriers = slab_probabilities(spike_odds, prevalences).sum(axis=0)
        prevalences = (alpha + carriers) / (alpha + 1 + len(spike_odds))
    return prevalences


def rate_ratios(catalogue: Catalogue, extra_rates: np.ndarray) -> np.ndarray:
    """λ₀ / λ₁."""
    return _LEAST_RATIO + extra_rates * (catalogue.burdens / _SLAB)
