"""Hide interactions of a symmetric 0/1 matrix. A file of its own, so that editing a score refits nothing."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.errors import InputError


class Split(NamedTuple):
    """Two symmetric matrices that add up to the original: what a method sees, and what it has to find."""

    train: sparse.csr_array
    hidden: sparse.csr_array


def hide_interactions(values: Any, fraction: float, seed: int) -> Split:
    """Set ``fraction`` of the pairs i < j that interact (at least one) to zero, in both triangles."""
    matrix = sparse.csr_array(values, dtype=np.float32)
    if matrix.shape[0] != matrix.shape[1] or (matrix != matrix.T).nnz:
        raise InputError("interactions can only be held out of a symmetric matrix without missing cells")
    if not 0 < fraction < 1:
        raise InputError(f"the fraction to hold out must lie between 0 and 1, not {fraction}")
    rows, columns = sparse.triu(matrix, k=1, format="csr").sorted_indices().nonzero()
    if not rows.size:
        raise InputError("the matrix has no interaction between two different proteins to hold out")
    chosen = np.random.default_rng(seed).choice(rows.size, max(1, round(fraction * rows.size)), replace=False)
    upper = sparse.csr_array((np.ones(chosen.size, np.float32), (rows[chosen], columns[chosen])), shape=matrix.shape)
    hidden = upper + upper.T
    return Split(matrix - hidden, hidden)
