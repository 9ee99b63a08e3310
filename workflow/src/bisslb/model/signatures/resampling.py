"""Fresh fits to parts of the tumours: how often each signature comes back, and what the fits agree on."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.solver import Solver
from bisslb.spectra import cosines, found_again

_SAMPLED_SHARE = 0.75
_ROUNDS = (18, 8, 2)
_FOUND_AGAIN, _SAME_CLUSTER = 0.9, 0.93  # cosines
_LEAST_AGREEMENT = 0.25  # of the refits


@dataclass(frozen=True)
class Resampler:
    """Fits ``n_signatures`` at ``dispersion``, until ``is_late``."""

    solver: Solver
    n_signatures: int
    dispersion: float
    rng: np.random.Generator
    is_late: Callable[[], bool]

    def of_most_tumours(self, count: int) -> list[np.ndarray]:
        """The signatures of ``count`` samples."""
        size = math.ceil(_SAMPLED_SHARE * self._n_tumours)
        return [self._refit(order[:size]) for order in self._shuffles(count)]

    def of_halves(self, count: int) -> list[np.ndarray]:
        """The signatures of both halves of ``count`` splits. What rests on one tumour is in no more than half."""
        orders = self._shuffles(count if self._n_tumours > 1 else 0)
        return [self._refit(half) for order in orders for half in np.array_split(order, 2)]

    @property
    def _n_tumours(self) -> int:
        return len(self.solver.catalogue.cells)

    def _shuffles(self, count: int) -> Iterator[np.ndarray]:
        return (self.rng.permutation(self._n_tumours) for _ in range(count) if not self.is_late())

    def _refit(self, tumours: np.ndarray) -> np.ndarray:
        """It starts at random, because a start from a result would stay near it, right or wrong."""
        sample = Catalogue(self.solver.catalogue.cells[tumours])
        exposures = sample.burdens * self.rng.dirichlet(np.ones(self.n_signatures), len(tumours))
        signatures = self.rng.dirichlet(np.ones(sample.cells.shape[1]), self.n_signatures)
        return Solver(sample, self.solver.alpha).ascend(exposures, signatures, self.dispersion, _ROUNDS)[1]


def support(signatures: np.ndarray, refits: list[np.ndarray]) -> np.ndarray:
    """The share of the ``refits`` that find each signature; NaN without any."""
    outcomes = [found_again(signatures, refit, _FOUND_AGAIN) for refit in refits]
    return np.mean(outcomes, axis=0) if outcomes else np.full(len(signatures), np.nan)


def consensus(refits: list[np.ndarray]) -> np.ndarray:
    """The mean of each cluster of signatures to which enough of the ``refits`` add one, the best agreed first."""
    pool = np.vstack(refits)
    is_from = np.repeat(np.eye(len(refits)), [len(refit) for refit in refits], axis=0)
    is_close, is_left = cosines(pool, pool) >= _SAME_CLUSTER, np.ones(len(pool), dtype=bool)
    agreed: list[np.ndarray] = []
    while True:
        agreement = is_left * ((is_close & is_left) @ is_from > 0).mean(axis=1)
        if agreement.max() < _LEAST_AGREEMENT:
            return np.reshape(agreed, (-1, pool.shape[1]))
        members = is_close[agreement.argmax()] & is_left
        agreed.append(pool[members].mean(axis=0))
        is_left &= ~members & (cosines(agreed[-1][np.newaxis], pool)[0] < _FOUND_AGAIN)
