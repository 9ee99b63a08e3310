"""Rows of the matrix with their base rates. The tree sees the data only through ``Sample`` and ``Contrast``.

This package speaks of groups of rows; for groups of columns it is given the transposed matrix.
"""

from functools import cached_property

import numpy as np

from bisslb.model.search.base_rates import (
    Strata,
    batch_effects,
    batch_effects_beside_groups,
    column_shifts,
    logistic,
    logit,
    row_offsets,
)
from bisslb.model.search.budget import Budget
from bisslb.model.search.groups.contrast import Contrast, Counts, Profile
from bisslb.model.search.pattern import TINY, Lines, Pattern
from bisslb.model.search.spectral import Product, singular_vectors


class Sample:
    """Rows whose cells, but for groups, have the logit ``offsets[row] + logits[column] + effects[batch, column]``.

    The batches' effects are fitted unless they are given. Memberships have one row a group.
    """

    def __init__(self, matrix: Lines, batch_of: np.ndarray, budget: Budget, effects: np.ndarray | None = None) -> None:
        self.matrix, self.budget, self.totals = matrix, budget, matrix.ones.counts.astype(float)
        batches, self.batch_of = np.unique(batch_of, return_inverse=True)
        self._in_batch = self.batch_of == np.arange(len(batches))[:, None]
        self._batch_ones, observed = matrix.counts(self._in_batch, budget)
        ones, observed = self._batch_ones.sum(axis=0), observed.sum(axis=0)
        varying = np.minimum(ones, observed - ones) > 1.5
        n_ones, n_gaps = (pattern.dot(varying[None], budget)[0] for pattern in matrix)
        # A row that is constant in the columns that vary, such as an empty one, says nothing of any group.
        self.is_informative = np.minimum(n_ones, varying.sum() - n_gaps - n_ones) > 0
        self.rates = (ones + 0.1) / (observed + 0.2)
        self.logits = logit(self.rates)
        self.depths = (self.totals + 0.5) / self._share_seen(self.logits[None])[0]  # a row's ones, had it no gaps
        self.offsets = self._shrunk_offsets()

        steps = np.rint(2 * self.offsets).astype(int) + 50  # strata are half a logit apart
        strata, self._stratum_of = np.unique(100 * self.batch_of + steps, return_inverse=True)
        batch, sizes = strata // 100, np.bincount(self._stratum_of)[:, None]
        offsets = np.bincount(self._stratum_of, self.offsets)[:, None] / sizes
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
        (ones,), (observed,) = self.matrix.counts(np.bincount(rows, minlength=len(self))[None], self.budget)
        varying = np.minimum(ones, observed - ones) > 1.5
        matrix = self.matrix.part(rows, varying)
        kept = np.minimum(matrix.ones.counts, varying.sum() - matrix.missing.counts - matrix.ones.counts) > 0
        if kept.sum() < 4:
            return None
        if not kept.all():
            matrix = matrix.part(np.flatnonzero(kept), np.ones(varying.sum(), dtype=bool))
        return Sample(matrix, self.batch_of[rows[kept]], self.budget), rows[kept]

    def given_groups(self, group_of: np.ndarray) -> "Sample":
        """With the batches' effects refitted from how the batches differ within groups.

        Without the groups, a batch's effects would include those of any group that is commoner there.
        """
        if not self.has_batch_effects:
            return self
        (groups, batches), class_of = np.unique([group_of, self.batch_of], axis=1, return_inverse=True)
        ones, observed = self.matrix.counts(class_of.ravel() == np.arange(len(groups))[:, None], self.budget)
        effects = batch_effects_beside_groups(ones, Strata(observed, self.logits[None]), groups, batches, self.effects)
        return Sample(self.matrix, self.batch_of, self.budget, effects)

    @property
    def variance(self) -> float:
        """Of all cells together, under their columns' rates."""
        return self.whole.ones @ (1 - self.whole.rates)

    def group_offsets(self, memberships: np.ndarray, effects: np.ndarray) -> np.ndarray:
        """The offset that gives each group, which has these ``effects``, its mean number of ones."""
        depths = memberships @ self.depths / memberships.sum(axis=1)
        return np.array([row_offsets(self.logits + own, depth)[0] for own, depth in zip(effects, depths, strict=True)])

    def variance_term(self, contrast: Contrast, memberships: np.ndarray) -> float:
        """What two groups' log Bayes factor changes by when each row's number of ones is given, as its column's is.

        A row that has its only one in a group's marker must lack all other columns, which is no further evidence.
        """
        total, totals = 0.0, self.depths * self.totals / (self.totals + 0.5)
        for side, weights in enumerate(memberships):
            with_effects, without = (row_offsets(logits, totals)[2] for logits in contrast.logits(side))
            total += weights @ np.log((with_effects + 1 / (2 * np.pi)) / (without + 1 / (2 * np.pi))) / 2
        return total

    def counts(self, memberships: np.ndarray) -> list[Counts]:
        memberships = memberships * self.is_informative
        ones, observed = self.matrix.counts(memberships, self.budget)
        weights = np.array([np.bincount(self._stratum_of, row) for row in memberships]) + TINY
        rates = weights @ self._stratum_expected / (weights @ self._stratum_seen)
        return list(map(Counts, ones, observed, rates * observed))

    def log_likelihoods(self, profiles: list[Profile], memberships: np.ndarray) -> np.ndarray:
        """Of each row in each group, given its number of ones, and with its own pull on the group taken off.

        Terms that are the same in all groups are left out.
        """
        logits = self.logits + np.array([profile.effects for profile in profiles])
        zeros, ones = np.concatenate([profile.left_out for profile in profiles]).transpose(1, 0, 2)
        sums = self.matrix.ones.dot(np.repeat(logits, 2, axis=0) + ones - zeros, self.budget)
        sums += zeros.sum(axis=1, keepdims=True) - self.matrix.missing.dot(zeros, self.budget)
        results = memberships * sums[0::2] + (1 - memberships) * sums[1::2]
        for rows, missing, effects in zip(self._in_batch, self._missing_by_batch, self.effects, strict=True):
            costs = np.log1p(np.exp(logits + effects))
            results[:, rows] += missing.dot(costs, self.budget) - costs.sum(axis=1, keepdims=True)
            for result, own, seen in zip(results, logits + effects, self._share_seen(logits)[:, rows], strict=True):
                # The saddle-point approximation to the probability of the row's number of ones is divided out.
                _, gains, variances = row_offsets(own, self.totals[rows] / seen)
                result[rows] += seen * gains + 0.5 * np.log(seen * variances + 1 / (2 * np.pi))
        return results * self.is_informative

    def directions(self, rng: np.random.Generator, n_columns: int) -> np.ndarray:
        """The rows' places along the leading singular vectors of the residuals in the commonest columns.

        That is vectors × versions × rows. A batch's residuals are centred on its own commonest group, so with batches a
        second version has the rows' places along the same vector without their batch's effects taken off.
        """
        times, transposed_times = self._residual_products(n_columns)
        places = singular_vectors(times, transposed_times, self.matrix.shape, rng)[1]
        if not self.has_batch_effects:
            return places[:, None]
        unbatched = Sample(self.matrix, np.zeros_like(self.batch_of), self.budget)
        return np.stack((places, unbatched._residual_products(n_columns)[0](transposed_times(places))), axis=1)

    def _residual_products(self, n_columns: int) -> tuple[Product, Product]:
        (ones, missing), budget, stratum_of = self.matrix, self.budget, self._stratum_of
        variances = self.rates * (1 - self.rates)
        # The added variance keeps a few rare columns from making a direction of their own.
        scales = 1 / np.sqrt(variances + variances.mean())
        scales[np.argsort(-variances, kind="stable")[n_columns:]] = 0
        lengths = ones.dot(((1 - 2 * self.rates) * scales**2)[None], budget)[0] + np.sum((self.rates * scales) ** 2)
        row_scales = 1 / np.sqrt(np.abs(lengths) + TINY)
        # A gap counts as its column's rate. What a row has beyond its stratum's ones is spread over its columns.
        expected = self._stratum_expected + (1 - self._stratum_seen) * self.rates
        surplus = self.totals + missing.dot(self.rates[None], budget)[0] - expected.sum(axis=1)[stratum_of]
        surplus /= variances.sum()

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
    def _stratum_expected(self) -> np.ndarray:
        return self._stratum_seen * self._stratum_rates

    @cached_property
    def _missing_by_batch(self) -> list[Pattern]:
        columns = np.ones(self.matrix.shape[1], dtype=bool)
        return [self.matrix.missing.part(np.flatnonzero(rows), columns) for rows in self._in_batch]

    def _observed(self, stratum_of: np.ndarray) -> np.ndarray:
        members = stratum_of == np.arange(stratum_of.max() + 1)[:, None]
        return members.sum(axis=1, keepdims=True) - self.matrix.missing.sums(members, self.budget) + TINY

    def _share_seen(self, logits: np.ndarray) -> np.ndarray:
        """The share of each row's expected ones that lies in its observed cells."""
        if not len(self.matrix.missing.places):
            return np.ones((len(logits), len(self)))
        rates = logistic(logits)
        return np.maximum(1 - self.matrix.missing.dot(rates / rates.sum(axis=1, keepdims=True), self.budget), 1e-3)

    def _shrunk_offsets(self) -> np.ndarray:
        """The rows' offsets, shrunk until their spread is that of the true ones."""
        offsets, _, variances = row_offsets(self.logits, self.depths)
        offsets, noise = offsets - offsets.mean(), 1 / (variances * (self.totals + 0.5) / self.depths + 0.1)
        spread = max(np.mean(offsets**2 - noise), 0)
        return offsets * np.sqrt(spread / (spread + noise))
