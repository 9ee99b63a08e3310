"""Seeds for new biclusters in a matrix with few ones: chains of lines grown along unexplained ones.

The idea is that of the dense seeds, but a chain touches only the lines that its ones lead to.
"""

import math

import numpy as np
from numba import njit

from bisslb.model.search.likelihood import residuals
from bisslb.model.search.scene import Scene, Side

_DEPTH = 10
_PATIENCE = 2  # steps without a better score after which a chain ends
_MOST_FOLLOWED = 20_000  # ones followed in a step, so that hubs do not make the cost quadratic


class SparseSeeder:
    """Grows chains along ``axis``, for biclusters of about this ``density`` with this ``share`` of the lines across."""

    def __init__(self, scene: Scene, axis: int, density: float, share: float) -> None:
        self.side, self.across, self.density, self.share = scene.side(axis), scene.side(1 - axis), density, share
        self.surprises = _surprises(scene, axis, density), _surprises(scene, 1 - axis, density)

    def grow(self, starts: np.ndarray, jitter: float, rng: np.random.Generator) -> list[tuple[float, np.ndarray]]:
        """The score and members of the chains from ``starts``; ``jitter`` varies their steps."""
        handicaps = np.exp(-4 * jitter * rng.random(len(self.side.offsets)))
        chains, lengths, scores = _grow(
            self.side, self.across, *self.surprises, starts, handicaps, self.density, self.share
        )
        return [(float(scores[c]), np.sort(2 * chains[c, : lengths[c]])) for c in np.flatnonzero(lengths)]


def _surprises(scene: Scene, axis: int, density: float) -> np.ndarray:
    """For each one, its odds in a bicluster of this density over its odds now; at least 1."""
    rates = np.clip(1 - residuals(scene, axis, False), 1e-6, 1)
    return np.maximum(density / (1 - density) * (1 - rates) / rates, 1).astype(np.float32)


@njit(cache=True, nogil=True)
def _grow(
    side: Side,
    across: Side,
    surprises: np.ndarray,
    surprises_across: np.ndarray,
    starts: np.ndarray,
    handicaps: np.ndarray,
    density: float,
    share: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    n_lines, n_across = len(side.offsets), len(across.offsets)
    chains = np.zeros((len(starts), _DEPTH), dtype=np.int64)
    lengths, scores = np.zeros(len(starts), dtype=np.int64), np.full(len(starts), -np.inf)
    ratios, reached = np.zeros(n_across), np.empty(n_across + 1, dtype=np.int64)
    merits, candidates = np.zeros(n_lines), np.empty(n_lines + 1, dtype=np.int64)
    for c in range(len(starts)):
        line, n_reached = starts[c], 0
        for length in range(1, _DEPTH + 1):
            chains[c, length - 1] = line
            for position in range(side.ones_start[line], side.ones_start[line + 1]):
                t = side.ones[position]
                if surprises[position] > 2:
                    reached[n_reached] = t
                    n_reached += ratios[t] == 0
                    ratios[t] = max(ratios[t], 1.0) * surprises[position]
            all_zero = share * (1 - density) ** length
            score = n_across * (math.log1p(all_zero) - math.log1p(share)) - side.part_costs[length]
            largest = 0.0
            for t in reached[:n_reached]:
                score += math.log((1 + all_zero * ratios[t]) / (1 + all_zero))
                largest = max(largest, min(all_zero * ratios[t], 1.0))
            if length > 1 and score > scores[c]:
                scores[c], lengths[c] = score, length
            if length == min(_DEPTH, n_lines) or length >= max(lengths[c], 1) + _PATIENCE:
                break
            n_candidates, followed = 0, 0
            for t in reached[:n_reached]:
                odds = all_zero * ratios[t]
                if odds < 0.02 * largest or followed > _MOST_FOLLOWED:
                    continue
                weight = odds * (1 - density) / (1 + odds * (1 - density))
                followed += across.ones_start[t + 1] - across.ones_start[t]
                for position in range(across.ones_start[t], across.ones_start[t + 1]):
                    other = across.ones[position]
                    candidates[n_candidates] = other
                    n_candidates += merits[other] == 0
                    merits[other] = min(
                        max(merits[other], 1.0) * (1 + weight * (surprises_across[position] - 1)), 1e300
                    )
            for member in chains[c, :length]:
                merits[member] = 0
            best, line = 0.0, -1
            for other in candidates[:n_candidates]:
                if merits[other] > 1 and merits[other] * handicaps[other] > best:
                    best, line = merits[other] * handicaps[other], other
                merits[other] = 0
            if line < 0:
                break
        for t in reached[:n_reached]:
            ratios[t] = 0
    return chains, lengths, scores
