"""Lines that blocks share. A *part* is a block's rows, or columns, of one sign: 2k is block k's +, 2k + 1 its −."""

import math

import numpy as np

from bisslb.model.search.background import Background
from bisslb.model.search.blocks.model import Members
from bisslb.model.search.pattern import kernel_in_place


def overlaps(
    background: Background, axis: int, members: Members, on: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of the blocks that are ``on``: each part's size, rows (part, earlier part, lines shared), and their savings."""
    parts, n_pairs = np.zeros((3, 2 * len(on)), dtype=np.int64), 4 * len(members.codes)
    while True:
        pairs, savings = np.empty((n_pairs, 3), dtype=np.int64), np.empty(n_pairs)
        latest, earlier = (
            np.zeros(background.shape[axis], dtype=np.int64),
            np.empty((len(members.codes) + 1, 2), dtype=np.int64),
        )
        n_pairs = _overlaps(*members, on, background.log_factorials, latest, earlier, parts, pairs, savings)
        if n_pairs <= len(pairs):
            return parts[0], pairs[:n_pairs], savings[:n_pairs]


def link_savings(background: Background, axis: int, members: Members, on: np.ndarray) -> float:
    """Parts are uniform subsets given their sizes, but each may be drawn to overlap one other by any amount.

    Without these links, two blocks with many lines in common would be cheaper as their stacked
    common part and two slivers. The best links form a maximum spanning forest.
    """
    sizes, pairs, savings = overlaps(background, axis, members, on)
    links = np.flatnonzero(savings > 0)
    if not len(links):
        return 0.0
    return _best_forest(pairs, savings, links[np.argsort(-savings[links])], np.arange(len(sizes)))


@kernel_in_place
def _overlaps(
    starts: np.ndarray,
    codes: np.ndarray,
    on: np.ndarray,
    f: np.ndarray,
    latest: np.ndarray,
    earlier: np.ndarray,
    parts: np.ndarray,
    pairs: np.ndarray,
    savings: np.ndarray,
) -> int:
    # `latest` and `earlier` chain the parts of each line. `parts` has their sizes, the lines shared, and those met.
    n_lines, n_pairs, n_parts = len(latest), 0, 0
    for part in range(parts.shape[1]):
        size, n_met = 0, 0
        for position in range(starts[part >> 1], starts[(part >> 1) + 1] if on[part >> 1] else 0):
            if codes[position] & 1 == part & 1:
                size, entry = size + 1, latest[codes[position] >> 1]
                earlier[position + 1, 0], earlier[position + 1, 1] = entry, part
                latest[codes[position] >> 1] = position + 1
                while entry:
                    entry, other = earlier[entry, 0], earlier[entry, 1]
                    parts[2, n_met] = other
                    n_met += parts[1, other] == 0
                    parts[1, other] += 1
        parts[0, part], n_parts = size, n_parts + (size > 0)
        for met in range(n_met):
            other = parts[2, met]
            if n_pairs < len(pairs):
                pairs[n_pairs, 0], pairs[n_pairs, 1], pairs[n_pairs, 2] = part, other, parts[1, other]
            parts[1, other], n_pairs = 0, n_pairs + 1
    for p in range(n_pairs if n_pairs <= len(pairs) else 0):
        n, m, common, savings[p] = parts[0, pairs[p, 0]], parts[0, pairs[p, 1]], pairs[p, 2], 0.0
        if common * n_lines > n * m:
            by_chance = f[n] + f[m] + f[n_lines - n] + f[n_lines - m] - f[n_lines]  # hypergeometric
            by_chance -= f[common] + f[n - common] + f[m - common] + f[n_lines - n - m + common]
            savings[p] = -by_chance - math.log((n if n < m else m) * n_parts)
    return n_pairs


@kernel_in_place
def _best_forest(pairs: np.ndarray, savings: np.ndarray, links: np.ndarray, root: np.ndarray) -> float:
    total = 0.0
    for n in range(len(links)):
        first, second = pairs[links[n], 0], pairs[links[n], 1]
        while root[first] != first:
            first = root[first]
        while root[second] != second:
            second = root[second]
        if first != second:
            root[first], total = second, total + savings[links[n]]
    return total
