"""Find the header of a table whose cells may be any text, so that only its shape and titles can tell."""

from collections import Counter
from collections.abc import Callable

from bisslb.io._columns import title_key
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.cells import is_value
from bisslb.io._tables.delimited import Grid, Row
from bisslb.io._tables.layout import Layout, is_id_title, note_skipped


def are_titles(rows: list[Row]) -> bool:
    """Whether the first row is a header: full, mostly of distinct words, and unlike what stands below each."""
    first, below = rows[0].cells[: rows[0].filled], rows[1:]
    if len(first) > 1 and not all(first[1:]):
        return False
    if is_id_title(first[0]) or (not first[0] and all(row.cells[0] for row in below)):
        return True
    if any(title == cell for row in below for title, cell in zip(first, row.cells, strict=False)):
        return False
    cells = {cell for row in below for cell in row.cells}
    is_new = sum(not is_value(title) and title not in cells for title in set(first))
    over_numbers = [
        title for at, title in enumerate(first[:50]) if all(is_value(row.cells[at]) for row in below if at < row.filled)
    ]
    return is_new * 2 > len(first) and sum(map(is_value, over_numbers)) * 2 <= len(over_numbers)


def titled_layout(
    source: Source,
    grid: Grid,
    settings: Settings,
    wanted: set[str],
    is_header: Callable[[list[Row]], bool] = are_titles,
) -> Layout:
    """The header is the first row with one of the ``wanted`` titles; without any, ``is_header`` judges the top rows."""
    plain = [row for row in grid.head if not row.is_comment] or grid.head
    length = Counter(len(row.cells) for row in reversed(plain)).most_common(1)[0][0]
    header = grid.head[0] if grid.has_titles else None
    if header is None and settings.header is not False:
        fitting = (row for row in grid.head if row.filled > 1 and len(row.cells) >= length - 1)
        header = next((row for row in fitting if wanted.intersection(map(title_key, row.cells))), None)
    if header is None:
        rows = _without_titles(plain, length, is_header)
        above = [row for row in grid.head if row.line < rows[0].line][-1:]
        is_commented = bool(above) and above[0].is_comment and len(above[0].cells) == length > 1
        if settings.header is not False and is_header(rows):
            header = rows[0]
        elif settings.header is not False and is_commented and (settings.header or is_header(above + rows)):
            header = above[0]
        elif settings.header:
            header = rows[0]
        else:
            first = above[0] if is_commented and above[0].could_be_data(length) else rows[0]
            note_skipped(source, grid, [row for row in grid.head if row.line < first.line])
            return Layout(None, first.line, 0, max(row.filled for row in rows if len(row.cells) == length))

    note_skipped(source, grid, [row for row in grid.head if row.line < header.line])
    titles = header.cells[: header.filled]
    if header.is_comment:
        titles[0] = titles[0].lstrip("#%/ ")
        titles = titles[1:] if grid.split_at_spaces and not titles[0] else titles
    below = [row for row in plain if row.line > header.line]
    if not below and header is grid.head[-1]:
        raise source.error(
            f"the header is followed by no rows; if it is data, set {option('header', False)}", grid.place(header.line)
        )
    has_corner = sum(row.filled == len(titles) + 1 for row in below) * 2 <= len(below) and not (
        length == len(header.cells) + 1 and any(row.filled == length for row in below)
    )
    titles = titles if has_corner else ["", *titles]  # R leaves out the corner
    return Layout(titles, header.line + 1, 0, len(titles), has_corner)


def _without_titles(rows: list[Row], length: int, is_header: Callable[[list[Row]], bool]) -> list[Row]:
    """Skip lines that are cut otherwise than the table, and lone cells above a header."""
    start = next(
        (at for at, row in enumerate(rows) if len(row.cells) >= length - 1 and (row.filled > 1 or length < 3)), 0
    )
    lone = [at for at, row in enumerate(rows[:start]) if len(row.cells) >= length]
    if lone and not (are_titles(rows[start:]) or is_header(rows[start:])):  # those were rows with nothing but a name
        return rows[lone[0] :]
    return rows[start:]
