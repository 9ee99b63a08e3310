"""Whether a tree may be overlapping blocks in disguise. A false alarm costs only the time of a search for them."""

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.groups.contrast import Contrast, Counts
from bisslb.model.search.groups.main_groups import Node
from bisslb.model.search.groups.sample import Sample

_LARGEST = 6  # finest groups that are enough to judge by


def looks_like_blocks(root: Node, counts: dict[Node, Counts], sample: Sample) -> bool:
    """Groups have an effect for each column, and blocks one for all."""
    if np.mean(~sample.is_informative) > constants.MOST_LEFT_OUT:
        return True  # blocks without noise leave many rows empty, and so no sparse group to compare with
    notable = [node for node in root.walk() if node.evidence > 0.01 * root.total_evidence]
    in_blocks = sum(node.evidence for node in notable if _has_one_effect(*(counts[child] for child in node.children)))
    return in_blocks > constants.BLOCK_SHARE * root.total_evidence or _rises_evenly(root, counts)


def _has_one_effect(first: Counts, second: Counts) -> bool:
    """Whether one side of a split is raised by the same amount in all columns that differ."""
    contrasts = Contrast(first, second).relevelled(), Contrast(second, first).relevelled()
    return any(contrast.as_block()[0] > constants.NEARLY_ALL * contrast.log_bayes_factor() for contrast in contrasts)


def _rises_evenly(root: Node, counts: dict[Node, Counts]) -> bool:
    """Whether a finest group is the largest sparse one with some columns raised alike, which their splits may hide."""
    finest = sorted((node for node in root.walk() if not node.children), key=lambda node: -node.size)
    background = max(finest, key=lambda node: (counts[node].rates.mean() <= counts[root].rates.mean(), node.size))
    others = [node for node in finest if node is not background][:_LARGEST]
    contrasts = (Contrast(counts[node], counts[background]).relevelled() for node in others)
    return any(own.as_block(same_level=True)[0] > constants.BLOCK_FIT * own.log_bayes_factor() for own in contrasts)
