"""What tables of letters and of dosages share: leading columns about each line, and then its calls."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from bisslb.io._columns import title_key
from bisslb.io._contents import Axis
from bisslb.io._genotypes.calls import ABOUT_A_SNP, RSID, States
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.delimited import Grid
from bisslb.io._tables.sample import Sample


class CallsTable(NamedTuple):
    """As the file has it, whichever way the SNPs run. ``leading`` has the cells of each column before the calls."""

    states: np.ndarray
    rows: Axis
    columns: Axis
    leading: list[list[str]]


def read_calls(
    source: Source, grid: Grid, sample: Sample, candidates: list[int], lookup: States, settings: Settings
) -> CallsTable:
    """``candidates`` are the leading columns. The most varied one names the lines; in a tie, the first listed."""
    naming = sample.columns.find("name_column", settings.name_column)
    labels = sample.columns.labelling(settings)
    aside = {*candidates, *naming, *labels.values()}
    data = [at for at in sample.columns.kept(settings) if at not in aside]
    if not data:
        cause = "has no column of genotype calls such as AA or AG, or 0, 1 and 2"
        raise source.error(f"{cause}; the columns are {sample.columns.listed()}")
    check_dense(source.name, grid.n_rows - sample.has_header, len(data))
    states = []
    texts: dict[int, list[str]] = {at: [] for at in sorted(aside)}

    def place(at: int) -> str:
        return grid.place(row.line, data[at])

    for row in grid.rows_from(sample.first_line):
        if row.is_comment and not row.could_be_data(sample.width):
            continue
        if not row.filled <= sample.width <= len(row.cells):
            raise source.error(f"{row.filled} cells, but the other rows have {sample.width}", grid.place(row.line))
        states.append(lookup.of(source, [row.cells[at] for at in data], place))
        for at, cells in texts.items():
            cells.append(row.cells[at])
    if not states:
        raise source.error("a genotype table needs a header and at least one row of calls")

    if candidates and not naming:
        plain = [
            at
            for at in candidates
            if at not in labels.values() and not ABOUT_A_SNP.fullmatch(title_key(sample.titles[at]))
        ]
        naming = [max(plain or candidates, key=lambda at: (len(set(texts[at])), sample.has_text(at)))]
    rows = Axis(
        list(map(":".join, zip(*(texts[at] for at in naming), strict=True))) or None,
        {sample.titles[at] or f"column{at + 1}": cells for at, cells in texts.items() if at not in naming},
        {selector: list(enumerate(texts[at])) for selector, at in labels.items()},
    )
    columns = Axis([sample.titles[at] for at in data] if sample.has_header else None)
    return CallsTable(np.array(states), rows, columns, [texts[at] for at in sorted(candidates)])


def fitted_snps_in_rows(table: CallsTable, fitted: Collection[str], settings: Settings) -> bool | None:
    """Whether the ``fitted`` SNPs are the rows, by their names or else their number. None if there are none."""
    if not fitted:
        return None
    n_unnamed = settings.fitted.get("n_unnamed_columns")
    in_rows, in_columns = (
        sum(name in fitted for name in axis.names) if axis.names else size == n_unnamed
        for axis, size in zip((table.rows, table.columns), table.states.shape, strict=True)
    )
    return bool(settings.transpose) if in_rows == in_columns else in_rows > in_columns


def rsids_name_the_rows(rows: Sequence[str] | None, columns: Sequence[str] | None) -> bool | None:
    """False if they name the columns, and None if neither. A panel may mix rsIDs with names of its own."""
    for in_rows, names, end in ((False, columns, -1), (True, rows, 0)):
        if names and (RSID.match(names[end]) or sum(bool(RSID.match(name)) for name in names) * 2 > len(names)):
            return in_rows
    return None
