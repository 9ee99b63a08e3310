"""What the tree knows of each column: how much a cell of it counts, and whether a row's depth acts on it.

The tree takes every cell for a fraction of ones among some trials. A 0/1 cell is one trial. A column of values has as
many trials as make a binomial fraction vary as its cells do.

The trials are fitted anew in each group that is to be split, as if that group were noise. So overdispersion, heavy
tails or two modes in one column are no evidence, and a group needs columns that vary together. Once the finest groups
are known, the trials are fitted within them.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from bisslb.model.search import constants
from bisslb.model.search.base_rates import row_offsets
from bisslb.model.search.budget import Budget
from bisslb.model.search.pattern import TINY, Lines, kernel_in_place


@dataclass(frozen=True, eq=False)
class Traits:
    """Each array has an entry for each column. ``kind_of`` numbers the kinds from 0.

    In a kind that ``has_level``, groups that differ by the same amount in all columns do not differ. One such kind
    also ``has_depth``: each row has an offset there.
    """

    trials: np.ndarray
    least_trials: np.ndarray
    most_trials: np.ndarray
    has_level: np.ndarray
    has_depth: np.ndarray
    kind_of: np.ndarray

    @classmethod
    def binary(cls, n_columns: int) -> "Traits":
        """Of a matrix of 0 and 1."""
        one, all_true = np.ones(n_columns), np.ones(n_columns, dtype=bool)
        return cls(one, one, one, all_true, all_true, np.zeros(n_columns, dtype=int))

    @cached_property
    def is_binary(self) -> bool:
        return bool((self.most_trials == 1).all() and self.has_depth.all())

    @cached_property
    def has_exact_values(self) -> bool:
        """Whether some cells may be far less noisy than a 0 or 1, as measurements and deep counts are."""
        return bool((self.most_trials == constants.MOST_TRIALS).any())

    @cached_property
    def depth_trials(self) -> np.ndarray:
        """The trials that a row's offset acts on."""
        return self.trials * self.has_depth

    @cached_property
    def level_sets(self) -> list[np.ndarray]:
        """For each level, the columns that share it."""
        return [self.kind_of == kind for kind in np.unique(self.kind_of[self.has_level])]

    def part(self, columns: np.ndarray) -> "Traits":
        return Traits(*(getattr(self, field.name)[columns] for field in fields(self)))

    def pooled(self, pool_of: np.ndarray) -> "Traits":
        """Of pools of like columns. For 0/1 columns one entry stands for all, which saves time in the inner loop."""
        if self.is_binary:
            return _ONE_BINARY_COLUMN
        examples = np.empty(pool_of.max() + 1, dtype=int)
        examples[pool_of] = np.arange(len(pool_of))
        return self.part(examples)

    def totals(self, ones: sparse.csr_array) -> np.ndarray:
        """Each row's ones in the columns with depth."""
        return np.diff(ones.indptr) if self.is_binary else ones @ self.depth_trials

    def damped_variances(self, rates: np.ndarray, damping: float) -> np.ndarray:
        """Of a fraction in each column, plus a share of the usual variance, so that rare columns do not rule."""
        variances = rates * (1 - rates) * self.trials
        return (variances + damping * np.minimum(variances, 0.25).mean()) / self.trials**2

    def row_offsets(self, logits: np.ndarray, totals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """``row_offsets`` over the columns with depth; without any, all are 0."""
        if not (self.is_binary or self.has_depth.any()):
            return np.zeros_like(totals), np.zeros_like(totals), np.zeros_like(totals)
        return row_offsets(logits, totals, self.depth_trials)

    def fitted(self, matrix: Lines, batch_of: np.ndarray, budget: Budget) -> "Traits":
        """With the trials that the columns' spread within batches allows, which is what noise would have."""
        if self._are_fixed:
            return self
        spread = _Spread(matrix, batch_of, budget)
        trials = spread.trials
        if self.has_depth.any():
            given_depth = spread.trials_given_offsets(self._with(trials).depth_trials)
            trials = np.where(self.has_depth, np.minimum(trials, given_depth), trials)
        return self._with(trials)

    def within(self, matrix: Lines, class_of: np.ndarray, budget: Budget) -> "Traits":
        """With the trials that the spread within classes allows: a column that tells them apart counts for more."""
        if self._are_fixed:
            return self
        return self._with(np.minimum(_Spread(matrix, class_of, budget).trials, constants.MOST_GAIN * self.trials))

    @property
    def _are_fixed(self) -> bool:
        return bool((self.least_trials == self.most_trials).all())

    def _with(self, trials: np.ndarray) -> "Traits":
        return replace(self, trials=np.clip(trials, self.least_trials, self.most_trials))


_ONE_BINARY_COLUMN = Traits.binary(1)


def effect_units(trials: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """What a logit of a 0/1 column is worth in these: effects are sized against the spread of a column's cells."""
    return 1 / np.sqrt(np.maximum(4 * trials * rates * (1 - rates), 1))


class _Spread:
    """How the fractions of each column vary within classes of rows."""

    def __init__(self, matrix: Lines, class_of: np.ndarray, budget: Budget) -> None:
        class_of = np.unique(class_of, return_inverse=True)[1]
        self.matrix, self.budget, self.members = matrix, budget, class_of == np.arange(class_of.max() + 1)[:, None]
        ones, self.observed = matrix.counts(self.members, budget)
        self.rates = ones / self.observed
        self.units = self.rates * (1 - self.rates)  # the variance of one trial
        self.squares_of_one_trial = (np.maximum(self.observed - 1, 0) * self.units).sum(axis=0)
        moments = np.column_stack([(self.observed * self.rates**power).sum(axis=0) for power in (2, 4)])  # of zeros
        _add_moments(*matrix.ones[:2], matrix.ones.values, class_of, self.rates, moments)
        self.squares, self.fourths = np.maximum(moments.T, TINY**2)

    @property
    def trials(self) -> np.ndarray:
        """The most at which neither the variance nor the tails exceed a binomial's.

        By the variance alone, a few far cells in one narrow column would be evidence enough for a group.
        """
        by_variance = self.squares_of_one_trial / self.squares
        # A fraction of m trials has the fourth moment (3 units² + units (1 − 6 units) / m) / m².
        terms = 3 * self.units**2, self.units * (1 - 6 * self.units)
        (normal, excess), by_tails = ((self.observed * term).sum(axis=0) for term in terms), np.maximum(by_variance, 1)
        for _ in range(constants.ITERATIONS):
            by_tails = np.sqrt(np.maximum((normal + excess / by_tails) / self.fourths, 1))
        return np.minimum(by_variance, by_tails)

    def trials_given_offsets(self, depth_trials: np.ndarray) -> np.ndarray:
        """By the variance that is left when each row has its best offset.

        Shares of a total are not independent: where an abundant column rises, all others fall, and so does the offset.
        """
        ones, budget, slopes = self.matrix.ones, self.budget, self.members.mean(axis=1) @ self.units
        surplus = ones.totals(depth_trials, budget) - self._over_row(self.rates * depth_trials)
        offsets = surplus / (self._over_row(self.units * depth_trials) + 0.1)
        products = ones.sums(offsets[None], budget)[0] - (self.rates * self._over_class(offsets)).sum(axis=0)
        left = self.squares - 2 * slopes * products + slopes**2 * self._over_class(offsets**2).sum(axis=0)
        leverages = slopes * depth_trials / (slopes @ depth_trials + 0.1)
        return self.squares_of_one_trial * (1 - leverages) / np.maximum(left, TINY**2)

    def _over_row(self, terms: np.ndarray) -> np.ndarray:
        """For each row, the sum of its class's ``terms`` over its observed cells."""
        sums = terms.sum(axis=1, keepdims=True) - self.matrix.missing.dot(terms, self.budget)
        return sums.sum(axis=0, where=self.members)

    def _over_class(self, terms: np.ndarray) -> np.ndarray:
        """For each class and column, the sum of the rows' ``terms`` over the observed cells."""
        return (self.members @ terms)[:, None] - self.matrix.missing.sums(self.members * terms, self.budget)


@kernel_in_place
def _add_moments(
    starts: np.ndarray,
    places: np.ndarray,
    values: np.ndarray,
    class_of: np.ndarray,
    rates: np.ndarray,
    moments: np.ndarray,
) -> None:
    for row in range(len(class_of)):
        for position in range(starts[row], starts[row + 1]):
            column = np.uint32(places[np.uint64(position)])
            rate = rates[class_of[row], column]
            square, as_zero = (values[np.uint64(position)] - rate) ** 2, rate**2
            moments[column, 0] += square - as_zero
            moments[column, 1] += square**2 - as_zero**2
