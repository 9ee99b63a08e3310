"""The Bernoulli likelihood, at a cost that follows the ones and the biclusters' cells.

Each kernel first treats every cell as background, by level, and then corrects the few that are not.
"""

import numpy as np
from numba import njit

from bisslb.model.search.scene import AMPLITUDES, STEP, Scene, Side

_REACH = round(36 / STEP)  # beyond it softplus is 0 or the identity, to double precision
_LOGITS = np.arange(-_REACH, _REACH + 1) * STEP
_SOFTPLUS = np.logaddexp(0, _LOGITS)
_LOGISTIC = np.exp(_LOGITS - _SOFTPLUS)

# Columns of the scratch array that describes the cells of one line.
_SEEN, _EFFECT, _MISSING, _ONE = range(4)


@njit(cache=True, inline="always")
def _softplus(logit: int) -> float:
    return _SOFTPLUS[np.uint32(min(max(logit, -_REACH), _REACH) + _REACH)] + max(logit - _REACH, 0) * STEP


@njit(cache=True, inline="always")
def _logistic(logit: int) -> float:
    return _LOGISTIC[np.uint32(min(max(logit, -_REACH), _REACH) + _REACH)]


@njit(cache=True, inline="always")
def _cell(one: int, logit: int) -> float:
    return -_softplus((1 - 2 * one) * logit)


@njit(cache=True, inline="always")
def _joined(before: int, effect: int, additive: bool) -> int:
    """A cell's total effect once one more bicluster covers it."""
    if additive:
        return before + effect
    return max(before, effect) if max(before, effect) > 0 else min(before, effect)


@njit(cache=True, nogil=True)
def _index_memberships(side: Side, amplitudes: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each line in ``codes``, a linked list of (bicluster, signed amplitude, next entry)."""
    place = np.zeros(len(side.offsets), dtype=np.int32)
    for m in range(len(codes)):
        place[codes[m] >> 1] = m + 1
    first = np.full(len(codes), -1)
    entries = np.empty((len(side.members), 3), dtype=np.int64)
    count = 0
    for k in range(len(amplitudes)):
        if amplitudes[k]:
            for position in range(side.members_start[k], side.members_start[k + 1]):
                code = side.members[position]
                m = place[code >> 1] - 1
                if m >= 0:
                    entries[count, 0] = k
                    entries[count, 1] = amplitudes[k] * (1 - 2 * (code & 1))
                    entries[count, 2] = first[m]
                    first[m] = count
                    count += 1
    return first, entries


@njit(cache=True, nogil=True)
def _special_cells(
    side: Side,
    across: Side,
    additive: bool,
    line: int,
    entry: int,
    entries: np.ndarray,
    cells: np.ndarray,
    found: np.ndarray,
) -> int:
    """List in ``found`` the covered or missing cells of ``line``, describe them in ``cells``, and count them."""
    stamp, count = line + 1, 0
    while entry >= 0:
        k, amplitude, entry = entries[entry, 0], entries[entry, 1], entries[entry, 2]
        for code in across.members[across.members_start[k] : across.members_start[k + 1]]:
            t, effect = np.uint32(code >> 1), amplitude * (1 - 2 * (code & 1))
            seen = cells[t, _SEEN] == stamp
            cells[t, _SEEN], cells[t, _EFFECT] = stamp, _joined(cells[t, _EFFECT] * seen, effect, additive)
            found[np.uint32(count)] = t
            count += not seen
    for position in range(side.missing_start[line], side.missing_start[line + 1]):
        gap = side.missing[position]
        if cells[gap, _SEEN] != stamp:
            cells[gap, _SEEN], cells[gap, _EFFECT] = stamp, 0
            found[count] = gap
            count += 1
        cells[gap, _MISSING] = stamp
    if count:
        for one in side.ones[side.ones_start[line] : side.ones_start[line + 1]]:
            cells[np.uint32(one), _ONE] = stamp
    return count


@njit(cache=True, nogil=True)
def line_gains(scene: Scene, axis: int, codes: np.ndarray, grade: int) -> np.ndarray:
    """What each line across from ``codes`` adds to the log likelihood by joining them: [0] as +, [1] as −."""
    side, across = (scene.columns, scene.rows) if axis else (scene.rows, scene.columns)
    size, amplitude = len(across.offsets), AMPLITUDES[grade]
    all_zero = np.zeros((2, len(across.levels)))
    votes = np.zeros(size, dtype=np.int32)
    for code in codes:
        line, sign = code >> 1, 1 - 2 * (code & 1)
        for g in range(len(across.levels)):
            base = side.offsets[line] + across.levels[g]
            all_zero[0, g] += _softplus(base) - _softplus(base + sign * amplitude)
            all_zero[1, g] += _softplus(base) - _softplus(base - sign * amplitude)
        for t in side.ones[side.ones_start[line] : side.ones_start[line + 1]]:
            votes[np.uint32(t)] += sign
    gains = np.empty((2, size))
    for t in range(size):
        level, linear = np.uint32(across.level_of[t]), votes[t] * amplitude * STEP
        gains[0, t], gains[1, t] = all_zero[0, level] + linear, all_zero[1, level] - linear

    first, entries = _index_memberships(side, scene.amplitudes, codes)
    cells, found = np.zeros((size, 4), dtype=np.int32), np.empty(size + 1, dtype=np.uint32)
    for m in range(len(codes)):
        line, effect = codes[m] >> 1, amplitude * (1 - 2 * (codes[m] & 1))
        if first[m] < 0 and side.missing_start[line] == side.missing_start[line + 1]:
            continue
        offset, additive = side.offsets[line], scene.additive
        for u in found[: _special_cells(side, across, additive, line, first[m], entries, cells, found)]:
            # With the logits of a one negated, every cell's log likelihood is minus a softplus.
            flip, before = 1 - 2 * (cells[u, _ONE] == line + 1), cells[u, _EFFECT]
            base = offset + across.offsets[u]
            plain = _softplus(flip * base)
            up, down = _softplus(flip * (base + effect)) - plain, _softplus(flip * (base - effect)) - plain
            if cells[u, _MISSING] != line + 1:
                now = _softplus(flip * (base + before))
                up += now - _softplus(flip * (base + _joined(before, effect, additive)))
                down += now - _softplus(flip * (base + _joined(before, -effect, additive)))
            gains[0, u] += up
            gains[1, u] += down
    return gains


@njit(cache=True, nogil=True)
def block_gains(scene: Scene, rows: np.ndarray, columns: np.ndarray, low: int, high: int) -> np.ndarray:
    """What a further bicluster adds to the log likelihood, at each grade from ``low`` to below ``high``."""
    side, across, codes, others = scene.rows, scene.columns, rows, columns
    if len(rows) * len(across.offsets) > len(columns) * len(side.offsets):  # walk the lines that hold fewer cells
        side, across, codes, others = across, side, others, codes
    size, lowest = len(across.offsets), side.levels[0] + across.levels[0]
    plain_cells = np.zeros((side.levels[-1] + across.levels[-1] - lowest + 1, 2), dtype=np.int64)
    sign_of = np.zeros(size, dtype=np.int8)
    for code in others:
        sign_of[code >> 1] = 1 - 2 * (code & 1)
    gains, votes = np.zeros(high - low), 0
    first, entries = _index_memberships(side, scene.amplitudes, codes)
    cells, found = np.zeros((size, 4), dtype=np.int32), np.empty(size + 1, dtype=np.uint32)
    for m in range(len(codes)):
        line, sign, agreeing = codes[m] >> 1, 1 - 2 * (codes[m] & 1), 0
        for t in side.ones[side.ones_start[line] : side.ones_start[line + 1]]:
            agreeing += sign_of[np.uint32(t)]
        votes += sign * agreeing
        _special_cells(side, across, scene.additive, line, first[m], entries, cells, found)
        for code in others:
            t = code >> 1
            base = side.offsets[line] + across.offsets[t]
            if cells[t, _SEEN] != line + 1:
                plain_cells[base - lowest, (code ^ codes[m]) & 1] += 1
            elif cells[t, _MISSING] != line + 1:
                one, direction = int(cells[t, _ONE] == line + 1), sign * sign_of[t]
                before = cells[t, _EFFECT]
                votes -= one * direction
                now = _cell(one, base + before)
                for grade in range(low, high):
                    effect = _joined(before, direction * AMPLITUDES[grade], scene.additive)
                    gains[grade - low] += _cell(one, base + effect) - now
    for level in range(len(plain_cells)):
        for negative in range(2):
            if plain_cells[level, negative]:
                base = level + lowest
                for grade in range(low, high):
                    change = _softplus(base) - _softplus(base + (1 - 2 * negative) * AMPLITUDES[grade])
                    gains[grade - low] += plain_cells[level, negative] * change
    for grade in range(low, high):
        gains[grade - low] += votes * AMPLITUDES[grade] * STEP
    return gains


@njit(cache=True, nogil=True)
def line_moments(scene: Scene, axis: int) -> tuple[np.ndarray, np.ndarray, float]:
    """Each line's expected number of ones and its variance, and the log likelihood of the whole matrix."""
    side, across = (scene.columns, scene.rows) if axis else (scene.rows, scene.columns)
    size, n_lines = len(across.offsets), len(side.offsets)
    level_sizes, total = np.zeros(len(across.levels)), 0.0
    for t in range(size):
        level_sizes[across.level_of[t]] += 1
        total += (across.ones_start[t + 1] - across.ones_start[t]) * across.offsets[t] * STEP
    by_level = np.zeros((len(side.levels), 3))
    for g in range(len(side.levels)):
        for h in range(len(across.levels)):
            base = side.levels[g] + across.levels[h]
            by_level[g, 0] += level_sizes[h] * _logistic(base)
            by_level[g, 1] += level_sizes[h] * _logistic(base) * _logistic(-base)
            by_level[g, 2] += level_sizes[h] * _softplus(base)
    expected, variance = np.empty(n_lines), np.empty(n_lines)
    first, entries = _index_memberships(side, scene.amplitudes, np.arange(0, 2 * n_lines, 2))
    cells, found = np.zeros((size, 4), dtype=np.int32), np.empty(size + 1, dtype=np.uint32)
    for line in range(n_lines):
        g = side.level_of[line]
        expected[line], variance[line] = by_level[g, 0], by_level[g, 1]
        total += (side.ones_start[line + 1] - side.ones_start[line]) * side.offsets[line] * STEP - by_level[g, 2]
        if first[line] < 0 and side.missing_start[line] == side.missing_start[line + 1]:
            continue
        for f in range(_special_cells(side, across, scene.additive, line, first[line], entries, cells, found)):
            t = found[f]
            base, one = side.offsets[line] + across.offsets[t], int(cells[t, _ONE] == line + 1)
            expected[line] -= _logistic(base)
            variance[line] -= _logistic(base) * _logistic(-base)
            total -= _cell(one, base)
            if cells[t, _MISSING] != line + 1:
                logit = base + cells[t, _EFFECT]
                expected[line] += _logistic(logit)
                variance[line] += _logistic(logit) * _logistic(-logit)
                total += _cell(one, logit)
    return expected, variance, total


@njit(cache=True, nogil=True)
def residuals(scene: Scene, axis: int, dense: bool) -> np.ndarray:
    """Observed minus expected, line by line: of every cell (0 if missing) if ``dense``, else of the ones alone."""
    side, across = (scene.columns, scene.rows) if axis else (scene.rows, scene.columns)
    size, n_lines = len(across.offsets), len(side.offsets)
    result = np.empty(n_lines * size if dense else len(side.ones), dtype=np.float32)
    first, entries = _index_memberships(side, scene.amplitudes, np.arange(0, 2 * n_lines, 2))
    cells, found = np.zeros((size, 4), dtype=np.int32), np.empty(size + 1, dtype=np.uint32)
    for line in range(n_lines):
        count = _special_cells(side, across, scene.additive, line, first[line], entries, cells, found)
        offset = side.offsets[line]
        if dense:
            values = result[line * size : (line + 1) * size]
            for t in range(size):
                values[t] = -_logistic(offset + across.offsets[t])
            for t in found[:count]:
                logit = offset + across.offsets[t] + cells[t, _EFFECT]
                values[t] = 0 if cells[t, _MISSING] == line + 1 else -_logistic(logit)
            for t in side.ones[side.ones_start[line] : side.ones_start[line + 1]]:
                values[t] += 1
        else:
            for position in range(side.ones_start[line], side.ones_start[line + 1]):
                t = side.ones[position]
                effect = cells[t, _EFFECT] if cells[t, _SEEN] == line + 1 else 0
                result[position] = _logistic(-offset - across.offsets[t] - effect)
    return result


@njit(cache=True, nogil=True)
def window(scene: Scene, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The data (NaN if missing) and the biclusters' total effect, as a logit, in these rows and columns."""
    side, across, size = scene.rows, scene.columns, len(scene.columns.offsets)
    values, effects = np.zeros((len(rows), len(columns))), np.zeros((len(rows), len(columns)))
    first, entries = _index_memberships(side, scene.amplitudes, 2 * rows)
    cells, found = np.zeros((size, 4), dtype=np.int32), np.empty(size + 1, dtype=np.uint32)
    for m in range(len(rows)):
        line = rows[m]
        _special_cells(side, across, scene.additive, line, first[m], entries, cells, found)
        for t in side.ones[side.ones_start[line] : side.ones_start[line + 1]]:
            cells[t, _ONE] = line + 1
        for n in range(len(columns)):
            t = columns[n]
            values[m, n] = np.nan if cells[t, _MISSING] == line + 1 else int(cells[t, _ONE] == line + 1)
            effects[m, n] = cells[t, _EFFECT] * STEP if cells[t, _SEEN] == line + 1 else 0.0
    return values, effects
