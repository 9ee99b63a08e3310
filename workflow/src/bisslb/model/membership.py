"""Rules that turn fitted factors into biclusters."""

import numpy as np

from bisslb.biclusters import Biclusters
from bisslb.model.penalty import SpikeAndSlab
from bisslb.model.solver import Solution

RULES = ("nonzero", "slab", "sign")


def biclusters_from(
    solution: Solution, priors: tuple[SpikeAndSlab, SpikeAndSlab], rule: str
) -> tuple[Biclusters, np.ndarray]:
    """The non-empty biclusters, strongest first, and the factor that each comes from."""
    A, B, _ = solution.factors
    rows, columns, factors = A != 0, B != 0, np.arange(len(A))
    if rule == "slab":
        rows &= priors[0].slab_probability(A, solution.row_weights) > 0.5
        columns &= priors[1].slab_probability(B, solution.column_weights) > 0.5
    elif rule == "sign":
        rows, columns, factors = np.vstack([A > 0, A < 0]), np.vstack([B > 0, B < 0]), np.tile(factors, 2)
    strength = strengths(A[factors] * rows, B[factors] * columns)
    order = np.argsort(-strength, kind="stable")[: np.count_nonzero(strength)]
    return Biclusters(rows[order], columns[order]), factors[order]


def strengths(A: np.ndarray, B: np.ndarray) -> np.ndarray:
    """The Frobenius norm of what each factor (a row of ``A`` and of ``B``) adds to the logits."""
    return np.linalg.norm(A.astype(np.float64), axis=1) * np.linalg.norm(B.astype(np.float64), axis=1)
