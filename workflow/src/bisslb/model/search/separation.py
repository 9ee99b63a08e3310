"""Whether a gap sets a bicluster's members off from their neighbours, or a continuum runs through its edge.

A group's neighbours are found by taking the nearest two finest groups, one inside it and one outside. A block's are the
rows that come nearest to joining it. Noise counts as spread, so groups that are truly apart but have few or faint
markers are not distinct. Nor, often, are complexes of three or four nodes.
"""

import numpy as np

from bisslb.model.search.pattern import TINY


def separation(positions: list[np.ndarray], weights: list[np.ndarray], least_spread: float = 0.0) -> float:
    """The distance between two sets of weighted positions on a line, in units of their spread.

    Cutting a continuum gives about 3, and at most √12 but for chance.
    """
    totals = [weight.sum() + TINY for weight in weights]
    means = [weight @ values / total for values, weight, total in zip(positions, weights, totals, strict=True)]
    variances = [
        weight @ (values - mean) ** 2 / total
        for values, weight, mean, total in zip(positions, weights, means, totals, strict=True)
    ]
    spread = np.sqrt(np.mean(variances) + least_spread**2) + TINY
    return max(means[0] - means[1], 0) / spread


def cautious(separation: float, size: float, errors: float = 1.0) -> float:
    """Less about so many standard errors, so that a few rows need a wider gap."""
    return separation * max(1 - errors / np.sqrt(max(size, 1)), 0)


def separations_of_groups(log_likelihoods: np.ndarray, group_of: np.ndarray, depths: np.ndarray) -> np.ndarray:
    """For each two groups, the separation of their rows along the log likelihood ratio between the two."""
    scores = log_likelihoods / np.sqrt(depths)  # rows with more ones lie further out on both sides
    own = [scores[:, group_of == group] for group in range(len(scores))]
    result = np.full((len(scores), len(scores)), np.inf)
    for a, b in zip(*np.triu_indices(len(scores), 1), strict=True):
        positions = [rows[a] - rows[b] for rows in (own[a], own[b])]
        result[a, b] = result[b, a] = separation(positions, [np.ones(len(values)) for values in positions])
    return result
