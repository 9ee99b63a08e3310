"""Make a network's matrix one whose two halves agree."""

from scipy import sparse

from bisslb.errors import InputError
from bisslb.validation import Cells


def as_network(cells: Cells) -> Cells:
    """Two nodes are linked if either cell says so, and unknown if both are missing, as is the diagonal."""
    if cells.shape[0] != cells.shape[1]:
        raise InputError(f"network=True needs a square matrix, and this one is {cells.shape[0]} × {cells.shape[1]}")
    # Links of nodes to themselves have a rate of their own, which would pass for evidence of every community.
    diagonal = sparse.eye_array(cells.shape[0], dtype=bool, format="csr")
    ones, missing = (cells.ones + cells.ones.T) > diagonal, cells.missing.multiply(cells.missing.T) + diagonal
    return Cells(*(sparse.csr_array(pattern).sorted_indices() for pattern in (ones, missing)))
