"""exp and log in plain arithmetic, which the compiler can vectorise; calls to the C library it cannot.

Both are accurate to a few units in the last place. numba's disk cache does not see edits to this file
from kernels in other files: delete their caches after one.
"""

import math
from typing import Any

import numpy as np
from numba import njit, types

from bisslb._bits import intrinsic

FUSED = {"contract"}  # the only fast-math liberty that is safe here: reordering would undo the rounding in exp

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROUNDER = 1.5 * 2**52  # adding it leaves the nearest integer in the low bits
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(19, 0, -2))


def _reinterpret(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


@intrinsic
def _to_bits(typing_context: Any, number: Any) -> Any:
    return types.int64(types.float64), _reinterpret


@intrinsic
def _from_bits(typing_context: Any, bits: Any) -> Any:
    return types.float64(types.int64), _reinterpret


@njit(cache=True, inline="always")
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """An even number of coefficients, highest power first. Two interleaved sums halve the latency."""
    square, odd, even = x * x, coefficients[0], coefficients[1]
    for n in range(1, len(coefficients) // 2):
        odd, even = odd * square + coefficients[2 * n], even * square + coefficients[2 * n + 1]
    return odd * x + even


@njit(cache=True, inline="always")
def exp(x: float) -> float:
    """e to the x, for x below 700; anything below −700 counts as −700."""
    x = max(x, -700.0)
    shifted = x * (1 / math.log(2)) + _ROUNDER
    power = shifted - _ROUNDER
    rest = x - power * _LN2_HIGH - power * _LN2_LOW
    return _polynomial(_EXP_SERIES, rest) * _from_bits((_to_bits(shifted) + 1023) << 52)


@njit(cache=True, inline="always", error_model="numpy")
def log(x: float) -> float:
    """The natural logarithm of a positive, normal number; about −709 at 0, so that 0 · log(0) is 0."""
    power = (_to_bits(x) - _SQRT_HALF_BITS) >> 52
    mantissa = _from_bits(_to_bits(x) - (power << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    return np.int32(power) * math.log(2) + ratio * _polynomial(_ATANH_SERIES, ratio * ratio)
