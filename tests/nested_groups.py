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


def markers(rng, n_patterns, n_columns=400, share=0.2, size=1.5):
    """Patterns of effects, each on its own random ``share`` of the columns."""
    return np.where(rng.random((n_patterns, n_columns)) < share, rng.normal(0, size, (n_patterns, n_columns)), 0)


def observed(rng, shifts):
    """A 0/1 matrix with these shifts of its logits, on rows and columns that have base rates of their own."""
    offsets = rng.normal(0, 0.4, (len(shifts), 1)) + rng.normal(-1.5, 1, shifts.shape[1])
    return rng.binomial(1, expit(offsets + shifts)).astype(float)
