"""The markers of a group against all other rows. Where the groups are of columns, swap the two."""

import numpy as np
import pandas as pd

from bisslb.analysis.tables.members import Tally, chunks, ratio, tally
from bisslb.validation import Cells

_STANDARD_ERRORS = 3
_LOG_ODDS_RATIO = np.log(2)


def find_markers(
    groups: np.ndarray, counts: Cells, batches: np.ndarray | None, candidates: np.ndarray | None = None
) -> pd.DataFrame:
    """One line a marker: its ``group`` (a row of ``groups``), its ``line``, and its rates; the best first.

    A marker has twice or half the odds of a one that it has in the other rows, and the two rates lie three standard
    errors apart. With ``batches``, they must also lie that far apart within batches. ``candidates`` (groups × columns)
    takes the place of these conditions, for blocks, whose columns the method has chosen.
    """
    everywhere = tally(np.ones((1, counts.shape[0]), dtype=bool), counts)
    tables = []
    for chunk in chunks(len(groups), counts):
        inside = tally(groups[chunk], counts)
        outside = Tally(everywhere.ones - inside.ones, everywhere.observed - inside.observed)
        difference, log_odds_ratio = inside.rate - outside.rate, inside.log_odds - outside.log_odds
        score = np.abs(difference)
        if batches is not None:
            score = np.fmin(score, np.sign(difference) * _difference_within(groups[chunk], counts, batches))
        if candidates is None:
            variance = ratio(
                everywhere.rate * (1 - everywhere.rate) * everywhere.observed, 1.0 * inside.observed * outside.observed
            )
            marks = (score >= _STANDARD_ERRORS * np.sqrt(variance)) & (np.abs(log_odds_ratio) >= _LOG_ODDS_RATIO)
        else:
            marks = candidates[chunk]
        group, line = np.nonzero(marks & (score > 0))
        measures = {
            "rate_inside": inside.rate,
            "rate_outside": outside.rate,
            "log_odds_ratio": log_odds_ratio,
            "score": score,
        }
        columns = {
            "group": group + chunk.start,
            "line": line,
            "direction": np.sign(difference[group, line]).astype(int),
        }
        tables.append(pd.DataFrame(columns | {title: values[group, line] for title, values in measures.items()}))
    table = pd.concat(tables, ignore_index=True)
    return table.sort_values(["group", "direction", "score"], ascending=[True, False, False], ignore_index=True)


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
