"""Bimax (Prelić et al. 2006): all maximal blocks of ones, by divide and conquer."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import sparse

from bisslb._bits import ZERO, bit, n_words, pack, popcount
from bisslb.competitors._enumeration import Batch, Enumerator

_BATCH = 4096
_ROW_VISITS = 5_000_000  # the kernel returns this often, so that Ctrl-C works


class Bimax(Enumerator):
    """Every submatrix of ones that no row or column can be added to, in the order of R's ``biclust``.

    This is the method of Prelić et al. (2006). The matrix is I × J and must have no missing cells.

    Parameters
    ----------
    max_biclusters : int or None, default=100
        Stop after this many (R's ``number``). They are the first that the search meets, not the largest. None lists
        them all.
    min_rows : int, default=2
        The fewest rows of a bicluster that is reported (R's ``minr``).
    min_columns : int, default=2
        The fewest columns (R's ``minc``).
    max_result_gb : float, default=2.0
        Stop in the same way before ``rows_`` and ``columns_``, I + J bytes a bicluster, outgrow this. Raising
        ``min_rows`` and ``min_columns`` is the usual way to get a complete list that fits.

    Attributes
    ----------
    rows_ : bool array of shape (K, I)
        The rows of each bicluster, in the order found.
    columns_ : bool array of shape (K, J)
        Their columns. ``biclusters_`` is the pair of the two.
    n_biclusters_ : int
        K, which is 0 if nothing was found.
    status_ : {"ok", "size_cap"}
        It is "size_cap" only if more biclusters exist than were returned.

    Notes
    -----
    As in the original, a matrix of nothing but ones is returned whatever its size, and a block that spans all columns
    is not held to ``min_columns``.

    The search needs 2 to 4 bits a cell. Its time grows with the biclusters listed, which can be exponentially many.

    Examples
    --------
    >>> Bimax().fit([[1, 1, 0], [1, 1, 1], [0, 1, 1]]).n_biclusters_
    2
    """

    def __init__(
        self, max_biclusters: int | None = 100, *, min_rows: int = 2, min_columns: int = 2, max_result_gb: float = 2.0
    ) -> None:
        self.max_biclusters = max_biclusters
        self.min_rows = min_rows
        self.min_columns = min_columns
        self.max_result_gb = max_result_gb

    def _enumerate(self, ones: sparse.csr_array, wanted: int) -> Iterator[Batch]:
        matrix, stack = pack(ones), _root(ones)
        depth = 0
        while depth >= 0:
            rows = np.zeros((min(wanted, _BATCH), n_words(ones.shape[0])), dtype=np.uint64)
            columns = np.empty((len(rows), matrix.shape[1]), dtype=np.uint64)
            depth, count = _search(matrix, stack, depth, int(self.min_rows), int(self.min_columns), rows, columns)
            wanted -= count
            if count:
                yield rows[:count].copy(), columns[:count].copy()


class _Stack(NamedTuple):
    """The open nodes of the search. A node splits its columns by one row into those inside and outside that row."""

    order: np.ndarray  # all rows; never restored on backtracking, which decides the order of the results
    required: np.ndarray  # column sets that a result has to meet, lest it be found twice
    n_active: np.ndarray  # from here on, by depth: the node's rows are order[:n_active]
    n_required: np.ndarray
    columns: np.ndarray
    outside: np.ndarray
    is_split: np.ndarray
    overlaps: np.ndarray


def _root(ones: sparse.csr_array) -> _Stack:
    n_rows, n_columns = ones.shape
    levels = min(n_rows, int(np.diff(ones.indptr).max())) + 2  # each level uses up a row and loses a column
    return _Stack(
        order=np.arange(n_rows),
        required=np.empty((n_rows + 1, n_words(n_columns)), dtype=np.uint64),
        n_active=np.full(levels, n_rows),
        n_required=np.zeros(levels, dtype=np.int64),
        columns=np.repeat(pack(np.ones((1, n_columns), dtype=bool)), levels, axis=0),
        outside=np.empty((levels, n_words(n_columns)), dtype=np.uint64),
        is_split=np.zeros(levels, dtype=bool),
        overlaps=np.zeros(levels, dtype=bool),
    )


@njit(cache=True)
def _search(
    matrix: np.ndarray,
    stack: _Stack,
    depth: int,
    min_rows: int,
    min_columns: int,
    found_rows: np.ndarray,
    found_columns: np.ndarray,
) -> tuple[int, int]:
    """Carry the search on for a while. Returns the depth to resume at, -1 at the end, and the number found."""
    order, required, n_active, n_required, columns, outside, is_split, overlaps = stack
    width = matrix.shape[1]
    used_words = np.empty(width, dtype=np.int64)
    count = visits = 0
    while depth >= 0 and count < len(found_rows) and visits < _ROW_VISITS:
        n = n_active[depth]
        visits += n
        if is_split[depth]:  # the inside is done: the node becomes its own second child
            is_split[depth] = False
            n_active[depth] = _move_to_front(matrix, order, n, outside[depth], used_words)
            if n_active[depth] < min_rows:
                depth -= 1
            elif overlaps[depth]:
                for w in range(width):
                    required[n_required[depth], w] = outside[depth, w]
                n_required[depth] += 1
            continue

        position = 0
        while position < n and not _exceeds(columns, depth, matrix, order[position]):
            position += 1
        if position == n:
            found_columns[count] = ~ZERO
            for row in order[:n]:
                found_rows[count, row >> 6] |= bit(row)
                for w in range(width):
                    found_columns[count, w] &= matrix[row, w]
            count += 1
            depth -= 1
            continue

        child, n_inside = depth + 1, 0
        for w in range(width):
            columns[child, w] = columns[depth, w] & matrix[order[position], w]
            outside[depth, w] = columns[depth, w] ^ columns[child, w]
            n_inside += popcount(columns[child, w])
        is_split[depth], overlaps[depth] = True, False
        if n_inside >= min_columns and _meets_all(required, n_required[depth], columns[child], used_words):
            n = _move_to_front(matrix, order, n, columns[child], used_words)
            for position in range(n):
                if _exceeds(matrix, order[position], columns, child):
                    overlaps[depth] = True
                    break
            if n >= min_rows:
                n_active[child], n_required[child] = n, n_required[depth]
                depth = child
    return depth, count


@njit(cache=True, inline="always")
def _exceeds(sets: np.ndarray, index: int, others: np.ndarray, other: int) -> bool:
    """Whether ``sets[index]`` has a member that ``others[other]`` lacks."""
    extra = ZERO
    for w in range(sets.shape[1]):
        extra |= sets[index, w] & ~others[other, w]
    return extra != ZERO


@njit(cache=True, inline="always")
def _list_used_words(target: np.ndarray, used_words: np.ndarray) -> int:
    n_used = 0
    for w in range(len(target)):
        used_words[n_used] = w
        n_used += target[w] != ZERO
    return n_used


@njit(cache=True, inline="always")
def _meets(sets: np.ndarray, index: int, target: np.ndarray, used_words: np.ndarray, n_used: int) -> bool:
    k = 0
    while k < n_used and sets[index, used_words[k]] & target[used_words[k]] == ZERO:
        k += 1
    return k < n_used


@njit(cache=True)
def _meets_all(sets: np.ndarray, n_sets: int, target: np.ndarray, used_words: np.ndarray) -> bool:
    n_used = _list_used_words(target, used_words)
    while n_sets and _meets(sets, n_sets - 1, target, used_words, n_used):
        n_sets -= 1
    return n_sets == 0


@njit(cache=True)
def _move_to_front(matrix: np.ndarray, order: np.ndarray, n: int, target: np.ndarray, used_words: np.ndarray) -> int:
    """Put those of the first ``n`` rows that meet ``target`` first, by the original's swaps, and count them."""
    n_used = _list_used_words(target, used_words)
    front = 0
    while front < n:
        if _meets(matrix, order[front], target, used_words, n_used):
            front += 1
        else:
            n -= 1
            order[front], order[n] = order[n], order[front]
    return n
