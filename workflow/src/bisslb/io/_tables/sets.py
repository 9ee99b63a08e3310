"""One set a line: baskets, FIMI transactions, or a name followed by its items.

Items are parted by tabs, commas, semicolons, bars or spaces, and may all stand in one cell after the name. The first
cell is the line's name if it is unlike the items; a note says which way it was read, and ``row_names`` settles it.
"""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from bisslb.errors import InputError
from bisslb.io._binarising import pair_matrix
from bisslb.io._columns import some
from bisslb.io._contents import Axis, Contents
from bisslb.io._limits import check_entries, check_sides
from bisslb.io._names import Numbering
from bisslb.io._networks.edge_titles import TITLE_WORDS, spelling, stem
from bisslb.io._settings import Settings, either, option
from bisslb.io._source import GEO_MARKS, Source, shown
from bisslb.io._tables.advice import UntriedAdviceError
from bisslb.io._tables.cells import is_binary, is_missing, is_value
from bisslb.io._tables.containers import container_of, open_grid
from bisslb.io._tables.delimited import Grid
from bisslb.io._tables.layout import is_id_title

_COMMENT = re.compile(r"(#+|%+|//)(\s|$)|@")
_PADDING = ("", "NA", "NaN", "nan")


def read(source: Source, settings: Settings, n_lines: int | None = None) -> Contents:
    """``n_lines`` limits a trial to the start of the file."""
    names, lists = named_lists(source, settings, n_lines)
    if len(lists) > 1 and max(map(len, lists)) < 2 and names is None:
        source.doubt(f"no line has more than one item; if the items are parted otherwise, set {option('separator')}")
    return membership_matrix(source, lists, names)


def membership_matrix(source: Source, lists: Iterable[list[str]], names: list[str] | None) -> Contents:
    items = Numbering()
    columns, sizes = array("i"), []
    for members in lists:
        columns.fromlist(list(map(items.__getitem__, members)))
        sizes.append(len(members))
        check_entries(source.name, len(columns))
    shape = len(sizes), len(items.names)
    check_sides(source.name, *shape)
    values = pair_matrix(np.repeat(np.arange(len(sizes)), sizes), np.asarray(columns), np.ones(len(columns)), shape)
    source.drop("items that a line repeats", len(columns) - values.nnz)
    return Contents(values, Axis(names), Axis(items.names), is_binary=True)


def named_lists(
    source: Source, settings: Settings, n_lines: int | None = None
) -> tuple[list[str] | None, list[list[str]]]:
    """The lines' names, if they have any, and their items."""
    shared: dict[str, str] = {}
    lists = [list(map(shared.setdefault, cells, cells)) for cells in islice(_lists(source, settings), n_lines)]
    if cause := _about_records(lists[:200]):
        source.doubt(cause)
    if settings.header or (settings.header is None and _starts_with_header(lists)):
        source.note(f"The first line was read as a header; if it is a set, set {option('header', False)}.")
        del lists[:1]
    if settings.row_names is None and len(lists) > 3 and all(cells[0] == str(len(cells) - 1) for cells in lists):
        source.note("The first cell of a line counts its items, and was left out.")
        return None, [cells[1:] for cells in lists]
    has_names = settings.row_names
    if has_names is None:
        has_names = _starts_with_names(lists)
        if has_names is None and n_lines is None:  # the user can answer this, so it fails no trial
            raise source.error(
                f"the first cell of each line, such as {shown(lists[0][0])}, could be its name or an item; "
                f"set {either('row_names')}"
            )
        reading = "the name of its set" if has_names else "an item"
        source.note(
            f"The first cell of a line was read as {reading}; if not, set {option('row_names', not has_names)}."
        )
    if not has_names:
        return None, lists
    names = [cells[0] for cells in lists]
    if all(name.endswith(":") for name in names):
        names = [name[:-1] for name in names]
    return names, [cells[1:] for cells in lists]


def first_lists(source: Source, settings: Settings) -> list[list[str]]:
    return list(islice(_lists(source.for_a_trial(), settings), 200))


def are_item_lists(lists: list[list[str]]) -> bool:
    """Whether lines differ in length and hold names, none twice, rather than values."""
    lengths = Counter(map(len, lists))
    if len(lists) < 3 or max(lengths.values()) > 0.8 * len(lists) or (len(lengths) < 3 and len(lists) < 8):
        return False
    cells = [cell for items in lists for cell in items[1:200]]
    n_values = sum(is_binary(cell) or is_missing(cell) or (is_value(cell) and not cell.isdecimal()) for cell in cells)
    n_repeating = sum(len(set(items)) < len(items) for items in lists)
    return n_values * 3 < len(cells) and n_repeating * 5 <= len(lists)


def about_item_lists(source: Source, settings: Settings, error: InputError) -> InputError:
    """A better error than ``error``, if a file that failed as a table has lines of differing length."""
    lists = []
    with suppress(InputError):
        if not (settings.rows_from or settings.name_column or settings.one_hot or _has_gaps(source, settings)):
            lists = first_lists(source, settings)
    if not are_item_lists(lists):
        return error
    if cause := _about_records(lists):  # lists inside one cell have no columns to choose from
        return error if _inner_separator(_grid(source, settings)) else source.error(cause)
    sizes = list(map(len, lists))
    advice = source.error(
        f"the lines differ in length, from {min(sizes)} to {max(sizes)} cells, and look like lists of items; "
        f"to read one set a line, set {option('format', 'sets')}"
    )
    return UntriedAdviceError(advice, {"format": "sets"}, error)


def _about_records(lists: list[list[str]]) -> str | None:
    """An item may stand anywhere on a line, whereas the last column of a table has words of its own."""
    if len(lists) < 5:
        return None
    width = sorted(map(len, lists))[len(lists) * 4 // 5]  # that a fifth of the lines reach
    last = [items[width - 1] for items in lists if len(items) >= width > 0]
    others = [item for items in lists for at, item in enumerate(items) if at != width - 1]
    has_repeats = len(set(last)) * 2 <= len(last) >= 4 or (len(last) >= 8 and len(others) >= 1.3 * len(set(others)))
    # Numbered items are often sorted, and numbered column by column.
    if width < 2 or not has_repeats or not set(last).isdisjoint(others) or all(map(str.isdecimal, others)):
        return None
    return (
        f"the lines look like the records of a long table, not like sets; the first has the columns "
        f"{some([f'{at} {shown(cell)}' for at, cell in enumerate(lists[0], 1)])}. "
        f"Choose the two that name a pair with {option('rows_from')} and {option('columns_from')}"
    )


def refuse_disguised_lists(source: Source, grid: Grid) -> None:
    """Raise for lists of items that would pass for an edge list, or with a threshold for a table."""

    def refusal(finding: str, other_reading: str) -> InputError:
        advice = source.error(f"{finding}; set {option('format', 'sets')}. {other_reading}")
        return UntriedAdviceError(advice, {"format": "sets"}, source.error(f"{finding}. {other_reading}"))

    if inner := _inner_separator(grid):
        lists = [row.cells[1].split(inner) for row in grid.head if row.filled == 2]
        items = Counter(item.strip() for cells in lists for item in cells if not is_value(item.strip()))
        if len(set(map(len, lists))) > 2 and items.total() > 1.5 * len(items):
            raise refusal(
                f"the second column holds lists, with {inner!r} between their items",
                "If each such cell is one name, give the format as edges",
            )
    rows = [row.cells[: row.filled] for row in grid.head if not row.is_comment]
    if len(rows) < 5 or sum(map(len, rows)) < 3 * len(rows) or max(map(len, rows)) < 4:
        return
    if all(cell.isdecimal() and len(cell) < 9 for cells in rows for cell in cells) and all(
        int(a) < int(b) for cells in rows for a, b in pairwise(cells)
    ):
        raise refusal(
            "each line looks like a list of item numbers, as transactions are",
            "If the numbers are values after all, give the format as table",
        )


def _has_gaps(source: Source, settings: Settings) -> bool:
    """A blank cell before a filled one keeps a column's place, which a list has no need to."""
    rows = [row for row in _grid(source, settings).head if not row.is_comment]
    return sum("" in row.cells[: row.filled] for row in rows) * 10 > len(rows)


def _grid(source: Source, settings: Settings) -> Grid:
    container = container_of(source, settings)
    if not (container or settings.separator):
        lines = [line.strip() for line in source.first_lines if not _COMMENT.match(line)]
        marks = (mark for mark in "\t,;|" if sum(mark in line for line in lines) * 4 >= max(1, len(lines)))
        settings = replace(settings, separator=next(marks, " "))
    return open_grid(source, settings, container)


def _inner_separator(grid: Grid) -> str | None:
    """What parts the items if each line is a name and one cell with all of them."""
    if any(row.filled > 2 for row in grid.head):
        return None
    seconds = [row.cells[1] for row in grid.head if row.filled == 2]
    return next((mark for mark in ",;|" if sum(mark in cell for cell in seconds) * 3 > len(seconds)), None)


def _lists(source: Source, settings: Settings) -> Iterator[list[str]]:
    grid = _grid(source, settings)
    inner = _inner_separator(grid)
    is_padded = len({len(row.cells) for row in grid.head}) == 1
    for row in grid.rows_from(0):
        if row.cells[0].startswith(GEO_MARKS) or (
            _COMMENT.match(row.cells[0]) and (row.is_comment or row.cells[0].isupper())
        ):
            source.drop("comment lines")
            continue
        cells = row.cells
        if inner and len(cells) > 1:
            cells = [cells[0], *map(str.strip, cells[1].split(inner)), *cells[2:]]
        while is_padded and len(cells) > 1 and cells[-1] in _PADDING:
            cells.pop()
        yield [cell for cell in cells if cell]


def _starts_with_header(lists: list[list[str]]) -> bool:
    """Titles such as 'Item 1, Item 2' or 'sample, genes', which no later line has among its items."""
    if len(lists) < 2 or not set(lists[0]).isdisjoint(item for items in lists[1:] for item in items):
        return False
    titles = [title.lstrip("#") for title in lists[0]]
    if titles[0].isdecimal():
        return False
    stems = {stem(title).removesuffix("(s)").removesuffix("s") for title in titles}
    below = {stem(item) for items in lists[1:50] for item in items}
    are_words = stems <= TITLE_WORDS | {"v", "x", "member", "transaction", "basket"} or (
        is_id_title(titles[0]) and len(stems) <= 2
    )
    return are_words and below.isdisjoint(stems)


def _starts_with_names(lists: list[list[str]]) -> bool | None:
    """None if it cannot be told."""
    firsts = [items[0] for items in lists]
    items = Counter(item for items in lists for item in items[1:])
    are_alike = {spelling(name) for name in firsts} & {spelling(item) for item in items}
    n_repeats = len(firsts) - len(set(firsts)) + sum(name in items for name in firsts)
    is_telling = len(lists) >= 10 and items.total() >= 2 * len(items)  # items repeat, so first items would too
    if is_telling and len(set(firsts)) == len(firsts) and n_repeats * 2 > len(items):
        return None  # perhaps an adjacency list
    if not items or n_repeats * 5 > len(firsts) or (n_repeats and are_alike):
        return False
    return True if not are_alike or is_telling else None
