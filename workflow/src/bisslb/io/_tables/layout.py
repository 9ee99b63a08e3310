"""Find the parts of a table: titles, header, row names and body.

Titles above the header, empty rows and columns, prose below the table, GEO's ``!Series_`` and ``!Sample_`` lines, and
comments (``#``, ``% `` or ``//``) are passed over.

A first row or column of text holds names. One of numbers holds names if

- the corner cell is blank (pandas, R's write.csv) or absent (R's write.table);
- the corner is a word such as id, sample or gene_id;
- the numbers count up from 0 or 1; or
- without ``threshold``, they are distinct whole numbers and few are 0 or 1.

Where the file allows both readings, it is refused. Two cases look exactly like data, and are read as data unless
``header`` or ``row_names`` is set: pandas' default header 0,1 over two columns without an index, and unordered numeric
names among counts of the same size.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from bisslb.io._settings import Settings, either, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import WORDS, CellValues, are_values, is_binary, is_missing, is_value
from bisslb.io._tables.delimited import Grid, Row

_ID_TITLE = re.compile(
    r"(?i:(.*[ _.-])?(id|name|index|key|no|nr|number|code|accession|barcode)s?|id_ref|unnamed: 0|row\.?names?|"
    r"(row|sample|gene|subject|patient|site|species|user|item|case|entrez|probe|person|individual|respondent)s?(id)?)"
    r"|.*[a-z](ID|Id)|[IF]ID"
)
_INTEGER = re.compile(r"\d{1,18}", re.ASCII)
_MOST_LEVELS = 60


class Layout(NamedTuple):
    """The table spans the columns ``left`` to ``right``, from ``first_line`` on. ``header`` covers the same span."""

    header: list[str] | None
    first_line: int
    left: int
    right: int
    has_corner: bool = True


def is_id_title(text: str) -> bool:
    return bool(_ID_TITLE.fullmatch(text))


def are_levels(cells: Sequence[str]) -> bool:
    """Whether a column repeats a few cells, as one of categories does and one of names does not."""
    return len(set(cells)) <= min(_MOST_LEVELS, 0.75 * len(cells))


def note_skipped(source: Source, grid: Grid, skipped: list[Row]) -> None:
    if skipped:
        source.note(f"Skipped {len(skipped)} title or comment {grid.row_word}(s), from {shown(_text(skipped[0]))}.")


def find_layout(source: Source, grid: Grid, settings: Settings) -> Layout:
    with_values = [row for row in grid.head if not row.is_comment and holds_values(row, settings)]
    usual_length = len((with_values or grid.head)[-1].cells)
    rows = [row for row in grid.head if not row.is_comment or _is_row_named_like_comment(row, usual_length)]
    if not rows:
        raise source.error("holds no data, only comments")
    left = min(_first_filled(row) for row in [row for row in rows if not _is_title(row)] or rows)
    rows = [Row(row.line, row.cells[left:]) for row in rows if row.filled > left]
    body = [row for row in rows if holds_values(row, settings)] or rows
    length = Counter(len(row.cells) for row in reversed(body)).most_common(1)[0][0]
    width = max(row.filled for row in body if len(row.cells) == length)

    def fits(row: Row) -> bool:
        return len(row.cells) >= width - 1 and row.filled <= max(length, width)

    start = _first_table_row(rows, length, width, grid.split_at_spaces, settings)
    first, below = rows[start], rows[start + 1 :]
    skipped = [row for row in grid.head if row.line < first.line]
    has_header = settings.header
    commented = None
    if has_header and skipped and skipped[-1].is_comment and holds_values(first, settings):
        commented = _header_among(source, grid, skipped, first, left, width)
        has_header = commented is None
    if has_header is None:
        has_header = _is_header(source, grid, first, below, width, settings)
    header = first.cells if has_header else commented
    if has_header and not below:
        cause = f"{shown(' '.join(first.cells))} is followed by no rows of values"
        if width == 1 and len(rows) > 2:
            cause = f"each line is a single cell of text, such as {shown(first.cells[0])}; see {option('separator')}"
        raise source.error(cause, grid.place(first.line))
    if not has_header and settings.header is None and skipped:
        header = _header_among(source, grid, skipped, first, left, width)
    if has_header and not fits(first):
        raise source.error(
            f"the header has {first.filled} cells but the rows have {width}; "
            f"if it is a title, set {option('skip_rows')}",
            grid.place(first.line),
        )
    note_skipped(source, grid, skipped)
    first_line = first.line + has_header
    if header is None:
        if n_empty := left + length - width:
            source.note(f"Ignored {n_empty} empty column(s) beside the table.")
        return Layout(None, first_line, left, left + width)

    filled = Row(0, header).filled
    data = below if has_header else rows[start:]
    # R leaves out the corner; a spreadsheet that saves such a file again pads the header at the wrong end.
    has_corner = not (filled == width - 1 and (len(header) < width or (header[0] and _starts_with_names(data))))
    if not has_corner:
        source.note("The header is one cell short, as R writes it, so the first column holds the row names.")
    width = max(width, filled)
    header = ([] if has_corner else [""]) + header + [""] * width
    if settings.row_names is None and width > 2 and is_spare_index(header, [row.cells for row in data], settings):
        source.note("The first column only numbers the rows and was ignored.")
        return Layout(header[1:width], first_line, left + 1, left + width)
    return Layout(header[:width], first_line, left, left + width, has_corner)


def numbers_are_names(cells: Sequence[str], others: Sequence[str], settings: Settings) -> bool | None:
    """Whether a first row or column of numbers holds names rather than data; None if it cannot be told."""
    cells = [cell for cell in cells if cell != settings.missing]
    distinct = len(set(cells)) == len(cells)
    n_other = sum(not is_binary(cell) and not is_missing(cell) for cell in cells)
    numbers = [int(cell) for cell in cells if _INTEGER.fullmatch(cell)]
    whole = len(numbers) == len(cells) > 0
    counts_up = whole and numbers[0] <= 1 and all(b == a + 1 for a, b in pairwise(numbers))
    if not n_other:
        return False
    if not settings.takes_numbers:
        n_binary = len(cells) - n_other
        if distinct and whole and (n_other > 2 * n_binary + 1 or (counts_up and len(cells) > 2)):
            return True
        return None if n_other * 2 > len(cells) > 1 and all(is_binary(c) or is_missing(c) for c in others) else False
    if not distinct or len(cells) < 2:
        return False
    if counts_up and len(cells) > 3:
        return True
    lookup = CellValues()
    values = [lookup[cell] for cell in cells if is_value(cell)]
    rising = len(values) > (3 if whole else 5) and all(a < b for a, b in pairwise(values))
    rest = [lookup[cell] for cell in others if is_value(cell) and not is_missing(cell)]
    stands_apart = whole and bool(rest) and min(numbers) > max(10 * max(rest), 99)
    unlike = whole and len(cells) > 3 and sum(not value.is_integer() for value in rest) * 2 > len(rest)
    return None if (counts_up and len(cells) > 2) or rising or stands_apart or unlike else False


def _is_row_named_like_comment(row: Row, length: int) -> bool:
    """'#1' or '% GC' followed by a full row of values is a name."""
    return row.could_be_data(length) and not is_id_title(row.cells[0][1:]) and are_values(row.cells[1:])


def _first_filled(row: Row) -> int:
    return next(at for at, cell in enumerate(row.cells) if cell)


def _text(row: Row) -> str:
    return " ".join(filter(None, row.cells))


def _is_title(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and not is_value(filled[0])


def holds_values(row: Row, settings: Settings) -> bool:
    cells = [cell for cell in row.cells[1:200] if cell] or row.cells[:1]
    return sum(is_value(cell) or cell == settings.missing for cell in cells) * 2 > len(cells)


def _first_table_row(rows: list[Row], length: int, width: int, in_words: bool, settings: Settings) -> int:
    """Skip titles: lone cells, and lines of text that are cut differently from the table below them."""
    for at, row in enumerate(rows[:-1]):
        following = rows[at + 1]
        if width == 1:
            is_title = not is_value(row.cells[0]) and not is_value(following.cells[0])
        elif _is_title(row):  # unless it is the header of a single column of values
            is_title = (
                width > 2 or not holds_values(following, settings) or (len(row.cells) == 2 and bool(row.cells[0]))
            )
        else:
            n_filled = sum(map(bool, row.cells))
            fits = width - 1 <= len(row.cells) and row.filled <= length
            is_data = holds_values(row, settings) and (fits or (all(map(is_value, row.cells[1:])) and n_filled > 2))
            text_follows = not holds_values(following, settings) and following.filled >= width - 1
            n_names = len(set(following.cells) - {""})
            if is_data:  # as in 'Survey, 2024'
                names_follow = n_names == width and not any(map(is_binary, row.cells)) and not settings.takes_numbers
                is_title = text_follows and (n_filled * 2 < width or (names_follow and n_filled == 2))
            else:
                # A sentence that is cut at its spaces can have as many words as the header by chance.
                is_title = not fits or (text_follows and (n_filled < n_names or (in_words and n_names >= width - 1)))
        if not is_title:
            return at
    return len(rows) - 1


def _is_header(source: Source, grid: Grid, first: Row, below: list[Row], width: int, settings: Settings) -> bool:
    corner = first.cells[0]
    cells = first.cells[1 : first.filled] if width > 1 else [corner]
    others = [cell for row in below[:50] for cell in row.cells[width > 1 :][:200]]
    # A column may be called y, T or NA: such a word is a value only if the body has its like.
    uses_words = not below or any(cell.lower() in WORDS for cell in others)
    is_text = [
        (not is_value(cell) and cell != settings.missing) or (cell.lower() in WORDS and not uses_words)
        for cell in cells
    ]
    n_data = sum(
        not text and (not is_missing(cell) if settings.takes_numbers else is_binary(cell))
        for cell, text in zip(cells, is_text, strict=True)
    )
    if sum(is_text) > n_data or (first.filled == 1 == len(first.cells) and not is_value(corner)):
        return True
    if not below or width == 1:
        return False
    if len(set(cells)) == len(cells) and all(cells):
        names = [row.cells[0] for row in below]
        named_rows = all(names) and (len(set(names)) == len(names) or _starts_with_names(below))
        is_short = len(first.cells) == width - 1
        if (named_rows and (not corner or is_short)) or is_id_title(corner):
            return True
        if not is_value(corner) and all(map(is_value, names)) and not all(map(is_binary, cells)):
            return True
    unnamed = is_value(corner) and not _starts_with_names(below)
    answer = numbers_are_names([corner, *cells] if unnamed else cells, others, settings)
    if answer is None and settings.takes_numbers:
        raise source.error(
            f"these numbers could be column names or data; set {either('header')}", grid.place(first.line)
        )
    if answer:
        source.note(f"The numbers in the first row were taken as column names; if not, set {option('header', False)}.")
    return bool(answer)


def _header_among(
    source: Source, grid: Grid, skipped: list[Row], first: Row, left: int, width: int
) -> list[str] | None:
    """Take a header that is written as a comment, as NumPy and QIIME do, out of ``skipped``."""
    last = skipped[-1]
    cells = last.cells[left : last.filled]
    if not last.is_comment:
        if len(cells) > 1 and width / 2 <= len(cells) <= width + 2 and not grid.split_at_spaces:
            raise source.error(
                f"the header has {len(cells)} cells but the rows have {width}; "
                f"if it is a title, set {option('skip_rows')}",
                grid.place(last.line),
            )
        return None
    if not cells:
        return None
    cells[0] = cells[0].lstrip("#%/ ")
    if grid.split_at_spaces and not cells[0]:
        del cells[0]
    lengths = (width, width - 1) if not is_value(first.cells[0]) and width > 2 else (width,)
    if len(cells) not in lengths or width == 1 or all(is_binary(cell) or is_missing(cell) for cell in cells[1:]):
        return None
    source.note(f"The comment above the table was taken as its header; if it is not, set {option('header', False)}.")
    skipped.pop()
    return cells


def _starts_with_names(rows: list[Row]) -> bool:
    names = [row.cells[0] for row in rows]
    return sum(not is_value(name) for name in names) * 2 > len(names) or 2 < len(set(names)) == len(names)


def is_spare_index(header: list[str], rows: list[list[str]], settings: Settings) -> bool:
    """R and pandas write their own row numbers before a data frame's column of names."""
    if header[0] not in ("", "X", "Unnamed: 0", "index") or not all(_INTEGER.fullmatch(cells[0]) for cells in rows):
        return False
    names = [cells[1] for cells in rows if len(cells) > 1]
    if settings.kinds and are_levels(names):
        return False
    is_text = sum(not is_value(name) for name in names) * 2 > len(names)
    return is_text or (is_id_title(header[1]) and not all(is_binary(name) or is_missing(name) for name in names))
