"""Seeds for new biclusters in a matrix with few ones: chains of lines grown along unexplained ones.

The idea is that of the dense seeds, but a chain touches only the lines that its ones lead to.
"""

import math

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.likelihood import residuals
from bisslb.model.search.blocks.model import BlockModel
from bisslb.model.search.pattern import kernel_in_place


class SparseSeeder:
    """Grows chains along ``axis``, for biclusters of about this ``density`` with this ``share`` of the lines across."""

    def __init__(self, model: BlockModel, axis: int, density: float, share: float) -> None:
        self.part_costs, self.density, self.share = model.costs.parts[axis], density, share
        self.sides = [(*model.background.matrix[a].ones[:2], _surprises(model, a, density)) for a in (axis, 1 - axis)]

    def grow(self, starts: np.ndarray, rng: np.random.Generator, jitter: bool) -> list[tuple[float, np.ndarray]]:
        """The score and members of the chains from ``starts``. ``jitter`` varies their steps."""
        sizes = [len(side[0]) - 1 for side in self.sides]
        handicaps = np.exp(-2 * jitter * rng.random(sizes[0]))
        chains = np.zeros((len(starts), min(constants.CHAIN_LENGTH, sizes[0])), dtype=np.int64)
        best, values, lists = (
            np.zeros((len(starts), 2)),
            np.zeros((2, max(sizes))),
            np.empty((2, max(sizes) + 1), dtype=np.int32),
        )
        chains[:, 0], best[:, 0] = starts, -np.inf
        _grow(
            *self.sides,
            self.part_costs,
            handicaps,
            self.density,
            self.share,
            constants.MOST_FOLLOWED,
            values,
            lists,
            chains,
            best,
        )
        return [
            (score, np.sort(2 * chain[: int(length)]))
            for chain, (score, length) in zip(chains, best.tolist(), strict=True)
            if length
        ]


def _surprises(model: BlockModel, axis: int, density: float) -> np.ndarray:
    """For each one, its odds in a block of this density over its odds now; at least 1."""
    values = residuals(model, axis, False)

    def convert(part: np.ndarray) -> None:  # in place, as there may be tens of millions
        part[:] = np.maximum(np.float32(density / (1 - density)) * part / np.maximum(1 - part, 1e-6), 1)

    model.background.budget.map(convert, np.array_split(values, 1 + len(values) // 2**18))
    return values


@kernel_in_place
def _grow(
    side: tuple,
    across: tuple,
    part_costs: np.ndarray,
    handicaps: np.ndarray,
    density: float,
    share: float,
    most_followed: int,
    values: np.ndarray,
    lists: np.ndarray,
    chains: np.ndarray,
    best: np.ndarray,
) -> None:
    """Fill ``chains`` from their first lines, and ``best`` with each one's best score and length."""
    (ones_start, ones, surprises), (starts_across, ones_across, surprises_across) = side, across
    ratios, merits, reached, candidates = values[0], values[1], lists[0], lists[1]
    n_across = len(starts_across) - 1
    for c in range(len(chains)):
        line, n_reached = chains[c, 0], 0
        for length in range(1, chains.shape[1] + 1):
            chains[c, length - 1] = line
            for position in range(ones_start[line], ones_start[line + 1]):
                t = np.uint32(ones[position])
                if surprises[position] > 2:
                    reached[n_reached] = t
                    n_reached += ratios[t] == 0
                    ratios[t] = (ratios[t] if ratios[t] else 1.0) * surprises[position]
            all_zero = share * math.exp(length * math.log1p(-density))
            score = n_across * math.log1p(all_zero) - n_across * math.log1p(share) - part_costs[length]
            largest = 0.0
            for r in range(n_reached):
                odds = all_zero * ratios[reached[r]]
                score += math.log((1 + odds) / (1 + all_zero))
                largest = odds if odds > largest else largest
            if length > 1 and score > best[c, 0]:
                best[c, 0], best[c, 1] = score, length
            if length == chains.shape[1] or length >= best[c, 1] + 2 > 2:  # two steps without a better score
                break
            n_candidates, followed, least = 0, 0, 0.02 * (largest if largest < 1 else 1.0)
            for r in range(n_reached):
                t = np.uint32(reached[r])
                odds = all_zero * ratios[t]
                if odds < least or followed > most_followed:
                    continue
                weight = odds * (1 - density) / (1 + odds * (1 - density))
                followed += starts_across[t + 1] - starts_across[t]
                for position in range(starts_across[t], starts_across[t + 1]):
                    other = np.uint32(ones_across[np.uint64(position)])
                    candidates[np.uint32(n_candidates)] = other
                    n_candidates += merits[other] == 0
                    merit = (merits[other] if merits[other] else 1.0) * (
                        1 + weight * (surprises_across[np.uint64(position)] - 1)
                    )
                    merits[other] = merit if merit < 1e300 else 1e300
            for m in range(length):
                merits[chains[c, m]] = 0
            highest, line = 0.0, -1
            for n in range(n_candidates):
                other = np.uint32(candidates[n])
                if merits[other] > 1 and merits[other] * handicaps[other] > highest:
                    highest, line = merits[other] * handicaps[other], np.int64(other)
                merits[other] = 0
            if line < 0:
                break
        for r in range(n_reached):
            ratios[reached[r]] = 0
