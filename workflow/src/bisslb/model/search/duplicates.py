"""Find the rows that are copies of each other, or nearly, so that the search can count each set once.

Rows are compared by their Jaccard distance, in which a shared one counts the more the rarer its column is.

Each row's nearest are found by MinHash. Two rows are duplicates if their overlap is beyond chance among columns with
like rates, and one of two things holds. Either they are a pair or a triple that is far closer than its nearest other
row, like two tumours of one patient. Or they differ by far less than rows usually differ from their tenth neighbour,
and then the set may have any size. If few distinct rows would remain, or nearly every row has ten copies, the repeats
are taken for groups without noise.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import kl_div

from bisslb.model.search import constants
from bisslb.model.search.base_rates import logit
from bisslb.model.search.budget import Budget
from bisslb.model.search.pattern import TINY, Lines, Pattern, kernel_in_place

_HASHES, _NEIGHBOURS = 32, 10
_STRIPES = 61  # ½, 1 and a category's fraction all lie on odd ones


class _Neighbours(NamedTuple):
    """For each row, its nearest rows in order; the weight of the ones that they share, and of their other ones."""

    rows: np.ndarray
    shared: np.ndarray
    unshared: np.ndarray


def duplicate_labels(matrix: Lines, budget: Budget) -> np.ndarray:
    """A label for each row: 0, 1, … for the sets of duplicates, in the order of their first rows, and −1 otherwise."""
    n_rows = matrix.shape[0]
    if n_rows <= constants.LEAST_DISTINCT_ROWS:
        return np.full(n_rows, -1)
    matrix = matrix if matrix.ones.values is None else _striped(matrix)
    near = _neighbours(matrix, -np.log(_rates(matrix, np.ones(n_rows), budget)))
    rows, places = np.nonzero(_isolated(near) | _far_closer_than_usual(near))
    pairs = np.unique(np.sort([rows, near.rows[rows, places]], axis=0), axis=1)
    set_of = _sets(pairs, n_rows)[1]
    sizes = np.bincount(set_of)[set_of]
    # Many copies of a row make its columns common, and its overlaps with them unsurprising.
    logits = logit(_rates(matrix, np.where(sizes > 3, 1 / sizes, 1), budget))
    is_sure = _surprise(matrix, pairs, logits) > 2 * np.log(n_rows) + constants.DUPLICATE_ODDS
    n_sets, set_of = _sets(pairs[:, is_sure], n_rows)
    # A handful of patterns, each repeated, is a picture of groups without noise.
    is_repeated = (np.bincount(set_of) > 1) & (n_sets >= constants.LEAST_DISTINCT_ROWS)
    return np.where(is_repeated, np.cumsum(is_repeated) - 1, -1)[set_of]


def representatives(labels: np.ndarray, matrix: Lines, batch_of: np.ndarray) -> np.ndarray:
    """For each row, the one that stands for it: of its set, the first with the fewest missing cells.

    A batch that has nothing but copies of other batches' rows keeps its own, or its base rates would be unknown.
    """
    chosen, order = np.arange(len(labels)), np.argsort(matrix.missing.counts, kind="stable")
    order = order[labels[order] >= 0]
    chosen[order] = order[np.unique(labels[order], return_index=True)[1]][labels[order]]
    first_rows = np.unique(batch_of, return_index=True)[1]
    kept = first_rows[~np.isin(batch_of[first_rows], batch_of[chosen])]
    chosen[kept] = kept
    return chosen


def account_of(labels: np.ndarray, names: list[str] | None) -> str | None:
    """A warning if there are duplicates."""
    if labels.max() < 0:
        return None
    first, second = (repr(names[row]) if names else f"row {row + 1}" for row in np.flatnonzero(labels == 0)[:2])
    sets = "one set" if labels.max() == 0 else f"{labels.max() + 1:,} sets"
    return (
        f"{np.sum(labels >= 0):,} rows are duplicates or near duplicates, in {sets}, such as {first} and {second}. "
        "Each set counts as one row. They are listed in duplicates.tsv, or in the model's duplicates_"
    )


def _striped(matrix: Lines) -> Lines:
    """Fractions as ones and zeros, by narrow stripes: copies share their stripes, and similar rows do not."""
    is_odd = np.ceil(matrix.ones.values * np.float32(_STRIPES)).astype(np.int8) & 1  # type: ignore[operator]
    ones = matrix.ones.as_array(is_odd.view(bool)).copy()
    ones.eliminate_zeros()
    return Lines(Pattern.of(ones), matrix.missing)


def _rates(matrix: Lines, weights: np.ndarray, budget: Budget) -> np.ndarray:
    (ones,), (observed,) = matrix.counts(weights[None], budget)
    return (ones + 0.1) / (observed + 0.2)


def _sets(pairs: np.ndarray, n_rows: int) -> tuple[int, np.ndarray]:
    return connected_components(sparse.coo_array((np.ones(pairs.shape[1]), pairs), shape=(n_rows, n_rows)))


def _isolated(near: _Neighbours) -> np.ndarray:
    """Which neighbours form a pair or a triple with the row, far from all others. A larger such set is a group."""
    odds = (near.shared + TINY) / (near.unshared + TINY)
    isolated = np.zeros(odds.shape, dtype=bool)
    usual = np.median(odds[:, 2])  # where all groups are tight, a pair as tight is just a small group
    for size in (1, 2):
        others = np.maximum(odds[:, size], usual)
        has_gap = odds[:, size - 1] > np.maximum(constants.DUPLICATE_GAP * others, constants.LEAST_OVERLAP)
        mates = near.rows[:, :size]
        sets = np.sort(np.column_stack((np.arange(len(odds)), mates)), axis=1)
        is_mutual = (sets[mates] == sets[:, None]).all(axis=(1, 2)) & has_gap[mates].all(axis=1)
        isolated[has_gap & is_mutual, :size] = True
    return isolated


def _far_closer_than_usual(near: _Neighbours) -> np.ndarray:
    """Which neighbours lack the noise by which rows differ even within a group. Such copies may be many."""
    usual = np.quantile(near.unshared[:, -1], 0.25)
    return 2 * constants.DUPLICATE_GAP * near.unshared < np.minimum(usual, near.shared)


def _neighbours(matrix: Lines, weights: np.ndarray) -> _Neighbours:
    """Among rows that come next to each other when sorted by their MinHash signatures."""
    n_rows, n_columns = matrix.shape
    # The hashes are no part of the search's randomness: any seed should list the same duplicates.
    keys = np.random.default_rng(0).exponential(size=(n_columns, _HASHES)) / weights[:, None]
    least = np.full((n_rows, _HASHES), np.inf, dtype=np.float32)
    _least_keys(*matrix.ones[:2], keys.astype(np.float32), least)
    signatures = (least.view(np.uint32) * np.uint32(2654435761) >> 24).astype(np.uint8)  # scrambled to a byte a hash
    candidates = np.empty((n_rows, 2 * _HASHES), dtype=np.int32)
    for first in range(_HASHES):
        order = np.argsort(np.roll(signatures, -first, axis=1)[:, :8].copy().view(">u8")[:, 0], kind="stable")
        step = 1 + first % 3  # so that exact copies, whose order never changes, meet more than two of their kind
        candidates[order, 2 * first], candidates[order, 2 * first + 1] = np.roll(order, step), np.roll(order, -step)
    candidates.sort(axis=1)
    agreement = np.column_stack([(signatures[others] == signatures).sum(axis=1) for others in candidates.T])
    agreement[:, 1:][candidates[:, 1:] == candidates[:, :-1]] = -1
    best = np.argsort(-agreement, axis=1, kind="stable")[:, :_NEIGHBOURS]
    rows = np.take_along_axis(candidates, best, axis=1)
    shared, unshared = np.zeros((2, *rows.shape))
    _compare(*matrix.ones[:2], *matrix.missing[:2], rows, weights, np.zeros((n_columns, 2)), shared, unshared)
    shared[np.take_along_axis(agreement, best, axis=1) < 0] = 0  # a row that is listed twice
    order = np.argsort(-(shared + TINY) / (unshared + TINY), axis=1, kind="stable")
    return _Neighbours(*(np.take_along_axis(values, order, axis=1) for values in (rows, shared, unshared)))


def _surprise(matrix: Lines, pairs: np.ndarray, logits: np.ndarray) -> np.ndarray:
    """The log likelihood ratio of each pair's overlap against chance, among columns with like rates."""
    bands = np.unique(np.rint(2 * logits), return_inverse=True)[1]
    in_band = (bands[:, None] == np.arange(bands.max() + 1)).astype(float)
    ones, gaps = ([pattern.as_array()[rows] for rows in pairs] for pattern in matrix)
    unseen = gaps[0] + gaps[1]
    seen, shared = in_band.sum(axis=0) - unseen @ in_band, ones[0].multiply(ones[1]) @ in_band
    first, second = ((own > unseen) @ in_band for own in ones)
    expected = first * second / np.maximum(seen, 1)
    found, by_chance = (
        np.array([both, first - both, second - both, seen - first - second + both]) for both in (shared, expected)
    )
    ratios = kl_div(found, np.maximum(by_chance, TINY)).sum(axis=0)
    return np.sum((ratios - 1) * (shared > expected), axis=1)  # 1 for each band's own degree of freedom


@kernel_in_place
def _least_keys(starts: np.ndarray, places: np.ndarray, keys: np.ndarray, least: np.ndarray) -> None:
    for row in range(len(least)):
        for position in range(starts[row], starts[row + 1]):
            column = np.uint32(places[np.uint64(position)])
            for h in range(_HASHES):
                least[row, h] = keys[column, h] if keys[column, h] < least[row, h] else least[row, h]


@kernel_in_place
def _compare(
    starts: np.ndarray,
    places: np.ndarray,
    gap_starts: np.ndarray,
    gaps: np.ndarray,
    neighbours: np.ndarray,
    weights: np.ndarray,
    marks: np.ndarray,
    shared: np.ndarray,
    unshared: np.ndarray,
) -> None:
    """Only cells that both rows have observed count. ``marks`` has the weights of a row's ones [0] and gaps [1]."""
    for row in range(len(neighbours)):
        total = 0.0
        for position in range(starts[row], starts[row + 1]):
            marks[places[position], 0] = weights[places[position]]
            total += weights[places[position]]
        for position in range(gap_starts[row], gap_starts[row + 1]):
            marks[gaps[position], 1] = weights[gaps[position]]
        for place in range(_NEIGHBOURS):
            other, both, either = neighbours[row, place], 0.0, total
            for position in range(starts[other], starts[other + 1]):
                column = np.uint32(places[np.uint64(position)])
                both += marks[column, 0]
                either += weights[column] - marks[column, 0] - marks[column, 1]
            for position in range(gap_starts[other], gap_starts[other + 1]):
                either -= marks[gaps[position], 0]
            shared[row, place], unshared[row, place] = both, max(either - both, 0.0)
        for position in range(starts[row], starts[row + 1]):
            marks[places[position], 0] = 0
        for position in range(gap_starts[row], gap_starts[row + 1]):
            marks[gaps[position], 1] = 0
