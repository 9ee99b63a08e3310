"""Where the rows, or the columns, of a heat map go."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse


class Layout(NamedTuple):
    """``bins`` is the pixel of each line, and ``sizes`` counts the lines by pixel."""

    bins: np.ndarray
    sizes: np.ndarray
    n_member_bins: int

    def pooling(self) -> sparse.csr_array:
        """The matrix that averages within each bin."""
        positions = np.arange(self.bins.size)
        return sparse.csr_array((1 / self.sizes[self.bins], (self.bins, positions)))

    def longest_run(self, members: np.ndarray) -> np.ndarray:
        """The longest stretch of adjacent bins that hold ``members``."""
        bins = np.unique(self.bins[members != 0])
        return max(np.split(bins, np.flatnonzero(np.diff(bins) > 1) + 1), key=len)


def lay_out(members: np.ndarray, max_bins: int, ties: Sequence[np.ndarray] = ()) -> Layout:
    """Each line goes with its first bicluster. ``ties`` are keys that order lines within that, the first foremost."""
    count, length = members.shape
    positions = np.arange(length)
    inside = np.vstack([members != 0, np.ones(length, dtype=bool)])
    home = inside.argmax(axis=0)  # the first bicluster of each, or K if it has none
    is_member = home < count
    negative = np.vstack([members < 0, np.zeros(length, dtype=bool)])[home, positions]
    inside[home[is_member], positions[is_member]] = False
    # Members that a later bicluster shares go last in their group, next to it.
    order = np.lexsort((*reversed(ties), -inside.argmax(axis=0), negative, home))
    n_members = int(is_member.sum())
    n_others = length - n_members
    other_bins = min(n_others, max_bins)
    if n_members and length > max_bins:  # members keep at least two thirds of the axis
        other_bins = min(n_others, max(1, min(n_members // 2, max_bins // 3, n_others * max_bins // n_members)))
    member_bins = min(n_members, max_bins - other_bins)
    bins = np.empty(length, dtype=np.intp)
    bins[order[:n_members]] = np.arange(n_members) * member_bins // max(n_members, 1)
    bins[order[n_members:]] = member_bins + np.arange(n_others) * other_bins // max(n_others, 1)
    return Layout(bins, np.bincount(bins), member_bins)
