"""Where a matrix holds ones, or gaps, line by line, and products with that. A *line* is a row or a column."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import sparse

from bisslb.model.search.budget import Budget

TINY = 1e-7  # keeps counts and rates off 0
_LANES = 4  # vectors that one pass over the cells multiplies
_PIECE = 2**20  # cells that one thread takes at a time; fixed, so that sums round alike on any number of threads

# Reference counts and wrappers are most of what numba has to compile, so kernels do without them where they can.
kernel_in_place = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)  # type: ignore[call-overload]
subroutine = njit(error_model="numpy", no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)  # type: ignore[call-overload]


class Pattern(NamedTuple):
    """Line ``n`` has its cells at ``places[starts[n] : starts[n + 1]]``, among ``width`` lines across.

    The cells are ones, unless they have ``values``, which are fractions.
    """

    starts: np.ndarray
    places: np.ndarray
    width: int
    values: np.ndarray | None = None

    @classmethod
    def of(cls, cells: sparse.csr_array) -> "Pattern":
        values = None if cells.dtype == bool else cells.data
        return cls(cells.indptr.astype(np.int64), cells.indices.astype(np.int32, copy=False), cells.shape[1], values)

    def as_array(self, values: np.ndarray | None = None) -> sparse.csr_array:
        starts = self.starts.astype(np.int32 if len(self.places) < 2**31 else np.int64)  # or SciPy copies the places
        values = np.ones(len(self.places), dtype=bool) if values is None else values
        return sparse.csr_array((values, self.places, starts), shape=(len(starts) - 1, self.width))

    @property
    def counts(self) -> np.ndarray:
        return np.diff(self.starts)

    def line(self, index: int) -> np.ndarray:
        return self.places[self.starts[index] : self.starts[index + 1]]

    def part(self, lines: np.ndarray, across: np.ndarray) -> "Pattern":
        """These lines, with the lines ``across`` (a mask) renumbered and the others left out."""
        starts = np.zeros(len(lines) + 1, dtype=np.int64)
        places = np.empty(self.counts[lines].sum() + 1, dtype=np.int32)
        values = None if self.values is None else np.empty(len(places), dtype=self.values.dtype)
        _copy(*self[:2], self.values, lines, np.where(across, np.cumsum(across) - 1, -1), starts, places, values)
        return Pattern(
            starts, places[: starts[-1]], int(across.sum()), None if values is None else values[: starts[-1]]
        )

    def totals(self, weights: np.ndarray, budget: Budget) -> np.ndarray:
        """``dot`` for one vector, which need not visit the cells if it only counts them."""
        is_count = self.values is None and (weights == 1).all()
        return self.counts.astype(float) if is_count else self.dot(weights[None], budget)[0]

    def dot(self, vectors: np.ndarray, budget: Budget) -> np.ndarray:
        """For each of ``vectors`` (one a row) and each line, the sum of the vector over the line's cells."""
        results = np.zeros((len(vectors), len(self.starts) - 1))
        for first in range(0, len(vectors) if len(self.places) else 0, _LANES):
            sums = np.empty((results.shape[1], _LANES))
            gather = partial(_gather, *self[:2], self.values, _lanes(vectors[first : first + _LANES]), sums)
            budget.map(gather, self._pieces())
            results[first : first + _LANES] = sums.T[: len(vectors) - first]
        return results

    def sums(self, weights: np.ndarray, budget: Budget) -> np.ndarray:
        """For each row of ``weights``, which has an entry for each line, the weighted sum of the lines."""
        results = np.zeros((len(weights), self.width))
        for first in range(0, len(weights) if len(self.places) else 0, _LANES):
            scatter = partial(self._scattered, _lanes(weights[first : first + _LANES]))
            for sums in budget.map(scatter, self._pieces()):
                results[first : first + _LANES] += sums.T[: len(weights) - first]
        return results

    def _scattered(self, table: np.ndarray, piece: tuple[int, int]) -> np.ndarray:
        sums = np.zeros((self.width, _LANES))
        _scatter(*self[:2], self.values, table, sums, piece)
        return sums

    def _pieces(self) -> list[tuple[int, int]]:
        n_lines = len(self.starts) - 1
        size = n_lines // (1 + len(self.places) // max(_PIECE, 50 * self.width)) + 1
        return [(first, min(first + size, n_lines)) for first in range(0, n_lines, size)]


class Lines(NamedTuple):
    """A matrix as seen from one side."""

    ones: Pattern
    missing: Pattern

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.ones.starts) - 1, self.ones.width

    def part(self, lines: np.ndarray, across: np.ndarray) -> "Lines":
        return Lines(self.ones.part(lines, across), self.missing.part(lines, across))

    def counts(self, weights: np.ndarray, budget: Budget) -> tuple[np.ndarray, np.ndarray]:
        """For each row of ``weights`` and each line across: the weighted ones, and the weighted observed cells."""
        ones, missing = self.ones.sums(weights, budget), self.missing.sums(weights, budget)
        return ones, np.maximum(weights.sum(axis=1, keepdims=True) - missing, ones + TINY)


def both_sides(ones: sparse.csr_array, missing: sparse.csr_array) -> tuple[Lines, Lines]:
    """The rows and the columns of a matrix."""
    rows = Lines(Pattern.of(ones), Pattern.of(missing))
    return rows, Lines(Pattern.of(ones.T.tocsr()), Pattern.of(missing.T.tocsr()))


def _lanes(vectors: np.ndarray) -> np.ndarray:
    table = np.zeros((vectors.shape[1], _LANES))
    table[:, : len(vectors)] = vectors.T
    return table


@kernel_in_place
def _copy(
    starts: np.ndarray,
    places: np.ndarray,
    values: np.ndarray | None,
    lines: np.ndarray,
    numbers: np.ndarray,
    ends: np.ndarray,
    kept: np.ndarray,
    kept_values: np.ndarray | None,
) -> None:
    count = 0
    for m in range(len(lines)):
        for position in range(starts[lines[m]], starts[lines[m] + 1]):
            number = numbers[np.uint32(places[np.uint64(position)])]
            kept[np.uint64(count)] = number
            if values is not None and kept_values is not None:
                kept_values[np.uint64(count)] = values[np.uint64(position)]
            count += number >= 0
        ends[m + 1] = count


@kernel_in_place
def _gather(
    starts: np.ndarray, places: np.ndarray, values: np.ndarray | None, table: np.ndarray, sums: np.ndarray, piece: tuple
) -> None:
    for line in range(piece[0], piece[1]):
        a = b = c = d = 0.0
        for position in range(starts[line], starts[line + 1]):
            t = np.uint32(places[np.uint64(position)])
            x = 1.0 if values is None else values[np.uint64(position)]  # decided when compiling
            a, b, c, d = a + x * table[t, 0], b + x * table[t, 1], c + x * table[t, 2], d + x * table[t, 3]
        sums[line, 0], sums[line, 1], sums[line, 2], sums[line, 3] = a, b, c, d


@kernel_in_place
def _scatter(
    starts: np.ndarray, places: np.ndarray, values: np.ndarray | None, table: np.ndarray, sums: np.ndarray, piece: tuple
) -> None:
    for line in range(piece[0], piece[1]):
        a, b, c, d = table[line, 0], table[line, 1], table[line, 2], table[line, 3]
        if a or b or c or d:
            for position in range(starts[line], starts[line + 1]):
                t = np.uint32(places[np.uint64(position)])
                x = 1.0 if values is None else values[np.uint64(position)]
                sums[t, 0] += x * a
                sums[t, 1] += x * b
                sums[t, 2] += x * c
                sums[t, 3] += x * d
