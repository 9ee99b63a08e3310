"""Which of the commonest columns occur together, or exclude each other, more than their margins explain.

Chance is logit p = aᵢ + bⱼ with all margins met, in each batch apart. Two columns' overlap is then a sum of one draw
from each row (Canisius et al. 2016). Over thousands of rows that link is too strict for counts cut at 0, so a pair
must also depart from what such counts would give.
"""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import expit, logit
from scipy.stats import false_discovery_control

from bisslb.validation import Cells

FALSE_DISCOVERY_RATE = 0.05
_FEWEST = 3  # ones, and zeros, of a column that is tested
_HIGHEST_RATE = 0.98
_COLUMN_STEP, _DRAW_STEP = 0.25, 0.02  # logits within which other columns, and draws, are pooled
_SURE = 1e-12  # a probability this near to 0 or 1 is taken for it
_MOST_STEPS, _TOLERANCE = 200, 1e-3  # the latter in ones, by which a margin may be missed
_NEGLIGIBLE_SHIFT = 0.5  # standard deviations


_Link = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # from sums of offsets to rates, and their slopes


def _logistic(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rates = expit(sums)
    return rates, rates * (1 - rates)


def _count_above_zero(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    means = np.exp(np.minimum(sums, 5))
    zeros = np.exp(-means)
    return 1 - zeros, means * zeros


class _Chance(NamedTuple):
    """``rates`` is tested columns × kinds of row, and ``counts`` has the number of rows of each kind.

    Given its total, a row's cells compete: the covariance of two is minus the product of their ``rivalry``.
    """

    rates: np.ndarray
    rivalry: np.ndarray
    counts: np.ndarray


class _Table(NamedTuple):
    """Kinds of row × pools of columns, the tested ones first. One row has ``trials`` observed cells in each pool."""

    trials: np.ndarray
    counts: np.ndarray
    row_ones: np.ndarray
    column_ones: np.ndarray


def find_pairs(
    cells: Cells,
    batches: np.ndarray | None,
    groups: np.ndarray | None,
    n_columns: int = 25,
    duplicates: np.ndarray | None = None,
) -> pd.DataFrame:
    """A line for each pair, by p-value. ``first`` is the commoner; counts are of the rows in which both are observed.

    ``batches`` and ``groups`` have a code for each row. The rows in no group, -1, are compared with each other.
    Each set of ``duplicates``, which has -1 for other rows, counts as one row in the p-values.
    """
    tested = commonest_columns(cells, n_columns)
    ones, missing = (pattern[:, tested].astype(np.int64) for pattern in cells)
    first, second = np.triu_indices(tested.size, 1)
    overlaps = (ones.T @ ones).toarray()
    totals = overlaps.diagonal()[:, None] - (ones.T @ missing).toarray()
    observed = overlaps[first, second]
    batches = np.zeros(cells.shape[0], dtype=int) if batches is None else batches

    def test(strata: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        expected, p_values = _test(cells, tested, strata, observed)
        if duplicates is not None and (duplicates >= 0).any():
            rows = np.flatnonzero((duplicates < 0) | ~pd.Index(duplicates).duplicated())
            once = (ones[rows].T @ ones[rows]).toarray()[first, second]
            p_values = _test(Cells(cells.ones[rows], cells.missing[rows]), tested, strata[rows], once)[1]
        return expected, p_values

    expected, p_values = test(batches)
    table = pd.DataFrame(
        {
            "first": tested[first],
            "second": tested[second],
            "n_first": totals[first, second],
            "n_second": totals[second, first],
            "observed": observed,
            "expected": expected,
            "direction": np.where(observed > expected, "together", "exclusive"),
            "p_value": p_values,
            "q_value": false_discovery_control(p_values),
        }
    )
    if groups is not None and np.unique(groups[groups >= 0]).size > 1:
        strata = np.unique(np.c_[batches, groups], axis=0, return_inverse=True)[1].ravel()
        within, p_values = test(strata)
        table["expected_within_groups"] = within
        table["q_value_within_groups"] = false_discovery_control(p_values)
        is_significant = (table[["q_value", "q_value_within_groups"]] <= FALSE_DISCOVERY_RATE).all(axis=1)
        table["within_groups"] = is_significant & ((observed > within) == (observed > expected))
    return table.sort_values("p_value", kind="stable", ignore_index=True)


def commonest_columns(cells: Cells, count: int) -> np.ndarray:
    """The positions of the ``count`` columns with most ones, of those that are not nearly constant."""
    ones, seen = _column_totals(cells)
    varied = np.flatnonzero((np.minimum(ones, seen - ones) >= _FEWEST) & (ones <= _HIGHEST_RATE * seen))
    return varied[np.argsort(-ones[varied], kind="stable")[:count]]


def _column_totals(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Each column's number of ones, and of observed cells."""
    ones, missing = (np.bincount(pattern.indices, minlength=cells.shape[1]) for pattern in cells)
    return ones, cells.shape[0] - missing


def _test(cells: Cells, tested: np.ndarray, strata: np.ndarray, observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair's expected overlap and two-sided p-value, when a column has its own rate in each stratum."""
    if not observed.size:
        return np.empty(0), np.empty(0)
    members = pd.Series(strata).groupby(strata).indices.values()
    tables = [_pool_lines(Cells(cells.ones[rows], cells.missing[rows]), tested) for rows in members]
    (expected, p_values), (other_expected, other_p_values) = (
        _test_overlaps([_fit(table, tested.size, link) for table in tables], observed)
        for link in (_logistic, _count_above_zero)
    )
    do_agree = (observed > expected) == (observed > other_expected)
    return expected, np.where(do_agree, np.maximum(p_values, other_p_values), 1)


def _test_overlaps(fits: list[_Chance], observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    chance = _Chance(*(np.concatenate(parts, axis=-1) for parts in zip(*fits, strict=True)))
    rates, rivalry, counts = chance
    compete = _rivalry_matters(chance)
    results = []
    for (j, k), overlap in zip(combinations(range(len(rates)), 2), observed.tolist(), strict=True):
        both = rates[j] * rates[k]
        if compete:
            both = np.maximum(both - rivalry[j] * rivalry[k], np.maximum(rates[j] + rates[k] - 1, 0))
        results.append((both @ counts, min(1, 2 * tail(*_pooled(both, counts), overlap))))
    expected, p_values = np.array(results, dtype=float).T
    return expected, p_values


def _rivalry_matters(chance: _Chance) -> bool:
    """Whether independent draws, the published test, overstate some overlap by enough to pass for exclusion.

    They give a row with a single one a chance of having both columns. Over many rows with few ones, that adds up.
    """
    mean, squares, shift = ((part * chance.counts) @ part.T for part in (chance.rates, chance.rates**2, chance.rivalry))
    return bool(np.triu(shift**2 > _NEGLIGIBLE_SHIFT**2 * (mean - squares) + _SURE, 1).any())


def _pool_lines(cells: Cells, tested: np.ndarray) -> _Table:
    """Whole rows with equal totals share an offset, as do untested columns of like rates: the table stays small."""
    column_ones, seen = _column_totals(cells)
    keys = np.rint(_logit(column_ones, seen) / _COLUMN_STEP).astype(int)
    keys += tested.size - keys.min()
    keys[tested] = np.arange(tested.size)
    pools = (np.cumsum(np.bincount(keys) > 0) - 1)[keys]
    row_ones, has_gaps = np.diff(cells.ones.indptr), np.diff(cells.missing.indptr) > 0
    kinds = np.where(has_gaps, -1 - np.arange(row_ones.size), row_ones)
    _, examples, counts = np.unique(kinds, return_index=True, return_counts=True)
    pooling = sparse.csr_array((np.ones(pools.size), pools, np.arange(pools.size + 1)))
    trials = np.bincount(pools) - (cells.missing[examples] @ pooling).toarray()
    return _Table(trials, counts, row_ones[examples], np.bincount(pools, column_ones))


def _fit(table: _Table, n_tested: int, link: _Link) -> _Chance:
    trials, counts = table.trials, table.counts
    rates = _meet_margins(table, link) * (trials > 0)
    # Hájek's covariances, scaled so that the variance of a row's total is 0.
    variances = rates * (1 - rates)
    total = np.maximum((trials * variances).sum(axis=1), _SURE)
    scale = np.maximum(total - (trials * variances**2).sum(axis=1) / total, _SURE)
    return _Chance(rates[:, :n_tested].T.copy(), (variances[:, :n_tested].T / np.sqrt(scale)).copy(), counts)


def _meet_margins(table: _Table, link: _Link) -> np.ndarray:
    trials, counts, row_ones, column_ones = table
    columns = _logit(column_ones, counts @ trials)
    rows = _logit(row_ones, trials.sum(axis=1)) - _logit(column_ones.sum(), (counts @ trials).sum())
    for _ in range(_MOST_STEPS):
        rates, slopes = link(rows[:, None] + columns)
        row_gaps = row_ones - (trials * rates).sum(axis=1)
        rows += _newton_step(row_gaps, (trials * slopes).sum(axis=1))
        rates, slopes = link(rows[:, None] + columns)
        column_gaps = column_ones - counts @ (trials * rates)
        if max(abs(row_gaps).max(), abs(column_gaps).max()) < _TOLERANCE:
            break
        columns += _newton_step(column_gaps, counts @ (trials * slopes))
    return rates


def _newton_step(gaps: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    return np.clip(gaps / (slopes + _SURE), -1, 1)


def _logit(ones: np.ndarray, cells: np.ndarray) -> np.ndarray:
    return np.log((ones + _SURE) / (cells - ones + _SURE))


def _pooled(chances: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nearly equal chances as one, with the same sum."""
    keys = np.rint(logit(chances.clip(_SURE, 1 - _SURE)) / _DRAW_STEP).astype(int)
    sizes, sums = (np.bincount(keys - keys.min(), weights) for weights in (counts, counts * chances))
    return sums[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0]


def tail(chances: np.ndarray, counts: np.ndarray, observed: float) -> float:
    """The chance that a sum of binomials is ``observed`` or further from its mean on that side.

    A Fourier transform gives the distribution. That is first tilted to ``observed``, lest rounding swamp a far tail.
    """
    chances, total = chances.clip(_SURE, 1 - _SURE), counts.sum()
    if observed < chances @ counts:
        chances, observed = 1 - chances, total - observed
    if observed == total:
        return float(np.exp(counts @ np.log(chances)))
    logits = logit(chances)
    tilt = brentq(lambda tilt: expit(logits + tilt) @ counts - observed, -60, 60, xtol=1e-3)
    tilted = expit(logits + tilt)
    variance = (tilted * (1 - tilted)) @ counts
    reach = int(8 * np.sqrt(variance)) + 16
    angles = np.pi * np.arange(reach + 1) / reach
    angles = angles[variance * (1 - np.cos(angles)) < 40]  # the transform is below exp(-40) at the others
    logs = np.log1p(np.expm1(-1j * angles)[:, None] * tilted)
    transform = np.exp(logs.real @ counts + 1j * (logs.imag @ counts + angles * observed))
    beyond = np.fft.irfft(transform, 2 * reach)[:reach] @ np.exp(-tilt * np.arange(reach))
    return float(beyond * np.exp(np.log1p(chances * np.expm1(tilt)) @ counts - tilt * observed))
