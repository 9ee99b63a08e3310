"""The logistic and softplus functions, a sum and an index, for compiled loops.

A call to the C library's ``exp`` keeps a loop scalar. In float32 these use polynomials, which the compiler turns
into vector instructions and which are good to about 1e-6; in float64 they use the C library.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic, overload

_f32 = np.float32
# Not the flags that assume finite numbers: divergence must stay visible. Nor "reassoc", under which a result depends on
# the processor's vector width, and on whether the kernel was just compiled or came from the cache.
_FAST = {"contract", "nsz"}

kernel = njit(cache=True, fastmath=_FAST, error_model="numpy", nogil=True)


def logistic(x: Any) -> Any:
    """1 / (1 + exp(−x)), without overflow."""
    small = math.exp(-abs(x))
    return (1.0 if x > 0 else small) / (1.0 + small)


def softplus(x: Any) -> Any:
    """ln(1 + exp(x)), without overflow."""
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


def entry(values: Any, index: int) -> Any:
    """``values[index]``, or ``values`` itself if it is one number that stands for all."""
    return values[index] if np.ndim(values) else values


@overload(entry, jit_options={"forceinline": True})
def _compiled_entry(values: Any, index: Any) -> Any:
    def of_array(values: Any, index: Any) -> Any:
        return values[index]

    def of_number(values: Any, index: Any) -> Any:
        return values

    return of_array if isinstance(values, types.Array) else of_number


@intrinsic
def _add_in_any_order(_context: Any, _total: Any, _term: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=("reassoc", "nsz"))

    return types.float64(types.float64, types.float64), generate


@kernel
def sum_of(terms: np.ndarray) -> float:
    """A vectorised sum. It is kept in float64, where the order of float32 terms hardly ever shows."""
    total = 0.0
    for n in range(len(terms)):
        total = _add_in_any_order(total, terms[n])  # type: ignore[call-arg]  # numba supplies the first argument
    return total


@intrinsic
def _float_from_bits(_context: Any, _bits: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float32))

    return types.float32(types.int32), generate


@njit(fastmath=_FAST, error_model="numpy", inline="always")
def _exp_of_minus_abs(x: Any) -> Any:
    # The cap keeps the result, and products of it, clear of the slow subnormal numbers.
    exponent = -min(abs(x), _f32(40)) * _f32(1.4426950408889634)
    whole = np.floor(exponent + _f32(0.5))
    r = (exponent - whole) * _f32(0.6931471805599453)
    tail = _f32(1 / 24) + r * (_f32(1 / 120) + r * _f32(1 / 720))
    series = _f32(1) + r * (_f32(1) + r * (_f32(1 / 2) + r * (_f32(1 / 6) + r * tail)))
    bits = np.int32((whole + _f32(127)) * _f32(2**23))  # those of 2 to the power `whole`
    return series * _float_from_bits(bits)  # type: ignore[call-arg]  # numba supplies the first argument


def _logistic_single(x: Any) -> Any:
    small = _exp_of_minus_abs(x)
    return (_f32(1) if x > 0 else small) / (_f32(1) + small)


def _softplus_single(x: Any) -> Any:
    small = _exp_of_minus_abs(x)
    s = small / (_f32(2) + small)  # ln(1 + small) = 2 artanh(s)
    q = s * s + _f32(1e-15)
    tail = _f32(2 / 7) + q * (_f32(2 / 9) + q * _f32(2 / 10))  # the last weight also stands for the terms left off
    return max(x, _f32(0)) + s * (_f32(2) + q * (_f32(2 / 3) + q * (_f32(2 / 5) + q * tail)))


def _register(double: Callable[[Any], Any], single: Callable[[Any], Any]) -> None:
    @overload(double, jit_options={"fastmath": _FAST, "error_model": "numpy", "forceinline": True})
    def choose(x: Any) -> Any:
        return single if x == types.float32 else double


_register(logistic, _logistic_single)
_register(softplus, _softplus_single)
