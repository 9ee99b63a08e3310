"""Read the two small tables that only the report uses: facts about columns, and names for groups."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from bisslb.errors import InputError
from bisslb.io.parts import Settings, container_of, name_key, numbered_repeats, open_grid, open_labels, shown

AnyPath = str | os.PathLike[str]
_GROUP_NUMBER = re.compile(r"(?:(?:bicluster|group)[ _]?)?([1-9]\d{0,8})(?:\.0)?", re.IGNORECASE)


def read_column_info(path: AnyPath, names: Sequence[str], encoding: str | None = None) -> dict[str, list[str]]:
    """By title, one text for each of ``names``. The names are in whichever column holds most of them."""
    known = set(map(name_key, names))
    rows = [cells for _, cells in _rows(path, encoding, known)]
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
    lines = [line_of.get(name_key(name), line_of.get(re.sub(r"#\d+$", "", name_key(name)))) for name in names]
    return {
        title: ["" if line is None else column[line] for line in lines]
        for title, column in zip(numbered_repeats(titles), columns, strict=True)
    }


def read_group_names(given: AnyPath | Mapping[Any, str], encoding: str | None = None) -> dict[int, str]:
    """Names by the numbers of their biclusters, from a mapping or from a table of number and name."""
    if isinstance(given, Mapping):
        lines = [("group_names", [str(number), str(name)]) for number, name in given.items()]
    else:
        lines = _rows(given, encoding, set())
        if len(lines) > 1 and not any(map(_GROUP_NUMBER.fullmatch, lines[0][1])):
            del lines[0]  # a header
    names: dict[int, str] = {}
    for place, cells in lines:
        number, name = _GROUP_NUMBER.fullmatch(cells[0].strip()), "".join(cells[1:2]).strip()
        if number is None:
            raise InputError(f"{place}: expected a group's number and then its name, not {shown(cells[0])}")
        if len(cells) > 2:
            raise InputError(f"{place}: {len(cells)} cells, expected a group's number and its name")
        if name and names.setdefault(int(number[1]), name) != name:
            raise InputError(f"{place}: group {number[1]} already has the name {shown(names[int(number[1])])}")
    return names


def _rows(path: AnyPath, encoding: str | None, known: set[str]) -> list[tuple[str, list[str]]]:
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
