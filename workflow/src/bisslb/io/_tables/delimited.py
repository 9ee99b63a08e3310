"""Split text into rows of cells, finding the separator.

The separator is a tab, semicolon, comma, bar or white space, or what a first line such as ``sep=;`` declares. A quoted
cell may span lines. A quotation mark that would swallow whole records is an ordinary character in a tab-separated file,
with a note, and an error in any other.
"""

import copy
import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, repeat, tee
from typing import NamedTuple

from bisslb.io._contents import Presence
from bisslb.io._limits import MAX_SIDE, check_sides
from bisslb.io._settings import Settings
from bisslb.io._source import COMMENT_MARKS, GEO_MARKS, Source
from bisslb.io._tables.cells import is_value

ITEM_SEPARATOR = "\x1f"  # a control character, which is in no name
_SEPARATORS = "\t;, |"  # in order of preference; a space stands for any run of white space
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n?', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)')
_MOVIELENS = re.compile(r"\d+(::[\d.]+){2,}\s*")
_SINGLE_QUOTED = re.compile(r"'[^']*'")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """The length without trailing blank cells."""
        length = len(self.cells)
        while length and not self.cells[length - 1]:
            length -= 1
        return length

    @property
    def is_comment(self) -> bool:
        first = self.cells[0] if self.cells else ""
        return (first.startswith(("#", "% ", "%%", "//", *GEO_MARKS)) and first.upper() != "#N/A") or first == "%"

    def could_be_data(self, length: int) -> bool:
        """Whether a row that starts like a comment has ``length`` cells and a name such as '#1' or '% GC'."""
        return len(self.cells) == length and bool(re.match(r"#[^\s#]|% \S", self.cells[0]))


class Block(NamedTuple):
    """Rows with no blank cell and no comment, column by column."""

    lines: Sequence[int]
    columns: list[list[str]]


class Grid:
    """A stream of rows whose start can be studied first. ``head`` holds the first rows that are not empty."""

    split_at_spaces = False
    has_titles = False  # whether the file's format says that the first row is a header
    n_index = 0  # how many of the first columns the format declares as the index
    numbering: range | None = None  # an index that is described, not stored
    numbering_title = ""
    lists: Sequence[int] = ()  # the columns whose cells are lists, with ITEM_SEPARATOR between the items
    nested: Sequence[int] = ()  # the columns whose cells are lists or records of any kind
    presence: Presence | None = None

    def __init__(self, rows: Iterator[Row], n_rows: int, row_word: str = "line") -> None:
        self.n_rows = n_rows
        self.row_word = row_word
        self.head: list[Row] = []
        self._rest: Iterator[Row] = (row for row in rows if any(row.cells))
        n_cells = n_plain = 0
        for row in self._rest:
            self.head.append(row)
            n_cells += len(row.cells)
            n_plain += not row.is_comment
            if n_plain >= 200 or len(self.head) >= 20_000 or (n_plain >= 8 and n_cells > 50_000):
                break

    def start(self) -> "Grid":
        """The ``head`` alone, as a grid of its own."""
        start = copy.copy(self)
        start._rest, start.n_rows = iter(()), len(self.head)
        return start

    def read_ahead(self) -> None:
        """Put all rows in the ``head``, with one string object for each spelling."""
        shared: dict[str, str] = {}
        self.head += [Row(line, list(map(shared.setdefault, cells, cells))) for line, cells in self._rest]

    def rows_from(self, line: int) -> Iterator[Row]:
        """The rows from ``line`` to the end; for one use."""
        return chain((row for row in self.head if row.line >= line), self._rest)

    def blocks_from(self, line: int, length: int) -> Iterator[Row | Block]:
        """As ``rows_from``, but a run of plain rows of ``length`` cells may come as one block, which is faster."""
        return self.rows_from(line)

    def place(self, line: int, column: int | None = None) -> str:
        return f"{self.row_word} {line}" + ("" if column is None else f", column {column + 1}")


class _TextGrid(Grid):
    def __init__(self, source: Source, lines: Iterator[tuple[int, str]], separator: str) -> None:
        (self._lines,) = tee(lines, 1)  # a copy of a tee looks ahead without using lines up
        super().__init__(read_rows(source, self._lines, separator, self._next_line), source.n_lines)
        self.split_at_spaces = separator == " "
        self._separator = separator

    def _next_line(self) -> str:
        return next(copy.copy(self._lines), (0, ""))[1]

    def blocks_from(self, line: int, length: int) -> Iterator[Row | Block]:
        yield from (row for row in self.head if row.line >= line)
        while batch := list(islice(copy.copy(self._lines), 500)):
            numbers, texts = zip(*batch, strict=True)
            if columns := self._plain_columns(texts, length):
                next(islice(self._lines, len(batch) - 1, None))
                yield Block(numbers, columns)
                continue
            for row in self._rest:
                yield row
                if row.line >= numbers[-1]:
                    break

    def _plain_columns(self, texts: Sequence[str], length: int) -> list[list[str]] | None:
        text, separator = "".join(texts), self._separator
        if any(mark in text for mark in ('"', "'", "#", "%", "//")):
            return None
        if set(map(str.count, texts, repeat(separator))) != {length - 1}:
            return None
        cells = list(map(str.strip, text.removesuffix("\n").replace("\n", separator).split(separator)))
        if "" in cells or (self.split_at_spaces and len(text.split()) != len(cells)):
            return None
        return [cells[at::length] for at in range(length)]


def text_grid(source: Source, settings: Settings) -> Grid:
    lines: Iterator[tuple[int, str]] = islice(enumerate(source.lines(), 1), settings.skip_rows, None)
    sample: list[tuple[int, str]] = []
    separator = settings.separator
    size = 0
    for number, line in lines:
        if not sample and (declared := _DECLARATION.fullmatch(line)):
            separator = separator or declared[1]
        elif sample or line.strip():
            sample.append((number, line))
            size += 0 if line.lstrip('"').startswith(("#", *GEO_MARKS)) else len(line)
            if (size > 20_000 and len(sample) >= 8) or len(sample) >= 20_000:
                break
    separator = separator or _find_separator([line for _, line in sample])
    for _, line in sample:
        if len(line) > MAX_SIDE:
            check_sides(source.name, 1, line.count(separator) if separator != " " else len(line.split(None, MAX_SIDE)))
    return _TextGrid(source, chain(sample, lines), separator)


def read_rows(
    source: Source, lines: Iterable[tuple[int, str]], separator: str, next_line: Callable[[], str] = str
) -> Iterator[Row]:
    """Split numbered lines into trimmed cells. A quoted cell may span lines; ``next_line`` shows the one to come."""
    lines = iter(lines)
    following = (text for _, text in lines)
    width = 0
    for number, line in lines:
        try:
            try:
                cells = _split(line, separator)
                is_stray = separator == "\t" and len(cells) < width == line.count("\t") + 1
            except csv.Error:  # a quotation mark is still open at the end of the line
                is_stray = _is_whole_record(line, next_line(), separator, width)
                if is_stray and separator != "\t":  # there is no telling which of the commas part the cells
                    raise
                cells = [] if is_stray else _split(line, separator, following)
        except csv.Error:
            raise source.error("a quotation mark is opened and never closed", f"line {number}") from None
        if is_stray:
            source.note("A quotation mark that is not closed in its cell was read as an ordinary character.")
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
        width = len(cells) if len(cells) > 1 else width
        yield Row(number, cells)


def _is_whole_record(line: str, next_line: str, separator: str, width: int) -> bool:
    """Whether a line has all the ``width`` cells of the row above it, and so needs none from the next."""
    n_cells, n_next = line.count(separator) + 1, next_line.count(separator) + 1
    if separator != "\t":  # a quoted cell may hold any number of commas
        return n_cells == n_next == width > 2
    return width > 1 and (n_cells <= width < n_cells + n_next - 1 or (n_cells == width and not next_line))


def _split(line: str, separator: str, following: Iterable[str] = ()) -> list[str]:
    if '"' not in line or len(separator) > 1 or (line.startswith("#") and line.count('"') % 2):
        cells = _words(line) if separator == " " else list(map(str.strip, line.split(separator)))
        if "'" in line:
            return [cell[1:-1] if _SINGLE_QUOTED.fullmatch(cell) else cell for cell in cells]
        return cells
    if separator == " ":
        return [bare or re.sub(r'\\"|""', '"', quoted).strip() for quoted, bare in _WORD.findall(line)]
    # R's write.table escapes a quotation mark with a backslash.
    line = re.sub(rf'\\"(?!\s*(?:{re.escape(separator)}|$))', '""', line)
    ran_out = []

    def pieces() -> Iterator[str]:
        yield line
        yield from islice(following, 20)
        ran_out.append(True)

    cells = next(csv.reader(pieces(), delimiter=separator, skipinitialspace=True))
    if ran_out:
        raise csv.Error
    return [cell.strip() for cell in cells]


def _words(line: str) -> list[str]:
    """Among ordinary spaces, a no-break space joins the words of a name."""
    if "\xa0" not in line or len(pieces := re.split("[ \t]+", line.strip())) == 1:
        return line.split()
    return [
        word for piece in pieces for word in (piece.split() if all(map(is_value, piece.split())) else [piece.strip()])
    ]


def _find_separator(lines: list[str]) -> str:
    """The separator that cuts most lines alike, preferring one that leaves values in the cells."""
    lines = [line for line in lines if line.strip(_SEPARATORS + '\n"')]
    plain = [line for line in lines if not line.startswith(COMMENT_MARKS)]
    lines = plain if len(plain) > 1 else lines
    start = lines[:5]
    top, lines = lines[:1], lines[(len(lines) + 1) // 3 :][-60:]  # titles and the header are at the top
    if lines and all(map(_MOVIELENS.fullmatch, lines)):
        return "::"
    candidates = _SEPARATORS.replace(",", "") if _has_decimal_commas_only(top, lines) else _SEPARATORS
    candidates = _outermost(candidates, start + lines)
    best, best_rank, is_even = ",", (False, 0.0), False
    for separator in candidates:
        rows = _split_starts(lines, separator)
        split = [row for row in rows if len(row) > 1]
        if len(split) * 2 < len(lines) or not split:
            continue
        width, count = Counter(min(len(row), 50) for row in reversed(split)).most_common(1)[0]
        cells = [cell for row in split for cell in row[1:50]]
        has_values = sum(map(is_value, cells)) >= 0.7 * len(cells)
        if separator == " " and best_rank[1] and (width < 3 or not has_values):
            continue  # more likely the spaces are inside names
        rank = (has_values, 1.0 if count >= 0.6 * len(lines) else 0.5)
        # Lists of numbers inside the cells of a wide table cut its lines unevenly.
        if rank > best_rank and not (is_even and count < len(lines)):
            best, best_rank, is_even = separator, rank, count == len(lines) > 2 and width > 3
    return best


def _outermost(candidates: str, lines: list[str]) -> str:
    """If one separator cuts the lines alike, a mark that the first of them lacks only parts lists inside the cells."""
    left, most = candidates, 0.6 * len(lines)
    for separator in candidates.replace(" ", ""):
        if any(separator in line for line in lines):
            widths = [min(len(row), 50) for line in lines for row in _split_starts([line], separator) or [[]]]
            usual, count = Counter(widths).most_common(1)[0]
            if usual > 3 and count > most:
                uncut = [line for line, width in zip(lines, widths, strict=True) if width == 1]
                seen = "".join([lines[widths.index(usual)], *uncut])
                left, most = "".join(mark for mark in candidates if mark in seen), count
    return left


def _split_starts(lines: list[str], separator: str) -> list[list[str]]:
    rows = []
    for line in lines:
        with suppress(csv.Error):
            start = line[:20_000]
            rows.append(_split(start + '"' * (len(line) > 20_000 and start.count('"') % 2), separator))
    return rows


def _has_decimal_commas_only(top: list[str], lines: list[str]) -> bool:
    """Whether another separator cuts all lines alike and leaves each comma inside a number, after two names."""
    for separator in _SEPARATORS.replace(",", ""):
        rows = _split_starts([line for line in lines if len(line) < 1000], separator)
        if len(rows) == len(lines) and len({len(row) for row in rows}) == 1 and len(rows[0]) > 2:
            # A header with commas of its own belongs to names that happen to hold the other separator.
            rows += [row for row in _split_starts(top, separator) if top[0].count(",") == lines[-1].count(",")]
            if all("," not in "".join(row[:1]) and all(is_value(cell) for cell in row if "," in cell) for row in rows):
                return True
    return False
