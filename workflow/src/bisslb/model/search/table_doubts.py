"""Signs that a table's groups may come from how it was made. Each is a warning."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from bisslb.model.search.codebook import Codebook, account_of_imbalance
from bisslb.validation import Cells
from bisslb.values import ValueTable

_FEWEST_ROWS = 12
_FEW_COUNTS = 50  # columns, which may as well be measurements in whole numbers
_MOST_COMPARED = 300, 2000  # columns and rows
_SAME = 0.98  # a correlation
_CODES_FOR_MISSING = (-9, -99, -999, -9999, 999, 9999)
_STEM = re.compile(r"(.+)[_=.:][^_=.:]+")


def doubts_about_values(table: ValueTable, codebook: Codebook, fractions: Cells) -> Iterator[str | None]:
    yield account_of_imbalance(table.kinds)
    if table.shape[0] < _FEWEST_ROWS:
        yield f"With under {_FEWEST_ROWS} rows, no groups are likely to be found, however clear they are"
    if "amount" in codebook.codes:
        yield (
            f"The {len(codebook.codes['amount'].columns):,} continuous columns look like normalised, logged or "
            "estimated counts, so each row's depth is allowed for. The raw counts would be safer"
        )
    if (columns := table.columns_of("count")).size > 1:
        if columns.size < _FEW_COUNTS:
            yield (
                f"The {columns.size} counts are taken as parts of each row's total, as reads or words are. If they are "
                'separate measurements in whole numbers, give the kind "continuous"'
            )
        if n_empty := np.count_nonzero(table.values[:, columns].sum(axis=1) == 0):
            yield f"{n_empty:,} rows have no counts at all, so the counts say nothing of their groups"
    yield from _codes_for_missing(table)
    yield _repeated_columns(table, codebook.sources, fractions)


def dummy_columns(cells: Cells, names: Sequence[str] | None) -> str | None:
    """Adjacent columns with one stem, such as colour_red and colour_blue, in which every row has exactly one 1."""
    stems = [(found := _STEM.fullmatch(name)) and found[1] for name in names or ()]
    n_ones, found_stems = cells.ones.sum(axis=0), []
    for stem, run in groupby(range(len(stems)), stems.__getitem__):
        columns = list(run)
        if stem and len(columns) > 1 and n_ones[columns].sum() == cells.shape[0] >= _FEWEST_ROWS:
            found_stems += [stem] * bool((cells.ones[:, columns].sum(axis=1) == 1).all())
    if not found_stems:
        return None
    return (
        f"{len(found_stems):,} sets of columns, such as those of {found_stems[0]!r}, have exactly one 1 in each row, "
        'as the levels of a category do. That alone passes for groups; give the categories, with kinds="auto"'
    )


def _codes_for_missing(table: ValueTable) -> Iterator[str]:
    facts = table.facts
    is_suspect = np.isin(facts.least, _CODES_FOR_MISSING) | np.isin(facts.most, _CODES_FOR_MISSING)
    for column in np.flatnonzero(is_suspect & (np.array(table.kinds) == "continuous")).tolist():
        values = facts.distinct(column)
        for code, others in ((values[0], values[1:]), (values[-1], values[:-1])):
            if code in _CODES_FOR_MISSING and others.size > 1 and np.abs(others - code).min() > np.ptp(others):
                yield f"{facts.title(column)} has {code:g}, far from its other values; it may mean missing"
                return


def _repeated_columns(table: ValueTable, sources: np.ndarray, fractions: Cells) -> str | None:
    """Columns that vary together are what makes a group, so a copy of one is enough."""
    if not (fractions.shape[1] <= _MOST_COMPARED[0] and table.shape[0] >= 2 * _FEWEST_ROWS):
        return None
    ones, missing = (pattern[:: table.shape[0] // _MOST_COMPARED[1] + 1].toarray() for pattern in fractions)
    centred = np.where(missing, 0, ones - ones.sum(axis=0) / np.maximum((~missing).sum(axis=0), 1))
    lengths = np.linalg.norm(centred, axis=0)
    is_varied = np.minimum(*(np.count_nonzero(side, axis=0) for side in (centred > 0, centred < 0))) >= _FEWEST_ROWS / 2
    correlations = np.abs(centred.T @ centred) / (np.outer(lengths, lengths) + 1e-12) * np.outer(is_varied, is_varied)
    first, second = np.nonzero((correlations > _SAME) & (sources[:, None] < sources))
    if not first.size:
        return None
    one, other = (table.facts.title(sources[columns[0]]) for columns in (first, second))
    return (
        f"{one} and {other} say nearly the same. If one is made from the other, drop it: that alone passes for groups"
    )
