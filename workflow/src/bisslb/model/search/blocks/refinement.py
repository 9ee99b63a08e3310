"""From the fitted biclusters to the probability of each cell.

The search gives a bicluster one amplitude and firm members, which is what makes it findable. Prediction
relaxes both: near-members count by their probability, and members may be stronger or weaker than the rest.

Ridge regression refits a level, a slope on the offsets and a strength for each line. The leading singular values of the
residuals are then added back, shrunk, which brings out dense cores. A very large block is left as fitted. None of this
changes the biclusters or their evidence.
"""

import numpy as np
from scipy.special import expit

from bisslb.model.search import constants
from bisslb.model.search.background import STEP
from bisslb.model.search.blocks.likelihood import line_gains, window
from bisslb.model.search.blocks.membership import log_odds
from bisslb.model.search.blocks.model import AMPLITUDES, Block, BlockModel, signs
from bisslb.model.search.separation import cautious, separation

_SAMPLED = 500  # rows, columns and neighbours that are enough to measure a separation


def overlaid(before: np.ndarray, effects: np.ndarray, additive: bool) -> np.ndarray:
    """The cells' total effects once one more bicluster covers them."""
    if additive:
        return before + effects
    largest = np.maximum(before, effects)
    return np.where(largest > 0, largest, np.minimum(before, effects))


def signed_probabilities(rest: BlockModel, block: Block, axis: int) -> np.ndarray:
    """Each line's probability of being in ``block`` given everything else, times its likelier sign."""
    plus, minus = log_odds(rest, block, axis)[0]
    return expit(np.logaddexp(plus, minus)) * np.where(plus >= minus, 1, -1)


def refinement(rest: BlockModel, block: Block, row_beliefs: np.ndarray, column_beliefs: np.ndarray) -> np.ndarray:
    """Rows of (flat cell index, weight, refined probability) for the cells in and near ``block``."""
    rows, columns = (np.flatnonzero(np.abs(beliefs) > constants.FRINGE) for beliefs in (row_beliefs, column_beliefs))
    if not 0 < len(rows) * len(columns) <= constants.MOST_REFINED_CELLS:
        return np.zeros((0, 3))
    values, others = window(rest, rows, columns)
    beliefs = np.outer(row_beliefs[rows], column_beliefs[columns])
    weights, directions = np.abs(beliefs), np.sign(beliefs)
    background = rest.background.logits(rows, columns)
    logits = background + overlaid(others, directions * AMPLITUDES[block.grade] * STEP, rest.additive)
    inside = expit(_refitted(logits, background, directions, np.nan_to_num(values), weights * ~np.isnan(values)))
    probabilities = weights * inside + (1 - weights) * expit(background + others)
    cells = rows[:, None] * rest.shape[1] + columns
    return np.column_stack((cells.ravel(), weights.ravel(), probabilities.ravel()))


def block_separation(rest: BlockModel, block: Block) -> float:
    """Of the block's rows from the nearest others. A row's position is the part of the block's effect that it shows."""
    gains = line_gains(rest, 1, block.columns, block.grade)
    nearest = np.setdiff1d(np.argsort(-gains.max(axis=0), kind="stable")[: len(block.rows) + _SAMPLED], block.rows >> 1)
    inside, across = (codes[:: 1 + len(codes) // _SAMPLED] for codes in block[:2])
    has_signs = (block.rows & 1).any()
    codes = np.concatenate((inside, 2 * nearest + has_signs * gains[:, nearest].argmax(axis=0)))
    values, others = window(rest, codes >> 1, across >> 1)
    background, directions = rest.background.logits(codes >> 1, across >> 1), np.outer(signs(codes), signs(across))
    without = expit(background + others)
    rises = expit(background + overlaid(others, directions * AMPLITUDES[block.grade] * STEP, rest.additive)) - without
    weights = (rises**2 * ~np.isnan(values)).sum(axis=1)
    positions = np.nansum(rises * (values - without), axis=1) / (weights + 1e-9)
    # With few columns, positions come in steps, which must not pass for a gap.
    value = separation(np.split(positions, [len(inside)]), np.split(weights, [len(inside)]), 0.5 / len(across))
    return cautious(value, len(inside))


def combined(refinements: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each refined cell once, with the weighted mean of its probabilities."""
    cells, weights, probabilities = np.concatenate([np.zeros((0, 3)), *refinements]).T
    distinct, place = np.unique(cells.astype(np.int64), return_inverse=True)
    return distinct, np.bincount(place, weights * probabilities) / np.bincount(place, weights)


def _refitted(
    logits: np.ndarray, background: np.ndarray, signs: np.ndarray, values: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Ridge steps on a level, a slope on the base rates and a strength for each line; then the residuals' texture."""
    raised = weights * (signs > 0)
    # A line's base rate says little of its rate inside a bicluster, unless the bicluster's own cells show so.
    rates = (background - (background * raised).sum() / (raised.sum() + 1e-9)) * (signs > 0)
    logits = np.clip(logits - rates, -constants.SURE_LOGIT, constants.SURE_LOGIT)
    terms = [
        (signs, None, constants.LEVEL_PRECISION),
        (rates, None, constants.SLOPE_PRECISION),
        (signs, 1, constants.MEMBER_PRECISION),
        (signs, 0, constants.MEMBER_PRECISION),
    ]
    sizes: list[np.ndarray | float] = [0.0] * len(terms)
    curvatures = [(weights * term**2).sum(axis, keepdims=True) / 4 + precision for term, axis, precision in terms]
    for _ in range(constants.ITERATIONS):
        for t, (term, axis, precision) in enumerate(terms):
            slope = (weights * term * (values - expit(logits))).sum(axis, keepdims=True) - precision * sizes[t]
            sizes[t] += slope / curvatures[t]
            logits += term * (slope / curvatures[t])
    fitted = expit(logits)
    left, strengths, right = np.linalg.svd(np.sqrt(weights) * (values - fitted), full_matrices=False)
    variances = weights * fitted * (1 - fitted)
    noise_edge = np.sqrt(variances.sum(axis=0).max()) + np.sqrt(variances.sum(axis=1).max())
    kept = np.maximum(strengths - constants.TEXTURE_EDGE * noise_edge, 0)
    return logits + constants.TEXTURE_WEIGHT * (left * kept) @ right
