"""Rankings of the pairs of a network that need no biclusters: what a method has to beat on hidden interactions."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh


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
