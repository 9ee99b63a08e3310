"""iBBiG's fitness of a set of columns, on the damped working copy of the matrix.

The copy and the fitness are kept in fixed point. Sums are then exact in any order, so a fitness is the
same whether it is remembered, computed afresh or updated from a similar set.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from bisslb._bits import ONE, ZERO, lowest_bit, popcount
from bisslb.competitors._vector_math import FUSED, exp, log

UNIT = 2**30  # the fixed-point 1
BLOCK = 32  # rows are padded to a multiple of this, which spares the vector loops their remainders


class Landscape(NamedTuple):
    """The working copy by column, in CSC form and, unless it is very sparse, dense too; and scratch space."""

    starts: np.ndarray
    rows: np.ndarray
    values: np.ndarray
    dense: np.ndarray  # J × padded I, or no rows
    alpha: float
    anchor: np.ndarray  # a column set whose row sums are kept, so that sets near it are cheap
    anchor_sums: np.ndarray
    sums: np.ndarray
    majorities: np.ndarray
    listed: np.ndarray


@njit(cache=True, inline="always", error_model="numpy")
def _homogeneity(share: float, alpha: float) -> float:
    """(1 − H(share)) ** alpha for a share above one half, where H is the binary entropy in bits."""
    order = 1 + (share * log(share) + (1 - share) * log(1 - share)) * (1 / math.log(2))
    power = exp(alpha * log(order))
    return power if order > 0 else 0.0


@njit(cache=True, error_model="numpy", fastmath=FUSED)
def homogeneities(sums: np.ndarray, size: int, alpha: float) -> np.ndarray:
    """Each row's weight, given its fixed-point sum over ``size`` columns."""
    weights = np.zeros(len(sums))
    for row in range(len(sums)):
        if 2 * sums[row] > size * UNIT:
            weights[row] = _homogeneity(sums[row] / (size * UNIT), alpha)
    return weights


@njit(cache=True, error_model="numpy", fastmath=FUSED)
def _total(majorities: np.ndarray, count: int, size: int, alpha: float) -> int:
    padded = (count + 7) & ~7
    for n in range(count, padded):
        majorities[n] = 0.0
    full, total = float(size * UNIT), 0
    for n in range(padded):
        total += np.int64(np.ceil(majorities[n] * _homogeneity(majorities[n] / full, alpha)))
    return total


@njit(cache=True, inline="always")
def _add_columns(sums: np.ndarray, dense: np.ndarray, word: np.uint64, position: int, sign: int) -> None:
    while word:
        column = 64 * position + lowest_bit(word)
        word &= word - ONE
        if sign > 0:
            for row in range(len(sums)):
                sums[row] += dense[column, row]
        else:
            for row in range(len(sums)):
                sums[row] -= dense[column, row]


@njit(cache=True)
def move_anchor(landscape: Landscape, columns: np.ndarray) -> None:
    if len(landscape.dense):
        anchor = landscape.anchor
        for w in range(len(anchor)):
            _add_columns(landscape.anchor_sums, landscape.dense, columns[w] & ~anchor[w], w, 1)
            _add_columns(landscape.anchor_sums, landscape.dense, anchor[w] & ~columns[w], w, -1)
            anchor[w] = columns[w]


@njit(cache=True)
def fitness(landscape: Landscape, columns: np.ndarray) -> int:
    """Σ sᵢhᵢ over the rows, in fixed point, for a bitset of columns."""
    size = distance = 0
    for w in range(len(columns)):
        size += popcount(columns[w])
        distance += popcount(columns[w] ^ landscape.anchor[w])
    if size < 2:
        return 0
    if len(landscape.dense):
        count = _dense_majorities(landscape, columns, size, distance < size)
    else:
        count = _sparse_majorities(landscape, columns, size)
    return _total(landscape.majorities, count, size, landscape.alpha)


@njit(cache=True, inline="always")
def _dense_majorities(landscape: Landscape, columns: np.ndarray, size: int, from_anchor: bool) -> int:
    """List the row sums that exceed half of ``size``, and count them."""
    sums, anchor_sums, majorities = landscape.sums, landscape.anchor_sums, landscape.majorities
    for row in range(len(sums)):
        sums[row] = anchor_sums[row] if from_anchor else 0
    for w in range(len(columns)):
        origin = landscape.anchor[w] if from_anchor else ZERO
        _add_columns(sums, landscape.dense, columns[w] & ~origin, w, 1)
        _add_columns(sums, landscape.dense, origin & ~columns[w], w, -1)
    count, half = 0, size * (UNIT // 2)
    for row in range(len(sums)):
        majorities[count] = sums[row]
        count += sums[row] > half
    return count


@njit(cache=True, inline="always")
def _sparse_majorities(landscape: Landscape, columns: np.ndarray, size: int) -> int:
    """The same from the CSC form; ``sums`` is zero before and after."""
    starts, rows, values, sums, listed = (
        landscape.starts,
        landscape.rows,
        landscape.values,
        landscape.sums,
        landscape.listed,
    )
    n_listed = 0
    for w in range(len(columns)):
        word = columns[w]
        while word:
            column = 64 * w + lowest_bit(word)
            word &= word - ONE
            for n in range(starts[column], starts[column + 1]):
                listed[n_listed] = rows[n]
                n_listed += (sums[rows[n]] == 0) & (values[n] != 0)
                sums[rows[n]] += values[n]
    count, half = 0, size * (UNIT // 2)
    for n in range(n_listed):
        landscape.majorities[count] = sums[listed[n]]
        count += sums[listed[n]] > half
        sums[listed[n]] = 0
    return count
