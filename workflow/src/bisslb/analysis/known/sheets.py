"""Read the small tables that only the report uses, such as facts about columns."""

import os
from collections.abc import Sequence

from bisslb.errors import InputError
from bisslb.io.parts import Settings, container_of, name_key, numbered_repeats, open_grid, open_labels, shown
from bisslb.names import without_number

AnyPath = str | os.PathLike[str]
Rows = list[tuple[str, list[str]]]  # the place and the cells of each line


def read_column_info(path: AnyPath, names: Sequence[str], encoding: str | None = None) -> dict[str, list[str]]:
    """By title, one text for each of ``names``. The names are in whichever column holds most of them."""
    known = set(map(name_key, names))
    rows = [cells for _, cells in read_rows(path, encoding, known)]
    width = max(map(len, rows))
    if len(rows[0]) == width - 1 and known.isdisjoint(map(name_key, rows[0])):
        rows[0] = ["", *rows[0]]  # R leaves out the corner
    columns = list(zip(*(cells + [""] * (width - len(cells)) for cells in rows), strict=True))
    matches = [len(known.intersection(map(name_key, column))) for column in columns]
    if not max(matches):
        raise InputError(
            f"{path}: none of its names, such as {shown(columns[0][-1])}, "
            f"is a column of the matrix, such as {shown(names[0])}"
        )
    keys = [name_key(name) for name in columns.pop(matches.index(max(matches)))]
    has_header = keys[0] not in known
    if has_header and not columns[0][0] and len(columns) > 1 and all(map(str.isdecimal, columns[0][1:])):
        del columns[0]  # the row numbers of R or pandas
    titles = [column[0] if has_header and column[0] else "info" for column in columns]
    line_of = {key: line for line, key in reversed(list(enumerate(keys)))}
    # The readers number the repeats of a name; these share its line.
    lines = [line_of.get(name_key(name), line_of.get(without_number(name_key(name)))) for name in names]
    return {
        title: ["" if line is None else column[line] for line in lines]
        for title, column in zip(numbered_repeats(titles), columns, strict=True)
    }


def without_row_numbers(rows: Rows) -> Rows:
    """Less the first of three columns, if R or pandas numbered the lines there under a blank or absent title."""
    (place, header), below = rows[0], [cells for _, cells in rows[1:]]
    is_numbered = all(cells[0].isdecimal() for cells in below) and max(map(len, below), default=0) == 3
    if is_numbered and (len(header) == 2 or not header[0]) and not header[0].isdecimal():
        return [(place, header[-2:]), *((place, cells[1:]) for place, cells in rows[1:])]
    return rows


def read_rows(path: AnyPath, encoding: str | None, known: set[str]) -> Rows:
    """The place and the cells of each line, from the first that has two cells. A header may start with '#'."""
    with open_labels(path, encoding) as source:
        grid = open_grid(source, Settings(), container_of(source, Settings()))
        rows = [row for row in grid.rows_from(0) if row.filled]
        is_data = [not row.is_comment or name_key(row.cells[0]) in known for row in rows]
        start = next((at for at, row in enumerate(rows) if is_data[at] and row.filled > 1), None)
        if start is None:
            raise source.error("expected at least two columns")
        if start and rows[start - 1].filled == rows[start].filled and not known.isdisjoint(rows[start].cells):
            start -= 1
            is_data[start], rows[start].cells[0] = True, rows[start].cells[0].lstrip("# ")
        return [
            (f"{source.name}, {grid.place(row.line)}", row.cells[: row.filled])
            for row, is_kept in zip(rows[start:], is_data[start:], strict=True)
            if is_kept
        ]
