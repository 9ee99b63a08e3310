"""Copies of a matrix that keep what every row and column has by itself, and lose what they have together."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.validation import Cells
from bisslb.values import ValueTable

_TRADING_ROUNDS = 20  # each about halves what a row has kept of its own pattern
_SWAPPING_ROUNDS = 40
_ALIKE_ROWS = 20  # of about one depth, among which counts change places
_DEPTH_COLUMNS = 10  # fewer counts or 0/1 columns say nothing of a row's depth


def shuffled_rows(cells: Cells, rng: np.random.Generator, batches: np.ndarray | None = None) -> Cells:
    """A copy in which each row keeps its number of ones, and each column its number in each batch.

    This is the curveball algorithm, for all rows at once: rows pair off, and each pair deals out anew the columns in
    which one has a 1 and the other a 0. Missing cells stay where they are.
    """
    n_rows, n_columns = cells.shape
    batches = np.zeros(n_rows, dtype=int) if batches is None else batches
    (rows, columns), gaps = (np.array(pattern.tocoo().coords, dtype=np.int64) for pattern in cells)
    for _ in range(_TRADING_ROUNDS):
        pair_of = _random_pairs(batches, rng)
        keys = np.r_[pair_of[rows] * n_columns + columns, pair_of[gaps[0]] * n_columns + gaps[1]]
        order = np.argsort(keys)
        differs = np.r_[True, np.diff(keys[order]) != 0, True]
        traded = order[differs[:-1] & differs[1:] & (order < rows.size)]  # sorted by pair
        dealt = traded[np.argsort(pair_of[rows[traded]] + rng.random(traded.size) / 2)]
        columns[traded] = columns[dealt]
    return Cells(_pattern(rows, columns, cells.shape), cells.missing)


def shuffled_links(cells: Cells, rng: np.random.Generator) -> Cells:
    """A network in which each node keeps its degree: links a–b and c–d become a–d and c–b, unless either exists.

    Missing pairs, and the links of nodes to themselves, stay as they are.
    """
    size, linked = cells.shape[0], cells.ones + cells.ones.T
    unknown = cells.missing.multiply(cells.missing.T)
    links, gaps = (np.array(sparse.triu(pattern, k=1).coords, dtype=np.int64) for pattern in (linked, unknown))
    half = links.shape[1] // 2

    def keys(ends: np.ndarray) -> np.ndarray:
        return ends.min(axis=0) * size + ends.max(axis=0)

    for _ in range(_SWAPPING_ROUNDS):
        links = rng.permuted(links[:, rng.permutation(links.shape[1])], axis=0)
        proposed = np.array([links[0, : 2 * half], np.roll(links[1, : 2 * half], half)])
        _, key_of, counts = np.unique(keys(np.hstack([proposed, links, gaps])), return_inverse=True, return_counts=True)
        is_new = (counts[key_of[: 2 * half]] == 1) & (proposed[0] != proposed[1])
        swapped = np.flatnonzero(is_new & np.roll(is_new, half))
        links[:, swapped] = proposed[:, swapped]
    loops = np.flatnonzero(cells.ones.diagonal())
    ones = _pattern(np.r_[links[0], links[1], loops], np.r_[links[1], links[0], loops], cells.shape)
    return Cells(ones, sparse.csr_array(unknown).sorted_indices())


def shuffled_values(table: ValueTable, rng: np.random.Generator, batches: np.ndarray | None = None) -> ValueTable:
    """A copy in which each column's cells, gaps too, have changed places within batches.

    Counts do so among rows of about the same depth, and 0/1 columns among rows with about as many ones.
    """
    batches = np.zeros(table.shape[0], dtype=int) if batches is None else batches
    moved = [pattern.tocoo(copy=True) for pattern in (table.values, table.missing)]
    for kind in dict.fromkeys(table.kinds):
        columns, strata = table.columns_of(kind), batches
        if kind in ("count", "binary") and columns.size >= _DEPTH_COLUMNS:
            strata = _of_like_depth(table.values[:, columns].sum(axis=1), batches, rng)
        for stratum in np.unique(strata):
            rows = np.flatnonzero(strata == stratum)
            places = rng.permuted(np.broadcast_to(rows, (columns.size, rows.size)), axis=1)
            for pattern, copy in zip((table.values, table.missing), moved, strict=True):
                counts = np.diff(pattern.indptr)[rows]
                cells = np.repeat(pattern.indptr[rows] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
                is_own = np.isin(pattern.indices[cells], columns, kind="table")
                column, row = (
                    np.searchsorted(columns, pattern.indices[cells[is_own]]),
                    np.repeat(np.arange(rows.size), counts),
                )
                copy.row[cells[is_own]] = places[column, row[is_own]]
    values, missing = (copy.tocsr().sorted_indices() for copy in moved)
    return replace(table, values=values, missing=missing)


def _of_like_depth(depths: np.ndarray, batches: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each row, a number that it shares with the next few in depth, within its batch."""
    return _runs(np.lexsort((rng.random(depths.size), depths, batches)), batches, _ALIKE_ROWS)


def _random_pairs(batches: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each row, a number that it shares with at most one other row, which is of its batch."""
    return _runs(np.lexsort((rng.random(batches.size), batches)), batches, 2)


def _runs(order: np.ndarray, batches: np.ndarray, length: int) -> np.ndarray:
    """Numbers the rows in runs of ``length`` along ``order``, which is by batch first."""
    places = np.arange(batches.size)
    run_of = np.empty_like(places)
    run_of[order] = places - (places - np.searchsorted(batches[order], batches[order])) % length
    return run_of


def _pattern(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((np.ones(rows.size, dtype=bool), places), shape=shape).sorted_indices()
