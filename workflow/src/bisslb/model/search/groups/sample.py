"""Rows of the matrix with their base rates. The tree sees the data only through ``Sample`` and ``Contrast``.

This package speaks of groups of rows; for groups of columns it is given the transposed matrix.
"""

from functools import cached_property

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.base_rates import (
    Strata,
    batch_effects,
    batch_effects_beside_groups,
    column_shifts,
    logistic,
    logit,
)
from bisslb.model.search.budget import Budget
from bisslb.model.search.groups.contrast import Contrast, Counts, Profile
from bisslb.model.search.pattern import TINY, Lines, Pattern
from bisslb.model.search.spectral import Product, singular_vectors
from bisslb.model.search.traits import Traits


class Sample:
    """Rows whose cells, but for groups, have the logit ``offsets[row] + logits[column] + effects[batch, column]``.

    The batches' effects are fitted unless they are given. Memberships have one row a group. Cells are 0 or 1, unless
    ``traits`` say otherwise: then ones and cells are counted in trials, and offsets act on the columns with depth.
    """

    def __init__(
        self,
        matrix: Lines,
        batch_of: np.ndarray,
        budget: Budget,
        traits: Traits | None = None,
        effects: np.ndarray | None = None,
    ) -> None:
        self.matrix, self.budget, self.traits = matrix, budget, traits or Traits.binary(matrix.shape[1])
        self.totals = matrix.ones.totals(self.traits.depth_trials, budget)
        batches, self.batch_of = np.unique(batch_of, return_inverse=True)
        self._in_batch = self.batch_of == np.arange(len(batches))[:, None]
        self._batch_ones, observed = self._tallies(self._in_batch)
        ones, observed = self._batch_ones.sum(axis=0), observed.sum(axis=0)
        self.is_informative = _is_informative(matrix, np.minimum(ones, observed - ones) > 1.5, self.traits, budget)
        self.rates = (ones + 0.1) / (observed + 0.2)
        self.logits = logit(self.rates)
        self.depths = (self.totals + 0.5) / self._share_seen(self.logits[None])[0]  # a row's ones, had it no gaps
        self.offsets = self._shrunk_offsets()

        steps = np.rint(2 * self.offsets).astype(int) + 50  # strata are half a logit apart
        strata, self._stratum_of = np.unique(100 * self.batch_of + steps, return_inverse=True)
        batch, sizes = strata // 100, np.bincount(self._stratum_of)[:, None]
        offsets = np.bincount(self._stratum_of, self.offsets)[:, None] / sizes * self.traits.has_depth
        observed = self._observed(self._stratum_of)
        self.logits = self.logits + column_shifts(self.rates * observed.sum(0), Strata(observed, offsets + self.logits))
        if effects is None:
            by_batch = [Strata(observed[batch == b], offsets[batch == b] + self.logits) for b in range(len(batches))]
            effects = batch_effects(self._batch_ones, by_batch)
        self.effects = effects
        if effects.any():
            with_effects = Strata(observed, offsets + self.logits + effects[batch])
            self.logits = self.logits + column_shifts(self.rates * observed.sum(axis=0), with_effects)
        self._stratum_seen = observed / sizes
        self._stratum_rates = logistic(offsets + self.logits + effects[batch])
        self.whole = self.counts(np.ones((1, len(self))))[0]

    def __len__(self) -> int:
        return len(self.totals)

    @property
    def has_batch_effects(self) -> bool:
        return bool(self.effects.any())

    def subset(self, rows: np.ndarray) -> "tuple[Sample, np.ndarray] | None":
        """These rows with base rates of their own, less the lines that are too thin to be grouped; and the rows kept.

        A lone one, or zero, ties nothing together: given the margins, it could as well lie anywhere.
        """
        (ones,), (observed,) = self._tallies(np.bincount(rows, minlength=len(self))[None])
        varying = np.minimum(ones, observed - ones) > 1.5
        matrix, traits = self.matrix.part(rows, varying), self.traits.part(varying)
        kept = _is_informative(matrix, varying[varying], traits, self.budget)
        if kept.sum() < 4:
            return None
        if not kept.all():
            matrix = matrix.part(np.flatnonzero(kept), np.ones(varying.sum(), dtype=bool))
        batch_of = self.batch_of[rows[kept]]
        return Sample(matrix, batch_of, self.budget, traits.fitted(matrix, batch_of, self.budget)), rows[kept]

    def within(self, group_of: np.ndarray) -> "Sample":
        """With each column's trials refitted to its spread within these groups."""
        traits = self.traits.within(self.matrix, group_of * len(self.effects) + self.batch_of, self.budget)
        return self if traits is self.traits else Sample(self.matrix, self.batch_of, self.budget, traits)

    def given_groups(self, group_of: np.ndarray) -> "Sample":
        """With the batches' effects refitted from how the batches differ within groups.

        Without the groups, a batch's effects would include those of any group that is commoner there.
        """
        if not self.has_batch_effects:
            return self
        (groups, batches), class_of = np.unique([group_of, self.batch_of], axis=1, return_inverse=True)
        ones, observed = self._tallies(class_of.ravel() == np.arange(len(groups))[:, None])
        classes = Strata(observed, self.logits[None])
        effects = batch_effects_beside_groups(ones, classes, groups, batches, self.effects, self.traits.has_depth)
        return Sample(self.matrix, self.batch_of, self.budget, self.traits, effects)

    @property
    def variance(self) -> float:
        """Of all cells together, under their columns' rates."""
        return self.whole.ones @ (1 - self.whole.rates)

    @property
    def lengths(self) -> np.ndarray:
        """How much each row has to show: its depth, and the usual ones of the columns without depth."""
        return self.depths + self.rates @ (self.traits.trials - self.traits.depth_trials)

    def group_offsets(self, memberships: np.ndarray, effects: np.ndarray) -> np.ndarray:
        """The offset that gives each group, which has these ``effects``, its mean number of ones."""
        depths = memberships @ self.depths / memberships.sum(axis=1)
        pairs = zip(self.logits + effects, depths, strict=True)
        return np.array([self.traits.row_offsets(logits, depth)[0] for logits, depth in pairs])

    def variance_term(self, contrast: Contrast, memberships: np.ndarray) -> float:
        """What two groups' log Bayes factor changes by when each row's number of ones is given, as its column's is.

        A row that has its only one in a group's marker must lack all other columns, which is no further evidence.

        It is half the sum, over rows, of the log of the variance of the row's number of ones with the effects over that
        without.
        """
        total, totals = 0.0, self.depths * self.totals / (self.totals + 0.5)
        for side, weights in enumerate(memberships):
            with_effects, without = (self.traits.row_offsets(logits, totals)[2] for logits in contrast.logits(side))
            total += weights @ np.log((with_effects + 1 / (2 * np.pi)) / (without + 1 / (2 * np.pi))) / 2
        return total

    def counts(self, memberships: np.ndarray) -> list[Counts]:
        memberships = memberships * self.is_informative
        ones, observed = self._tallies(memberships)
        weights = np.array([np.bincount(self._stratum_of, row) for row in memberships]) + TINY
        if self.traits.has_exact_values:  # which show in what strata a group's own gaps lie
            expected = weights @ self._stratum_rates - self._rates_in_gaps.sums(memberships, self.budget)
            expected = np.maximum(expected * self.traits.trials, 0)
        else:
            expected = weights @ self._stratum_expected / (weights @ self._stratum_seen) * observed
        return [Counts(*own, self.traits) for own in zip(ones, observed, expected, strict=True)]

    def log_likelihoods(self, profiles: list[Profile], memberships: np.ndarray) -> np.ndarray:
        """Of each row in each group, given its number of ones, and with its own pull on the group taken off.

        Terms that are the same in all groups are left out.
        """
        logits = self.logits + np.array([profile.effects for profile in profiles])
        trials = self.traits.trials
        zeros, ones = np.concatenate([profile.left_out for profile in profiles]).transpose(1, 0, 2)
        if self._evenness:
            zeros, ones = _for_all_trials(zeros, ones, trials)
        sums = self.matrix.ones.dot(np.repeat(logits * trials, 2, axis=0) + ones - zeros, self.budget)
        sums += zeros.sum(axis=1, keepdims=True) - self.matrix.missing.dot(zeros, self.budget)
        if self._evenness:  # a fraction lies on the parabola through the pulls of a zero and of a one
            curvatures = zeros + ones + 2 * np.sign(ones) * np.sqrt(np.maximum(zeros * ones, 0))
            sums -= self._evenness.dot(curvatures, self.budget)
        results = memberships * sums[0::2] + (1 - memberships) * sums[1::2]
        for rows, missing, effects in zip(self._in_batch, self._missing_by_batch, self.effects, strict=True):
            costs = np.log1p(np.exp(logits + effects)) * trials
            results[:, rows] += missing.dot(costs, self.budget) - costs.sum(axis=1, keepdims=True)
            for result, own, seen in zip(results, logits + effects, self._share_seen(logits)[:, rows], strict=True):
                # The saddle-point approximation to the probability of the row's number of ones is divided out.
                _, gains, variances = self.traits.row_offsets(own, self.totals[rows] / seen)
                result[rows] += seen * gains + 0.5 * np.log(seen * variances + 1 / (2 * np.pi))
        return results * self.is_informative

    def views(self) -> list[np.ndarray]:
        """Sets of columns in which to look for a split. Many columns can drown a few, so those have their own turn."""
        variances = self.rates * (1 - self.rates) * self.traits.trials
        kind_of, ranks = self.traits.kind_of, np.argsort(np.argsort(-variances, kind="stable"))
        kinds = [kind_of == kind for kind in np.unique(kind_of)] if np.ptp(kind_of) else []
        return [ranks >= 0, ranks < constants.COMMON_COLUMNS, *kinds]

    def directions(self, rng: np.random.Generator, columns: np.ndarray) -> np.ndarray:
        """The rows' places along the leading singular vectors of the residuals in these columns (a mask).

        That is vectors × versions × rows. A batch's residuals are centred on its own commonest group, so with batches a
        second version has the rows' places along the same vector without their batch's effects taken off.
        """
        times, transposed_times = self._residual_products(columns)
        places = singular_vectors(times, transposed_times, self.matrix.shape, rng)[1]
        if not self.has_batch_effects:
            return places[:, None]
        unbatched = Sample(self.matrix, np.zeros_like(self.batch_of), self.budget, self.traits)
        return np.stack((places, unbatched._residual_products(columns)[0](transposed_times(places))), axis=1)

    def _residual_products(self, columns: np.ndarray) -> tuple[Product, Product]:
        (ones, missing), budget, stratum_of = self.matrix, self.budget, self._stratum_of
        trials, has_depth = self.traits.trials, self.traits.has_depth
        scales = columns / np.sqrt(self.traits.damped_variances(self.rates, 1))
        lengths = ones.dot(((1 - 2 * self.rates) * scales**2)[None], budget)[0] + np.sum((self.rates * scales) ** 2)
        if self._evenness:
            lengths -= self._evenness.dot(scales[None] ** 2, budget)[0]
        row_scales = 1 / np.sqrt(np.abs(lengths) + TINY)
        # A gap counts as its column's rate. What a row has beyond its stratum's ones is spread over its columns.
        expected = (self._stratum_expected + (trials - self._stratum_seen) * self.rates) / trials
        weights, variances = self.traits.depth_trials, self.rates * (1 - self.rates) * has_depth
        surplus = self.totals + missing.dot((self.rates * weights)[None], budget)[0]
        surplus = (surplus - (expected * weights).sum(axis=1)[stratum_of]) / max((variances * trials).sum(), TINY)

        def times(vectors: np.ndarray) -> np.ndarray:
            across = vectors * scales
            products = ones.dot(across, budget) + missing.dot(across * self.rates, budget)
            return (
                products - (across @ expected.T)[:, stratum_of] - np.outer(across @ variances, surplus)
            ) * row_scales

        def transposed_times(vectors: np.ndarray) -> np.ndarray:
            along = vectors * row_scales
            sums = ones.sums(along, budget) + missing.sums(along, budget) * self.rates
            by_stratum = np.array([np.bincount(stratum_of, row) for row in along])
            return (sums - by_stratum @ expected - np.outer(along @ surplus, variances)) * scales

        return times, transposed_times

    @cached_property
    def _evenness(self) -> Pattern | None:
        """x (1 − x) for each fraction x, by which its square falls short of it. Ones need none."""
        values = self.matrix.ones.values
        return None if values is None else self.matrix.ones._replace(values=values * (1 - values))

    @cached_property
    def _rates_in_gaps(self) -> Pattern:
        gaps = self.matrix.missing
        rates = self._stratum_rates[np.repeat(self._stratum_of, gaps.counts), gaps.places]
        return gaps._replace(values=rates.astype(np.float32))

    @cached_property
    def _stratum_expected(self) -> np.ndarray:
        return self._stratum_seen * self._stratum_rates

    @cached_property
    def _missing_by_batch(self) -> list[Pattern]:
        columns = np.ones(self.matrix.shape[1], dtype=bool)
        return [self.matrix.missing.part(np.flatnonzero(rows), columns) for rows in self._in_batch]

    def _tallies(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """``Lines.counts``, in trials."""
        ones, observed = self.matrix.counts(weights, self.budget)
        return ones * self.traits.trials, observed * self.traits.trials

    def _observed(self, stratum_of: np.ndarray) -> np.ndarray:
        members = stratum_of == np.arange(stratum_of.max() + 1)[:, None]
        cells = members.sum(axis=1, keepdims=True) - self.matrix.missing.sums(members, self.budget)
        return cells * self.traits.trials + TINY

    def _share_seen(self, logits: np.ndarray) -> np.ndarray:
        """The share of each row's expected ones that lies in its observed cells."""
        if not (len(self.matrix.missing.places) and self.traits.has_depth.any()):
            return np.ones((len(logits), len(self)))
        rates = logistic(logits) * self.traits.depth_trials
        return np.maximum(1 - self.matrix.missing.dot(rates / rates.sum(axis=1, keepdims=True), self.budget), 1e-3)

    def _shrunk_offsets(self) -> np.ndarray:
        """The rows' offsets, shrunk until their spread is that of the true ones."""
        offsets, _, variances = self.traits.row_offsets(self.logits, self.depths)
        offsets, noise = offsets - offsets.mean(), 1 / (variances * (self.totals + 0.5) / self.depths + 0.1)
        spread = max(np.mean(offsets**2 - noise), 0)
        return offsets * np.sqrt(spread / (spread + noise))


def _for_all_trials(zeros: np.ndarray, ones: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From what leaving out one trial changes, what leaving out a whole cell does.

    With leverage h, the cell's residual grows by 1 / (1 − h), and its log likelihood goes with the square of that.
    """
    of_trial = np.minimum(np.sqrt(np.abs(zeros * ones)), constants.MOST_LEVERAGE)
    of_cell = np.minimum(of_trial * trials, constants.MOST_LEVERAGE)
    cell, trial = ((1 - leverage / 2) / (1 - leverage) ** 2 for leverage in (of_cell, of_trial))
    factors = trials**2 * cell / trial
    return zeros * factors, ones * factors


def _is_informative(matrix: Lines, varying: np.ndarray, traits: Traits, budget: Budget) -> np.ndarray:
    """A row says nothing of any group if its depth explains all its cells in the ``varying`` columns, as if empty.

    Such a row gets the largest group's label, with that group's share as its probability.
    """
    with_depth, without = varying & traits.has_depth, varying & ~traits.has_depth
    n_ones, n_gaps = (pattern.totals(with_depth, budget) for pattern in matrix)
    has_others = without.any() and matrix.missing.totals(without, budget) < without.sum()
    return (np.minimum(n_ones, with_depth.sum() - n_gaps - n_ones) > 0) | has_others
