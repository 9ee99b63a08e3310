"""Seeds for new biclusters in a matrix with many ones: chains of lines grown on the residuals.

A chain starts at one line and keeps taking the line that best agrees with it, where each line across
counts by its probability of being a member. One matrix product advances all chains by a step.
"""

import numpy as np
from numba import njit
from scipy.special import expit

from bisslb.model.search import constants
from bisslb.model.search.background import STEP
from bisslb.model.search.blocks.likelihood import residuals
from bisslb.model.search.blocks.model import AMPLITUDES, BlockModel
from bisslb.model.search.pattern import kernel_in_place


class DenseSeeder:
    """Grows chains along ``axis``, for biclusters of about this ``grade`` and ``share`` of the lines across."""

    def __init__(self, model: BlockModel, axis: int, grade: int, share: float) -> None:
        self.residuals, offsets = residuals(model, axis, True), model.background.offsets
        self.part_costs, self.share = model.costs.parts[axis], share
        self.odds_ratio = np.float32(np.exp(min(AMPLITUDES[grade] * STEP, 6.0)))
        self.line_scales = 1 / np.sqrt(np.einsum("ij,ij->i", self.residuals, self.residuals) + 1)
        rate = expit((offsets[1 - axis] + np.median(offsets[axis])) * STEP)
        # How far a one moves the likelihood ratio of a raised cell, and of a lowered one.
        raised = (self.odds_ratio - 1) / (1 + rate * (self.odds_ratio - 1))
        lowered = (self.odds_ratio - 1) / (1 + (1 - rate) * (self.odds_ratio - 1))
        self.slopes = np.array([raised, lowered], dtype=np.float32)
        # Where ones are rare, a line of opposite sign is much harder to recognise than one of the same sign.
        self.opposite_weight = float(np.mean(2 * raised * lowered / (raised**2 + lowered**2)))

    def grow(self, starts: np.ndarray, rng: np.random.Generator, jitter: bool) -> list[tuple[float, np.ndarray]]:
        """The score and members of the best chains from ``starts``. ``jitter`` varies them."""
        odds = np.full((len(starts), 2, self.residuals.shape[1]), self.share, dtype=np.float32)
        chains = _Chains(self, starts, odds, constants.CHAIN_LENGTH)
        while True:
            scores = chains.absorb()
            if chains.is_full:
                return [chains.best(c, constants.CHAIN_LENGTH // 2) for c in chains.alive.tolist()]
            if chains.length in (4, 5, 6, 8):  # most chains show early that they lead nowhere
                chains.prune(scores, max(round(0.6 * len(scores)), 2 * constants.CHAIN_LENGTH))
            agreement = chains.agreement()
            if jitter and chains.length == 1:
                agreement *= 1 + 0.5 * rng.random(agreement.shape, dtype=np.float32)
            chains.extend(agreement, self.opposite_weight)

    def complete(self, starts: np.ndarray, gains: np.ndarray) -> list[np.ndarray]:
        """For each row of ``starts``, the best like-signed chain, the lines across having ``gains`` to begin with."""
        n_cases, n_starts = starts.shape
        odds = np.repeat(self.share * np.exp(np.clip(gains, -20, 20), dtype=np.float32), n_starts, axis=0)
        chains = _Chains(self, starts.ravel(), odds.astype(np.float32, copy=False), constants.CHAIN_LENGTH // 2)
        chains.absorb()
        while not chains.is_full:
            chains.extend(np.maximum(chains.agreement(), 0), 0.0)
            chains.absorb()
        winners = chains.best_scores.reshape(starts.shape).argmax(axis=1) + n_starts * np.arange(n_cases)
        return [chains.best(c, 4)[1] for c in winners]


class _Chains:
    """A batch of chains of equal length, and the odds of the lines across for each."""

    def __init__(self, seeder: DenseSeeder, starts: np.ndarray, odds: np.ndarray, depth: int) -> None:
        self.seeder, self.odds, self.length = seeder, odds, 1
        self.codes = np.zeros((len(starts), min(depth, len(seeder.residuals))), dtype=np.int64)
        self.codes[:, 0] = 2 * starts
        self.alive = np.arange(len(starts))
        self.best_scores, self.best_lengths = np.full(len(starts), -np.inf), np.zeros(len(starts), dtype=int)
        self.weights, self.totals = np.empty((2, len(starts), odds.shape[2]), dtype=np.float32)

    @property
    def is_full(self) -> bool:
        return self.length == self.codes.shape[1]

    def absorb(self) -> np.ndarray:
        """Take in each chain's newest line; returns the log odds of the chains, with the side across summed out."""
        seeder, alive = self.seeder, self.alive
        self.weights, totals = self.weights[: len(alive)], self.totals[: len(alive)]
        newest = self.codes[alive, self.length - 1]
        _absorb(seeder.residuals, newest, alive, seeder.odds_ratio, seeder.slopes, self.odds, self.weights, totals)
        if self.length < 3 and not self.is_full:
            return np.zeros(len(alive))
        scores = np.log(totals, out=totals).sum(axis=1) - seeder.part_costs[self.length]
        better = scores > self.best_scores[alive]
        self.best_scores[alive[better]], self.best_lengths[alive[better]] = scores[better], self.length
        return scores

    def prune(self, scores: np.ndarray, count: int) -> None:
        order = np.argsort(-scores, kind="stable")
        marked = np.zeros(len(self.seeder.residuals), dtype=np.int64)
        order = order[: _distinct(self.codes[self.alive, : self.length] >> 1, order, marked)][:count]
        self.alive, self.weights = self.alive[order], self.weights[order]

    def agreement(self) -> np.ndarray:
        agreement = self.weights @ self.seeder.residuals.T
        agreement *= self.seeder.line_scales
        return agreement

    def extend(self, agreement: np.ndarray, opposite_weight: float) -> None:
        _extend(self.codes, self.alive, self.length, agreement, opposite_weight)
        self.length += 1

    def best(self, chain: int, shortest: int) -> tuple[float, np.ndarray]:
        return float(self.best_scores[chain]), np.sort(self.codes[chain, : max(self.best_lengths[chain], shortest)])


# Not all of fastmath, which lets each processor reorder and approximate divisions in its own way.
@njit(
    cache=True, nogil=True, fastmath={"contract", "nnan", "nsz"}, error_model="numpy", no_cfunc_wrapper=True, _nrt=False
)  # type: ignore[call-overload]
def _absorb(
    residuals: np.ndarray,
    codes: np.ndarray,
    alive: np.ndarray,
    odds_ratio: np.float32,
    slopes: np.ndarray,
    odds: np.ndarray,
    weights: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Update the odds of the lines across for each chain's newest member, and weigh them for the next step."""
    one, zero, tiny, huge = np.float32(1), np.float32(0), np.float32(1e-12), np.float32(1e30)
    bend = np.float32(0.3)  # a rational stand-in for log(1 + x), which does not vectorise
    raised, lowered = slopes[0], slopes[1]
    for c in range(len(alive)):
        line, plus, minus = residuals[codes[c] >> 1], odds[alive[c], 0], odds[alive[c], 1]
        weight, total = weights[c], totals[c]
        up = np.float32(one / odds_ratio if codes[c] & 1 else odds_ratio)
        down = one / up
        for t in range(len(line)):
            is_one = line[t] > zero
            rate = (one if is_one else zero) - line[t]
            plus[t] = min(max(plus[t] * (up if is_one else one) / (one + rate * (up - one)), tiny), huge)
            minus[t] = min(max(minus[t] * (down if is_one else one) / (one + rate * (down - one)), tiny), huge)
        for t in range(len(line)):
            total[t] = one + plus[t] + minus[t]
            pull, push = plus[t] * raised[t], minus[t] * lowered[t]
            weight[t] = pull / (total[t] + bend * pull) - push / (total[t] + bend * push)


@kernel_in_place
def _extend(chains: np.ndarray, alive: np.ndarray, length: int, agreement: np.ndarray, opposite_weight: float) -> None:
    for c in range(len(alive)):
        values = agreement[c]
        for m in range(length):
            values[chains[alive[c], m] >> 1] = np.nan
        best, choice = -np.inf, 0
        for line in range(len(values)):
            value = values[line] if values[line] >= 0 else -opposite_weight * values[line]
            if value > best:
                best, choice = value, line
        chains[alive[c], length] = 2 * choice + (values[choice] < 0)


@kernel_in_place
def _distinct(chains: np.ndarray, order: np.ndarray, marked: np.ndarray) -> int:
    """Move to the front of ``order`` the chains that do not mostly repeat an earlier one, and count them."""
    count, length = 0, chains.shape[1]
    for place in range(len(order)):
        c, is_new = order[place], True
        for m in range(length):
            marked[chains[c, m]] = c + 1
        for earlier in range(count):
            common = 0
            for m in range(length):
                common += marked[chains[order[earlier], m]] == c + 1
            is_new &= common < 0.7 * length
        order[count] = c
        count += is_new
    return count
