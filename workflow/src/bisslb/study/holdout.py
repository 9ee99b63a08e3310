"""Hide interactions of a symmetric 0/1 matrix, and score how well a ranking finds them again."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh

from bisslb.errors import InputError
from bisslb.metrics import RankingScores, ranking_scores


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


def held_out_scores(split: Split, cell_scores: np.ndarray) -> RankingScores:
    """Rank the hidden pairs against all pairs i < j that never interact. A pair scores the sum of its two cells."""
    candidates = np.triu(split.train.astype(bool).toarray() == 0, k=1)
    pair_scores = cell_scores[candidates] + cell_scores.T[candidates]
    return ranking_scores(split.hidden.astype(np.uint8).toarray()[candidates], pair_scores)


def degree_product(train: sparse.csr_array) -> np.ndarray:
    """The product of the two proteins' numbers of partners."""
    degree = train.sum(axis=1)
    return np.outer(degree, degree)


def paths_of_length_three(train: sparse.csr_array) -> np.ndarray:
    """L3: each path x–u–v–y adds 1/√(degree(u)·degree(v)) to the pair (x, y)."""
    weights = sparse.diags_array(1 / np.sqrt(np.maximum(train.sum(axis=1), 1)))
    return (train @ weights @ train @ weights @ train).toarray()


def truncated_svd(train: sparse.csr_array, rank: int) -> np.ndarray:
    """The best approximation of rank ``rank``; for a symmetric matrix, its eigenpairs of largest magnitude."""
    size = train.shape[0]
    if rank >= size or not train.nnz:
        return train.toarray()
    start = np.random.default_rng(0).normal(size=size)
    values, vectors = eigsh(train.astype(np.float64), k=rank, which="LM", v0=start)
    # Pairs in different components score exactly 0; without rounding, the solver's error would rank them.
    return ((vectors * values) @ vectors.T).round(10).astype(np.float32)
