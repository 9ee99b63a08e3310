"""Edge lists and long tables: a pair of names on each line, and perhaps its value.

Names are in order of first appearance. In a wider table, ``rows_from`` and ``columns_from`` choose the pair;
``format="edges"`` alone takes the first two columns, and refuses them if they name the same node, as an ID and its
symbol do.
"""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, groupby, islice
from typing import cast

import numpy as np

from bisslb.io._binarising import THRESHOLD_HINT, check_values
from bisslb.io._columns import Filter
from bisslb.io._contents import Contents
from bisslb.io._limits import check_sides
from bisslb.io._names import Numbering
from bisslb.io._networks.edge_titles import GRAPH_WORDS, TITLE_WORDS, stem
from bisslb.io._networks.graph import graph_matrix, guess_graph
from bisslb.io._networks.shape import NO_VALUES, edge_test, find_pairs, find_shape
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import WORDS, cell_values, is_binary, is_value
from bisslb.io._tables.delimited import Block, Grid, Row
from bisslb.io._tables.layout import Layout, is_id_title


def is_edge_list(source: Source, grid: Grid, settings: Settings) -> bool:
    rows, _, width = find_shape(grid)
    if rows and width > 2 and all("".join(row.cells[2:]).startswith("{") for row in rows):
        return True  # NetworkX writes each edge's attributes after it
    if width not in (2, 3) or not rows:
        return False
    body = [row.cells for row in rows[1:] or rows if len(row.cells) == width]
    first, second = [cells[0] for cells in body], [cells[1] for cells in body]
    if settings.kinds and width == 3 and not _could_be_records(rows[0].cells[0], first, second):
        return False
    n_text = sum(not is_value(cell) and cell != settings.missing for cell in second)
    n_letters = sum(len(cell) == 1 and cell.lower() in WORDS for cell in second)  # names too, if among names
    if n_text and (n_text + n_letters * (n_text * 4 >= n_letters)) * 2 > len(second):
        return len(rows) > 1 and (width == 2 or sum(is_value(cells[2]) for cells in body) * 2 > len(body))
    if not all(cell.isdecimal() for cell in second):
        return False
    titles = [stem(cell) for cell in rows[0].cells[:2]]
    is_titled = all(title in TITLE_WORDS for title in titles) and not any(map(str.isdigit, "".join(rows[0].cells)))
    if set(titles) <= GRAPH_WORDS and not all(map(is_binary, first + second)):
        return True
    if sum(map(is_binary, second)) * 2 >= len(second):
        return False
    repeats = len(set(first)) < len(first) and (is_titled or not all(map(is_value, first)))
    if width == 3:
        return (is_titled and repeats) or _are_triplets(source, grid, rows, settings)
    if settings.threshold is not None or (settings.kinds and not (repeats and is_titled)):
        return False
    if repeats or is_titled or all(cell.isdecimal() for cell in rows[0].cells):
        return True
    raise source.error(
        f"two columns with numbers such as {max(second, key=float)[:40]} could be an edge list or a table of counts; "
        f"for an edge list set {option('format', 'edges')}; {THRESHOLD_HINT}",
        grid.place(rows[0].line, 1),
    )


def _could_be_records(corner: str, first: list[str], second: list[str]) -> bool:
    """Names repeat and pairs seldom do, unlike a table's row names beside a category, or two of its categories."""
    is_titled_as_names = corner.isdecimal() or corner == "i" or stem(corner) in TITLE_WORDS or is_id_title(corner)
    if all(map(is_value, first)) and not is_titled_as_names:
        return False
    return len(set(first)) < len(first) < 2 * len(set(zip(first, second, strict=True)))


def _are_triplets(source: Source, grid: Grid, rows: list[Row], settings: Settings) -> bool:
    """Whether three columns of numbers are two nodes and a value, rather than a narrow table of counts."""
    body = [row.cells for row in rows[not rows[0].cells[0].isdecimal() :] if len(row.cells) == 3]
    if len(body) < 3 or not all(cells[0].isdecimal() and is_value(cells[2]) for cells in body):
        return False
    starts = [float(cells[0]) for cells in body]
    repeats = len(set(starts)) < len(starts)
    if rows[0].cells[:2] == ["i", "j"] or (repeats and all(is_binary(cells[2]) for cells in body) and max(starts) > 1):
        return True
    if settings.takes_numbers and repeats and len(body) > 4 and starts == sorted(starts):
        raise source.error(
            "three columns of numbers, sorted by the first, could be a weighted edge list or a table; "
            f"set {option('format', 'edges')} or {option('format', 'table')}",
            grid.place(rows[0].line),
        )
    return False


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    pairs = find_pairs(source, grid, settings)
    records = Filter(source, pairs.columns, settings)
    labelling = pairs.columns.labelling(settings)
    wanted = [pairs.start, pairs.end, pairs.value, *labelling.values(), *records.columns]
    lookup = cell_values(settings)
    starts, ends = Numbering(), Numbering()
    rows, columns, values = array("i"), array("i"), array(np.dtype(lookup.dtype).char)
    labels: dict[str, dict[tuple[int, str], None]] = {selector: {} for selector in labelling}

    def value_error(lines: Sequence[int], _row: int, at: int, cell: str, cause: str) -> Exception:
        if is_value(cell):
            cause += f"; to make every listed pair a 1, set {option('values_from', NO_VALUES)}"
        return source.error(cause, grid.place(lines[at], pairs.layout.left + cast(int, pairs.value)))

    for lines, cells in _blocks(source, grid, pairs.layout, wanted):
        if records.columns:
            passes = list(map(records.passes, zip(*cells[3 + len(labels) :], strict=True)))
            lines, cells = list(compress(lines, passes)), [list(compress(column, passes)) for column in cells]
        firsts, seconds, weights = cells[:3]
        rows.fromlist(list(map(starts.__getitem__, firsts)))
        columns.fromlist(list(map(ends.__getitem__, seconds)))
        for found, texts in zip(labels.values(), cells[3:], strict=False):
            found.update(dict.fromkeys(zip(map(starts.__getitem__, firsts), texts, strict=True)))
        n_spellings = len(lookup)
        numbers = lookup.numbers(weights, partial(value_error, lines, 0))
        if len(lookup) > n_spellings:  # new values are checked now, while their lines are known
            block = Contents(
                numbers[np.newaxis], presence=grid.presence, spellings=lookup, cell_error=partial(value_error, lines)
            )
            check_values(source, block, settings)
        values.frombytes(numbers.tobytes())
        check_sides(source.name, len(starts.names), len(ends.names))
    records.finish()
    lookup.check_decimal_mark(source)
    if not rows:
        raise source.error("holds no edges")
    marks = np.ones(len(rows), dtype=np.float32) if pairs.value is None else np.asarray(values)
    graph = settings.graph or guess_graph(source, starts, ends, pairs.titles, settings)
    entries = np.asarray(rows), np.asarray(columns), marks
    contents = graph_matrix(source, graph, starts, ends, entries, {key: list(found) for key, found in labels.items()})
    return replace(contents, presence=grid.presence)


def _blocks(source: Source, grid: Grid, layout: Layout, wanted: list[int | None]) -> Iterator[Block]:
    """The ``wanted`` columns, of which the first two are the names. None gives an empty one."""
    left, right = layout.left, layout.right
    places = [None if at is None else left + at for at in wanted]
    start, end = cast(list[int], places[:2])
    needed = max(at for at in places if at is not None) + 1
    # Past a pair and its value, lines may differ in length, unless a header says what each cell is.
    is_bounded = right - left <= 3 or (layout.header is not None and needed > left + 2)
    is_edge = edge_test(grid)
    marked = None
    for is_block, parts in groupby(grid.blocks_from(layout.first_line, right), lambda part: isinstance(part, Block)):
        if is_block:
            for lines, cells in cast(Iterator[Block], parts):
                yield Block(lines, [[] if at is None else cells[at] for at in places])
            continue
        while batch := list(islice(cast(Iterator[Row], parts), 500)):
            edges = []
            for row in batch:
                if row.is_comment and not is_edge(row):
                    source.drop("comment lines")
                elif len(row.cells) < needed or (is_bounded and len(row.cells) > right and row.filled > right):
                    cause = f"{row.filled - left} cell(s) where the other rows have {right - left}"
                    if row.filled > right:
                        cause += f"; for a wider table, set {option('rows_from')} and {option('columns_from')}"
                    raise source.error(cause, grid.place(row.line))
                elif not (row.cells[start] and row.cells[end]):
                    source.drop("edges with a blank name")
                elif layout.header and row.cells[left:right] == layout.header and right - left > 3:
                    source.drop("repeats of the header")  # files that were joined end to end
                else:
                    edges.append(row)
                    marked = marked or (row.cells[0] if row.cells[0].startswith(("#", "% ")) else None)
            yield Block(
                [row.line for row in edges], [[] if at is None else [r.cells[at] for r in edges] for at in places]
            )
    if marked:
        source.note(f"Lines such as that of {shown(marked)} look like comments but hold a pair, and were kept.")
