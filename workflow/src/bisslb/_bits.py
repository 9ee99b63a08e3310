"""Sets of indices as 64-bit words: index n is bit n % 64 of word n // 64.

numba's disk cache does not see edits to this file from kernels in other files: delete their caches after one.
"""

from typing import Any

import numpy as np
from numba import extending, njit, types
from scipy import sparse

ZERO, ONE = np.uint64(0), np.uint64(1)  # numba turns a mix of uint64 and plain integers into floats
intrinsic: Any = extending.intrinsic  # numba's stubs would have callers pass the typing context
UNCOUNTED: dict[str, Any] = {"_nrt": False}  # spares a short kernel that allocates nothing its reference counts


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), generate


@njit(cache=True, inline="always")
def bit(index: int) -> np.uint64:
    """The mask of ``index`` within its word."""
    return ONE << np.uint64(index & 63)


@njit(cache=True, inline="always")
def scramble(word: np.uint64) -> np.uint64:
    """The SplitMix64 finaliser: a bijection that spreads every bit over the word."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@njit(cache=True, inline="always")
def word_hash(word: np.uint64, position: int) -> np.uint64:
    """The exclusive-or of these over a set's words is the set's hash."""
    return scramble(word + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15))


def n_words(n_bits: int) -> int:
    return (n_bits + 63) // 64


def pack(members: np.ndarray | sparse.sparray) -> np.ndarray:
    """One bitset for each row of a boolean array, dense or sparse."""
    words = np.zeros((members.shape[0], n_words(members.shape[1])), dtype=np.uint64)
    if isinstance(members, np.ndarray):
        words.view(np.uint8)[:, : (members.shape[1] + 7) // 8] = np.packbits(members, axis=1, bitorder="little")
    else:
        rows, columns = members.tocoo().coords
        np.bitwise_or.at(words, (rows, columns >> 6), ONE << (columns & 63).astype(np.uint64))
    return words


def unpack(words: np.ndarray, n_bits: int) -> np.ndarray:
    """The boolean array that ``pack`` turns into ``words``."""
    return np.unpackbits(words.view(np.uint8), axis=1, count=n_bits, bitorder="little").view(bool)
