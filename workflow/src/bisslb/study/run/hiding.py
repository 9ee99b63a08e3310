"""Hide part of a matrix from the methods. A file of its own, so that editing a score refits nothing."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.errors import InputError
from bisslb.simulate import derive_seed
from bisslb.study.run.prepared import load_prepared, save_prepared
from bisslb.validation import as_cells


class Split(NamedTuple):
    """Two symmetric matrices that add up to the original: what a method sees, and what it has to find."""

    train: sparse.csr_array
    hidden: sparse.csr_array


def write_split(matrix: str, train: str, settings: Mapping[str, Any]) -> None:
    """Save what is left of ``matrix``. ``settings`` has what to hide, the fraction, the study's seed and the split."""
    values, seed = load_prepared(matrix).values, derive_seed(settings["seed"], "split", settings["split"])
    if settings["what"] == "interactions":
        save_prepared(train, hide_interactions(values, settings["fraction"], seed).train)
    else:
        save_prepared(train, hide_cells(values, settings["fraction"], seed))


def hide_cells(values: Any, fraction: float, seed: int) -> Any:
    """``values`` with each cell made missing by chance ``fraction``; in a symmetric matrix, each pair i < j."""
    hidden = np.random.default_rng(seed).random(values.shape, dtype=np.float32) < fraction
    if as_cells(values).is_symmetric:
        hidden = np.triu(hidden, k=1)
        hidden = hidden | hidden.T
    train = np.where(hidden, np.float32(np.nan), values.toarray() if sparse.issparse(values) else values)
    return sparse.csr_array(train) if sparse.issparse(values) else train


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
