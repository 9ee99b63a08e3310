"""The compiled loops of ``likelihood``. Each takes every cell for background, by level, and corrects the rest.

All take the same three tuples, which describe the model as seen from one side:

- ``data``: the starts and places of the lines' ones, and of their gaps;
- ``base``: ``Background.totals`` and each line's group, for this side and then for the side across;
- ``cover``: the blocks' ``Members`` on this side and across, their amplitudes, and whether effects add up.
"""

import numpy as np

from bisslb.model.search.background import FARTHEST, STEP
from bisslb.model.search.pattern import kernel_in_place, subroutine

REACH = 2 * FARTHEST  # beyond it softplus is 0 or the identity, to double precision
_LOGITS = np.arange(-REACH, REACH + 1) * STEP
SOFTPLUS = np.logaddexp(0, _LOGITS)
LOGISTIC = np.exp(_LOGITS - SOFTPLUS)

# Columns of the scratch array. The first four describe the cells of one line: all but _EFFECT hold that line's stamp,
# the count in the last row, if they apply. _FOUND lists the cells seen, and _PLACE is 0 between uses.
_SEEN, _EFFECT, _MISSING, _ONE, _FOUND, _PLACE = range(6)


@subroutine
def _place(logit: int) -> np.uint32:
    return np.uint32((-REACH if logit < -REACH else REACH if logit > REACH else logit) + REACH)


@subroutine
def _softplus(logit: int) -> float:
    return SOFTPLUS[_place(logit)] + (logit - REACH) * STEP * (logit > REACH)


@subroutine
def _joined(before: int, effect: int, additive: bool) -> int:
    """A cell's total effect once one more block covers it."""
    if additive:
        return before + effect
    high = before if before > effect else effect
    return high if high > 0 else before + effect - high


@subroutine
def _link(
    starts: np.ndarray,
    members: np.ndarray,
    amplitudes: np.ndarray,
    codes: np.ndarray,
    cells: np.ndarray,
    links: np.ndarray,
) -> None:
    """List the blocks of each line in ``codes`` as rows (block, signed amplitude, next row); row m starts line m's."""
    for m in range(len(codes)):
        cells[codes[m] >> 1, _PLACE], links[m, 2] = m + 1, -1
    count = len(codes)
    for k in range(len(amplitudes)):
        if amplitudes[k]:
            for position in range(starts[k], starts[k + 1]):
                code = members[np.uint64(position)]
                m = cells[np.uint32(code >> 1), _PLACE] - 1
                if m >= 0:
                    links[count, 0], links[count, 1], links[count, 2] = (
                        k,
                        amplitudes[k] * (1 - 2 * (code & 1)),
                        links[m, 2],
                    )
                    links[m, 2] = count
                    count += 1
    for m in range(len(codes)):
        cells[codes[m] >> 1, _PLACE] = 0


@subroutine
def _mark_cells(
    data: tuple,
    starts: np.ndarray,
    members: np.ndarray,
    additive: bool,
    line: int,
    link: int,
    links: np.ndarray,
    cells: np.ndarray,
) -> int:
    """Describe in ``cells`` the covered or missing cells of ``line``, under a new stamp, and count them."""
    ones_start, ones, missing_start, missing = data
    cells[-1, _SEEN] += 1
    stamp, count = cells[-1, _SEEN], 0
    while link >= 0:
        k, amplitude, link = links[link, 0], links[link, 1], links[link, 2]
        for position in range(starts[k], starts[k + 1]):
            code = members[np.uint64(position)]
            t = np.uint32(code >> 1)
            seen = cells[t, _SEEN] == stamp
            effect = _joined(cells[t, _EFFECT] * seen, amplitude * (1 - 2 * (code & 1)), additive)
            cells[t, _SEEN], cells[t, _EFFECT], cells[np.uint32(count), _FOUND] = stamp, effect, t
            count += not seen
    for position in range(missing_start[line], missing_start[line + 1]):
        t = np.uint32(missing[np.uint64(position)])
        if cells[t, _SEEN] != stamp:
            cells[t, _SEEN], cells[t, _EFFECT], cells[np.uint32(count), _FOUND] = stamp, 0, t
            count += 1
        cells[t, _MISSING] = stamp
    for position in range(ones_start[line], ones_start[line + 1] if count else 0):
        cells[np.uint32(ones[np.uint64(position)]), _ONE] = stamp
    return count


@kernel_in_place
def line_gains(
    data: tuple,
    base: tuple,
    cover: tuple,
    levels: tuple,
    codes: np.ndarray,
    amplitude: int,
    cells: np.ndarray,
    links: np.ndarray,
    by_level: np.ndarray,
    gains: np.ndarray,
) -> None:
    """Add to ``gains`` what each line across gains by joining ``codes``, as + and as −."""
    ones_start, ones, (level_starts, examples, level_of) = data[0], data[1], levels
    totals, group_of, totals_across, group_across = base
    additive = cover[5]
    _link(cover[0], cover[1], cover[4], codes, cells, links)
    for m in range(len(codes)):
        line, effect = codes[m] >> 1, amplitude * (1 - 2 * (codes[m] & 1))
        g = np.uint32(group_of[line])
        by_level[level_starts[g], 2] = 1
        for level in range(level_starts[g], level_starts[g + 1]):
            t = np.uint32(examples[np.uint32(level)])
            logit = totals[np.uint32(group_across[t]), line] + totals_across[g, t]
            by_level[np.uint32(level), 0] += _softplus(logit) - _softplus(logit + effect)
            by_level[np.uint32(level), 1] += _softplus(logit) - _softplus(logit - effect)
        for position in range(ones_start[line], ones_start[line + 1]):
            gains[0, np.uint32(ones[np.uint64(position)])] += effect * STEP
    for n in range(gains.shape[1]):
        gains[1, n] = -gains[0, n]
    for h in range(len(level_of)):
        if by_level[level_starts[h], 2]:
            for n in range(gains.shape[1]):
                gains[0, n] += by_level[np.uint32(level_of[h, n]), 0]
                gains[1, n] += by_level[np.uint32(level_of[h, n]), 1]
    for m in range(len(codes)):
        line, effect = codes[m] >> 1, amplitude * (1 - 2 * (codes[m] & 1))
        count = _mark_cells(data, cover[2], cover[3], additive, line, np.int64(links[m, 2]), links, cells)
        g, stamp = np.uint32(group_of[line]), cells[-1, _SEEN]
        for found in range(count):
            t = np.uint32(cells[found, _FOUND])
            # With the logits of a one negated, every cell's log likelihood is minus a softplus.
            flip, before = 1 - 2 * (cells[t, _ONE] == stamp), cells[t, _EFFECT]
            logit = totals[np.uint32(group_across[t]), line] + totals_across[g, t]
            plain = _softplus(flip * logit)
            up, down = _softplus(flip * (logit + effect)) - plain, _softplus(flip * (logit - effect)) - plain
            if cells[t, _MISSING] != stamp:
                now = _softplus(flip * (logit + before))
                up += now - _softplus(flip * (logit + _joined(before, effect, additive)))
                down += now - _softplus(flip * (logit + _joined(before, -effect, additive)))
            gains[0, t] += up
            gains[1, t] += down


@kernel_in_place
def block_gains(
    data: tuple,
    base: tuple,
    cover: tuple,
    codes: np.ndarray,
    others: np.ndarray,
    amplitudes: np.ndarray,
    cells: np.ndarray,
    links: np.ndarray,
    plain_cells: np.ndarray,
    gains: np.ndarray,
) -> None:
    """Add to ``gains`` what the block of ``codes`` by ``others`` gains at each amplitude."""
    ones_start, ones = data[0], data[1]
    totals, group_of, totals_across, group_across = base
    votes = 0
    _link(cover[0], cover[1], cover[4], codes, cells, links)
    for n in range(len(others)):
        cells[others[n] >> 1, _PLACE] = 1 - 2 * (others[n] & 1)
    for m in range(len(codes)):
        line, sign = codes[m] >> 1, 1 - 2 * (codes[m] & 1)
        for position in range(ones_start[line], ones_start[line + 1]):
            votes += sign * cells[np.uint32(ones[np.uint64(position)]), _PLACE]
        _mark_cells(data, cover[2], cover[3], cover[5], line, np.int64(links[m, 2]), links, cells)
        g, stamp = np.uint32(group_of[line]), cells[-1, _SEEN]
        for n in range(len(others)):
            t = np.uint32(others[n] >> 1)
            logit = totals[np.uint32(group_across[t]), line] + totals_across[g, t]
            if cells[t, _SEEN] != stamp:
                plain_cells[np.uint32(logit + REACH), (others[n] ^ codes[m]) & 1] += 1
            elif cells[t, _MISSING] != stamp:
                one, direction, before = cells[t, _ONE] == stamp, sign * cells[t, _PLACE], cells[t, _EFFECT]
                votes -= one * direction
                now = _softplus((1 - 2 * one) * (logit + before))
                for a in range(len(gains)):
                    effect = _joined(before, direction * amplitudes[a], cover[5])
                    gains[a] += now - _softplus((1 - 2 * one) * (logit + effect))
    for n in range(len(others)):
        cells[others[n] >> 1, _PLACE] = 0
    for level in range(len(plain_cells)):
        raised, lowered, logit = plain_cells[level, 0], plain_cells[level, 1], level - REACH
        for a in range(len(gains) if raised + lowered else 0):
            gains[a] += raised * (_softplus(logit) - _softplus(logit + amplitudes[a]))
            gains[a] += lowered * (_softplus(logit) - _softplus(logit - amplitudes[a]))
    for a in range(len(gains)):
        gains[a] += votes * amplitudes[a] * STEP


@kernel_in_place
def survey(
    data: tuple,
    base: tuple,
    cover: tuple,
    codes: np.ndarray,
    wanted: np.ndarray,
    cells: np.ndarray,
    links: np.ndarray,
    moments: np.ndarray,
    of_ones: np.ndarray,
    window: np.ndarray,
) -> None:
    """Fill those of three results that are not empty, for the lines in ``codes``.

    ``moments`` gains the blocks' and gaps' part in the mean and variance of each line's ones and in its log likelihood.
    ``of_ones`` gets the ones' residuals. ``window`` gets the residuals in the ``wanted`` lines across, and if it has a
    second layer, the blocks' effects there.
    """
    ones_start, ones = data[0], data[1]
    totals, group_of, totals_across, group_across = base
    _link(cover[0], cover[1], cover[4], codes, cells, links)
    for m in range(len(codes)):
        line = codes[m] >> 1
        count = _mark_cells(data, cover[2], cover[3], cover[5], line, np.int64(links[m, 2]), links, cells)
        g, stamp = np.uint32(group_of[line]), cells[-1, _SEEN]
        for found in range(count if len(moments) else 0):
            t = np.uint32(cells[found, _FOUND])
            logit = totals[np.uint32(group_across[t]), line] + totals_across[g, t]
            flip, seen, now = 1 - 2 * (cells[t, _ONE] == stamp), cells[t, _MISSING] != stamp, logit + cells[t, _EFFECT]
            plain, rate = LOGISTIC[_place(logit)], seen * LOGISTIC[_place(now)]
            moments[0, m] += rate - plain
            moments[1, m] += rate * (1 - rate) - plain * (1 - plain)
            moments[2, m] += _softplus(flip * logit) - seen * _softplus(flip * now)
        for position in range(ones_start[line], ones_start[line + 1] if len(of_ones) + len(wanted) else 0):
            t = np.uint32(ones[np.uint64(position)])
            cells[t, _ONE] = stamp
            if len(of_ones):
                logit = totals[np.uint32(group_across[t]), line] + totals_across[g, t]
                of_ones[position] = LOGISTIC[_place(-logit - cells[t, _EFFECT] * (cells[t, _SEEN] == stamp))]
        for n in range(len(wanted)):
            t = np.uint32(wanted[n])
            effect, flip = cells[t, _EFFECT] * (cells[t, _SEEN] == stamp), 1 - 2 * (cells[t, _ONE] == stamp)
            logit = totals[np.uint32(group_across[t]), line] + totals_across[g, t] + effect
            window[0, m, n] = -flip * (cells[t, _MISSING] != stamp) * LOGISTIC[_place(flip * logit)]
            if len(window) > 1:
                window[1, m, n] = effect * STEP
