"""The prior on the set of biclusters. Costs are minus log probabilities."""

import math

import numpy as np
from numba import njit
from scipy.special import gammaln

from bisslb.model.search.membership import kind_of
from bisslb.model.search.scene import AMPLITUDES, MIXED_BOTH, RAISED, Block, Scene, Side

# By kind: what every bicluster pays, and what the first of its kind pays on top. One mixed on both sides is two
# raised blocks in one, and pays for both.
KIND_FEES = np.array([1.0, 2.0, 3.0, 3.0, 2.0])
ENTRY_FEES = np.array([1.0, 4.0, 5.0, 5.0, 2.0])
SUM_COST = 10.0  # effects add up in overlaps only where the data show it
_SIZE_SPREAD, _GRADE_SPREAD = 0.4, 1.5  # prior guesses, in log members and in grades


def part_costs(n_lines: int, sizes: np.ndarray) -> np.ndarray:
    """The cost of a part by its size: the Indian buffet's 1/n, mixed with a log-normal fitted to ``sizes``."""
    n = np.arange(1, n_lines + 1)
    probabilities = _mixture(np.log(n), 1 / n, np.log(sizes), _SIZE_SPREAD)
    subsets = gammaln(n_lines + 1) - gammaln(n + 1) - gammaln(n_lines - n + 1)
    return np.concatenate(([0.0], subsets - np.log(probabilities)))


def grade_costs(grades: np.ndarray) -> np.ndarray:
    """The cost of each amplitude: log-uniform, mixed with a log-normal fitted to ``grades``."""
    every = np.arange(len(AMPLITUDES))
    return -np.log(_mixture(every, np.ones(len(every)), grades, _GRADE_SPREAD))


def _mixture(points: np.ndarray, broad: np.ndarray, seen: np.ndarray, guess: float) -> np.ndarray:
    broad = broad / broad.sum()
    if len(seen) < 2:
        return broad
    centre = np.median(seen)
    typical_deviation = 1.25 * np.minimum(np.abs(seen - centre), 3 * guess).mean()
    variance = (len(seen) * typical_deviation**2 + 2 * guess**2) / (len(seen) + 2)
    fitted = broad * np.exp(-0.5 * (points - centre) ** 2 / variance)
    weight = min((len(seen) - 1) / (len(seen) + 1), 0.95)
    return weight * fitted / fitted.sum() + (1 - weight) * broad


def part_sizes(blocks: list[Block], axis: int) -> np.ndarray:
    sizes = np.array([np.bincount(block.members(axis) & 1, minlength=2) for block in blocks], dtype=int).ravel()
    return sizes[sizes > 0]


def learned(scene: Scene, blocks: list[Block]) -> Scene:
    """``scene`` with the distributions of sizes and amplitudes fitted to ``blocks``."""
    n_rows, n_columns = scene.shape
    return scene._replace(
        rows=scene.rows._replace(part_costs=part_costs(n_rows, part_sizes(blocks, 0))),
        columns=scene.columns._replace(part_costs=part_costs(n_columns, part_sizes(blocks, 1))),
        grade_costs=grade_costs(np.array([block.grade for block in blocks])),
    )


def next_kind_costs(counts: np.ndarray) -> np.ndarray:
    """The least that a further bicluster of each kind costs, beside ``counts`` of each."""
    return KIND_FEES + ENTRY_FEES * (counts == 0) + (np.arange(len(counts)) == MIXED_BOTH)


@njit(cache=True, nogil=True)
def pairing_cost(n_pairs: float, n_halves: float) -> float:
    """The cost of saying which raised halves belong together: the log of the number of ways.

    Among many blocks on a sparse background, some two always happen to have no ones between them.
    """
    if n_pairs == 0:
        return 0.0
    ways = math.lgamma(n_halves + 1) - math.lgamma(n_halves - 2 * n_pairs + 1) - math.lgamma(n_pairs + 1)
    return max(n_pairs, ways - n_pairs * math.log(2))


@njit(cache=True, nogil=True)
def log_prior(scene: Scene) -> tuple[float, np.ndarray]:
    """The log prior of the biclusters that are switched on, and how many there are of each kind."""
    counts, total = np.zeros(len(KIND_FEES)), -SUM_COST * scene.additive
    rows, columns = scene.rows, scene.columns
    for k in range(len(scene.amplitudes)):
        if scene.amplitudes[k]:
            kind = kind_of(
                rows.members[rows.members_start[k] : rows.members_start[k + 1]],
                columns.members[columns.members_start[k] : columns.members_start[k + 1]],
            )
            total -= ENTRY_FEES[kind] * (counts[kind] == 0)
            counts[kind] += 1
            grade = 0
            while AMPLITUDES[grade] != scene.amplitudes[k]:
                grade += 1
            total -= KIND_FEES[kind] + scene.grade_costs[grade] * (1 + (kind == MIXED_BOTH))
    total -= pairing_cost(counts[MIXED_BOTH], counts[RAISED] + 2 * counts[MIXED_BOTH])
    return total + _side_log_prior(rows, scene.amplitudes) + _side_log_prior(columns, scene.amplitudes), counts


@njit(cache=True, nogil=True)
def overlaps(side: Side, amplitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The size of each part (2k is bicluster k's +, 2k + 1 its −), and rows (part, earlier part, lines shared)."""
    sizes = np.zeros(2 * len(amplitudes), dtype=np.int64)
    latest = np.full(len(side.offsets), -1, dtype=np.int32)
    earlier, part_at = np.empty(len(side.members), dtype=np.int32), np.empty(len(side.members), dtype=np.int32)
    shared, met = np.zeros(len(sizes), dtype=np.int64), np.empty(len(sizes), dtype=np.int64)
    pairs, n_pairs = np.empty((64, 3), dtype=np.int64), 0
    for part in range(len(sizes)):
        if amplitudes[part >> 1] == 0:
            continue
        n_met = 0
        for position in range(side.members_start[part >> 1], side.members_start[(part >> 1) + 1]):
            if side.members[position] & 1 == part & 1:
                line = side.members[position] >> 1
                sizes[part] += 1
                other = latest[line]
                earlier[position], part_at[position], latest[line] = other, part, position
                while other >= 0:
                    met[n_met] = part_at[other]
                    n_met += shared[part_at[other]] == 0
                    shared[part_at[other]] += 1
                    other = earlier[other]
        while n_pairs + n_met > len(pairs):
            pairs = np.concatenate((pairs, pairs))
        for m in range(n_met):
            pairs[n_pairs, 0], pairs[n_pairs, 1], pairs[n_pairs, 2] = part, met[m], shared[met[m]]
            shared[met[m]] = 0
            n_pairs += 1
    return sizes, pairs[:n_pairs]


@njit(cache=True, nogil=True)
def _side_log_prior(side: Side, amplitudes: np.ndarray) -> float:
    """Parts are uniform subsets given their sizes, but each may be drawn to overlap one other by any amount.

    Without these links, two biclusters with many lines in common would be cheaper as their stacked
    common part and two slivers. The best links form a maximum spanning forest.
    """
    sizes, pairs = overlaps(side, amplitudes)
    n_lines, total, n_parts = len(side.offsets), 0.0, 0
    for size in sizes:
        total -= side.part_costs[size]
        n_parts += size > 0
    costs, linked, n_links = np.empty(len(pairs)), np.empty(len(pairs), dtype=np.int64), 0
    f = side.log_factorials
    for p in range(len(pairs)):
        n, m, common = sizes[pairs[p, 0]], sizes[pairs[p, 1]], pairs[p, 2]
        if common * n_lines > n * m:
            by_chance = f[n] + f[m] + f[n_lines - n] + f[n_lines - m] - f[n_lines]  # hypergeometric
            by_chance -= f[common] + f[n - common] + f[m - common] + f[n_lines - n - m + common]
            costs[n_links], linked[n_links] = by_chance + math.log(min(n, m) * n_parts), p
            n_links += costs[n_links] < 0
    root = np.arange(len(sizes))
    for link in np.argsort(costs[:n_links], kind="mergesort"):
        first, second = pairs[linked[link], 0], pairs[linked[link], 1]
        while root[first] != first:
            first = root[first]
        while root[second] != second:
            second = root[second]
        if first != second:
            root[max(first, second)] = min(first, second)
            total -= costs[link]
    return total
