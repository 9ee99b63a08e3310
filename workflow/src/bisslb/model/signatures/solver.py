"""A posterior mode for a given number of signatures: multiplicative steps with momentum, up a ladder of spikes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bisslb.model.signatures.evidence import borrowing_costs, exposure_costs, signature_costs
from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.prior import (
    ExposurePrior,
    buffet_prevalences,
    precisions_of,
    slab_probabilities,
)

LADDER = (0.1, 0.3, 1.0)
STEPS_PER_ROUND = 15  # the cells' weights and the rates λ* stay as they are for so many steps
_MOST_RATE = 0.15  # of the spike: a shallow tumour whose small exposures all shrank to 0 would blur the signatures
_MOST_MOMENTUM = 0.95
_FLOOR = 1e-6  # of a loading's even share: a multiplicative step could not bring a 0 back
_FRESH_SHARE = 0.02


@dataclass(frozen=True)
class Mode:
    """``exposures`` is tumours × K, in counts, and the rows of ``signatures`` sum to 1.

    ``costs`` has what the priors charge for each signature, and ``score`` is the log-likelihood less their sum.
    """

    exposures: np.ndarray
    signatures: np.ndarray
    prevalences: np.ndarray
    dispersion: float
    costs: np.ndarray
    score: float

    def __len__(self) -> int:
        return len(self.signatures)

    @property
    def means(self) -> np.ndarray:
        return self.exposures @ self.signatures


class Loadings:
    """One factor matrix on its way to the mode, with its last step."""

    def __init__(self, values: np.ndarray, floor: np.ndarray | float) -> None:
        self.values = np.maximum(values, floor, dtype=np.float32)
        self._floor, self._previous, self._n_steps = floor, self.values.copy(), 0

    def look_ahead(self) -> np.ndarray:
        """The point from which the next step is taken. Momentum may halve a loading at most."""
        self._n_steps += 1
        ahead = self.values - self._previous
        ahead *= min((self._n_steps - 1) / (self._n_steps + 2), _MOST_MOMENTUM)
        ahead += self.values
        return np.maximum(ahead, self.values / 2, out=ahead)

    def step(self, ahead: np.ndarray, gains: np.ndarray, losses: np.ndarray) -> None:
        """Multiply by the positive part of the log posterior's gradient over its negative part."""
        ahead *= gains
        ahead /= losses
        self._previous, self.values = self.values, np.maximum(ahead, self._floor, out=ahead)

    def rescale(self, factors: np.ndarray) -> None:
        self.values *= factors
        self._previous *= factors


class Solver:
    """Fits one ``catalogue``, with ``alpha`` for the buffet prior."""

    def __init__(self, catalogue: Catalogue, alpha: float) -> None:
        self.catalogue, self.alpha = catalogue, alpha

    def climb(
        self,
        exposures: np.ndarray,
        signatures: np.ndarray,
        dispersion: float,
        rounds: Sequence[int],
        hold_signatures: bool = False,
    ) -> Mode:
        """``ascend``, and score the result at its own likeliest dispersion."""
        return self._scored(*self.ascend(exposures, signatures, dispersion, rounds, hold_signatures))

    def ascend(
        self,
        exposures: np.ndarray,
        signatures: np.ndarray,
        dispersion: float,
        rounds: Sequence[int],
        hold_signatures: bool = False,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Exposures, signatures and prevalences after ``rounds`` on each rung of the ladder.

        Every tumour starts with a little of every signature.
        """
        catalogue, (n_signatures, n_channels) = self.catalogue, signatures.shape
        even = catalogue.burdens / n_signatures
        rows = Loadings(exposures + _FRESH_SHARE * even, _FLOOR * even)
        columns = Loadings(signatures, _FLOOR / n_channels)
        for rung, n_rounds in zip(LADDER, rounds, strict=True):
            prevalences = np.full(n_signatures, 0.5, dtype=np.float32)
            for _ in range(n_rounds):
                means = rows.values @ columns.values
                prior = ExposurePrior(
                    catalogue, columns.values, precisions_of(catalogue, means, dispersion), rung, _MOST_RATE
                )
                spike_odds = prior.spike_odds(rows.values)
                prevalences = buffet_prevalences(spike_odds, prevalences, self.alpha)
                shrinkage = prior.shrinkage(slab_probabilities(spike_odds, prevalences))
                weights = catalogue.weights(means, dispersion)
                take_round(catalogue, rows, columns.values if hold_signatures else columns, weights, shrinkage)
        return rows.values, columns.values, prevalences

    def _scored(self, exposures: np.ndarray, signatures: np.ndarray, prevalences: np.ndarray) -> Mode:
        means = exposures @ signatures
        dispersion = self.catalogue.likeliest_dispersion(means)
        stating = exposure_costs(self.catalogue, exposures, signatures, prevalences, dispersion, self.alpha)
        borrowing = borrowing_costs(self.catalogue, means, dispersion)
        of_tumours = np.log(2) - np.logaddexp(-stating.sum(axis=1), -borrowing)  # either way, at even odds
        of_signatures = signature_costs(exposures, precisions_of(self.catalogue, means, dispersion))
        score = self.catalogue.log_likelihood(means, dispersion) - of_tumours.sum() - of_signatures.sum()
        costs = stating.sum(axis=0) + of_signatures
        return Mode(exposures, signatures, prevalences, dispersion, costs, score)


def take_round(
    catalogue: Catalogue,
    exposures: Loadings,
    signatures: Loadings | np.ndarray,
    weights: np.ndarray,
    shrinkage: np.ndarray | float,
) -> None:
    """Steps on a weighted Poisson likelihood with a lasso penalty. Signatures that are a plain array stay fixed."""
    weighted_counts, ratios = weights * catalogue.counts, np.empty_like(weights)
    tiny = np.float32(1e-12)  # for a signature none of whose channels was observed

    def counts_over_means(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.divide(weighted_counts, np.matmul(rows, columns, out=ratios), out=ratios)

    for _ in range(STEPS_PER_ROUND):
        columns = signatures.values if isinstance(signatures, Loadings) else signatures
        ahead = exposures.look_ahead()
        losses = weights @ columns.T + shrinkage * columns.sum(axis=1) + tiny
        exposures.step(ahead, counts_over_means(ahead, columns) @ columns.T, losses)
        if isinstance(signatures, Loadings):
            rows, ahead = exposures.values, signatures.look_ahead()
            # The penalty is on the mutations that a signature makes, so that no change of scale escapes it.
            losses = rows.T @ weights + np.einsum("ik,ik->k", rows, shrinkage)[:, None] + tiny
            signatures.step(ahead, rows.T @ counts_over_means(rows, ahead), losses)
    if isinstance(signatures, Loadings):
        sums = signatures.values.sum(axis=1)
        signatures.rescale(1 / sums[:, None])
        exposures.rescale(sums)
