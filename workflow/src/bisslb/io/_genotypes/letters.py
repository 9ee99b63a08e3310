"""Tables of two-letter genotype calls, with a header and one or more leading columns of labels."""

import re
from typing import NamedTuple

import numpy as np

from bisslb.io._columns import Columns
from bisslb.io._contents import Axis, Contents
from bisslb.io._formats import LAYOUTS
from bisslb.io._genotypes.calls import ABOUT_A_SNP, RSID, RULE, UnknownCallError, call_alleles, code_letters
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source, shown
from bisslb.io._tables.delimited import Grid, Row
from bisslb.io._to_matrix import to_matrix
from bisslb.matrix import BinaryMatrix

_TWO_BASES = re.compile(r"[ACGT][/| :]?[ACGT]", re.IGNORECASE)


class GenotypeTable(NamedTuple):
    """``labels`` maps the title of each leading column to its cells."""

    matrix: BinaryMatrix
    labels: dict[str, list[str]]


def has_calls(grid: Grid) -> bool:
    rows = [row for row in grid.head if not row.is_comment and row.filled > 1][1:][-20:]
    cells = [cell for row in rows for cell in row.cells[max(1, len(row.cells) // 2) :][:200]]
    called = [cell for cell in cells if call_alleles(cell) != ()]
    return bool(called) and sum(bool(_TWO_BASES.fullmatch(cell)) for cell in called) >= 0.7 * len(called)


def read_table(source: Source, grid: Grid, settings: Settings) -> GenotypeTable:
    contents = read(source, grid, settings)
    labels = {title: list(cells) for title, cells in contents.rows.details.items()}
    return GenotypeTable(to_matrix(source, contents, settings, "genotypes", LAYOUTS["genotypes"]), labels)


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    head = [row for row in grid.head if not row.is_comment and sum(map(bool, row.cells)) > 1]
    if len(head) < 2:
        raise source.error("a genotype table needs a header and at least one row of calls")
    header = head[0].cells[: head[0].filled]
    last = header[max(1, len(header) // 2) :]
    if all(call_alleles(cell) is not None for cell in header[1:]) or sum(
        map(bool, map(_TWO_BASES.fullmatch, last))
    ) * 2 > len(last):
        raise source.error("a genotype table needs a header that names its columns", grid.place(head[0].line))
    if head[1].filled == len(header) + 1:  # R leaves out the corner
        header = ["", *header]
    check_dense(source.name, grid.n_rows - 1, len(header))
    columns = Columns(source, header)
    naming = columns.find("name_column", settings.name_column)
    label = columns.one("label_column", settings.label_column)
    rows = []
    shared: dict[str, str] = {} if settings.missing is None else {settings.missing: "NN"}  # one object a spelling
    for row in grid.rows_from(head[0].line + 1):
        if row.is_comment and not row.could_be_data(len(header)):
            continue
        if not row.filled <= len(header) <= len(row.cells):
            raise source.error(f"{row.filled} cells, but the header has {len(header)}", grid.place(row.line))
        rows.append(Row(row.line, list(map(shared.setdefault, row.cells, row.cells))))
    n_labels = _count_label_columns(rows, header)
    data = (
        []
        if n_labels is None
        else [at for at in columns.kept(settings) if at >= n_labels and at not in (*naming, label)]
    )
    if n_labels is None or not data:
        raise source.error("has no column of genotype calls such as AA or AG, or 0, 1 and 2")
    labels = {header[at]: [row.cells[at] for row in rows] for at in range(n_labels)}
    plain = [cells for title, cells in labels.items() if not ABOUT_A_SNP.fullmatch(title.lower())]
    names = _naming_column(plain or list(labels.values()))
    if naming:
        names = [":".join(row.cells[at] for at in naming) for row in rows]
    snps_in_rows = label is None and _has_snps_in_rows(rows, names or [], header, n_labels)

    def code(calls: list[str], index: int) -> np.ndarray:
        try:
            return code_letters(calls)
        except UnknownCallError as error:
            row, column = (index, data[error.position]) if snps_in_rows else (error.position, index)
            place = grid.place(rows[row].line, column)
            raise source.error(f"{shown(calls[error.position])} is not a genotype call", place) from None

    source.note(f"Each {'row' if snps_in_rows else 'column'} of the file was taken as one SNP.")
    source.note(RULE)
    titles = Axis([header[at] for at in data])
    if snps_in_rows:
        snps = [code([row.cells[at] for at in data], number) for number, row in enumerate(rows)]
        return Contents(np.stack(snps, axis=1), titles, Axis(names, labels), is_binary=True)
    snps = [code([row.cells[at] for row in rows], at) for at in data]
    groups = None if label is None else list(enumerate(row.cells[label] for row in rows))
    return Contents(np.stack(snps, axis=1), Axis(names, labels, groups), titles, is_binary=True)


def _has_snps_in_rows(rows: list[Row], names: list[str], header: list[str], n_labels: int) -> bool:
    """Go by where the rsIDs are; without them, by the direction in which at most two alleles occur."""
    if RSID.match(header[-1]) or (names and RSID.match(names[0])):
        return not RSID.match(header[-1])
    if any(ABOUT_A_SNP.fullmatch(title.lower()) for title in header[:n_labels]):
        return True
    across = np.mean([_n_bases(row.cells[n_labels:]) > 2 for row in rows[:50]])
    down = np.mean([_n_bases([row.cells[at] for row in rows]) > 2 for at in range(n_labels, len(header))[:50]])
    return bool(down > across)


def _n_bases(calls: list[str]) -> int:
    return len({allele for call in set(calls) for allele in call_alleles(call) or ()})


def _count_label_columns(rows: list[Row], header: list[str]) -> int | None:
    """How many columns come before the calls. An empty column just before them is an untyped SNP."""
    n_labels = 0
    is_slashed = any("/" in row.cells[len(header) - 1] for row in rows)
    for at, title in enumerate(header):
        called = [row.cells[at] for row in rows if call_alleles(row.cells[at]) != ()]
        # A SNP's list of alleles looks like a call, but is never a homozygote.
        are_unlike = all(len(call_alleles(cell) or "") != 1 for cell in called)
        is_list = are_unlike and (
            ABOUT_A_SNP.fullmatch(title.lower()) or (not is_slashed and all("/" in c for c in called))
        )
        if not is_list and sum(len(cell) > 1 and call_alleles(cell) is not None for cell in called) * 2 > len(called):
            return n_labels
        if called:
            n_labels = at + 1
    return None


def _naming_column(columns: list[list[str]]) -> list[str] | None:
    """The column with the most distinct cells, preferring text to numbers, then the last."""
    return max(reversed(columns), key=lambda cells: (len(set(cells)), not cells[0].isdecimal()), default=None)
