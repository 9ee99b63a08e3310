"""From fitted factors to biclusters. Loadings are K × I and K × J, one row a factor."""

import numpy as np

from bisslb.biclusters import Biclusters


def strongest_first(
    A: np.ndarray, B: np.ndarray, gains: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The non-empty factors in order of strength, signed so that each sums to at least 0 in A, and that order.

    A factor's strength is the Frobenius norm of what it adds, or the root of its log-likelihood's ``gains`` if given.
    """
    order = _falling(_strength(A, B) if gains is None else gains)
    sign = np.where(A[order].sum(axis=1, keepdims=True) < 0, -1, 1).astype(A.dtype)
    return sign * A[order] + 0, sign * B[order] + 0, order  # adding 0 turns −0 into 0


def biclusters_from(
    A: np.ndarray,
    B: np.ndarray,
    *,
    split_by_sign: bool = False,
    min_size: int = 1,
    min_strength: float = 0.0,
    gains: np.ndarray | None = None,
) -> tuple[Biclusters, np.ndarray]:
    """The non-empty biclusters of non-zero loadings, strongest first, and the factor that each comes from.

    With ``split_by_sign`` a factor gives one of its positive loadings and one of its negative ones: the two blocks
    in which it raises the odds of a one. Left out are those with fewer than ``min_size`` rows or columns, and those
    with less than the share ``min_strength`` of the greatest strength.
    """
    rows, columns, factors = A != 0, B != 0, np.arange(len(A))
    if split_by_sign:
        rows, columns, factors = np.vstack([A > 0, A < 0]), np.vstack([B > 0, B < 0]), np.tile(factors, 2)
    strength = _strength(A[factors] * rows, B[factors] * columns)
    if gains is not None:  # a part of a factor has its share of the factor's strength
        strength *= (np.sqrt(gains) / np.maximum(_strength(A, B), 1e-12))[factors]
    large = np.minimum(rows.sum(axis=1), columns.sum(axis=1)) >= min_size
    order = _falling(strength * (large & (strength >= min_strength * strength.max(initial=0))))
    return Biclusters(rows[order], columns[order]), factors[order]


def _strength(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    """The Frobenius norm of what each factor adds to the logits."""
    return np.linalg.norm(A.astype(np.float64), axis=1) * np.linalg.norm(B.astype(np.float64), axis=1)


def _falling(strength: np.ndarray) -> np.ndarray:
    """Factors of no strength are left out."""
    return np.argsort(-strength, kind="stable")[: np.count_nonzero(strength)]
