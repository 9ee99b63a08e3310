"""Tell blocks that divide the rows into groups from blocks that overlap freely, or leave most rows out."""

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.model import signs
from bisslb.model.search.blocks.state import State


def row_partition(state: State, evidence: list[float]) -> np.ndarray | None:
    """Each row's group, or −1, if the blocks put nearly all rows into a few groups.

    Rows with the same signs in the strong blocks are a group. K blocks that are disjoint or nested make at most K + 1
    groups, whereas blocks that cross make up to 2ᴷ.
    """
    least = constants.LITTLE * np.median(evidence or [0])
    strong = [block for block, value in zip(state.blocks, evidence, strict=True) if value > least]
    if not strong:
        return None
    patterns = np.zeros((state.model.shape[0], len(strong)), dtype=np.int8)
    for place, block in enumerate(strong):
        patterns[block.rows >> 1, place] = signs(block.rows)
    # Where there is noise, an empty or a full row is a failed sample, and says nothing of the blocks.
    ones, missing = state.model.background.matrix[0]
    has_noise = len(state.model.uncovered()[0].ones.places) > constants.LITTLE * len(ones.places)
    varies = (ones.counts > 0) & (ones.counts + missing.counts < ones.width)
    rows = np.flatnonzero(varies | (not has_noise))
    _, pattern_of, sizes = np.unique(patterns[rows], axis=0, return_inverse=True, return_counts=True)
    commonest = np.argsort(-sizes, kind="stable")[: len(strong) + 1]
    commonest = commonest[sizes[commonest] >= constants.FEW_ROWS]
    left_out = np.mean(~patterns[rows].any(axis=1))
    astray = 1 - sizes[commonest].sum() / len(rows)
    if len(commonest) < 2 or astray > constants.MOST_ASTRAY or left_out > constants.MOST_LEFT_OUT:
        return None
    label_of_pattern, labels = np.full(len(sizes), -1), np.full(len(patterns), -1)
    label_of_pattern[commonest] = np.arange(len(commonest))
    labels[rows] = label_of_pattern[pattern_of.ravel()]
    return labels
