"""mothur's shared files, of samples × OTUs, and its count tables, of sequences × samples, full or compressed."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.io._columns import Columns, Filter, some
from bisslb.io._contents import AMOUNTS, Axis, Contents
from bisslb.io._limits import check_entries
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import CellValues
from bisslb.io._tables.delimited import Row, text_grid

_HEADER = re.compile(r"""[\s"]*(label\W+Group\W+num(?:Otus|ASVs|Phylos)|Representative_Sequence\W+total)\b""", re.I)


def recognises(source: Source) -> bool:
    return source.opens_with(_HEADER.match)


def read(source: Source, settings: Settings) -> Contents:
    start = next((line for line in source.first_lines if _HEADER.match(line)), "")
    grid = text_grid(source, replace(settings, separator=next((mark for mark in "\t,;" if mark in start), " ")))
    header = next((row for row in grid.head if _HEADER.match(" ".join(row.cells[:3]))), None)
    if header is None:
        raise source.error(
            "has no mothur header, whose cells start 'label Group numOtus' or 'Representative_Sequence total'"
        )
    is_shared = header.cells[0].lower() == "label"
    n_leading = 3 if is_shared else 2
    titles = header.cells[n_leading : header.filled]
    is_compressed = source.opens_with(lambda line: line.lstrip('"').startswith("#Compressed Format"))
    records = Filter(source, Columns(source, header.cells[:n_leading]), settings)
    rows = (
        row
        for row in grid.rows_from(header.line + 1)
        if not row.is_comment
        and row.cells != header.cells
        and (row.filled < n_leading or records.passes([row.cells[at] for at in records.columns]))
    )
    names: list[str] = []
    sizes = [0]
    columns, counts = array("i"), array("d")
    numbers = CellValues()
    for row in _at_one_label(source, rows) if is_shared else rows:
        cells = row.cells[n_leading : row.filled]
        try:
            if is_shared and not names and int(row.cells[2]) < len(titles):
                titles = titles[: int(row.cells[2])]  # the header is that of the finest label
            if is_compressed:
                entries = [(int(at) - 1, float(count)) for at, count in (cell.split(",") for cell in cells)]
            else:
                entries = [(at, numbers[cell]) for at, cell in enumerate(cells) if cell != "0"]
        except (KeyError, ValueError, IndexError) as error:
            raise source.error(f"expected counts ({error})", f"line {row.line}") from None
        if not all(0 <= at < len(titles) for at, _ in entries) or not (is_compressed or len(cells) == len(titles)):
            raise source.error(f"the counts do not fit the {len(titles)} columns of the header", f"line {row.line}")
        names.append(row.cells[is_shared])
        columns.extend(at for at, _ in entries)
        counts.extend(count for _, count in entries)
        sizes.append(len(columns))
        check_entries(source.name, len(columns))
    records.finish()
    values = sparse.csr_array((np.asarray(counts), np.asarray(columns), sizes), (len(names), len(titles)))
    return Contents(values, Axis(names), Axis(titles), AMOUNTS)


def _at_one_label(source: Source, rows: Iterator[Row]) -> Iterator[Row]:
    """A shared file may cluster the same samples at several distances. Like mothur, take the first."""
    labels: dict[str, None] = {}
    for row in rows:
        labels[row.cells[0]] = None
        if row.cells[0] == next(iter(labels)):
            yield row
        else:
            source.drop("lines of another label")
    if len(labels) > 1:
        first, *others = labels
        source.note(
            f"The label {shown(first)} was read. The others are {some(others)}; "
            f"choose one as in {option('where', f'label={others[-1]}')}."
        )
