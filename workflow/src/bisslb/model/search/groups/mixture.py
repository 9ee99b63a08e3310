"""Sort rows into groups by EM, and weigh the evidence that two groups are not one."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import entr, gammaln

from bisslb.model.search import constants
from bisslb.model.search.groups.contrast import Contrast, Profile
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.pattern import TINY

_BANDS = 8


class Split(NamedTuple):
    """Two groups' memberships (2 × n), the smaller first; how they differ, and the evidence that they do."""

    memberships: np.ndarray
    contrast: Contrast
    evidence: float


class Mixture:
    """A mixture of groups in a sample. Their shares may vary by batch, or with the rows' numbers of ones."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._strata = [np.zeros(len(sample), dtype=int)]
        if not sample.traits.has_exact_values:  # one of which could decide the band, and be a group at no cost
            self._strata.append(_bands(sample.depths, _BANDS))
        if sample.has_batch_effects:
            self._strata.append(sample.batch_of)

    def split(self, rng: np.random.Generator, thorough: bool) -> Split | None:
        """A cut along one of the residuals' singular vectors, improved by EM, if any has evidence.

        That is the first of two that has any, or if ``thorough`` the best of all, unless an earlier one is certain.
        """
        best, enough = None, constants.CERTAIN_ODDS if thorough else 0
        directions = (versions for columns in self.sample.views() for versions in self.sample.directions(rng, columns))
        for versions in itertools.islice(directions, None if thorough else 2):
            for places in versions:
                split = self._improved(_two_means(places))
                if split and split.evidence > (best.evidence if best else 0):
                    best = split
            if best and best.evidence > enough:
                break
        return best

    def step(self, profiles: list[Profile], memberships: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One step of EM: the new memberships, and the log likelihoods that they come from."""
        counted = memberships * self.sample.is_informative
        others = self._shares(counted)[1] - counted
        scores = self.sample.log_likelihoods(profiles, memberships)
        odds = np.exp(np.maximum(scores - scores.max(axis=0), -50)) * (np.maximum(others, 0) + 1)
        odds[odds < 1e-6 * odds.max(axis=0)] = 0  # so that counting can skip the row
        return odds / odds.sum(axis=0), scores

    def evidence(self, memberships: np.ndarray, contrast: Contrast) -> float:
        """The effects' log Bayes factor, less what it costs to say which row is in which of the two groups.

        That cost comes from a uniform prior on the groups' shares, which may differ by batch or between bands of rows
        with like numbers of ones, at a fee. The rows' entropy is given back, and so is log 2, as the two groups can
        swap names.
        """
        memberships = memberships * self.sample.is_informative + 1e-12
        weights, sizes = memberships.sum(axis=0), memberships.sum(axis=1)
        explained = (np.sum(memberships[0] ** 2 / weights) - sizes[0] ** 2 / sizes.sum()) * sizes.sum() / sizes.prod()
        # Laplace's correction for unsure rows overshoots where hardly any row is sure.
        certainty = min(max(explained, 0.3), 1) * (weights @ weights) / weights.sum()
        cost = entr(weights).sum() - entr(memberships).sum() - self._shares(memberships)[0]
        given_margins = min(self.sample.variance_term(contrast, memberships), 0)
        return contrast.log_bayes_factor(certainty) + given_margins - cost + np.log(2)

    def _improved(self, memberships: np.ndarray) -> Split | None:
        """The split after EM, unless a side runs empty."""
        mixture, contrast = self, self.contrast(memberships)
        for _ in range(constants.ITERATIONS):
            if self.sample.has_batch_effects:
                mixture = Mixture(mixture.sample.given_groups(memberships.argmax(axis=0)))
            before, memberships = memberships, mixture.step([contrast.profile(0), contrast.profile(1)], memberships)[0]
            if not has_members(memberships).all():
                return None
            moved, sizes = np.abs(memberships[0] - before[0]).sum(), memberships.sum(axis=1)
            memberships = memberships[np.argsort(sizes)]
            contrast = self.contrast(memberships)
            if moved < 0.1 + constants.SETTLED * sizes.min() or self.sample.budget.is_late:
                break
        return Split(memberships, contrast, self.evidence(memberships, contrast))

    def contrast(self, memberships: np.ndarray) -> Contrast:
        """Of two groups, within batches."""
        if self.sample.has_batch_effects:
            memberships = _balanced(memberships, self.sample.batch_of)
        return Contrast(*self.sample.counts(memberships))

    def follows_depth(self, memberships: np.ndarray) -> bool:
        """Whether two groups differ by the rows' numbers of ones, and not among rows that have about as many."""
        band_of = _bands(self.sample.depths, 3 * _BANDS)
        sizes = np.array([np.bincount(band_of, weights) for weights in memberships])
        overall, within_bands = (entr(n).sum() - entr(n.sum(axis=0)).sum() for n in (sizes.sum(axis=1), sizes))
        if within_bands > overall * 2 / 3:
            return False
        balanced = _balanced(memberships, band_of + 3 * _BANDS * self.sample.batch_of)
        return self.evidence(memberships, Contrast(*self.sample.counts(balanced))) <= 0

    def _shares(self, memberships: np.ndarray) -> tuple[float, np.ndarray]:
        """The log prior of the memberships under the best strata, and each group's size in each row's stratum."""
        options: list[tuple[float, np.ndarray, np.ndarray]] = []
        for stratum_of in self._strata:
            sizes = np.array([np.bincount(stratum_of, weights) for weights in memberships])
            log_prior = gammaln(sizes + 1).sum() + np.sum(gammaln(len(sizes)) - gammaln(sizes.sum(axis=0) + len(sizes)))
            options.append((log_prior - 2 * bool(options), sizes, stratum_of))
        log_prior, sizes, stratum_of = max(options, key=lambda option: option[0])
        return log_prior, sizes[:, stratum_of]


def has_members(memberships: np.ndarray) -> np.ndarray:
    """Which groups are the likeliest for two rows or more."""
    return np.bincount(memberships.argmax(axis=0), minlength=len(memberships)) >= 2


def is_block(size: float, contrast: Contrast) -> bool:
    """Whether the first group of ``contrast`` is just a small block of ones, which may as well overlap other groups."""
    if not constants.LOCAL_COLUMNS <= contrast.as_block()[1] <= constants.LOCAL_CELLS / size:
        return False
    contrast = contrast.relevelled()
    return contrast.as_block()[0] > constants.NEARLY_ALL * contrast.log_bayes_factor()


def _bands(depths: np.ndarray, count: int) -> np.ndarray:
    return np.searchsorted(np.sort(depths)[len(depths) * np.arange(1, count) // count], depths)


def _balanced(memberships: np.ndarray, stratum_of: np.ndarray) -> np.ndarray:
    """Two groups' memberships, weighted so that both have the same mix of strata, whose effects then cancel.

    These are Mantel and Haenszel's weights. A group's sum is its effective size: near 0 if no stratum has both.
    """
    sizes = np.array([np.bincount(stratum_of, weights) for weights in memberships])
    weights = (sizes[::-1] / (sizes.sum(axis=0) + TINY))[:, stratum_of]
    scales = (memberships * weights).sum(axis=1) / ((memberships * weights**2).sum(axis=1) + 1e-3)
    return memberships * (weights * scales[:, None] + 1e-4)


def _two_means(values: np.ndarray) -> np.ndarray:
    order, sizes = np.argsort(values, kind="stable"), np.arange(1, len(values))
    sums = np.cumsum(values[order] - values.mean())[:-1]
    low = np.zeros(len(values), dtype=bool)
    low[order[: np.argmax(sums**2 / (sizes * sizes[::-1])) + 1]] = True
    return np.array([low, ~low], dtype=float)
