"""Tables of two-letter genotype calls, with a header and one or more leading columns of labels."""

import re
from collections.abc import Container, Sequence

import numpy as np

from bisslb.coding import alleles_by_snp
from bisslb.io._columns import wanted_titles
from bisslb.io._contents import Contents
from bisslb.io._formats import LAYOUTS
from bisslb.io._genotypes.calls import ABOUT_A_SNP, LetterStates, call_alleles, genotype_contents
from bisslb.io._genotypes.calls_table import fitted_snps_in_rows, read_calls, rsids_name_the_rows
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.delimited import Grid, Row
from bisslb.io._tables.sample import Sample
from bisslb.io._tables.titled import titled_layout
from bisslb.io._to_matrix import to_matrix
from bisslb.matrix import BinaryMatrix

_TWO_BASES = re.compile(r"[ACGT][/| :]?[ACGT]", re.IGNORECASE)


def has_calls(grid: Grid) -> bool:
    rows = [row for row in grid.head if not row.is_comment and row.filled > 1][1:][-20:]
    cells = [cell for row in rows for cell in row.cells[max(1, len(row.cells) // 2) :][:200]]
    called = [cell for cell in cells if call_alleles(cell) != ()]
    return bool(called) and sum(bool(_TWO_BASES.fullmatch(cell)) for cell in called) >= 0.7 * len(called)


def read_table(source: Source, grid: Grid, settings: Settings) -> tuple[BinaryMatrix, dict[str, list[str]]]:
    """The matrix, and the cells of each leading column by its title; the one that names the rows has none."""
    contents = read(source, grid, settings)
    leading = {**contents.rows.details, "": contents.rows.names or []}
    matrix = to_matrix(source, contents, settings, "genotypes", LAYOUTS["genotypes"])
    return matrix, {title: list(cells) for title, cells in leading.items() if cells}


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    chosen = wanted_titles(settings.name_column, settings.labelling, settings.keep_columns, settings.drop_columns)
    layout = titled_layout(source, grid, settings, chosen, _starts_with_titles)
    if layout.header is None:
        raise source.error("a genotype table needs a header that names its columns", grid.place(layout.first_line))
    check_dense(source.name, grid.n_rows - 1, layout.right)
    grid.read_ahead()  # a column of populations may start with many lines of AA
    sample = Sample(source, grid, layout)
    fitted = alleles_by_snp(settings.fitted)
    n_leading = _count_leading(sample, settings.missing, fitted)
    lookup = LetterStates(settings.missing)
    states, rows, columns, _ = table = read_calls(source, grid, sample, list(range(n_leading))[::-1], lookup, settings)
    snps_in_rows = False if settings.labelling else fitted_snps_in_rows(table, fitted, settings)
    if snps_in_rows is None:
        snps_in_rows = _has_snps_in_rows(sample, rows.names, n_leading)
    source.note(f"Each {'row' if snps_in_rows else 'column'} of the file was taken as one SNP.")
    states, samples, snps = (states, columns, rows) if snps_in_rows else (states.T, rows, columns)
    return genotype_contents(source, states, lookup.alleles_in(states), samples, snps)


def _starts_with_titles(rows: list[Row]) -> bool:
    cells = rows[0].cells[: rows[0].filled]
    last = cells[max(1, len(cells) // 2) :]
    n_calls = sum(bool(_TWO_BASES.fullmatch(cell)) for cell in last)
    return n_calls * 2 <= len(last) and any(call_alleles(cell) is None for cell in cells[1:])


def _has_snps_in_rows(sample: Sample, names: Sequence[str] | None, n_leading: int) -> bool:
    """Go by where the rsIDs are; without them, by the direction in which at most two alleles occur."""
    if (in_rows := rsids_name_the_rows(names, sample.titles)) is not None:
        return in_rows
    if any(ABOUT_A_SNP.fullmatch(title.lower()) for title in sample.titles[:n_leading]):
        return True
    across = np.mean([_n_bases(cells[n_leading:]) > 2 for cells in sample.rows[:50]])
    down = np.mean([_n_bases(sample.cells(at)) > 2 for at in range(n_leading, sample.width)[:50]])
    return bool(down > across)


def _n_bases(calls: list[str]) -> int:
    return len({allele for call in set(calls) for allele in call_alleles(call) or ()})


def _count_leading(sample: Sample, missing: str | None, fitted: Container[str]) -> int:
    """How many columns come before the calls. An empty column just before them is an untyped SNP."""
    n_leading = 0
    is_slashed = any("/" in cell for cell in sample.cells(-1))
    for at, title in enumerate(sample.titles):
        if title in fitted:
            return n_leading
        called = [cell for cell in sample.cells(at) if call_alleles(cell) != () and cell != missing]
        # A SNP's list of alleles looks like a call, but is never a homozygote.
        are_unlike = all(len(call_alleles(cell) or "") != 1 for cell in called)
        is_list = are_unlike and (
            ABOUT_A_SNP.fullmatch(title.lower()) or (not is_slashed and all("/" in c for c in called))
        )
        if not is_list and sum(len(cell) > 1 and call_alleles(cell) is not None for cell in called) * 2 > len(called):
            return n_leading
        if called:
            n_leading = at + 1
    return sample.width
