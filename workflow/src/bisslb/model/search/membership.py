"""Exact updates of one bicluster's members and amplitude, given everything else."""

import math
from typing import cast

import numpy as np
from numba import njit

from bisslb.model.search.likelihood import block_gains, line_gains
from bisslb.model.search.scene import AMPLITUDES, LOWERED, MIXED_BOTH, MIXED_COLUMNS, MIXED_ROWS, RAISED, Scene

# Not Python integers, for each of which numba would compile the callee again.
ROWS, COLUMNS = _PLUS, _MINUS = cast(int, np.int64(0)), cast(int, np.int64(1))
_GRADE_WINDOW = 6
_NEGLIGIBLE = -20.0  # log odds below which an alternative adds nothing to a sum
_DOUBTFUL = 12.0  # `polish` reconsiders lines whose log odds are closer to 0 than this
_FLIPS_TRIED = 6


@njit(cache=True, nogil=True)
def _n_negative(codes: np.ndarray) -> int:
    count = 0
    for code in codes:
        count += code & 1
    return count


@njit(cache=True, nogil=True)
def kind_of(rows: np.ndarray, columns: np.ndarray) -> int:
    mixed_rows, mixed_columns = 0 < _n_negative(rows) < len(rows), 0 < _n_negative(columns) < len(columns)
    if mixed_rows:
        return MIXED_BOTH if mixed_columns else MIXED_ROWS
    if mixed_columns:
        return MIXED_COLUMNS
    return LOWERED if (rows[0] ^ columns[0]) & 1 else RAISED


@njit(cache=True, nogil=True)
def _own_cost(scene: Scene, rows: np.ndarray, columns: np.ndarray, grade: int) -> float:
    """Minus the log prior of a bicluster, leaving aside what it shares with others."""
    kind, n, m = kind_of(rows, columns), _n_negative(rows), _n_negative(columns)
    cost = scene.kind_costs[kind] + scene.grade_costs[grade] * (1 + (kind == MIXED_BOTH))
    cost += scene.rows.part_costs[n] + scene.rows.part_costs[len(rows) - n]
    return cost + scene.columns.part_costs[m] + scene.columns.part_costs[len(columns) - m]


@njit(cache=True, nogil=True)
def _ranked_supporters(gains: np.ndarray, negative: int, part_costs: np.ndarray) -> np.ndarray:
    """The lines that could be in the best part of this sign, largest gain first."""
    lines, count = np.empty(gains.shape[1], dtype=np.int64), 0
    for t in range(gains.shape[1]):
        lines[count] = t
        count += (gains[negative, t] > 1e-9) & (gains[negative, t] > gains[1 - negative, t])
    while count > 16:
        # Beyond the first two, a line that gains less than the lowest price of a place cannot be in the best part.
        price = np.inf
        for n in range(3, count + 1):
            price = min(price, part_costs[n] - part_costs[n - 1])
        kept = 0
        for m in range(count):
            kept += gains[negative, lines[m]] >= price
        if kept < 2 or kept > 0.8 * count:
            break
        kept = 0
        for m in range(count):
            lines[kept] = lines[m]
            kept += gains[negative, lines[m]] >= price
        count = kept
    losses = np.empty(count)
    for m in range(count):
        losses[m] = -gains[negative, lines[m]]
    return lines[np.argsort(losses, kind="mergesort")]


@njit(cache=True, nogil=True)
def select(scene: Scene, axis: int, codes: np.ndarray, grade: int, gains: np.ndarray) -> np.ndarray:
    """The best members across from ``codes``, among the lines with a positive gain; none if fewer than two."""
    part_costs = scene.rows.part_costs if axis else scene.columns.part_costs
    ranked = (_ranked_supporters(gains, _PLUS, part_costs), _ranked_supporters(gains, _MINUS, part_costs))
    # The best value and size of each sign's part: [0] beside a part of the other sign, [1] alone.
    values, sizes = np.full((2, 2), -np.inf), np.zeros((2, 2), dtype=np.int64)
    for negative in range(2):
        total = 0.0
        for n in range(1, len(ranked[negative]) + 1):
            total += gains[negative, ranked[negative][n - 1]]
            for alone in range(min(n, 2)):
                if total - part_costs[n] > values[alone, negative]:
                    values[alone, negative], sizes[alone, negative] = total - part_costs[n], n
    costs = scene.kind_costs
    if 0 < _n_negative(codes) < len(codes):
        plus_cost = minus_cost = costs[MIXED_COLUMNS if axis else MIXED_ROWS]
        both_cost = costs[MIXED_BOTH] + scene.grade_costs[grade]
    else:
        plus_cost, minus_cost = (costs[LOWERED], costs[RAISED]) if codes[0] & 1 else (costs[RAISED], costs[LOWERED])
        both_cost = costs[MIXED_ROWS if axis else MIXED_COLUMNS]
    plus, minus, both = values[1, 0] - plus_cost, values[1, 1] - minus_cost, values[0, 0] + values[0, 1] - both_cost
    if both > max(plus, minus):
        n_plus, n_minus = sizes[0, 0], sizes[0, 1]
    else:
        n_plus, n_minus = (sizes[1, 0], 0) if plus >= minus else (0, sizes[1, 1])
    chosen = np.empty(n_plus + n_minus, dtype=np.int64)
    for m in range(len(chosen)):
        chosen[m] = 2 * ranked[0][m] if m < n_plus else 2 * ranked[1][m - n_plus] + 1
    chosen.sort()
    return chosen


@njit(cache=True, nogil=True)
def log_odds(gains: np.ndarray, codes: np.ndarray, part_costs: np.ndarray) -> np.ndarray:
    """Each line's log odds of being in the + and in the − part rather than outside, the other lines held."""
    odds = np.empty_like(gains)
    n_negative = _n_negative(codes)
    for negative in range(2):
        n = n_negative if negative else len(codes) - n_negative
        price = part_costs[n + 1] - part_costs[n] if 0 < n < gains.shape[1] else np.inf
        for t in range(gains.shape[1]):
            odds[negative, t] = gains[negative, t] - price
        for code in codes:
            if code & 1 == negative:
                odds[negative, code >> 1] = gains[negative, code >> 1] - part_costs[n] + part_costs[n - 1]
    return odds


@njit(cache=True, nogil=True)
def _side_doubt(odds: np.ndarray) -> float:
    total, product = 0.0, 1.0
    for t in range(odds.shape[1]):
        high, low = max(odds[0, t], odds[1, t]), min(odds[0, t], odds[1, t])
        if high > _NEGLIGIBLE:
            third = low - max(high, 0.0)
            product *= 1 + math.exp(-abs(high)) + (math.exp(third) if third > _NEGLIGIBLE else 0.0)
            if product > 1e100:
                total, product = total + math.log(product), 1.0
    return total + math.log(product)


@njit(cache=True, nogil=True)
def _sum_of_gains(gains: np.ndarray, codes: np.ndarray) -> float:
    total = 0.0
    for code in codes:
        total += gains[code & 1, code >> 1]
    return total


@njit(cache=True, nogil=True)
def assess(scene: Scene, rows: np.ndarray, columns: np.ndarray, grade: int) -> tuple[float, float, float]:
    """A further bicluster's gain in log likelihood, its doubt, and its own prior cost.

    The doubt is minus the log probability of each line's likeliest state, summed: adding it to the
    log posterior counts the plausible variants of the bicluster along with the best one.
    """
    column_gains, row_gains = line_gains(scene, ROWS, rows, grade), line_gains(scene, COLUMNS, columns, grade)
    doubt = _side_doubt(log_odds(column_gains, columns, scene.columns.part_costs))
    doubt += _side_doubt(log_odds(row_gains, rows, scene.rows.part_costs))
    return _sum_of_gains(row_gains, rows), doubt, _own_cost(scene, rows, columns, grade)


@njit(cache=True, nogil=True)
def _same(first: np.ndarray, second: np.ndarray) -> bool:
    if len(first) != len(second):
        return False
    differences = 0
    for m in range(len(first)):
        differences += first[m] != second[m]
    return differences == 0


@njit(cache=True, nogil=True)
def _best_grade(scene: Scene, rows: np.ndarray, columns: np.ndarray, grade: int) -> tuple[int, float]:
    low, high = max(grade - _GRADE_WINDOW, 0), min(grade + _GRADE_WINDOW + 1, len(AMPLITUDES))
    gains, weight = block_gains(scene, rows, columns, low, high), 1 + (kind_of(rows, columns) == MIXED_BOTH)
    best_value = -np.inf
    for other in range(low, high):
        value = gains[other - low] - weight * scene.grade_costs[other]
        if value > best_value:
            grade, best_value = other, value
    return grade, gains[grade - low]


@njit(cache=True, nogil=True)
def refit(
    scene: Scene, axis: int, codes: np.ndarray, grade: int, across: np.ndarray, steps: int
) -> tuple[np.ndarray, np.ndarray, int, float]:
    """From members on ``axis``, update the two sides in turn, ``steps`` times at most.

    ``across`` holds the members that the other side had before, if any. Returns the rows, columns and grade,
    and the gain in log likelihood less the own prior cost, which is −inf if a side ended empty.
    """
    gain, grade_is_stale = 0.0, True
    for step in range(steps):
        gains = line_gains(scene, axis, codes, grade)
        chosen = select(scene, axis, codes, grade, gains)
        if len(chosen) == 0:
            return chosen, chosen, grade, -np.inf
        settled, gain = _same(chosen, across), _sum_of_gains(gains, chosen)
        codes, across, axis = chosen, codes, 1 - axis
        grade_is_stale |= not settled
        if grade_is_stale and (step % 2 or settled):
            before, grade_is_stale = grade, False
            grade, gain = _best_grade(scene, across, codes, grade) if axis else _best_grade(scene, codes, across, grade)
            settled &= grade == before
        if settled and step:
            break
    rows, columns = (across, codes) if axis else (codes, across)
    return rows, columns, grade, gain - _own_cost(scene, rows, columns, grade)


@njit(cache=True, nogil=True)
def _summed_out(scene: Scene, axis: int, codes: np.ndarray, grade: int) -> tuple[float, np.ndarray]:
    """The log posterior odds of ``codes`` with the side across summed out, and that side's best members."""
    gains = line_gains(scene, axis, codes, grade)
    across = select(scene, axis, codes, grade, gains)
    if len(across) == 0:
        return -np.inf, across
    cost = _own_cost(scene, across, codes, grade) if axis else _own_cost(scene, codes, across, grade)
    odds = log_odds(gains, across, scene.rows.part_costs if axis else scene.columns.part_costs)
    return _sum_of_gains(gains, across) - cost + _side_doubt(odds), across


@njit(cache=True, nogil=True)
def _toggled(codes: np.ndarray, code: int) -> np.ndarray:
    result, count = np.empty(len(codes) + 1, dtype=np.int64), 0
    for other in codes:
        result[count] = other
        count += other >> 1 != code >> 1
    result[count] = code
    result = result[: count + (count == len(codes))].copy()
    result.sort()
    return result


@njit(cache=True, nogil=True)
def polish(scene: Scene, rows: np.ndarray, columns: np.ndarray, grade: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Reconsider the amplitude and the doubtful lines of the shorter side with the longer side summed out.

    Alternating updates stick in a faint bicluster, because each side was chosen to suit the other.
    """
    axis = int(len(columns) < len(rows))
    codes = columns if axis else rows
    part_costs = scene.columns.part_costs if axis else scene.rows.part_costs
    value, across = _summed_out(scene, axis, codes, grade)
    if len(across) == 0:
        return rows, columns, grade
    for _ in range(6):
        before = value
        for change in (-2, 2):
            if 0 <= grade + change < len(AMPLITUDES):
                trial_value, trial_across = _summed_out(scene, axis, codes, grade + change)
                if trial_value > value:
                    value, across, grade = trial_value, trial_across, grade + change
                    break
        odds = log_odds(line_gains(scene, 1 - axis, across, grade), codes, part_costs)
        loss = np.empty(odds.shape[1])
        for t in range(len(loss)):
            loss[t] = -max(odds[0, t], odds[1, t])
        for code in codes:  # a member helped to choose the lines that now vouch for it
            loss[code >> 1] = odds[code & 1, code >> 1] / 2
        for _ in range(_FLIPS_TRIED):
            line = loss.argmin()
            if loss[line] > _DOUBTFUL:
                break
            loss[line] = np.inf
            trial = _toggled(codes, 2 * line + (odds[1, line] > odds[0, line]))
            if len(trial) >= 2:
                trial_value, trial_across = _summed_out(scene, axis, trial, grade)
                if trial_value > value:
                    value, across, codes = trial_value, trial_across, trial
        if value == before:
            break
    return (across, codes, grade) if axis else (codes, across, grade)
