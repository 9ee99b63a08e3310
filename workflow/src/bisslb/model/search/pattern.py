"""Where a matrix holds ones, or gaps, line by line, and products with that. A *line* is a row or a column."""

from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import sparse

from bisslb.model.search.effort import Effort

_LANES = 4  # vectors that one pass over the cells multiplies
_PIECE = 2**20  # cells that one thread takes at a time; fixed, so that sums round alike on any number of threads

# Reference counts and wrappers are most of what numba has to compile, so kernels do without them where they can.
kernel_in_place = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)  # type: ignore[call-overload]
subroutine = njit(error_model="numpy", no_cfunc_wrapper=True, no_cpython_wrapper=True, _nrt=False)  # type: ignore[call-overload]


class Pattern(NamedTuple):
    """Line ``n`` has its cells at ``places[starts[n] : starts[n + 1]]``, among ``width`` lines across."""

    starts: np.ndarray
    places: np.ndarray
    width: int

    @classmethod
    def of(cls, cells: sparse.csr_array) -> "Pattern":
        return cls(cells.indptr.astype(np.int64), cells.indices.astype(np.int32, copy=False), cells.shape[1])

    def as_array(self, values: np.ndarray | None = None) -> sparse.csr_array:
        starts = self.starts.astype(np.int32 if len(self.places) < 2**31 else np.int64)  # or SciPy copies the places
        values = np.ones(len(self.places), dtype=bool) if values is None else values
        return sparse.csr_array((values, self.places, starts), shape=(len(starts) - 1, self.width))

    @property
    def counts(self) -> np.ndarray:
        return np.diff(self.starts)

    def line(self, index: int) -> np.ndarray:
        return self.places[self.starts[index] : self.starts[index + 1]]

    def dot(self, lines: np.ndarray, vectors: np.ndarray, effort: Effort) -> np.ndarray:
        """For each of ``vectors`` (one a row) and each of ``lines``, the sum of the vector over the line's cells."""
        results = np.zeros((len(vectors), len(lines)))
        for first in range(0, len(vectors) if len(self.places) else 0, _LANES):
            table, sums = _lanes(vectors[first : first + _LANES]), np.empty((len(lines), _LANES))
            effort.map(
                lambda part: _gather(self.starts, self.places, lines[part], table, sums[part]),  # noqa: B023
                self._pieces(lines, effort),
            )
            results[first : first + _LANES] = sums.T[: len(vectors) - first]
        return results

    def sums(self, lines: np.ndarray, weights: np.ndarray, effort: Effort) -> np.ndarray:
        """For each row of ``weights``, which has an entry for each of ``lines``, the weighted sum of the lines."""
        results = np.zeros((len(weights), self.width))
        for first in range(0, len(weights) if len(self.places) else 0, _LANES):
            weighty = weights[first : first + _LANES].any(axis=0)
            chosen, table = lines[weighty], _lanes(weights[first : first + _LANES, weighty])

            def add_up(part: slice, chosen: np.ndarray = chosen, table: np.ndarray = table) -> np.ndarray:
                sums = np.zeros((self.width, _LANES))
                _scatter(self.starts, self.places, chosen[part], table[part], sums)
                return sums

            for sums in effort.map(add_up, self._pieces(chosen, effort)):
                results[first : first + _LANES] += sums.T[: len(weights) - first]
        return results

    def _pieces(self, lines: np.ndarray, effort: Effort) -> list[slice]:
        n_cells = int((self.starts[lines + 1] - self.starts[lines]).sum())
        effort.spend(1.5 * n_cells + 30 * (len(lines) + self.width))
        size = len(lines) // (1 + n_cells // max(_PIECE, 50 * self.width)) + 1
        return [slice(first, first + size) for first in range(0, len(lines), size)]


class Lines(NamedTuple):
    """A matrix as seen from one side."""

    ones: Pattern
    missing: Pattern

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.ones.starts) - 1, self.ones.width


def both_sides(ones: sparse.csr_array, missing: sparse.csr_array) -> tuple[Lines, Lines]:
    """The rows and the columns of a matrix."""
    rows = Lines(Pattern.of(ones), Pattern.of(missing))
    return rows, Lines(Pattern.of(ones.T.tocsr()), Pattern.of(missing.T.tocsr()))


def _lanes(vectors: np.ndarray) -> np.ndarray:
    table = np.zeros((vectors.shape[1], _LANES))
    table[:, : len(vectors)] = vectors.T
    return table


@kernel_in_place
def _gather(starts: np.ndarray, places: np.ndarray, lines: np.ndarray, table: np.ndarray, sums: np.ndarray) -> None:
    for m in range(len(lines)):
        a = b = c = d = 0.0
        for position in range(starts[lines[m]], starts[lines[m] + 1]):
            t = np.uint32(places[np.uint64(position)])
            a, b, c, d = a + table[t, 0], b + table[t, 1], c + table[t, 2], d + table[t, 3]
        sums[m, 0], sums[m, 1], sums[m, 2], sums[m, 3] = a, b, c, d


@kernel_in_place
def _scatter(starts: np.ndarray, places: np.ndarray, lines: np.ndarray, table: np.ndarray, sums: np.ndarray) -> None:
    for m in range(len(lines)):
        a, b, c, d = table[m, 0], table[m, 1], table[m, 2], table[m, 3]
        for position in range(starts[lines[m]], starts[lines[m] + 1]):
            t = np.uint32(places[np.uint64(position)])
            sums[t, 0] += a
            sums[t, 1] += b
            sums[t, 2] += c
            sums[t, 3] += d
