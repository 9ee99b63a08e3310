"""The markers of a group: against all other rows, or against another group. For groups of columns, swap the two."""

import numpy as np
import pandas as pd
from scipy.special import kl_div

from bisslb.analysis.tables.depth import at_equal_depth
from bisslb.analysis.tables.members import Tally, chunks, ratio, tally
from bisslb.validation import Cells

_STANDARD_ERRORS = 3
_LOG_ODDS_RATIO = np.log(2)


def find_markers(
    groups: np.ndarray,
    counts: Cells,
    batches: np.ndarray | None,
    candidates: np.ndarray | None = None,
    trials: np.ndarray | None = None,
) -> pd.DataFrame:
    """One line a marker: its ``group`` (a row of ``groups``), its ``line``, and its rates; the best first.

    A marker has twice or half the odds of a one that the other rows would have with as many ones as the group's, and
    the two rates lie three standard errors apart. The plain rates must differ in the same direction. With ``batches``,
    they must also lie that far apart within batches. ``candidates`` (groups × columns) takes the place of these
    conditions, for blocks, whose columns the method has chosen.

    With ``trials``, the cells are fractions that already allow for depth, and each counts for so many 0/1 cells. The
    odds ratio then asked for, and the score, are sized against a column's spread as they are for 0 and 1.
    """
    worth = 1 if trials is None else trials
    everywhere = tally(np.ones((1, counts.shape[0]), dtype=bool), counts).times(worth)
    tables = []
    for chunk in chunks(len(groups), counts):
        inside = tally(groups[chunk], counts).times(worth)
        outside = Tally(everywhere.ones - inside.ones, everywhere.observed - inside.observed)
        expected = at_equal_depth(inside, outside) if candidates is None and trials is None else outside
        direction = np.sign(inside.rate - outside.rate)
        gap = direction * (inside.rate - expected.rate)
        if batches is not None:
            gap = np.fmin(gap, direction * _difference_within(groups[chunk], counts, batches))
        if candidates is None:
            pooled = Tally(inside.ones + expected.ones, inside.observed + expected.observed)
            variance = ratio(pooled.rate * (1 - pooled.rate) * pooled.observed, inside.observed * expected.observed)
            is_large = direction * (inside.log_odds - expected.log_odds) >= _LOG_ODDS_RATIO / np.sqrt(worth)
            marks = (gap >= _STANDARD_ERRORS * np.sqrt(variance)) & is_large
            # Among few ones, the normal approximation takes chance for a marker.
            marks &= _deviance(inside, pooled.rate) + _deviance(expected, pooled.rate) >= _STANDARD_ERRORS**2
        else:
            marks = candidates[chunk]
        group, line = np.nonzero(marks & (gap > 0))
        measures = {
            "rate_inside": inside.rate,
            "rate_outside": outside.rate,
            "log_odds_ratio": inside.log_odds - outside.log_odds,
            "score": np.minimum(gap, np.abs(inside.rate - outside.rate)) * np.sqrt(worth),
            "rate_expected": expected.rate,
        }
        columns = {"group": group + chunk.start, "line": line, "direction": direction[group, line].astype(int)}
        tables.append(pd.DataFrame(columns | {title: values[group, line] for title, values in measures.items()}))
    table = pd.concat(tables, ignore_index=True)
    return table.sort_values(["group", "direction", "score"], ascending=[True, False, False], ignore_index=True)


def _deviance(counted: Tally, rates: np.ndarray) -> np.ndarray:
    zeros = np.maximum(counted.observed - counted.ones, 0)
    return 2 * (kl_div(counted.ones, counted.observed * rates) + kl_div(zeros, counted.observed * (1 - rates)))


def _difference_within(groups: np.ndarray, counts: Cells, batches: np.ndarray) -> np.ndarray:
    """Mantel and Haenszel's difference of two rates; NaN for a group that shares no batch with other rows."""
    total, weights = np.zeros((2, len(groups), counts.shape[1]))
    for batch in np.unique(batches):
        in_batch = batches == batch
        inside, whole = tally(groups & in_batch, counts), tally(in_batch[np.newaxis], counts)
        outside = Tally(whole.ones - inside.ones, whole.observed - inside.observed)
        weight = inside.observed * (outside.observed / np.maximum(whole.observed, 1))
        total += weight * np.nan_to_num(inside.rate - outside.rate)
        weights += weight
    return ratio(total, weights)
