"""How each kind of column becomes fractions between 0 and 1, which is all that the tree sees of it.

A kind is a ``Code``. Its fields are what it has learnt from the fitted table, so that new rows are coded alike.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from scipy import sparse

from bisslb.model.search import constants
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.traits import Traits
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

    def fractions(self, table: ValueTable) -> Cells:
        return Cells(table.values, table.missing)


class DosageCode(Code):
    """The share of the two alleles. An inbred line's two count as one."""

    trials = (1, 2)

    def fractions(self, table: ValueTable) -> Cells:
        return Cells(table.values / 2, table.missing)


@dataclass
class CountCode(Code):
    """The chance that a column is still seen when the row is rarefied to ``draws`` counts.

    Its mean does not depend on the row's depth, however overdispersed the counts are. An abundant column has fewer
    draws than a rare one, so that it is not always seen. ``shares`` are the columns' mean parts of a row.
    """

    shares: np.ndarray
    draws: np.ndarray

    trials = (1, constants.MOST_TRIALS)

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
class MeasurementCode(Code):
    """A value's place in its column, from 0 for the lowest to 1 for the highest: ``heights`` at ``knots``."""

    knots: np.ndarray
    heights: np.ndarray

    trials = (1, constants.MOST_TRIALS)

    @classmethod
    def fit(cls, columns: np.ndarray, table: ValueTable) -> Self:
        knots, heights = np.zeros((2, len(columns), _KNOTS))
        for column, cells in enumerate(_dense_columns(table)):
            values, counts = np.unique(cells[~np.isnan(cells)], return_counts=True)
            if len(values) > 1:
                chosen = np.rint(np.linspace(0, len(values) - 1, _KNOTS)).astype(int)
                knots[column], ranks = values[chosen], (np.cumsum(counts) - counts / 2)[chosen]
                gaps = np.minimum(np.diff(knots[column]), np.ptp(np.quantile(values, [0.1, 0.9], method="nearest")))
                heights[column, 1:] = np.cumsum(gaps**constants.LINEAR * np.diff(ranks) ** (1 - constants.LINEAR))
                heights[column] /= heights[column, -1]
        return cls(columns, knots, heights)

    def fractions(self, table: ValueTable) -> Cells:
        rows, places = [], []
        for cells, knots, heights in zip(_dense_columns(table), self.knots, self.heights, strict=True):
            own = np.interp(cells, knots, heights)
            rows.append(np.flatnonzero(own > 0).astype(np.int32))  # a gap is NaN
            places.append(own[rows[-1]].astype(np.float32))
        parts = np.concatenate(places), np.concatenate(rows), np.cumsum([0, *map(len, rows)])
        return Cells(sparse.csc_array(parts, shape=table.shape).tocsr(), table.missing)


@dataclass
class CategoryCode(Code):
    """A column for each level, in which the row's level is one success among many trials.

    Such counts are Poisson, and Poisson counts with a fixed sum are multinomial. So the levels count as one variable,
    whereas as 0/1 columns each absent level would count once more.
    """

    n_levels: np.ndarray

    trials = (constants.LEVEL_TRIALS, constants.LEVEL_TRIALS)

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


CODES: dict[str, type[Code]] = {
    "binary": Code,
    "count": CountCode,
    "dosage": DosageCode,
    "continuous": MeasurementCode,
    "categorical": CategoryCode,
}


class Codebook(NamedTuple):
    """The codes of a table, by kind. The columns of fractions come in the order of their sources."""

    codes: dict[str, Code]

    @classmethod
    def fit(cls, table: ValueTable) -> "Codebook":
        kinds = np.array(table.kinds, dtype=object)
        if np.sum(kinds == "count") == 1:  # such as a number of visits, which cannot be told from a depth
            kinds[kinds == "count"] = "continuous"
        columns = {kind: np.flatnonzero(kinds == kind) for kind in CODES if kind in kinds}
        return cls({kind: CODES[kind].fit(own, table.with_columns(own)) for kind, own in columns.items()})

    @classmethod
    def of(cls, model: Fitted) -> "Codebook":
        return cls({kind: CODES[kind](**fields) for kind, fields in model.codebook_.items()})

    @property
    def stored(self) -> dict[str, dict[str, Any]]:
        """As plain data."""
        return {kind: asdict(code) for kind, code in self.codes.items()}

    @property
    def sources(self) -> np.ndarray:
        """For each column of fractions, the column of the table that it comes from."""
        return np.sort(np.concatenate([code.sources for code in self.codes.values()]))

    @property
    def traits(self) -> Traits:
        """With the fewest trials. A row has one offset: for its counts, or for 0/1 columns that outnumber them."""
        sizes = [len(code.sources) for code in self.codes.values()]
        kind_of = np.repeat(np.arange(len(sizes)), sizes)[self._order]
        least, most = np.array([code.trials for code in self.codes.values()], dtype=float)[kind_of].T
        kinds = np.array(list(self.codes))[kind_of]
        is_count, is_binary = kinds == "count", kinds == "binary"
        has_depth = is_binary if is_binary.sum() >= is_count.sum() + constants.DEPTH_COLUMNS else is_count
        return Traits(least, least, most, has_depth, kind_of)

    def fractions(self, table: ValueTable) -> Cells:
        """``ones`` holds the fractions that are not 0."""
        parts = [code.fractions(table.with_columns(code.columns)) for code in self.codes.values()]
        if len(parts) > 1:
            parts = [Cells(*(sparse.hstack(own, format="csr")[:, self._order] for own in zip(*parts, strict=True)))]
        ones, missing = parts[0]
        return Cells(ones.astype(np.float32, copy=False).sorted_indices(), missing.sorted_indices())

    @property
    def _order(self) -> np.ndarray:
        return np.argsort(np.concatenate([code.sources for code in self.codes.values()]), kind="stable")


def traits_of(model: Fitted) -> Traits:
    """Those that the fit ended with."""
    return (
        replace(Codebook.of(model).traits, trials=model.trials_) if model.codebook_ else Traits.binary(len(model.nu_))
    )


def by_column(model: Fitted, values: np.ndarray) -> np.ndarray:
    """From ``values`` whose last axis is the columns of fractions: for each of the table's, the largest of its own."""
    if not model.categories_:
        return values
    return np.maximum.reduceat(values, np.unique(Codebook.of(model).sources, return_index=True)[1], axis=-1)


def account_of_imbalance(kinds: list[str]) -> str | None:
    """A warning if one kind has so many columns that those of another can hardly matter."""
    (commonest, most), *others = Counter(kinds).most_common()
    few = [f"{count:,} {kind}" for kind, count in others if most >= max(constants.OUTNUMBERED * count, constants.MANY)]
    if not few:
        return None
    return (
        f"The {most:,} {commonest} columns outweigh the {' and the '.join(few)}: each column counts for what it shows, "
        "so the main groups will mostly be those of the many. Fit the others alone to see theirs"
    )


def chance_seen(counts: np.ndarray, draws: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """That ``draws`` among ``depths`` hit one of ``counts``: the hypergeometric's product, by its middle factor."""
    fewer, more = np.minimum(counts, draws), np.maximum(counts, draws)
    return 1 - np.maximum(1 - more / (depths - (fewer - 1) / 2), 0) ** fewer


def _depths(table: ValueTable, shares: np.ndarray) -> np.ndarray:
    """Each row's total, had it no gaps."""
    return table.values.sum(axis=1) / np.maximum(1 - table.missing @ shares, 1e-3)


def _dense_columns(table: ValueTable) -> Iterator[np.ndarray]:
    """One column at a time, with NaN in its gaps."""
    values, missing = table.values.tocsc(), table.missing.tocsc()
    for column in range(table.shape[1]):
        cells, stored = np.zeros(table.shape[0]), slice(*values.indptr[column : column + 2])
        cells[values.indices[stored]] = values.data[stored]
        cells[missing.indices[slice(*missing.indptr[column : column + 2])]] = np.nan
        yield cells
