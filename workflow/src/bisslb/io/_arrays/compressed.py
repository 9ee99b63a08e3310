"""Build a sparse matrix from a file's index arrays, which compiled code would trust blindly."""

import numpy as np
from scipy import sparse


def checked_sparse(
    kind: str, parts: tuple[np.ndarray, np.ndarray, np.ndarray], shape: tuple[int, int]
) -> sparse.sparray:
    """``parts`` are data, indices and pointers. Raises ValueError if they do not fit together."""
    if kind not in ("csr", "csc", "bsr"):
        raise ValueError(f"unknown kind {kind!r}")
    data = parts[0].astype(np.float32) if parts[0].dtype == np.float16 else parts[0]
    matrix = getattr(sparse, f"{kind}_array")((data, *parts[1:]), shape)
    matrix.check_format(full_check=True)
    if np.any(np.diff(matrix.indptr) < 0):
        raise ValueError("indptr decreases")
    return matrix
