"""Tables of 0/1 values, or of numbers to be cut at a threshold, from text or from a worksheet."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from bisslb.errors import InputError
from bisslb.io._limits import check_dense
from bisslb.io._result import THRESHOLD_HINT, build_matrix
from bisslb.io._settings import Settings, either, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import CellValues, is_binary, is_missing, is_value
from bisslb.io._tables.delimited import Grid, Row
from bisslb.io._tables.layout import Layout, find_layout, is_id_title, is_row_named_like_comment, numbers_are_names
from bisslb.io._tables.margins import are_sums, are_totals, count_annotations
from bisslb.matrix import BinaryMatrix

_PANDAS_MARGIN = "All"  # also an ordinary name, so it must be shown to hold sums


class ReadAgainError(Exception):
    """Later cells showed the decimal mark, and with it that earlier ones have thousands separators."""

    def __init__(self, decimal: str) -> None:
        super().__init__(decimal)
        self.decimal = decimal


class BinaryCells(dict[str, float]):
    """Looks up a cell as 0, 1 or NaN, and raises KeyError if it is none of them."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._numbers = CellValues(settings.decimal, settings.missing)
        self._threshold = settings.threshold
        if settings.blank == "zero":
            self._numbers[""] = 0.0

    def __missing__(self, text: str) -> float:
        value = self._numbers[text]
        if not np.isnan(value):
            if self._threshold is not None:
                value = float(value > self._threshold)
            elif value not in (0, 1):
                raise KeyError(text)
        if len(self) < 100_000:
            self[text] = value + 0.0  # -0 becomes 0
        return value

    def complaint(self, text: str) -> str:
        if is_value(text) and self._threshold is None:
            return f"{shown(text)} is not 0, 1 or missing; {THRESHOLD_HINT}"
        return (
            f"{shown(text)} is not 0, 1 or missing, nor a number for {option('threshold')}; "
            f"if it marks a missing cell, set {option('missing')}"
        )

    def check_decimal_mark(self, source: Source) -> None:
        if text := self._numbers.doubtful():
            if mark := self._numbers.evident_decimal():
                raise ReadAgainError(mark)
            raise source.error(
                f"the mark in {shown(text)} could be a decimal mark or a thousands separator; "
                f"give the decimal mark with {option('decimal')}"
            )


def read(source: Source, grid: Grid, settings: Settings) -> BinaryMatrix:
    layout = find_layout(source, grid, settings)
    has_totals = _has_column_of_totals(grid, layout)
    source.drop("columns of totals", has_totals)
    width = layout.right - layout.left - has_totals
    start = 1 + _count_annotations(source, grid, layout, width, settings)
    check_dense(source.name, grid.n_rows - (layout.header is not None), width - start)
    lookup = BinaryCells(settings)
    values = np.empty((grid.n_rows, width - start), dtype=np.float32)
    lines: list[int] = []
    first_column: list[str] = []

    for line, cells in _body(source, grid, layout, start):
        is_margin = has_totals and layout.header is not None and cells[0] == layout.header[-1] == _PANDAS_MARGIN
        if lines and (is_margin or are_totals(cells[0], cells[start:])):
            source.drop("rows of totals")
            continue
        try:
            values[len(lines)] = np.fromiter(map(lookup.__getitem__, cells[start:width]), np.float32, width - start)
        except KeyError as error:
            column = cells.index(error.args[0], start)
            raise _bad_cell(source, grid, layout, lookup, Row(line, cells), column) from None
        lines.append(line)
        first_column.append(cells[0])
    values = values[: len(lines)]

    has_names = settings.row_names
    if has_names is None:
        has_names = start > 1 or (width > 1 and _holds_names(source, grid, layout, first_column, settings))
    if not has_names:
        for line, text in zip(lines, first_column, strict=True):
            try:
                lookup[text]
            except KeyError:
                raise _bad_cell(source, grid, layout, lookup, Row(line, [text]), 0) from None
        values = np.column_stack([np.array([lookup[text] for text in first_column], dtype=np.float32), values])
    lookup.check_decimal_mark(source)
    if layout.header is None and settings.header is None:
        source.note(f"No header was found; if the first row holds names, set {option('header', True)}.")
    if not has_names and settings.row_names is None:
        source.note(f"No row names were found; if the first column holds them, set {option('row_names', True)}.")
    if "" in lookup and settings.blank is None:
        source.note(f"Blank cells were read as missing; if they mean 0, set {option('blank', 'zero')}.")
    if not has_names and lines and lines[-1] - layout.first_line >= len(lines):
        source.note("Empty rows and comments inside the table were skipped, and do not count in the rows' numbers.")
    column_names = layout.header[start if has_names else 0 : width] if layout.header else None
    return build_matrix(source, values, first_column if has_names else None, column_names)


def _bad_cell(source: Source, grid: Grid, layout: Layout, lookup: BinaryCells, row: Row, column: int) -> InputError:
    line, cells = row
    labels = [f"row {shown(cells[0])}"] if column and not is_value(cells[0]) else []
    labels += [f"column {shown(layout.header[column])}"] if layout.header else []
    place = grid.place(line, layout.left + column) + (f" ({', '.join(labels)})" if labels else "")
    cause = lookup.complaint(cells[column])
    others = [cell for cell in _sampled_column(grid, layout, column) if cell]
    if not column:
        cause += f"; if this column holds names, set {option('row_names', True)}"
    elif others and {*others, cells[column]} <= {"x", "X", "+", "-", "*", "✓"}:
        cause = f"{shown(cells[column])} is not 0, 1 or missing; replace such marks with 1 and 0"
        cause += f", and if blanks mean 0 set {option('blank', 'zero')}" if "" in cells else ""
    elif len(others) > 1 and not any(map(is_value, others)):
        cause = (
            f"{shown(cells[column])} is not 0, 1 or missing, and only the first column may hold text; remove this one"
        )
        cause += f", or for an edge list set {option('format', 'edges')}" if column == 1 else ""
    elif line == layout.first_line and layout.header is None:
        cause += f"; if this row holds names, set {option('header', True)}"
    elif line == layout.first_line and not any(map(is_value, cells[1:])):
        cause += f"; if the header has several rows, keep the last with {option('skip_rows')}"
    elif len(cells) <= 3 and layout.header is None:
        cause += f"; for an edge list, set {option('format', 'edges')}"
    return source.error(cause, place)


def _has_column_of_totals(grid: Grid, layout: Layout) -> bool:
    if not layout.header or len(layout.header) < 4:
        return False
    title, last = layout.header[-1], len(layout.header) - 1
    cells = _sampled_column(grid, layout, last)
    if title != _PANDAS_MARGIN:
        return are_totals(title, cells)
    return are_sums(cells, list(zip(*(_sampled_column(grid, layout, at) for at in range(1, last)), strict=True)))


def _count_annotations(source: Source, grid: Grid, layout: Layout, width: int, settings: Settings) -> int:
    if not layout.header or settings.row_names is False:
        return 0
    names = _sampled_column(grid, layout, 0)
    are_names = not layout.header[0] or is_id_title(layout.header[0]) or not all(map(is_value, names))
    if not are_names or len(set(names)) * 2 <= len(names):  # names that keep repeating are more likely an edge list's
        return 0
    count = count_annotations(layout.header[:width], partial(_sampled_column, grid, layout))
    if count:
        titles = ", ".join(map(shown, layout.header[1 : 1 + count]))
        source.note(f"The first column names the rows. Left out, as describing them: {titles}.")
        source.drop("columns that describe the rows", count)
    return count


def _sampled_column(grid: Grid, layout: Layout, column: int) -> list[str]:
    rows = (row for row in grid.head if row.line >= layout.first_line and len(row.cells) >= layout.right)
    return [row.cells[layout.left + column] for row in rows if not row.is_comment]


def _body(source: Source, grid: Grid, layout: Layout, start: int) -> Iterator[Row]:
    """The rows of values, cut to the table's columns, without comments and footnotes. Values begin at ``start``."""
    width = layout.right - layout.left
    footnotes: list[Row] = []  # held back until it is clear that no values follow
    previous = layout.first_line - 1

    def cut(row: Row) -> Row:
        if len(row.cells) < layout.right or row.filled > layout.right:
            count = (row.filled if row.filled > layout.right else len(row.cells)) - layout.left
            raise source.error(f"{count} cell(s) where the other rows have {width}", grid.place(row.line))
        if row.filled <= layout.left or (not layout.header and any(row.cells[: layout.left])):
            raise source.error("a cell lies to the left of the table", grid.place(row.line))
        return Row(row.line, row.cells[layout.left : layout.right])

    for row in grid.rows_from(layout.first_line):
        after_gap, previous = row.line > previous + 1, row.line
        if row.is_comment:
            bare = Row(row.line, [row.cells[0], *row.cells[start:]])
            if not is_row_named_like_comment(bare, max(layout.right - start + 1, len(bare.cells))):
                source.drop("comment lines")
                continue
            source.note(f"{shown(row.cells[0])} looks like a comment but is followed by values, and was kept as a row.")
        if width > 1 and _may_be_footnote(row, layout, after_gap or bool(footnotes), grid.split_at_spaces):
            footnotes.append(row)
            continue
        yield from map(cut, footnotes)
        footnotes.clear()
        yield cut(row)
    if footnotes:
        source.note(f"Skipped {len(footnotes)} {grid.row_word}(s) of text below the table, from {footnotes[0].line}.")


def _may_be_footnote(row: Row, layout: Layout, set_apart: bool, split_at_spaces: bool) -> bool:
    if split_at_spaces:
        return set_apart and len(row.cells) != layout.right and not any(map(is_binary, row.cells))
    if row.filled > layout.left + 1:
        return False
    return (set_apart or len(row.cells) < layout.right) and any(" " in cell for cell in row.cells)


def _holds_names(source: Source, grid: Grid, layout: Layout, cells: list[str], settings: Settings) -> bool:
    title = layout.header[0] if layout.header else None
    spellings = set(cells)
    all_binary = all(is_binary(cell) or is_missing(cell) or cell == settings.missing for cell in spellings)
    if title == "":
        if not layout.has_corner and all_binary and len(spellings) < len(cells):
            raise source.error(
                "the header is one cell short, yet the first column holds values rather than row names; "
                f"mend the header, or if it is a title set {option('skip_rows')}"
            )
        return True
    text = {cell for cell in spellings if not is_value(cell) and cell != settings.missing}
    n_text = sum(cell in text for cell in cells)
    is_distinct = len(spellings) == len(cells)
    if title is not None and is_id_title(title) and (is_distinct or not all_binary):
        return True
    if all_binary:
        return False
    if n_text:  # a few stray words among values are mistakes, not names
        return n_text * 2 > len(cells) or (is_distinct and sum(map(is_binary, cells)) < max(2, n_text + 1))
    if layout.header and len({re.sub(r"\d+", "0", name) for name in layout.header[:3]}) == 1:
        return False  # named like its neighbours, as s1 before s2 and s3
    rows = [row for row in grid.head if row.line >= layout.first_line and not row.is_comment][:50]
    others = [cell for row in rows for cell in row.cells[layout.left + 1 :][:200]]
    answer = numbers_are_names(cells, others, settings)
    if answer is None:
        raise source.error(
            f"the numbers in the first column ({', '.join(cells[:3])}) could be row names or data; "
            f"set {either('row_names')}" + (f"; {THRESHOLD_HINT}" if settings.threshold is None else ""),
            grid.place(layout.first_line, layout.left),
        )
    if answer:
        source.note(
            f"The numbers in the first column were taken as row names; if not, set {option('row_names', False)}."
        )
    return answer
