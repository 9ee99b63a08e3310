"""Small simulated matrices with nested, graded groups."""

import numpy as np
from scipy.special import expit


def nested(seed, n_rows=240, n_columns=300):
    """Two lineages of two sub-types each: the values, their probabilities, the six groups' rows, and their effects."""
    rng = np.random.default_rng(seed)
    types = rng.integers(4, size=n_rows)
    groups = np.array([types < 2, types >= 2, *(types == kind for kind in range(4))])
    effects = rng.normal(0, 1.5, (6, n_columns)) * (
        rng.random((6, n_columns)) < np.repeat([[0.4], [0.15]], [2, 4], axis=0)
    )
    rates = expit(groups.T @ effects + rng.normal(-1, 0.4, (n_rows, 1)) + rng.normal(0, 1, n_columns))
    return (rng.random(rates.shape) < rates).astype(float), rates, groups, effects


def f1(groups, found):
    """Of each known group (a row) with each set that was found."""
    return 2 * (groups.astype(float) @ found.T) / (groups.sum(axis=1)[:, None] + found.sum(axis=1))
