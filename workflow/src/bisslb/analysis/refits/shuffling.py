"""Copies of a matrix that keep what every row and column has by itself, and lose what they have together."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.validation import Cells
from bisslb.values import ValueTable, unchecked_table

_TRADING_ROUNDS = 20  # each about halves what a row has kept of its own pattern
_SWAPPING_ROUNDS = 40
_DEPTH_COLUMNS = {"count": 2, "binary": 10}  # fewer say nothing of a row's depth
_PIECE = 2**21  # cells that are worked on at a time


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
    """A copy in which each column's cells have changed places within batches. Missing cells stay where they are.

    Each row keeps its depth: counts are drawn again at that of their new row, and 0/1 columns trade their ones.
    """
    batches = np.zeros(table.shape[0], dtype=int) if batches is None else batches
    pieces, places = [], []
    for kind in dict.fromkeys(table.kinds):
        own = table.with_columns(table.columns_of(kind))
        has_depth = own.shape[1] >= _DEPTH_COLUMNS.get(kind, np.inf)
        places.append(table.columns_of(kind))
        if kind == "binary" and has_depth:
            pieces.append(shuffled_rows(own.cells, rng, batches).ones.astype(float))
            continue
        depths, step = own.values.sum(axis=1) if has_depth else None, _PIECE // table.shape[0] + 1
        values, missing = own.values.tocsc(), own.missing.tocsc()
        for columns in (slice(first, first + step) for first in range(0, own.shape[1], step)):
            cells, gaps = values[:, columns].toarray(), missing[:, columns].toarray()
            for rows in (batches == batch for batch in np.unique(batches)):
                cells[rows] = _moved(cells[rows], gaps[rows], None if depths is None else depths[rows], rng)
            pieces.append(sparse.csr_array(cells))
    values = sparse.hstack(pieces, format="csr")[:, np.argsort(np.concatenate(places))]
    return replace(table, values=values.sorted_indices())


def as_categories(cells: Cells, variables: list[list[int]]) -> ValueTable:
    """With one column of codes in place of the 0/1 columns of each of ``variables``, so that they move together."""
    values, others = cells.values, np.setdiff1d(np.arange(cells.shape[1]), np.concatenate(variables))
    codes = np.column_stack([values[:, columns] @ np.arange(1, len(columns) + 1) for columns in variables])
    kinds = ["binary"] * others.size + ["categorical"] * len(variables)
    table = unchecked_table(sparse.hstack([values[:, others], codes], format="csr"))
    levels = {others.size + at: list(map(str, range(len(columns) + 1))) for at, columns in enumerate(variables)}
    return replace(table, kinds=kinds, levels=levels)


def _moved(cells: np.ndarray, gaps: np.ndarray, depths: np.ndarray | None, rng: np.random.Generator) -> np.ndarray:
    """Each observed cell takes the value of another of its column. A count is then brought to its own row's depth."""
    donors = np.empty(cells.shape, dtype=np.intp)
    np.put_along_axis(donors, np.argsort(gaps, axis=0), np.argsort(gaps + rng.random(gaps.shape), axis=0), axis=0)
    moved = np.take_along_axis(cells, donors, axis=0)
    if depths is None:
        return moved
    own, donated = depths[:, None] * ~gaps, depths[donors]
    thinned = rng.binomial(moved.astype(np.int64), np.minimum(own / np.maximum(donated, 1), 1))
    # A deeper row goes on drawing at the donor's rate, which has a gamma prior with the column's mean and variance.
    means = own * (shares := cells.sum(axis=0) / np.maximum(own.sum(axis=0), 1) + 1e-12)
    dispersions = np.maximum(np.sum((cells - means) ** 2 - means, axis=0) / (np.sum(means**2, axis=0) + 1e-12), 1e-6)
    rates = rng.gamma(1 / dispersions + moved) / (1 / (dispersions * shares) + donated)
    return thinned + rng.poisson(rates * np.maximum(own - donated, 0))


def _random_pairs(batches: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each row, a number that it shares with at most one other row, which is of its batch."""
    order = np.lexsort((rng.random(batches.size), batches))
    places = np.arange(batches.size)
    pair_of = np.empty_like(places)
    pair_of[order] = places - (places - np.searchsorted(batches[order], batches[order])) % 2
    return pair_of


def _pattern(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((np.ones(rows.size, dtype=bool), places), shape=shape).sorted_indices()
