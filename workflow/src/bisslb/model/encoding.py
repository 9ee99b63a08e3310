"""How the columns of a table become the columns of the model, and the way back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from bisslb.values import ValueTable

_WIDE = 30  # in fewer columns of one kind, a row's level is something to find and not something to allow for
_FEWEST_FOR_DEPTH = 10  # columns of counts; an offset fitted to fewer hides part of their dispersion


class Encoding(NamedTuple):
    """One entry for each column of the model.

    A category becomes a 0/1 column for each of its levels, or only for the second of two. ``sources`` has the table's
    column, and ``levels`` the level's code or -1. The model sees (value − centre) / scale. ``trials`` is 0 for what is
    not binomial. ``weights`` is below 1 for measurements whose tails are too heavy for the normal likelihood.
    """

    sources: np.ndarray
    levels: np.ndarray
    centres: np.ndarray
    scales: np.ndarray
    weights: np.ndarray
    trials: np.ndarray
    is_count: np.ndarray
    has_row_offset: np.ndarray

    @classmethod
    def of(cls, table: ValueTable) -> "Encoding":
        codes = [_modelled_levels(table, column) for column in range(table.shape[1])]
        sources = np.repeat(np.arange(table.shape[1]), [len(own) for own in codes])
        kinds = np.array(table.kinds)[sources]
        centres, scales = (part[sources] for part in _centres_and_scales(table))
        trials = np.select([kinds == "dosage", np.isin(kinds, ("binary", "categorical"))], [2 / scales, 1.0])
        has_row_offset = kinds == _kind_with_row_offset(table)
        weights = np.ones(len(sources))
        if (measured := np.flatnonzero(kinds == "continuous")).size:
            values = table.with_columns(sources[measured]).toarray()
            weights[measured] = _tail_weights((values - centres[measured]) / scales[measured])
        return cls(sources, np.concatenate(codes), centres, scales, weights, trials, kinds == "count", has_row_offset)

    @classmethod
    def binary(cls, n_columns: int, has_row_offset: bool) -> "Encoding":
        """That of the paper's model."""
        zeros, ones = np.zeros(n_columns), np.ones(n_columns)
        with_offset = np.full(n_columns, has_row_offset)
        return cls(np.arange(n_columns), zeros - 1, zeros, ones, ones, ones, zeros > 0, with_offset)

    def values(self, table: ValueTable, dtype: DTypeLike) -> np.ndarray:
        """The model's columns, with NaN where missing."""
        values, is_level = table.toarray()[:, self.sources], self.levels >= 0
        codes = values[:, is_level]
        values[:, is_level] = np.where(np.isnan(codes), np.nan, codes == self.levels[is_level])
        values -= self.centres
        values /= self.scales
        return values.astype(dtype, copy=False)

    def by_source(self, loadings: np.ndarray) -> np.ndarray:
        """From loadings on the model's columns (K × those) to the table's: a category gets its levels' largest."""
        starts = np.unique(self.sources, return_index=True)[1]
        highest, lowest = (extreme.reduceat(loadings, starts, axis=1) for extreme in (np.maximum, np.minimum))
        return np.where(highest >= -lowest, highest, lowest)


def _modelled_levels(table: ValueTable, column: int) -> list[int]:
    if table.kinds[column] != "categorical":
        return [-1]
    n_levels = len(table.levels[column])
    return list(range(n_levels)) if n_levels > 2 else [1]


def _centres_and_scales(table: ValueTable) -> tuple[np.ndarray, np.ndarray]:
    """Measurements are standardised. Dosages are divided by the excess of their variance over the binomial's.

    That excess is 2 in inbred lines, whose two alleles are one draw.
    """
    facts, kinds = table.facts, np.array(table.kinds)
    is_measured, is_dosage = kinds == "continuous", kinds == "dosage"
    squares = np.zeros(len(kinds))
    if (needed := np.flatnonzero(is_measured | is_dosage)).size:
        squares[needed] = np.nansum((table.with_columns(needed).toarray() - facts.means[needed]) ** 2, axis=0)
    # A measurement that never varies says nothing, and NaN leaves it out.
    deviations = np.where(facts.least < facts.most, np.sqrt(squares / np.maximum(facts.n_observed, 1)), np.nan)
    binomial_squares = np.sum((facts.n_observed * facts.means * (1 - facts.means / 2))[is_dosage])
    excess = max(squares[is_dosage].sum() / binomial_squares, 1) if binomial_squares else 1
    return facts.means * is_measured, np.select([is_measured, is_dosage], [deviations, excess], 1)


def _tail_weights(scores: np.ndarray) -> np.ndarray:
    """For each standardised column, the greatest weight up to 1 at which no cell can gain more than it is rare.

    Fitting a cell at z gains z²/2. A normal column has less than the share exp(−z²/2) of its cells that far out. In one
    with more, such as raw concentrations, chance meetings of large values would pass for biclusters.
    """
    gains = -np.sort(-np.nan_to_num(scores**2 / 2), axis=0)
    ranks, n_observed = np.arange(len(scores))[:, None] + 0.5, np.isfinite(scores).sum(axis=0)
    rarities = np.log(np.maximum(n_observed / ranks, np.e**2))  # ties in the bulk of a column do no harm
    return 1 / np.maximum((gains / rarities).max(axis=0), 1)


def _kind_with_row_offset(table: ValueTable) -> str:
    """A row has one offset: the depth of its counts, or else its level in the widest kind. "" is none."""
    if table.kinds.count("count") >= _FEWEST_FOR_DEPTH:
        return "count"
    widest = max(("binary", "dosage", "continuous"), key=table.kinds.count)
    return widest if table.is_binary or table.kinds.count(widest) >= _WIDE else ""
