"""Sort rows into groups by EM, and weigh the evidence that two groups are not one."""

from typing import NamedTuple

import numpy as np
from scipy.special import entr, gammaln

from bisslb.model.search import constants
from bisslb.model.search.groups.contrast import Contrast, Profile
from bisslb.model.search.groups.main_groups import priority
from bisslb.model.search.groups.sample import Sample

_BANDS = 8


class Split(NamedTuple):
    """Two groups' memberships (2 × n), the smaller first; how they differ, and the evidence that they do."""

    memberships: np.ndarray
    contrast: Contrast
    evidence: float


class Mixture:
    """A mixture of groups in a sample. Their shares may vary over bands of rows with like numbers of ones."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        edges = np.sort(sample.depths)[len(sample) * np.arange(1, _BANDS) // _BANDS]
        self._band_of = np.searchsorted(edges, sample.depths)

    def best_split(self, rng: np.random.Generator) -> Split | None:
        """The best of a few splits that start from the residuals' leading directions."""
        starts = (
            self._improved(_two_means(values), constants.TRIAL_STEPS)
            for values in self.sample.directions(rng)[: constants.STARTS]
        )
        splits = [split for split in starts if split]
        if not splits:
            return None
        best = max(splits, key=lambda split: priority(split.evidence, split.memberships[0].sum()))
        return self._improved(best.memberships, constants.ITERATIONS, best.contrast)

    def step(self, profiles: list[Profile], memberships: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One step of EM: the new memberships, and the log likelihoods that they come from."""
        others = self._shares(memberships)[1][:, self._band_of] - memberships
        scores = self.sample.log_likelihoods(profiles, memberships)
        odds = np.exp(np.maximum(scores - scores.max(axis=0), -50)) * (np.maximum(others, 0) + 1)
        odds[odds < 1e-6 * odds.max(axis=0)] = 0  # so that counting can skip the row
        return odds / odds.sum(axis=0), scores

    def evidence(self, memberships: np.ndarray, contrast: Contrast) -> float:
        """The effects' log Bayes factor, less what it costs to say which row is in which of the two groups."""
        weights, sizes = memberships.sum(axis=0) + 1e-12, memberships.sum(axis=1)
        explained = (np.sum(memberships[0] ** 2 / weights) - sizes[0] ** 2 / sizes.sum()) * sizes.sum() / sizes.prod()
        certainty = min(max(explained, 0.02), 1) * (weights @ weights) / weights.sum()
        cost = entr(weights).sum() - entr(memberships).sum() - self._shares(memberships)[0]
        return contrast.log_bayes_factor(certainty) - cost + np.log(2)

    def _improved(self, memberships: np.ndarray, steps: int, contrast: Contrast | None = None) -> Split | None:
        """The split after at most so many steps of EM, unless a side runs empty."""
        contrast = contrast or Contrast(*self.sample.counts(memberships))
        for _ in range(steps):
            before, memberships = memberships, self.step([contrast.profile(0), contrast.profile(1)], memberships)[0]
            if not has_members(memberships).all():
                return None
            moved, sizes = np.abs(memberships[0] - before[0]).sum(), memberships.sum(axis=1)
            memberships = memberships[np.argsort(sizes)]
            contrast = Contrast(*self.sample.counts(memberships))
            if moved < 0.1 + constants.SETTLED * sizes.min() or self.sample.budget.is_late:
                break
        return Split(memberships, contrast, self.evidence(memberships, contrast))

    def _shares(self, memberships: np.ndarray) -> tuple[float, np.ndarray]:
        """The log prior of the memberships, with bands or without, and each group's size in each band."""
        banded = np.array([np.bincount(self._band_of, weights, _BANDS) for weights in memberships])
        options = []
        for sizes, fee in ((banded.sum(axis=1, keepdims=True), 0), (banded, 2)):
            log_prior = gammaln(sizes + 1).sum() + np.sum(gammaln(len(sizes)) - gammaln(sizes.sum(axis=0) + len(sizes)))
            options.append((log_prior - fee, np.repeat(sizes, _BANDS // sizes.shape[1], axis=1)))
        return max(options, key=lambda option: option[0])


def has_members(memberships: np.ndarray) -> np.ndarray:
    """Which groups are the likeliest for two rows or more."""
    return np.bincount(memberships.argmax(axis=0), minlength=len(memberships)) >= 2


def is_block(size: float, contrast: Contrast) -> bool:
    """Whether the first group of ``contrast`` is just a small block of ones, which may as well overlap other groups."""
    if not constants.LOCAL_COLUMNS <= contrast.as_block()[1] <= constants.LOCAL_CELLS / size:
        return False
    contrast = contrast.relevelled()
    return contrast.as_block()[0] > contrast.log_bayes_factor()


def _two_means(values: np.ndarray) -> np.ndarray:
    order, sizes = np.argsort(values, kind="stable"), np.arange(1, len(values))
    sums = np.cumsum(values[order] - values.mean())[:-1]
    low = np.zeros(len(values), dtype=bool)
    low[order[: np.argmax(sums**2 / (sizes * sizes[::-1])) + 1]] = True
    return np.array([low, ~low], dtype=float)
