"""Worksheets of an Excel workbook, as the same grid of text that a CSV file gives.

Of several sheets, the one visible sheet that looks like a matrix is taken; if more do, ``sheet`` must choose. A formula
counts as its stored result, and is refused if the file was never calculated. A number formatted as 000 keeps its zeros.
A name that Excel has turned into a date is read as 2024-09-02, with a note.
"""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl

from bisslb.io import _limits
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.cells import is_binary, is_value
from bisslb.io._tables.delimited import Grid, Row

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RECALCULATE = "open and save the file in a spreadsheet program"


class SheetGrid(Grid):
    """A grid whose places are spelled as a spreadsheet does."""

    def __init__(self, title: str, rows: list[Row]) -> None:
        width = max((len(row.cells) for row in rows), default=0)
        super().__init__((Row(line, cells + [""] * (width - len(cells))) for line, cells in rows), len(rows), "row")
        self._title = title

    def place(self, line: int, column: int | None = None) -> str:
        if column is None:
            return f"sheet {self._title!r}, row {line}"
        letter = openpyxl.utils.get_column_letter(column + 1)
        return f"sheet {self._title!r}, cell {letter}{line}"


def open_grid(source: Source, settings: Settings) -> Grid:
    with source.archive() as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > _limits.MAX_WORKBOOK_BYTES:
            raise source.error(
                f"unpacks to {size:,} bytes, past the limit of {_limits.MAX_WORKBOOK_BYTES:,} for a workbook"
            )
        has_formulas = _has_formulas(archive)

    def workbook(results: bool) -> Any:
        file = source.resources.enter_context(source.unpacked.open("rb"))  # given a path, openpyxl goes by its suffix
        return openpyxl.load_workbook(file, read_only=True, data_only=results)

    # openpyxl has no error class for a damaged file, and warns of styles and extensions that do not bear on values.
    with source.blaming("is not a readable xlsx workbook", Exception), warnings.catch_warnings(action="ignore"):
        book = workbook(results=True)
        sheet = _choose_sheet(source, book.worksheets, settings)
        rows = list(_rows(source, sheet, settings.skip_rows or 0))
        if has_formulas:
            never_calculated = bool(book.calculation and book.calculation.fullCalcOnLoad)
            _check_formulas(source, sheet, workbook(results=False)[sheet.title], never_calculated, settings)
    return SheetGrid(sheet.title, rows)


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if "worksheets/" in name:
            with archive.open(name) as stream:
                tail = b""
                while chunk := stream.read(1 << 20):
                    if _FORMULA.search(tail + chunk):
                        return True
                    tail = chunk[-16:]
    return False


def _choose_sheet(source: Source, sheets: list[Any], settings: Settings) -> Any:
    titles = [sheet.title for sheet in sheets]
    if (wanted := settings.sheet) is not None:
        if wanted in titles:
            return sheets[titles.index(wanted)]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
            return sheets[int(wanted) - 1]
        raise source.error(f"has no sheet {wanted!r}; its sheets are {', '.join(map(repr, titles))}")
    quiet = source.for_a_trial()  # notes about the other sheets are not wanted
    heads = {sheet: list(islice(_rows(quiet, sheet, 0), 30)) for sheet in sheets}
    filled = [sheet for sheet in sheets if heads[sheet]]
    if not filled:
        raise source.error("holds no data")
    visible = [sheet for sheet in filled if sheet.sheet_state == "visible"] or filled
    chosen = [sheet for sheet in visible if _looks_like_matrix(heads[sheet], settings)] or visible
    if len(chosen) > 1:
        listed = ", ".join(repr(sheet.title) for sheet in chosen)
        raise source.error(f"several sheets could hold the matrix ({listed}); choose one with {option('sheet')}")
    if len(filled) > 1:
        source.note(f"Of {len(filled)} sheets, {chosen[0].title!r} was read; for another, set {option('sheet')}.")
    return chosen[0]


def _looks_like_matrix(rows: list[Row], settings: Settings) -> bool:
    counts = is_value if settings.takes_numbers else is_binary
    cells = [cell for row in rows[len(rows) // 2 :] for cell in row.cells[1:200] if cell]
    return sum(map(counts, cells)) * 2 > len(cells)


def _cell_rows(sheet: Any, skip: int) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # the declared size is often wrong
    return islice(enumerate(sheet.iter_rows(), 1), skip, _LAST_ROW)


def _rows(source: Source, sheet: Any, skip: int) -> Iterator[Row]:
    shared: dict[str, str] = {}
    n_rows = width = 0
    for number, cells in _cell_rows(sheet, skip):
        texts = ["" if cell.value is None else _text(source, cell) for cell in cells]
        row = Row(number, list(map(shared.setdefault, texts, texts)))
        if filled := row.filled:
            n_rows, width = n_rows + 1, max(width, filled)
            if n_rows * width > _limits.MAX_WORKBOOK_CELLS:
                raise source.error(f"sheet {sheet.title!r} is past the limit of {_limits.MAX_WORKBOOK_CELLS:,} cells")
            yield Row(number, row.cells[:filled])


def _text(source: Source, cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        if value != int(value):
            return repr(value)
        if value > 1 or cell.number_format not in ("General", "0"):
            zeros = re.fullmatch("0+", cell.number_format or "")  # the code 007 is stored as 7 with the format 000
            return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
        return str(int(value))
    if isinstance(value, datetime.date):
        text = value.isoformat().removesuffix("T00:00:00")
        if not any(note.startswith("Dates") for note in source.notes):
            source.note(
                f"Dates were read as text, first {text} in {cell.coordinate}. "
                "Excel turns names such as SEPT2 into dates."
            )
        return text
    return str(value).strip()


def _check_formulas(source: Source, results: Any, formulas: Any, never_calculated: bool, settings: Settings) -> None:
    """A script that writes formulas stores no result for them, or 0: neither is data."""
    first = None
    all_zero = True
    skip = settings.skip_rows or 0
    for (_, values), (_, cells) in zip(_cell_rows(results, skip), _cell_rows(formulas, skip), strict=True):
        for value, cell in zip(values, cells, strict=True):
            if cell.data_type == "f":
                place = f"sheet {results.title!r}, cell {cell.coordinate}"
                if value.value is None and value.data_type == "n":
                    raise source.error(f"the formula has no stored result; {_RECALCULATE}", place)
                first = first or place
                all_zero = all_zero and value.value == 0
    if first and never_calculated and all_zero:
        raise source.error(f"the formulas were never calculated; {_RECALCULATE}", first)
    if first:
        source.note("Formulas were read as their stored results.")
