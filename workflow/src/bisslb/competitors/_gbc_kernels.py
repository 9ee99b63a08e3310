"""The lasso steps of GBC.

With the intercept as a last factor, the logits are U Vᵀ, where one of U and V is (W, m) and the other (Zᵀ, 1).
A step solves one weighted lasso for each row of V, and needs only that row's Gram matrix Uᵀ diag(ρ) U.
Those are built for ``_LANES`` rows at a time from the non-zero loadings, so no I × J array ever exists.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils

from bisslb._bits import UNCOUNTED, intrinsic
from bisslb.competitors._vector_math import FUSED, exp

_LANES = 32
_TOLERANCE = 1e-10
_MAX_SWEEPS = 1000

Sparse = tuple[np.ndarray, np.ndarray, np.ndarray]  # CSR: row starts, column indices, values


@njit(cache=True, error_model="numpy", fastmath=FUSED)
def lasso_step(
    fixed: np.ndarray,
    fixed_before: np.ndarray,
    loadings: np.ndarray,
    rates: np.ndarray,
    ones_starts: np.ndarray,
    ones_indices: np.ndarray,
    centred_sums: np.ndarray,
) -> float:
    """Update ``loadings`` (V) in place given ``fixed`` (U), with the weights ρ of the logits ``fixed_before`` Vᵀ.

    The ones are in CSR form, with a row for each row of U. If V is (W, m), ``centred_sums`` holds the row sums
    of κ = Y − ½, m is updated after W, and the result is Σ κμ − ρμ²/2. If V is (Zᵀ, 1), ``centred_sums`` is empty.
    """
    n_factors, fit_intercept = loadings.shape[1] - 1, len(centred_sums) > 0
    used = np.flatnonzero(_has_loadings(fixed) | _has_loadings(fixed_before))
    pair = _pair_numbers(n_factors + 1)
    logit_terms, gram_terms = _compressed(fixed_before, used), _pair_products(fixed, used, pair)
    targets = _centred_products(fixed, ones_starts, ones_indices, len(loadings))
    for row in range(len(centred_sums)):
        targets[n_factors, row] = centred_sums[row]

    # Rows of V without loadings share one Gram matrix, up to a factor; the lane after the last row computes it.
    is_busy = _has_loadings(loadings)
    busy, idle = np.flatnonzero(is_busy), np.flatnonzero(~is_busy)
    tile, weights, grams = _aligned(n_factors + 1), _aligned(len(used)), _aligned(pair[-1, -1] + 1)
    work = np.empty((n_factors + 3, n_factors + 1))
    support = np.empty(n_factors, dtype=np.int64)
    objective = 0.0
    for start in range(0, len(busy) + 1, _LANES):
        n_busy = min(_LANES, len(busy) - start)
        tile[:] = 0.0
        tile[n_factors] = 0.0 if fit_intercept else 1.0
        for lane in range(n_busy):
            for k in range(n_factors + 1):
                tile[k, lane] = loadings[busy[start + lane], k]
        _multiply(logit_terms, tile, weights)
        _logits_to_weights(weights.reshape(-1))
        _multiply(gram_terms, weights, grams)
        for position in range(n_busy if n_busy == _LANES else n_busy + len(idle)):
            row = busy[start + position] if position < n_busy else idle[position - n_busy]
            lane, intercept = min(position, n_busy), loadings[row, n_factors]
            background = _weight(intercept) if fit_intercept else 0.25
            scale = 1.0 if position < n_busy else 4 * background
            _solve_lasso(grams, lane, scale, pair, targets, rates, loadings, row, work, support)
            if fit_intercept:
                total_weight = scale * grams[-1, lane] + (len(fixed) - len(used)) * background
                objective += _fit_intercept(grams, lane, scale, pair, targets, total_weight, loadings, row)
    return objective


@njit(cache=True, inline="always", error_model="numpy")
def _weight(logit: float) -> float:
    """The Pólya–Gamma weight tanh(μ/2) / 2μ."""
    size = abs(logit)
    decay = exp(-size)
    exact = (1 - decay) / ((1 + decay) * 2 * size)
    return exact if size > 3e-4 else 0.25 - size * size * (1 / 48)


@njit(cache=True, error_model="numpy", fastmath=FUSED)
def _logits_to_weights(values: np.ndarray) -> None:
    for n in range(len(values)):
        values[n] = _weight(values[n])


@njit(cache=True)
def _aligned(n_rows: int) -> np.ndarray:
    """An n_rows × _LANES array that starts on a cache line."""
    buffer = np.empty(n_rows * _LANES + 8)
    skip = -(np.int64(buffer.ctypes.data) // 8) % 8
    return buffer[skip : skip + n_rows * _LANES].reshape(n_rows, _LANES)


@njit(cache=True)
def _has_loadings(loadings: np.ndarray) -> np.ndarray:
    found = np.empty(len(loadings), dtype=np.bool_)
    for row in range(len(loadings)):
        count = 0
        for k in range(loadings.shape[1] - 1):
            count += loadings[row, k] != 0
        found[row] = count > 0
    return found


@njit(cache=True)
def _pair_numbers(size: int) -> np.ndarray:
    """Where each entry of a symmetric matrix lies in its packed triangle."""
    pair = np.empty((size, size), dtype=np.uint32)
    for k in range(size):
        for other in range(k + 1):
            pair[k, other] = pair[other, k] = k * (k + 1) // 2 + other
    return pair


@njit(cache=True)
def _compressed(dense: np.ndarray, rows: np.ndarray) -> Sparse:
    starts = np.zeros(len(rows) + 1, dtype=np.int64)
    indices, values = np.empty(len(rows) * dense.shape[1], dtype=np.uint32), np.empty(len(rows) * dense.shape[1])
    count = 0
    for position, row in enumerate(rows):
        for k in range(dense.shape[1]):
            indices[count], values[count] = k, dense[row, k]
            count += dense[row, k] != 0
        starts[position + 1] = count
    return starts, indices, values


@njit(cache=True)
def _pair_products(dense: np.ndarray, rows: np.ndarray, pair: np.ndarray) -> Sparse:
    """A row for each pair of factors, holding the non-zero products of their loadings in ``rows``."""
    row_starts, factors, loadings = _compressed(dense, rows)
    starts = np.zeros(pair[-1, -1] + 3, dtype=np.int64)
    for position in range(len(rows)):
        for a in range(row_starts[position], row_starts[position + 1]):
            for b in range(row_starts[position], a + 1):
                starts[pair[factors[a], factors[b]] + 2] += 1
    for n in range(1, len(starts)):
        starts[n] += starts[n - 1]
    indices, values = np.empty(starts[-1], dtype=np.uint32), np.empty(starts[-1])
    for position in range(len(rows)):
        for a in range(row_starts[position], row_starts[position + 1]):
            for b in range(row_starts[position], a + 1):
                cursor = pair[factors[a], factors[b]] + 1
                indices[starts[cursor]], values[starts[cursor]] = position, loadings[a] * loadings[b]
                starts[cursor] += 1
    return starts[:-1], indices, values


@njit(cache=True)
def _centred_products(fixed: np.ndarray, starts: np.ndarray, indices: np.ndarray, length: int) -> np.ndarray:
    """Uᵀ(Y − ½), with zeros for the intercept."""
    products, totals = np.zeros((fixed.shape[1], length)), np.zeros(fixed.shape[1])
    for row in range(len(fixed)):
        for k in range(fixed.shape[1] - 1):
            loading = fixed[row, k]
            if loading != 0:
                totals[k] += loading
                for n in range(starts[row], starts[row + 1]):
                    products[k, indices[n]] += loading
    for k in range(fixed.shape[1]):
        for n in range(length):
            products[k, n] -= totals[k] / 2
    return products


@intrinsic
def _combine_rows(typing_context: Any, out: Any, row: Any, dense: Any, indices: Any, values: Any, span: Any) -> Any:
    """out[row] = Σ values[n] · dense[indices[n]] for n in range(*span).

    Written as LLVM vectors because numba's own loops would keep the running sum in memory, not in registers.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def data(position: int) -> Any:
            return context.make_array(signature.args[position])(context, builder, args[position]).data

        vector, int64 = ir.VectorType(ir.DoubleType(), _LANES), ir.IntType(64)
        out_rows, dense_rows = (builder.bitcast(data(position), vector.as_pointer()) for position in (0, 2))
        first_lane = ir.Constant(ir.VectorType(ir.IntType(32), _LANES), None)
        zeros = ir.Constant(vector, None)
        total = cgutils.alloca_once_value(builder, zeros)
        start, stop = cgutils.unpack_tuple(builder, args[5])
        with cgutils.for_range(builder, stop, start=start) as loop:
            index = builder.zext(builder.load(builder.gep(data(3), [loop.index])), int64)
            value = builder.insert_element(zeros, builder.load(builder.gep(data(4), [loop.index])), int64(0))
            spread = builder.shuffle_vector(value, zeros, first_lane)
            term = builder.fmul(spread, builder.load(builder.gep(dense_rows, [index]), align=8), flags=tuple(FUSED))
            builder.store(builder.fadd(builder.load(total), term, flags=tuple(FUSED)), total)
        builder.store(builder.load(total), builder.gep(out_rows, [args[1]]), align=8)

    return types.void(out, types.int64, dense, indices, values, types.UniTuple(types.int64, 2)), generate


@njit(cache=True)
def _multiply(matrix: Sparse, dense: np.ndarray, out: np.ndarray) -> None:
    starts, indices, values = matrix
    for row in range(len(out)):
        _combine_rows(out, row, dense, indices, values, (starts[row], starts[row + 1]))


@njit(cache=True, error_model="numpy", fastmath=FUSED, **UNCOUNTED)
def _solve_lasso(
    grams: np.ndarray,
    lane: int,
    scale: float,
    pair: np.ndarray,
    targets: np.ndarray,
    rates: np.ndarray,
    loadings: np.ndarray,
    row: int,
    work: np.ndarray,
    support: np.ndarray,
) -> None:
    """Coordinate descent finds the signs of ``loadings[row]``; a linear solve between sweeps finds the values."""
    n_factors = len(support)
    gradient = work[-1]  # of the smooth part, negated
    for _ in range(_MAX_SWEEPS):
        for k in range(n_factors):
            gradient[k] = targets[k, row]
        for k in range(n_factors + 1):
            if loadings[row, k] != 0:
                for other in range(n_factors):
                    gradient[other] -= scale * loadings[row, k] * grams[pair[k, other], lane]
        largest_change, size = 0.0, 0
        for k in range(n_factors):
            old = loadings[row, k]
            if old == 0 and abs(gradient[k]) <= rates[row, k]:
                continue
            curvature = scale * grams[pair[k, k], lane]
            pull = gradient[k] + curvature * old
            excess = abs(pull) - rates[row, k]
            new = math.copysign(excess / curvature, pull) if excess > 0 and curvature > 0 else 0.0
            loadings[row, k] = new
            largest_change = max(largest_change, abs(new - old))
            for other in range(n_factors):
                gradient[other] -= scale * (new - old) * grams[pair[k, other], lane]
            support[size] = k
            size += new != 0
        if largest_change <= _TOLERANCE:
            return
        while size > 1:
            size = _newton_step(grams, lane, scale, pair, rates, loadings, row, work, support, size)


@njit(cache=True, inline="always", error_model="numpy")
def _newton_step(
    grams: np.ndarray,
    lane: int,
    scale: float,
    pair: np.ndarray,
    rates: np.ndarray,
    loadings: np.ndarray,
    row: int,
    work: np.ndarray,
    support: np.ndarray,
    size: int,
) -> int:
    """Move towards the minimum for the present signs; ``work`` takes the Cholesky factor.

    Returns 0 on reaching it. If a loading gets to zero first, it leaves the support, whose new size is returned.
    """
    step, gradient = len(work) - 2, len(work) - 1
    for a in range(size):
        k = support[a]
        for b in range(a + 1):
            entry = scale * grams[pair[k, support[b]], lane]
            for c in range(b):
                entry -= work[a, c] * work[b, c]
            if b < a:
                work[a, b] = entry / work[b, b]
            else:  # the floor sends collinear factors far along their flat direction, until one of them is zero
                work[a, a] = math.sqrt(max(entry, 1e-10 * scale * grams[pair[k, k], lane]))
        entry = work[gradient, k] - math.copysign(rates[row, k], loadings[row, k])
        for c in range(a):
            entry -= work[a, c] * work[step, c]
        work[step, a] = entry / work[a, a]
    length, leaving = 1.0, -1
    for a in range(size - 1, -1, -1):
        for c in range(a + 1, size):
            work[step, a] -= work[c, a] * work[step, c]
        work[step, a] /= work[a, a]
        reach = -loadings[row, support[a]] / work[step, a]
        if 0 <= reach < length:
            length, leaving = reach, a
    for a in range(size):
        loadings[row, support[a]] += length * work[step, a]
    if leaving < 0:
        return 0
    for a in range(size):
        for b in range(size):
            work[gradient, support[a]] -= scale * length * work[step, b] * grams[pair[support[a], support[b]], lane]
    loadings[row, support[leaving]] = 0.0
    support[leaving] = support[size - 1]
    return size - 1


@njit(cache=True, inline="always", error_model="numpy")
def _fit_intercept(
    grams: np.ndarray,
    lane: int,
    scale: float,
    pair: np.ndarray,
    targets: np.ndarray,
    total_weight: float,
    loadings: np.ndarray,
    row: int,
) -> float:
    """Set the row's intercept, and return its Σ κμ − ρμ²/2."""
    last = loadings.shape[1] - 1
    pull, objective = targets[last, row], 0.0
    for k in range(last):
        if loadings[row, k] != 0:
            pull -= scale * loadings[row, k] * grams[pair[last, k], lane]
            fitted = 0.0
            for other in range(last):
                fitted += loadings[row, other] * grams[pair[k, other], lane]
            objective += loadings[row, k] * (targets[k, row] - scale * fitted / 2)
    loadings[row, last] = pull / total_weight
    return objective + pull * pull / total_weight / 2
