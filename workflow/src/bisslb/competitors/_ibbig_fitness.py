"""iBBiG's fitness of a set of columns, on the damped working copy of the matrix.

The copy and the fitness are kept in fixed point. Sums are then exact in any order, so a fitness is the
same whether it is remembered, computed afresh or updated from a similar set.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from bisslb._bits import ONE, UNCOUNTED, ZERO, lowest_bit, popcount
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
    weights: np.ndarray
    listed: np.ndarray


@njit(cache=True, error_model="numpy", fastmath=FUSED)
def homogeneities(sums: np.ndarray, count: int, size: int, alpha: float, out: np.ndarray) -> None:
    """(1 − H) ** alpha, where H is the binary entropy in bits, for ``count`` fixed-point sums over ``size`` columns."""
    full = float(size * UNIT)
    # Three short loops keep more vectors in flight than one long one.
    for n in range(count):
        rest = (full - sums[n]) * (1 / full)
        out[n] = 1 + (rest * log(rest) + (1 - rest) * log(1 - rest)) * (1 / math.log(2))
    for n in range(count):
        logarithm = alpha * log(out[n])
        out[n] = logarithm if out[n] > 0 else -np.inf
    for n in range(count):
        power = exp(out[n])
        out[n] = power if out[n] > -np.inf else 0.0


@njit(cache=True, inline="always")
def _total(majorities: np.ndarray, count: int, size: int, alpha: float, weights: np.ndarray) -> int:
    padded = (count + 7) & ~7
    for n in range(count, padded):
        majorities[n] = 0.0
    homogeneities(majorities, padded, size, alpha, weights)
    total = 0
    for n in range(padded):
        total += int(np.ceil(majorities[n] * weights[n]))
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


@njit(cache=True, **UNCOUNTED)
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
    return _total(landscape.majorities, count, size, landscape.alpha, landscape.weights)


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
        majorities[np.uint64(count)] = sums[row]  # an unsigned index needs no wrap-around test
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
