"""How each kind of column becomes fractions between 0 and 1, which is all that the tree sees of it.

A kind is a ``Code``. Its fields are what it has learnt from the fitted table, so that new rows are coded alike.

Zeros stay zeros, so a sparse table stays sparse. The exception is a measurement with negative values, whose column is
filled.

To add a kind, write its class here, list it in ``CODES``, and give it its name and checks in ``bisslb.kinds``.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy import sparse

from bisslb.model.search import constants
from bisslb.model.search.amounts import as_counts, form_of_counts
from bisslb.validation import Cells
from bisslb.values import ValueTable

_KNOTS = 65  # of a measurement's scale
_PIECE = 2**20  # cells that are worked on at a time


@dataclass
class Code:
    """Of 0/1 columns, which stay as they are. ``columns`` are positions in the table."""

    columns: np.ndarray

    trials: ClassVar[tuple[float, float]] = (1, 1)  # the least and the most that a cell may count for

    @classmethod
    def fit(cls, columns: np.ndarray, table: ValueTable) -> Self:
        """``table`` has only those columns, as in ``fractions``."""
        return cls(columns)

    @property
    def sources(self) -> np.ndarray:
        """For each column of fractions, the column of the table that it comes from."""
        return self.columns

    @property
    def signs(self) -> np.ndarray:
        """For each column of fractions, 1 if they rise with the values and -1 if they fall."""
        return np.ones(len(self.sources), dtype=int)

    @property
    def depth_columns(self) -> float:
        """With so many columns or more, a row's total is taken for its depth."""
        return constants.DEPTH_COLUMNS

    def fractions(self, table: ValueTable) -> Cells:
        return Cells(table.values, table.missing)


@dataclass
class DosageCode(Code):
    """The share of the minor allele, whichever the table counts. An inbred line's two alleles count as one trial."""

    counts_major: np.ndarray

    trials = (1, 2)

    @classmethod
    def fit(cls, columns: np.ndarray, table: ValueTable) -> Self:
        return cls(columns, table.facts.means > 1)

    @property
    def signs(self) -> np.ndarray:
        return np.where(self.counts_major, -1, 1)

    def fractions(self, table: ValueTable) -> Cells:
        return _plus_in_observed_cells(table.values.multiply(self.signs / 2).tocsr(), 1.0 * self.counts_major, table)


@dataclass
class CountCode(Code):
    """The chance that a column is still seen when the row is rarefied to ``draws`` counts.

    Its mean does not depend on the row's depth, however overdispersed the counts are. An abundant column has fewer
    draws than a rare one, so that it is not always seen. ``shares`` are the columns' mean parts of a row.
    """

    shares: np.ndarray
    draws: np.ndarray

    trials = (1, constants.MOST_TRIALS)
    depth_columns = 2

    @classmethod
    def fit(cls, columns: np.ndarray, table: ValueTable) -> Self:
        totals = table.values.sum(axis=1)
        shares = (1 / np.maximum(totals, 1)) @ table.values / np.maximum(table.facts.n_observed, 1) + 1e-12
        shares /= shares.sum()
        depths = _depths(table, shares)
        depth = np.quantile(depths[depths > 0], constants.RAREFIED_QUANTILE) if depths.any() else 1
        return cls(columns, shares, np.maximum(np.rint(np.minimum(constants.DRAWS / shares, depth)), 1))

    def fractions(self, table: ValueTable) -> Cells:
        counts = table.values
        # A row that is too shallow lacks the same part of each column's draws, which its offset makes up for.
        depths = np.repeat(np.maximum(_depths(table, self.shares), self.draws.max()), np.diff(counts.indptr))
        chances = np.empty(counts.nnz, dtype=np.float32)
        for piece in (slice(first, first + _PIECE) for first in range(0, counts.nnz, _PIECE)):
            chances[piece] = chance_seen(counts.data[piece], self.draws[counts.indices[piece]], depths[piece])
        return Cells(sparse.csr_array((chances, counts.indices, counts.indptr), shape=counts.shape), table.missing)


@dataclass
class AmountCode(CountCode):
    """Of measurements that stand for counts, which are first turned back into those."""

    log: str = "none"
    is_scaled: bool = False

    @classmethod
    def fit(cls, columns: np.ndarray, table: ValueTable) -> Self:
        log, is_scaled = form_of_counts(table) or ("none", False)
        return replace(super().fit(columns, as_counts(table, log, is_scaled)), log=log, is_scaled=is_scaled)

    def fractions(self, table: ValueTable) -> Cells:
        return super().fractions(as_counts(table, self.log, self.is_scaled))


@dataclass
class MeasurementCode(Code):
    """A value's place in its column, from 0 for the lowest to 1 for the highest: ``heights`` at ``knots``.

    The scale lies halfway between the values, which skew would rule, and their ranks, which hide gaps: each step is the
    geometric mean of theirs. No step counts for more than the spread of the bulk, however far an outlier lies.
    """

    knots: np.ndarray
    heights: np.ndarray
    are_amounts: bool

    trials = (1, constants.MOST_TRIALS)

    @classmethod
    def fit(cls, columns: np.ndarray, table: ValueTable) -> Self:
        stored, n_observed = table.values.tocsc(), table.facts.n_observed
        knots, heights = np.zeros((2, len(columns), _KNOTS))
        for column, cells in enumerate(np.split(stored.data, stored.indptr[1:-1])):
            values, counts = np.unique(np.append(cells, 0), return_counts=True)
            counts[values == 0] = n_observed[column] - len(cells)
            if np.count_nonzero(counts) > 1:
                knots[column], heights[column] = _scale(values[counts > 0], counts[counts > 0])
        return cls(columns, knots, heights, knots.min() >= 0 and stored.nnz < n_observed.sum() / 2)

    @property
    def depth_columns(self) -> float:
        """Amounts that are mostly 0 are normalised counts or the like, in which a deeper row has fewer zeros."""
        return constants.DEPTH_COLUMNS if self.are_amounts else math.inf

    def fractions(self, table: ValueTable) -> Cells:
        # A zero stays one, unless its column has lower values.
        zeros = np.array([np.interp(0, *scale) for scale in zip(self.knots, self.heights, strict=True)])
        rises = table.values.tocsc()
        for column, cells in enumerate(np.split(rises.data, rises.indptr[1:-1])):
            cells[:] = np.interp(cells, self.knots[column], self.heights[column]) - zeros[column]
        return _plus_in_observed_cells(rises.tocsr(), zeros, table)


@dataclass
class CategoryCode(Code):
    """A column for each level, in which the row's level is one success among many trials.

    Such counts are Poisson, and Poisson counts with a fixed sum are multinomial. So the levels count as one variable,
    whereas as 0/1 columns each absent level would count once more.
    """

    n_levels: np.ndarray

    trials = (constants.LEVEL_TRIALS, constants.LEVEL_TRIALS)
    depth_columns = math.inf

    @classmethod
    def fit(cls, columns: np.ndarray, table: ValueTable) -> Self:
        return cls(columns, np.array([max(len(table.levels[column]), 1) for column in range(len(columns))]))

    @property
    def sources(self) -> np.ndarray:
        return np.repeat(self.columns, self.n_levels)

    def fractions(self, table: ValueTable) -> Cells:
        codes = table.toarray()
        rows, columns = np.nonzero(~np.isnan(codes))
        levels = (np.cumsum(self.n_levels) - self.n_levels)[columns] + codes[rows, columns].astype(int)
        missing = table.missing[:, np.repeat(np.arange(len(self.columns)), self.n_levels)]
        successes = np.full(len(rows), 1 / constants.LEVEL_TRIALS)
        return Cells(sparse.csr_array((successes, (rows, levels)), shape=missing.shape), missing)


class LevelCode(Code):
    """Of 0/1 columns that a reader made of a category's levels. They count as that category's do."""

    trials = CategoryCode.trials
    depth_columns = math.inf

    def fractions(self, table: ValueTable) -> Cells:
        return Cells(table.values / constants.LEVEL_TRIALS, table.missing)


CODES: dict[str, type[Code]] = {
    "binary": Code,
    "count": CountCode,
    "dosage": DosageCode,
    "continuous": MeasurementCode,
    "categorical": CategoryCode,
    # These two are not for users to choose.
    "level": LevelCode,
    "amount": AmountCode,
}


def chance_seen(counts: np.ndarray, draws: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """That ``draws`` among ``depths`` hit one of ``counts``: the hypergeometric's product, by its middle factor."""
    fewer, more = np.minimum(counts, draws), np.maximum(counts, draws)
    return 1 - np.maximum(1 - more / (depths - (fewer - 1) / 2), 0) ** fewer


def _depths(table: ValueTable, shares: np.ndarray) -> np.ndarray:
    """Each row's total, had it no gaps."""
    return table.values.sum(axis=1) / np.maximum(1 - table.missing @ shares, 1e-3)


def _scale(values: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The knots and heights of a measurement, from its distinct values and how often each occurs."""
    chosen = np.rint(np.linspace(0, len(values) - 1, _KNOTS)).astype(int)
    knots, ranks = values[chosen], (np.cumsum(counts) - counts / 2)[chosen]
    outer = math.ceil(len(values) / 10)
    steps = np.minimum(np.diff(knots), max(values[-1 - outer] - values[outer], np.diff(values).min()))
    heights = np.append(0, np.cumsum(np.sqrt(steps * np.diff(ranks))))
    return knots, heights / heights[-1]


def _plus_in_observed_cells(cells: sparse.csr_array, terms: np.ndarray, table: ValueTable) -> Cells:
    """With each column's term added. A column whose term is 0 stays sparse."""
    filled = sparse.csr_array(terms[np.newaxis])[np.zeros(table.shape[0], dtype=np.intp)]
    return Cells(cells + (filled - filled.multiply(table.missing)), table.missing)
