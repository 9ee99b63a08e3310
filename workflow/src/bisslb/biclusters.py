"""The result type of every method."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Biclusters(NamedTuple):
    """Boolean memberships, one row a bicluster: ``rows`` is K × I and ``columns`` is K × J."""

    rows: NDArray[np.bool_]
    columns: NDArray[np.bool_]

    @classmethod
    def from_indices(cls, members: Iterable[tuple[ArrayLike, ArrayLike]], shape: tuple[int, int]) -> "Biclusters":
        """Build from one (row indices, column indices) pair a bicluster."""
        pairs = list(members)
        rows = np.zeros((len(pairs), shape[0]), dtype=bool)
        columns = np.zeros((len(pairs), shape[1]), dtype=bool)
        for k, (row_indices, column_indices) in enumerate(pairs):
            rows[k, np.asarray(row_indices, dtype=np.intp)] = True
            columns[k, np.asarray(column_indices, dtype=np.intp)] = True
        return cls(rows, columns)

    @property
    def n_biclusters(self) -> int:
        """K, the number of biclusters."""
        return len(self.rows)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the matrix that the biclusters lie in."""
        return self.rows.shape[1], self.columns.shape[1]

    def non_empty(self) -> "Biclusters":
        """The biclusters that have at least one row and one column."""
        keep = self.rows.any(axis=1) & self.columns.any(axis=1)
        return self if keep.all() else Biclusters(self.rows[keep], self.columns[keep])

    def cover(self) -> NDArray[np.bool_]:
        """The I × J mask of cells that lie in at least one bicluster."""
        covered = np.zeros(self.shape, dtype=bool)
        for row_mask, column_mask in zip(self.rows, self.columns, strict=True):
            covered[np.flatnonzero(row_mask)] |= column_mask
        return covered
