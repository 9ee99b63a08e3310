"""Exact updates of one block's members and amplitude, given everything else."""

import math

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.likelihood import block_gains, gain, line_gains
from bisslb.model.search.blocks.model import (
    AMPLITUDES,
    LOWERED,
    MIXED_BOTH,
    MIXED_COLUMNS,
    MIXED_ROWS,
    RAISED,
    Block,
    BlockModel,
    n_negative,
)
from bisslb.model.search.blocks.prior import own_cost
from bisslb.model.search.pattern import kernel_in_place


def select(model: BlockModel, axis: int, codes: np.ndarray, grade: int) -> tuple[np.ndarray, float]:
    """The best members across from ``codes``, among lines that gain, and their gain; none if fewer than two."""
    gains, costs = line_gains(model, axis, codes, grade), model.costs.kinds
    if 0 < n_negative(codes) < len(codes):
        plus = minus = costs[MIXED_COLUMNS if axis else MIXED_ROWS]
        both = costs[MIXED_BOTH] + model.costs.grades[grade]
    else:
        plus, minus = (costs[LOWERED], costs[RAISED]) if codes[0] & 1 else (costs[RAISED], costs[LOWERED])
        both = costs[MIXED_ROWS if axis else MIXED_COLUMNS]
    chosen = np.empty(gains.shape[1] + 1, dtype=np.int64)
    count, total = _select(
        gains, model.costs.parts[1 - axis], plus, minus, both, np.empty((3, len(chosen) + 4)), chosen
    )
    return chosen[:count].copy(), total


@kernel_in_place
def _select(
    gains: np.ndarray,
    part_costs: np.ndarray,
    plus_cost: float,
    minus_cost: float,
    both_cost: float,
    room: np.ndarray,
    chosen: np.ndarray,
) -> tuple[int, float]:
    # Rows 0 and 1 of `room` take each sign's gains, sorted. Row 2 takes the best value and size of that sign's part.
    for sign in range(2):
        count = 0
        for t in range(gains.shape[1]):
            room[sign, np.uint32(count)] = gains[sign, t]
            count += (gains[sign, t] > 1e-9) & (gains[sign, t] > gains[1 - sign, t])
        while count > 16:
            # Beyond the first two, a line that gains less than the lowest price of a place cannot be in the best part.
            price, kept = np.inf, 0
            for n in range(3, count + 1):
                price = part_costs[n] - part_costs[n - 1] if part_costs[n] - part_costs[n - 1] < price else price
            for m in range(count):
                kept += room[sign, m] >= price
            if kept < 2 or kept > 0.8 * count:
                break
            kept = 0
            for m in range(count):
                room[sign, np.uint32(kept)] = room[sign, m]
                kept += room[sign, m] >= price
            count = kept
        gap = count
        while gap > 1:  # Shell's sort, as NumPy's takes seconds to compile
            gap = (gap * 5 - 1) // 11 if gap > 4 else 1
            for m in range(gap, count):
                value, n = room[sign, m], m
                while n >= gap and room[sign, np.uint32(n - gap)] < value:
                    room[sign, np.uint32(n)] = room[sign, np.uint32(n - gap)]
                    n -= gap
                room[sign, np.uint32(n)] = value
        best, size, total = -np.inf, 0, 0.0
        for n in range(1, count + 1):
            total += room[sign, n - 1]
            if n > 1 and total - part_costs[n] > best:
                best, size = total - part_costs[n], n
        room[2, sign], room[2, 2 + sign] = best, size
        room[2, 4 + sign] = room[sign, 0] - part_costs[1] if count else -np.inf  # a single line needs the other part
    plus, minus, n_plus, n_minus = room[2, 0], room[2, 1], int(room[2, 2]), int(room[2, 3])
    both = (plus if plus > room[2, 4] else room[2, 4]) + (minus if minus > room[2, 5] else room[2, 5]) - both_cost
    if both > plus - plus_cost and both > minus - minus_cost:
        n_plus, n_minus = n_plus if plus > room[2, 4] else 1, n_minus if minus > room[2, 5] else 1
    elif plus - plus_cost >= minus - minus_cost:
        n_minus = 0
    else:
        n_plus = 0
    count, total = 0, 0.0
    least_plus, least_minus = room[0, n_plus - 1] if n_plus else np.inf, room[1, n_minus - 1] if n_minus else np.inf
    for t in range(gains.shape[1]):
        sign = int(gains[1, t] >= least_minus and gains[1, t] > gains[0, t])
        if sign or (gains[0, t] >= least_plus and gains[0, t] > gains[1, t]):
            chosen[count], total = 2 * t + sign, total + gains[sign, t]
            count += 1
    return count, total


def log_odds(model: BlockModel, block: Block, axis: int) -> tuple[np.ndarray, float]:
    """Each line's log odds of the + and the − part against neither, the others held; and the uncertainty.

    The uncertainty is minus the log probability of each line's likeliest state, summed: adding it to the
    log posterior counts the plausible variants of the block along with the best one.

    This approximates a sum over the memberships, as in Chib's identity. It matters for faint blocks, which have many
    plausible variants and no single good one.
    """
    gains = line_gains(model, 1 - axis, block.members(1 - axis), block.grade)
    odds = np.empty_like(gains)
    return odds, _log_odds(gains, block.members(axis), model.costs.parts[axis], odds)


@kernel_in_place
def _log_odds(gains: np.ndarray, codes: np.ndarray, part_costs: np.ndarray, odds: np.ndarray) -> float:
    for sign in range(2):
        n = 0
        for m in range(len(codes)):
            n += codes[m] & 1 == sign
        price = part_costs[n + 1] - part_costs[n] if 0 < n < gains.shape[1] else np.inf
        for t in range(gains.shape[1]):
            odds[sign, t] = gains[sign, t] - price
        for m in range(len(codes)):
            if codes[m] & 1 == sign:
                odds[sign, codes[m] >> 1] = gains[sign, codes[m] >> 1] - part_costs[n] + part_costs[n - 1]
    uncertainty, product = 0.0, 1.0
    for t in range(gains.shape[1]):
        high, low = (odds[0, t], odds[1, t]) if odds[0, t] > odds[1, t] else (odds[1, t], odds[0, t])
        if high > -20:  # further down, an alternative adds nothing to the sum
            third = low - high if high > 0 else low
            product *= 1 + math.exp(-abs(high)) + (math.exp(third) if third > -20 else 0.0)
            if product > 1e100:
                uncertainty, product = uncertainty + math.log(product), 1.0
    return uncertainty + math.log(product)


def assess(model: BlockModel, block: Block) -> tuple[float, float]:
    """A further block's gain in log likelihood, and its uncertainty."""
    uncertainty = log_odds(model, block, 0)[1]
    if model.background.symmetric:
        return gain(model, block), uncertainty if block.is_own_mirror else uncertainty + log_odds(model, block, 1)[1]
    gains = line_gains(model, 1, block.columns, block.grade)
    return gains[block.rows & 1, block.rows >> 1].sum(), uncertainty + log_odds(model, block, 1)[1]


def regraded(model: BlockModel, block: Block) -> tuple[int, float]:
    """The best grade within six of the block's own, and the gain there."""
    low, high = max(block.grade - 6, 0), min(block.grade + 7, len(AMPLITUDES))
    gains = block_gains(model, block, low, high)
    best = int((gains - (1 + (block.kind == MIXED_BOTH)) * model.costs.grades[low:high]).argmax())
    return low + best, gains[best]


def refit(
    model: BlockModel, axis: int, codes: np.ndarray, grade: int, across: np.ndarray, steps: int
) -> tuple[Block, float] | None:
    """From members on ``axis``, update the two sides in turn, ``steps`` times at most.

    ``across`` holds the members that the other side had before, if any. Returns the block and its gain in log
    likelihood, or nothing if a side ended empty.
    """
    grade_is_stale = True
    for step in range(steps):
        chosen, total = select(model, axis, codes, grade)
        if len(chosen) == 0:
            return None
        settled = chosen.tobytes() == across.tobytes()
        codes, across, axis = chosen, codes, 1 - axis
        grade_is_stale |= not settled
        if grade_is_stale and (step % 2 or settled):
            before, grade_is_stale = grade, False
            grade, total = regraded(model, _block(axis, codes, across, grade))
            settled &= grade == before
        if settled and step:
            break
    return _block(axis, codes, across, grade), total


def polish(model: BlockModel, block: Block) -> Block:
    """Reconsider the amplitude and the doubtful lines of the shorter side with the longer side summed out.

    Alternating updates stick in a faint block, because each side was chosen to suit the other.
    """
    axis = int(len(block.columns) < len(block.rows))
    value, best = _summed_out(model, axis, block.members(axis), block.grade)
    if best is None:
        return block
    for _ in range(constants.ITERATIONS):
        before = value
        for grade in (best.grade - 2, best.grade + 2):
            if 0 <= grade < len(AMPLITUDES):
                trial_value, trial = _summed_out(model, axis, best.members(axis), grade)
                if trial and trial_value > value:
                    value, best = trial_value, trial
                    break
        odds, codes = log_odds(model, best, axis)[0], best.members(axis)
        losses = -np.maximum(odds[0], odds[1])
        losses[codes >> 1] = odds[codes & 1, codes >> 1] / 2  # a member helped to choose the lines that vouch for it
        doubtful = np.flatnonzero(losses <= 2 * constants.SAFE_ODDS)
        for line in doubtful[np.argsort(losses[doubtful], kind="stable")[: constants.FLIPS_TRIED]].tolist():
            codes = _toggled(best.members(axis), 2 * line + int(odds[1, line] > odds[0, line]))
            if len(codes) >= 2:
                trial_value, trial = _summed_out(model, axis, codes, best.grade)
                if trial and trial_value > value:
                    value, best = trial_value, trial
        if value == before:
            break
    return best


def _summed_out(model: BlockModel, axis: int, codes: np.ndarray, grade: int) -> tuple[float, Block | None]:
    """The log posterior odds of ``codes`` with the side across summed out, and the block with that side's best."""
    across, total = select(model, axis, codes, grade)
    if len(across) == 0:
        return -np.inf, None
    block = _block(axis, codes, across, grade)
    return total - own_cost(model, block) + log_odds(model, block, 1 - axis)[1], block


def _block(axis: int, codes: np.ndarray, across: np.ndarray, grade: int) -> Block:
    return Block(across, codes, grade) if axis else Block(codes, across, grade)


def _toggled(codes: np.ndarray, code: int) -> np.ndarray:
    place = codes.searchsorted(code & ~1)
    if place < len(codes) and codes[place] >> 1 == code >> 1:
        return np.concatenate((codes[:place], codes[place + 1 :]))
    return np.concatenate((codes[:place], (code,), codes[place:]))
