"""The likelihood of the broad groups. This package sees the data only through ``Sample`` and ``Contrast``."""

import numpy as np
from scipy.sparse.linalg import LinearOperator
from scipy.special import expit, logit

from bisslb.model.search import constants
from bisslb.model.search.effort import Effort
from bisslb.model.search.groups.contrast import Contrast, Profile
from bisslb.model.search.groups.tally import OFFSETS, TINY, Tally, bounded
from bisslb.model.search.pattern import Lines

# Sums over a line's cells are looked up by the line's offset and the number of cells at each logit.
_SHIFTS, _LOGITS = np.arange(-14, 15) / 2, np.arange(-160, 161) / 8
_SOFTPLUS, _RATES = np.logaddexp(0, _SHIFTS[:, None] + _LOGITS), expit(_SHIFTS[:, None] + _LOGITS)
_MOMENTS = np.array([_SOFTPLUS - _SOFTPLUS[len(_SHIFTS) // 2], _RATES, _RATES * (1 - _RATES)])


class Sample:
    """Some 0/1 lines of a matrix, each with a weight. Memberships have one row a group and add up to the weights."""

    def __init__(self, matrix: Lines, lines: np.ndarray, weights: np.ndarray, effort: Effort) -> None:
        self.matrix, self.lines, self.weights, self.effort = matrix, lines, weights, effort
        self._totals = matrix.ones.counts[lines].astype(float)
        ones, observed = self._count(weights[None])
        self._rates = bounded(ones[0] / observed[0])
        self._seen = self._share_seen(self._rates[None])[0]
        self.depths = (self._totals + 0.5) / self._seen  # a line's ones, had it no gaps
        offsets, _, variances = _best_offsets(logit(self._rates), self.depths)
        offsets, noise = offsets - np.average(offsets, weights=weights), 1 / (variances * self._seen + 0.1)
        spread = max(np.average(offsets**2 - noise, weights=weights), 0)
        offsets *= np.sqrt(spread / (spread + noise))  # so that their spread is that of the true ones
        self._offset_of = np.searchsorted((OFFSETS[1:] + OFFSETS[:-1]) / 2, offsets)

    def subset(self, weights: np.ndarray) -> "Sample":
        """The lines that these weights, which have an entry for each present one, do not all but leave out."""
        kept = weights > 0.02
        return Sample(self.matrix, self.lines[kept], weights[kept], self.effort)

    def tallies(self, memberships: np.ndarray) -> list[Tally]:
        offsets = (np.bincount(self._offset_of, weights, len(OFFSETS)) + TINY for weights in memberships)
        return list(map(Tally, *self._count(memberships), offsets))

    def contrast(self, first: Tally, second: Tally, *, passes: int = 0) -> Contrast:
        """Markers of one sign shift the level, and make all the rest seem opposite. Further ``passes`` undo that."""
        contrast = Contrast(first, second, self.effort)
        for _ in range(passes):
            contrast = Contrast(first, second, self.effort, np.maximum(1 - contrast.chances().sum(axis=0), 1e-6))
        return contrast

    def is_block(self, first: Tally, second: Tally) -> bool:
        """Whether the smaller of two groups is just a small block of ones, which may as well overlap other groups."""
        small, large = sorted((first, second), key=lambda tally: tally.size)
        n_across = self.contrast(small, large).block()[1]
        if not constants.LOCAL_ACROSS <= n_across <= constants.LOCAL_CELLS / small.size:
            return False
        contrast = self.contrast(small, large, passes=1)
        return contrast.block()[0] > constants.LOCAL_SHARE * contrast.log_bayes_factor()

    def log_likelihoods(self, memberships: np.ndarray) -> np.ndarray:
        """Of each line in each group, given its number of ones, and with its own pull on the groups taken off."""
        tallies = self.tallies(memberships)
        if len(tallies) == 2:
            contrast = self.contrast(*tallies)
            profiles = [contrast.profile(0), contrast.profile(1)]
        else:
            whole = sum(tallies[1:], tallies[0])
            profiles = [self.contrast(tally, whole - tally).profile(0) for tally in tallies]
        pairs = (slice(first, first + 2) for first in range(0, len(profiles), 2))  # they share a pass over the cells
        return np.concatenate([self._log_likelihoods(profiles[pair], memberships[pair]) for pair in pairs])

    def residuals(self) -> LinearOperator:
        """Observed minus expected, lines across scaled by their noise, and then lines to the root of their weight."""
        (ones, missing), lines, rates, effort = self.matrix, self.lines, self._rates, self.effort
        variances = rates * (1 - rates)
        # The added variance keeps a few rare lines across from making a direction of their own.
        scales = 1 / np.sqrt(variances + variances.sum() / max(np.count_nonzero(variances > 2 * TINY), 1))
        surplus = (self._totals - self._seen * rates.sum()) / variances.sum()
        lengths = ones.dot(lines, ((1 - 2 * rates) * scales**2)[None], effort)[0] + np.sum((rates * scales) ** 2)
        line_scales = np.sqrt(self.weights / (np.abs(lengths) + TINY))

        def times(vectors: np.ndarray) -> np.ndarray:
            across = vectors.T * scales
            products = ones.dot(lines, across, effort) + missing.dot(lines, across * rates, effort)
            return ((products - (across @ rates)[:, None] - np.outer(across @ variances, surplus)) * line_scales).T

        def transposed_times(vectors: np.ndarray) -> np.ndarray:
            along = vectors.T * line_scales
            sums = ones.sums(lines, along, effort) - np.outer(along @ surplus, variances)
            return ((sums + (missing.sums(lines, along, effort) - along.sum(axis=1, keepdims=True)) * rates) * scales).T

        return LinearOperator((len(lines), len(rates)), None, matmat=times, rmatmat=transposed_times, dtype=float)

    def _count(self, memberships: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        ones, missing = (pattern.sums(self.lines, memberships, self.effort) for pattern in self.matrix)
        return ones, np.maximum(memberships.sum(axis=1, keepdims=True) - missing, ones + TINY)

    def _share_seen(self, rates: np.ndarray) -> np.ndarray:
        """The share of each line's expected ones that lies in its observed cells."""
        unseen = self.matrix.missing.dot(self.lines, rates / rates.sum(axis=1, keepdims=True), self.effort)
        return np.maximum(1 - unseen, 1e-3)

    def _log_likelihoods(self, profiles: list[Profile], memberships: np.ndarray) -> np.ndarray:
        zeros, ones = np.array([logs for profile in profiles for logs in profile[1:]]).transpose(1, 0, 2)
        sums = self.matrix.ones.dot(self.lines, ones - zeros, self.effort) + zeros.sum(axis=1, keepdims=True)
        sums -= self.matrix.missing.dot(self.lines, zeros, self.effort)
        results = memberships * sums[0::2] + (1 - memberships) * sums[1::2]
        self.effort.spend(len(profiles) * (100_000 + 150 * len(self.lines) + 40 * zeros.shape[1]))
        seen = self._share_seen(expit([profile.logits for profile in profiles]))
        for result, profile, share in zip(results, profiles, seen, strict=True):
            # The saddle-point approximation to the probability of the line's number of ones is divided out.
            _, gains, variances = _best_offsets(profile.logits, self._totals / share)
            result += share * gains + 0.5 * np.log(share * variances + 1 / (2 * np.pi))
        return results * (self._totals > 0)


def _best_offsets(logits: np.ndarray, totals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For lines with these numbers of ones: the best offset, its gain in log likelihood, and the number's variance."""
    places = np.rint((logits - _LOGITS[0]) / (_LOGITS[1] - _LOGITS[0])).astype(int)
    costs, means, variances = _MOMENTS @ np.bincount(places, minlength=len(_LOGITS))
    position = np.interp(np.log(totals + TINY), np.log(means), np.arange(len(_SHIFTS)))
    near = np.rint(position).astype(int)
    step = (position - near) * (_SHIFTS[1] - _SHIFTS[0])
    offsets = _SHIFTS[near] + step
    variance = np.interp(offsets, _SHIFTS, variances)
    cost = costs[near] + means[near] * step + (2 * variances[near] + variance) * step**2 / 6
    return offsets, totals * offsets - cost, variance
