"""Sort lines into groups, and weigh the evidence that two groups are not one."""

from typing import NamedTuple

import numpy as np
from scipy.special import entr, gammaln

from bisslb.model.search import constants
from bisslb.model.search.groups.contrast import Contrast
from bisslb.model.search.groups.sample import Sample

_BANDS = 8


class Split(NamedTuple):
    """Two groups' memberships (2 × n), how they differ, and the evidence that they do."""

    memberships: np.ndarray
    contrast: Contrast
    evidence: float


class Sorter:
    """Fits a mixture to a sample. The groups' shares may vary over bands of lines with like numbers of ones."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        order = np.argsort(sample.depths, kind="stable")
        places = np.searchsorted(np.cumsum(sample.weights[order]), sample.weights.sum() * np.arange(1, _BANDS) / _BANDS)
        self._band_of = np.searchsorted(sample.depths[order[places]], sample.depths)

    def best_split(self, rng: np.random.Generator) -> Split | None:
        """The best of a few splits that start from the residuals' leading directions."""
        starts = (self.sorted(start, constants.TRIAL_STEPS) for start in self._cuts(rng))
        splits = [self.weighed(memberships) for memberships in starts if are_peopled(memberships).all()]
        if not splits:
            return None
        best = max(splits, key=lambda split: split.evidence)
        memberships = self.sorted(best.memberships, constants.SORTING_STEPS)
        return self.weighed(memberships) if are_peopled(memberships).all() else None

    def sorted(self, memberships: np.ndarray, steps: int) -> np.ndarray:
        """The memberships after at most so many steps of EM."""
        for _ in range(steps):
            if memberships.sum(axis=1).min() < 1 or self.sample.effort.is_late:
                break
            before, memberships = memberships, self.step(memberships)
            if (np.abs(memberships - before).sum(axis=1) < 0.1 + 0.003 * before.sum(axis=1).min()).all():
                break
        return memberships

    def step(self, memberships: np.ndarray) -> np.ndarray:
        others = self._shares(memberships)[1][:, self._band_of] - memberships
        scores = self.sample.log_likelihoods(memberships)
        odds = np.exp(np.maximum(scores - scores.max(axis=0), -50)) * (np.maximum(others, 0) + 1)
        odds[odds < 1e-6 * odds.max(axis=0)] = 0  # so that tallies can skip the line
        return odds * (self.sample.weights / odds.sum(axis=0))

    def weighed(self, memberships: np.ndarray, contrast: Contrast | None = None) -> Split:
        """The evidence is the effects' log Bayes factor, less what it costs to say which line is in which group."""
        contrast = contrast or self.sample.contrast(*self.sample.tallies(memberships))
        weights, sizes = memberships.sum(axis=0) + 1e-12, memberships.sum(axis=1)
        explained = (np.sum(memberships[0] ** 2 / weights) - sizes[0] ** 2 / sizes.sum()) * sizes.sum() / sizes.prod()
        certainty = np.clip(explained, 0.02, 1) * (weights @ weights) / weights.sum()
        cost = entr(weights).sum() - entr(memberships).sum() - self._shares(memberships)[0]
        return Split(memberships, contrast, contrast.log_bayes_factor(certainty) - cost + np.log(2))

    def _shares(self, memberships: np.ndarray) -> tuple[float, np.ndarray]:
        """The log prior of the memberships under the best number of bands, and each group's size in each band."""
        sizes, options = np.array([np.bincount(self._band_of, weights, _BANDS) for weights in memberships]), []
        for n_bands in (1, 2, 4, _BANDS):
            joined = sizes.reshape(len(sizes), n_bands, -1).sum(axis=2)
            log_prior = gammaln(joined + 1).sum() + np.sum(
                gammaln(len(sizes)) - gammaln(joined.sum(axis=0) + len(sizes))
            )
            options.append((log_prior - 2 * (n_bands > 1), np.repeat(joined, _BANDS // n_bands, axis=1)))
        return max(options, key=lambda option: option[0])

    def _cuts(self, rng: np.random.Generator) -> list[np.ndarray]:
        residuals, weights = self.sample.residuals(), self.sample.weights
        vectors = rng.standard_normal((residuals.shape[0], min(constants.SPLIT_STARTS + 1, *residuals.shape)))
        for _ in range(constants.POWER_STEPS):
            vectors = np.linalg.qr(residuals.matmat(residuals.rmatmat(vectors)))[0]
        images = residuals.rmatmat(vectors)
        directions = (vectors @ np.linalg.eigh(images.T @ images)[1]).T[::-1] / np.sqrt(weights)
        return [_best_cut(values, weights) for values in directions[: constants.SPLIT_STARTS]]


def are_peopled(memberships: np.ndarray) -> np.ndarray:
    """Which groups are the likeliest for two lines or more."""
    return np.bincount(memberships.argmax(axis=0), memberships.sum(axis=0), len(memberships)) > 1.5


def _best_cut(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Two-means in one dimension."""
    order = np.argsort(values, kind="stable")
    sizes = np.cumsum(weights[order])[:-1]
    sums = np.cumsum(((values - np.average(values, weights=weights)) * weights)[order])[:-1]
    low = np.zeros(len(values), dtype=bool)
    low[order[: np.argmax(sums**2 / (sizes * (weights.sum() - sizes))) + 1]] = True
    return np.array([low, ~low]) * weights
