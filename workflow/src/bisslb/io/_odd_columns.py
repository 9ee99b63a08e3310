"""Columns of numbers that are not data: summaries of the others, and ages or the like among columns of 0 and 1.

A column at either end with a title such as Total, n_samples, baseMean or Altered is left out if its cells are the sum,
count, mean, share or maximum of the others; ``keep_columns`` overrides this. A few columns of other numbers among
columns of 0 and 1 are refused by name. With ``threshold`` they are read, with a warning.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from bisslb.io._source import Source, shown

SAMPLE_ROWS = 200
PANDAS_MARGIN = "All"  # also an ordinary name, so it must be shown to hold sums
TOTALS = ("total", "totals", "grand total", "sum")
SUMMARY = re.compile(
    r"(.*[ _.-])?(totals?|sums?|counts?|n|num|number|altered|mutated|any|mean|average|avg|freq|frequency|"
    r"prevalence|richness|occupancy|max|rowsums?|rowmeans?|basemean|percent|percentage|pct|%)([ _.-].*)?"
)


def unlike_the_rest(cells: np.ndarray | sparse.csr_array) -> list[int]:
    """The few columns of other numbers in a table of 0 and 1, as opposed to the large cells of a table of counts."""
    n_rows = cells.shape[0]
    if n_rows > SAMPLE_ROWS and not unlike_the_rest(cells[:SAMPLE_ROWS]):
        return []  # which spares nearly all large matrices the pass below
    n_ones, n_missing = (cells == 1).sum(axis=0), (cells != cells).sum(axis=0)  # only NaN differs from itself
    n_other = (cells != 0).sum(axis=0) - n_ones - n_missing
    is_odd = n_other > 0
    is_few = 3 * is_odd.sum() <= len(is_odd) and n_ones[~is_odd].sum() >= n_rows >= 4
    is_mostly_other = (n_other > 1) & (3 * n_other >= n_rows - n_missing)
    return np.flatnonzero(is_odd).tolist() if is_few and is_mostly_other[is_odd].all() else []


def is_summary_title(title: str) -> bool:
    return title == PANDAS_MARGIN or bool(SUMMARY.fullmatch(title.lower()))


def leave_out_summaries(
    source: Source, titles: Sequence[str], columns: Sequence[int], first_rows: Callable[[], np.ndarray]
) -> Sequence[int]:
    """``columns``, but for those at either end whose title says that they sum up the others and whose cells agree."""
    suspects = [at for at in dict.fromkeys([*columns[:3], *columns[-3:]]) if is_summary_title(titles[at])]
    if not suspects:
        return columns
    numbers = first_rows()
    for aside in (suspects, *([one] for one in suspects)):
        others = [at for at in columns if at not in aside]
        if len(others) > 1 and (
            found := [at for at in aside if _sums_up(titles[at], numbers[:, at], numbers[:, others])]
        ):
            note_summaries(source, [titles[at] for at in found])
            return [at for at in columns if at not in found]
    return columns


def note_summaries(source: Source, titles: list[str]) -> None:
    source.note(f"Left out, as summing up the other columns: {', '.join(map(shown, titles))}.")
    source.drop("columns of totals", len(titles))


def _sums_up(title: str, claims: np.ndarray, parts: np.ndarray) -> bool:
    n_known = (~np.isnan(parts)).sum(axis=1)
    if not n_known.all() or np.isinf(parts).any():
        return False
    sums, n_present = np.nansum(parts, axis=1), (np.nan_to_num(parts) != 0).sum(axis=1)

    def agrees(summary: np.ndarray, margin: float = 0) -> bool:
        return bool((abs(summary - claims) <= margin).all())

    is_total = title.lower() in TOTALS
    if np.isin(claims, (0, 1)).all():  # with few rows, a column of data could agree by chance
        is_any = re.search(r"(^|[ _.-])(altered|mutated|any)($|[ _.-])", title.lower()) and agrees(n_present > 0)
        return len(claims) >= 4 and 0 in claims and bool(is_any or (is_total and agrees(sums)))
    if title == PANDAS_MARGIN or len(set(claims)) < 3 or len(claims) < 5:
        return agrees(sums, 1e-12 * abs(claims).max()) and (title == PANDAS_MARGIN or is_total)
    return (
        agrees(sums, 1e-6 * claims.max())
        or agrees(n_present)
        or agrees(np.nanmax(parts, axis=1))
        or agrees(sums / n_known, 0.0051)
        or agrees(n_present / n_known, 0.0051)
        or agrees(100 * n_present / n_known, 0.51)
    )
