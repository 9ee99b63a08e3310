"""Counts of the cells that two sets of biclusters share, on bitsets; no array has the shape of the matrix."""

from typing import NamedTuple

import numpy as np
from numba import njit

from bisslb._bits import ONE, ZERO, lowest_bit, pack, popcount
from bisslb.biclusters import Biclusters


class Overlaps(NamedTuple):
    """Counts of cells. ``multiset`` sums, over all cells, the smaller of the two numbers of covering biclusters."""

    first_sizes: np.ndarray
    second_sizes: np.ndarray
    shared: np.ndarray  # K × K′
    multiset: int


def count_overlaps(first: Biclusters, second: Biclusters) -> Overlaps:
    if first.n_biclusters > second.n_biclusters:
        swapped = count_overlaps(second, first)
        return Overlaps(swapped.second_sizes, swapped.first_sizes, swapped.shared.T, swapped.multiset)
    few, many = [pack(side) for side in first], [pack(side) for side in second]
    holders = [_transposed(side) for side in few + many]
    return Overlaps(_sizes(*few), _sizes(*many), _shared_cells(*few, *many), _multiset(few[1], *holders))


@njit(cache=True, inline="always")
def _common(sets: np.ndarray, index: int, others: np.ndarray, other: int) -> int:
    count = 0
    for w in range(sets.shape[1]):
        count += popcount(sets[index, w] & others[other, w])
    return count


@njit(cache=True)
def _sizes(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    sizes = np.empty(len(rows))
    for k in range(len(rows)):
        sizes[k] = _common(rows, k, rows, k) * _common(columns, k, columns, k)
    return sizes


@njit(cache=True)
def _shared_cells(
    few_rows: np.ndarray, few_columns: np.ndarray, many_rows: np.ndarray, many_columns: np.ndarray
) -> np.ndarray:
    shared = np.zeros((len(few_rows), len(many_rows)))
    for other in range(len(many_rows)):
        for k in range(len(few_rows)):
            n_rows = _common(few_rows, k, many_rows, other)
            if n_rows:
                shared[k, other] = n_rows * _common(few_columns, k, many_columns, other)
    return shared


@njit(cache=True)
def _transposed(sets: np.ndarray) -> np.ndarray:
    """For each possible member, the bitset of the sets that hold it. Works on blocks of 64 × 64 bits."""
    n_sets, width = sets.shape
    holders = np.empty((64 * width, (n_sets + 63) // 64), dtype=np.uint64)
    block = np.empty(64, dtype=np.uint64)
    for group in range(holders.shape[1]):
        for w in range(width):
            for n in range(64):
                block[n] = sets[64 * group + n, w] if 64 * group + n < n_sets else ZERO
            span, mask = 32, np.uint64(2**32 - 1)
            while span:  # swap the off-diagonal quarters, then the quarters of each quarter
                for start in range(0, 64, 2 * span):
                    for n in range(start, start + span):
                        swap = ((block[n] >> np.uint64(span)) ^ block[n + span]) & mask
                        block[n] ^= swap << np.uint64(span)
                        block[n + span] ^= swap
                span //= 2
                mask ^= mask << np.uint64(span)
            for n in range(64):
                holders[64 * w + n, group] = block[n]
    return holders


@njit(cache=True)
def _multiset(
    few_columns: np.ndarray,
    few_by_row: np.ndarray,
    few_by_column: np.ndarray,
    many_by_row: np.ndarray,
    many_by_column: np.ndarray,
) -> int:
    """Visits only the cells that the smaller set covers."""
    covered = np.empty(few_columns.shape[1], dtype=np.uint64)
    total = 0
    for row in range(len(few_by_row)):
        if not (_common(few_by_row, row, few_by_row, row) and _common(many_by_row, row, many_by_row, row)):
            continue
        covered[:] = ZERO
        for group in range(few_by_row.shape[1]):
            word = few_by_row[row, group]
            while word:
                k = 64 * group + lowest_bit(word)
                word &= word - ONE
                for w in range(len(covered)):
                    covered[w] |= few_columns[k, w]
        for w in range(len(covered)):
            word = covered[w]
            while word:
                column = 64 * w + lowest_bit(word)
                word &= word - ONE
                total += min(
                    _common(few_by_row, row, few_by_column, column), _common(many_by_row, row, many_by_column, column)
                )
    return total
