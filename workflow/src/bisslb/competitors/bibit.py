"""BiBit (Rodríguez-Baena et al. 2011) and BiBit2, which lets a row miss some columns."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from numba import njit
from scipy import sparse

from bisslb._bits import ONE, ZERO, bit, lowest_bit, pack, popcount, word_hash
from bisslb.competitors._enumeration import Batch, Enumerator
from bisslb.constraints import Interval

_BATCH = 8192
_EMPTY = -1
_MAX_LEVELS = 8  # with a higher tolerance, counting zeros row by row is quicker


class BiBit(Enumerator):
    """One bicluster for each distinct set of columns that two rows share, with all rows that have those columns.

    This is the method of Rodríguez-Baena et al. (2011), as in R's ``BiBitR``. The matrix is I × J and must have no
    missing cells.

    Parameters
    ----------
    noise : float, default=0
        The zeros a row may have in a bicluster: a count if 1 or more, otherwise a share of the bicluster's columns,
        rounded up. 0 is BiBit; the study's BiBit2 is 1.
    min_rows : int, default=2
        The fewest rows of a bicluster that is reported (R's ``minr``).
    min_columns : int, default=2
        The fewest columns (R's ``minc``).
    max_biclusters : int or None, default=None
        Stop after this many. There can be I(I − 1)/2.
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
    The original recognises a repeated pattern by a text key that two different patterns can share, and then loses the
    second. This version compares the patterns themselves and keeps both. BiBit2's optional column extension is not
    implemented.

    The search needs 2 bits a cell, and 1 for each pair of rows. Its time grows with the pairs of rows that share a
    column.

    Examples
    --------
    >>> BiBit(noise=1).fit([[1, 1, 0], [1, 1, 0], [0, 1, 1]]).rows_
    array([[ True,  True,  True]])
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        **Enumerator._parameter_constraints,
        "noise": [Interval(Real, 0, None, closed="left")],
    }

    def __init__(
        self,
        noise: float = 0,
        *,
        min_rows: int = 2,
        min_columns: int = 2,
        max_biclusters: int | None = None,
        max_result_gb: float = 2.0,
    ) -> None:
        self.noise = noise
        self.min_rows = min_rows
        self.min_columns = min_columns
        self.max_biclusters = max_biclusters
        self.max_result_gb = max_result_gb

    def _enumerate(self, ones: sparse.csr_array, wanted: int) -> Iterator[Batch]:
        n_rows = ones.shape[0]
        by_row, by_column = pack(ones), pack(ones.T)
        is_new = np.zeros(n_rows, dtype=bool)  # a repeated row gives no pattern that its first copy has not given
        is_new[np.unique(by_row.view(f"V{by_row[0].nbytes}"), return_index=True)[1]] = True
        settings = float(min(self.noise, ones.shape[1])), int(self.min_rows), int(self.min_columns)
        room = min(_BATCH, wanted) + n_rows  # the kernel finishes the pairs of a row once it has begun them
        rows, columns = np.empty((room, by_column.shape[1]), np.uint64), np.empty((room, by_row.shape[1]), np.uint64)
        seen = np.full((1, 2), _EMPTY)
        first = total = 0
        while first < n_rows:
            if len(seen) < 2 * (total + room):
                seen = _grown(seen, 2 ** (2 * (total + room)).bit_length())
            first, count = _search(by_row, by_column, is_new, first, *settings, seen, rows, columns)
            total += count
            yield rows[:count].copy(), columns[:count].copy()


@njit(cache=True)
def _grown(seen: np.ndarray, size: int) -> np.ndarray:
    """A larger hash table. A slot holds a pattern's hash and the pair of rows that gave it, as first · I + second."""
    table = np.full((size, 2), _EMPTY)
    for old in range(len(seen)):
        if seen[old, 1] != _EMPTY:
            slot = seen[old, 0] & (size - 1)
            while table[slot, 1] != _EMPTY:
                slot = (slot + 1) & (size - 1)
            table[slot, 0], table[slot, 1] = seen[old, 0], seen[old, 1]
    return table


@njit(cache=True)
def _search(
    by_row: np.ndarray,
    by_column: np.ndarray,
    is_new: np.ndarray,
    first: int,
    noise: float,
    min_rows: int,
    min_columns: int,
    seen: np.ndarray,
    found_rows: np.ndarray,
    found_columns: np.ndarray,
) -> tuple[int, int]:
    """Visit the row pairs from row ``first`` on, while there is room. Returns the next row and the number found."""
    n_rows, width = by_row.shape
    partners, within = np.empty(n_rows, dtype=np.int64), np.empty((_MAX_LEVELS, by_column.shape[1]), dtype=np.uint64)
    pattern = np.empty(width, dtype=np.uint64)
    count, last = 0, min(n_rows, first + 256)  # return now and then, so that Ctrl-C works
    while first < last and count + n_rows <= len(found_rows):
        n_partners = _list_partners(by_row, by_column, first, partners) if is_new[first] else 0
        for second in partners[:n_partners]:
            size, key = 0, ZERO
            for w in range(width):
                pattern[w] = by_row[first, w] & by_row[second, w]
                size += popcount(pattern[w])
                key ^= word_hash(pattern[w], w)
            if size < min_columns:
                continue
            slot = _slot(seen, np.int64(key), pattern, by_row)
            if seen[slot, 1] != _EMPTY:
                continue
            tolerance = math.ceil(noise * size) if noise < 1 else int(noise)
            if tolerance < _MAX_LEVELS:
                n_members = _match_by_column(by_column, n_rows, pattern, tolerance, within, found_rows[count])
            else:
                n_members = _match_by_row(by_row, pattern, tolerance, found_rows[count])
            if n_members >= min_rows:  # a rejected pattern would be rejected again, so it takes no slot
                seen[slot, 0], seen[slot, 1] = np.int64(key), first * n_rows + second
                for w in range(width):
                    found_columns[count, w] = pattern[w]
                count += 1
        first += 1
    return first, count


@njit(cache=True)
def _list_partners(by_row: np.ndarray, by_column: np.ndarray, first: int, partners: np.ndarray) -> int:
    """The later rows that share a column with row ``first``."""
    sharing = np.zeros(by_column.shape[1], dtype=np.uint64)
    for w in range(by_row.shape[1]):
        word = by_row[first, w]
        while word:
            column = 64 * w + lowest_bit(word)
            word &= word - ONE
            for v in range(len(sharing)):
                sharing[v] |= by_column[column, v]
    count = 0
    for row in range(first + 1, len(by_row)):
        partners[count] = row
        count += sharing[row >> 6] & bit(row) != ZERO
    return count


@njit(cache=True, inline="always")
def _slot(seen: np.ndarray, key: np.int64, pattern: np.ndarray, by_row: np.ndarray) -> np.int64:
    """Where ``pattern`` is in the table, or the empty slot where it belongs."""
    slot = key & (len(seen) - 1)
    while seen[slot, 1] != _EMPTY:
        if seen[slot, 0] == key:
            first, second = divmod(seen[slot, 1], len(by_row))
            difference = ZERO
            for w in range(len(pattern)):
                difference |= pattern[w] ^ (by_row[first, w] & by_row[second, w])
            if difference == ZERO:
                break
        slot = (slot + 1) & (len(seen) - 1)
    return slot


@njit(cache=True, inline="always")
def _match_by_column(
    by_column: np.ndarray, n_rows: int, pattern: np.ndarray, tolerance: int, within: np.ndarray, members: np.ndarray
) -> int:
    """Find and count the rows with at most ``tolerance`` zeros in ``pattern``, 64 rows at a time."""
    height = by_column.shape[1]
    for zeros in range(tolerance + 1):  # within[t] holds the rows with at most t zeros so far
        for v in range(height):
            within[zeros, v] = ~ZERO
        within[zeros, height - 1] >>= np.uint64(64 * height - n_rows)
    n_members = n_rows
    for w in range(len(pattern)):
        word = pattern[w]
        while word and n_members > 2:  # the pair that gave the pattern always stays
            column = 64 * w + lowest_bit(word)
            word &= word - ONE
            for zeros in range(tolerance, 0, -1):
                for v in range(height):
                    within[zeros, v] = within[zeros, v] & by_column[column, v] | within[zeros - 1, v]
            n_members = 0
            for v in range(height):
                within[0, v] &= by_column[column, v]
                n_members += popcount(within[tolerance, v])
    for v in range(height):
        members[v] = within[tolerance, v]
    return n_members


@njit(cache=True)
def _match_by_row(by_row: np.ndarray, pattern: np.ndarray, tolerance: int, members: np.ndarray) -> int:
    members[:] = ZERO
    n_members = 0
    for row in range(len(by_row)):
        zeros = 0
        for w in range(len(pattern)):
            zeros += popcount(pattern[w] & ~by_row[row, w])
        if zeros <= tolerance:
            members[row >> 6] |= bit(row)
            n_members += 1
    return n_members
