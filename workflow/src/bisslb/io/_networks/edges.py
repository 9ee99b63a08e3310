"""Edge lists: two columns of names, and perhaps a third of values."""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, groupby, islice
from typing import NamedTuple, cast

import numpy as np

from bisslb.io._limits import check_sides
from bisslb.io._networks.edge_titles import GRAPH_WORDS, TITLE_WORDS, commented_header, starts_with_header, stem
from bisslb.io._result import THRESHOLD_HINT, build_matrix, pair_matrix
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.cells import WORDS, is_binary, is_value
from bisslb.io._tables.delimited import Block, Grid, Row
from bisslb.io._tables.table import BinaryCells
from bisslb.matrix import BinaryMatrix


class _Shape(NamedTuple):
    """The sampled rows from the first edge or header on, cut to the ``width`` columns that start at ``left``."""

    rows: list[Row]
    left: int
    width: int


def is_edge_list(source: Source, grid: Grid, settings: Settings) -> bool:
    rows, _, width = _find_shape(grid)
    if rows and width > 2 and all("".join(row.cells[2:]).startswith("{") for row in rows):
        return True  # NetworkX writes each edge's attributes after it
    if width not in (2, 3) or not rows:
        return False
    body = [row.cells for row in rows[1:] or rows if len(row.cells) == width]
    first, second = [cells[0] for cells in body], [cells[1] for cells in body]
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
    if settings.threshold is not None:
        return False
    if repeats or is_titled or all(cell.isdecimal() for cell in rows[0].cells):
        return True
    raise source.error(
        f"two columns with numbers such as {max(second, key=int)} could be an edge list or a table of counts; "
        f"for an edge list set {option('format', 'edges')}; {THRESHOLD_HINT}",
        grid.place(rows[0].line, 1),
    )


def _are_triplets(source: Source, grid: Grid, rows: list[Row], settings: Settings) -> bool:
    """Whether three columns of numbers are two nodes and a value, rather than a narrow table of counts."""
    body = [row.cells for row in rows[not rows[0].cells[0].isdecimal() :] if len(row.cells) == 3]
    if len(body) < 3 or not all(cells[0].isdecimal() and is_value(cells[2]) for cells in body):
        return False
    starts = [int(cells[0]) for cells in body]
    repeats = len(set(starts)) < len(starts)
    if rows[0].cells[:2] == ["i", "j"] or (repeats and all(is_binary(cells[2]) for cells in body) and max(starts) > 1):
        return True
    if settings.threshold is not None and repeats and len(body) > 4 and starts == sorted(starts):
        raise source.error(
            "three columns of numbers, sorted by the first, could be a weighted edge list or a table; "
            f"set {option('format', 'edges')} or {option('format', 'table')}",
            grid.place(rows[0].line),
        )
    return False


def read(source: Source, grid: Grid, settings: Settings) -> BinaryMatrix:
    sample, left, width = _find_shape(grid)
    if width < 2 or not sample:
        raise source.error(f"an edge list needs two columns; if it has them, set {option('separator')}")
    has_header = starts_with_header(sample) if settings.header is None else settings.header
    if settings.header is None:
        reading = "the header" if has_header else "an edge"
        source.note(
            f"{grid.place(sample[0].line).capitalize()} was read as {reading}; "
            f"if not, set {option('header', not has_header)}."
        )
    weights = [row.cells[2] for row in sample[has_header:] if len(row.cells) > 2]
    has_values = width == 3 and sum(map(is_value, weights)) * 2 > len(weights)
    if width > 2:
        source.note(
            "The third column gives each pair's value." if has_values else "Only the first two columns were used."
        )
    if settings.threshold is not None and (not has_values or settings.threshold < 0):
        raise source.error(
            f"on an edge list, {option('threshold')} must be 0 or more and needs a third column of numbers"
        )

    lookup = BinaryCells(settings)
    starts: dict[str, int] = defaultdict(count().__next__)
    ends: dict[str, int] = defaultdict(count().__next__)
    rows, columns, values = array("i"), array("i"), array("f")
    for lines, cells in _edge_blocks(source, grid, sample[0].line + has_header, left, width, has_values):
        rows.extend(map(starts.__getitem__, cells[left]))
        columns.extend(map(ends.__getitem__, cells[left + 1]))
        try:
            values.extend(map(lookup.__getitem__, cells[left + 2] if has_values else ()))
        except KeyError as error:
            line = lines[cells[left + 2].index(error.args[0])]
            raise source.error(lookup.complaint(error.args[0]), grid.place(line, left + 2)) from None
        check_sides(source.name, len(starts), len(ends))
    lookup.check_decimal_mark(source)
    if not rows:
        raise source.error("holds no edges")

    i, j = np.asarray(rows), np.asarray(columns)
    marks = np.asarray(values) if has_values else np.ones(len(i), dtype=np.float32)
    header = sample[0].cells if has_header else commented_header(grid, sample[0].line)
    graph = settings.graph or _guess_graph(source, starts, ends, header)
    if graph == "undirected":
        j = np.array([starts[name] for name in ends], dtype=i.dtype)[j]
        i, j, ends = np.minimum(i, j), np.maximum(i, j), starts
    check_sides(source.name, len(starts), len(ends))
    keys = np.sort(i.astype(np.int64) * len(ends) + j)
    source.drop("edges that repeat a pair", int(np.count_nonzero(keys[1:] == keys[:-1])))
    if graph == "undirected":
        i, j, marks = np.concatenate([i, j]), np.concatenate([j, i]), np.tile(marks, 2)
    return build_matrix(source, pair_matrix(i, j, marks, (len(starts), len(ends))), list(starts), list(ends))


def _edge_blocks(
    source: Source, grid: Grid, first_line: int, left: int, width: int, has_values: bool
) -> Iterator[Block]:
    right, needed = left + width, left + 2 + has_values
    for is_block, parts in groupby(grid.blocks_from(first_line, right), lambda part: isinstance(part, Block)):
        if is_block:
            yield from cast(Iterator[Block], parts)
            continue
        while batch := list(islice(cast(Iterator[Row], parts), 500)):
            edges = []
            for row in batch:
                if row.is_comment:
                    source.drop("comment lines")
                elif len(row.cells) < needed or (width <= 3 and len(row.cells) > right and row.filled > right):
                    cause = f"{row.filled - left} cell(s) where the other rows have {width}"
                    raise source.error(cause, grid.place(row.line))
                elif row.cells[left] and row.cells[left + 1]:
                    edges.append(row)
                else:
                    source.drop("edges with a blank name")
            yield Block([row.line for row in edges], [[row.cells[at] for row in edges] for at in range(needed)])


def _find_shape(grid: Grid) -> _Shape:
    rows = [row for row in grid.head if not row.is_comment]
    lengths = [row.filled for row in reversed(rows)]
    right = max(dict.fromkeys(lengths), key=lengths.count, default=0)
    start = next((at for at, row in enumerate(rows) if row.filled > 1 and right - 1 <= row.filled <= right), len(rows))
    rows = rows[start:]
    if len(rows) < 2:
        return _Shape([Row(row.line, row.cells[:right]) for row in rows], 0, right)
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    is_short = rows[0].filled == right - 1
    if right - left > 2 and (is_short or not rows[0].cells[left]) and all(r.cells[left].isdecimal() for r in rows[1:]):
        named = [row.cells[left + 1 : left + 3] for row in rows[1:]]
        titles = rows[0].cells[left + (not is_short) :][:2]
        is_titled = all(stem(title) in TITLE_WORDS for title in titles) and len(set(map(stem, titles))) == 2
        if (
            sum(not any(map(is_value, pair)) for pair in named) * 2 > len(named)
            or stem(rows[0].cells[-1]) in GRAPH_WORDS
            or (is_titled and not all(is_binary(name) for pair in named for name in pair))
        ):
            # The row numbers of R or pandas come first.
            rows[0] = Row(rows[0].line, [""] * is_short + rows[0].cells)
            left += 1
    return _Shape([Row(row.line, row.cells[left:right]) for row in rows], left, right - left)


def _guess_graph(source: Source, starts: dict[str, int], ends: dict[str, int], header: list[str] | None) -> str:
    shared = starts.keys() & ends.keys()
    titles = {stem(title) for title in header[:2]} if header else set()
    two_kinds = len(titles) == 2 and not titles <= GRAPH_WORDS | {"bait", "prey"} and titles <= TITLE_WORDS
    if not shared or two_kinds:
        source.note(
            f"The first column names the rows and the second the columns; "
            f"for one network, set {option('graph', 'undirected')}."
        )
        return "bipartite"
    one_kind = len(titles) == 1 or (bool(titles) and titles <= GRAPH_WORDS)
    if not one_kind and all(name.isdecimal() for name in shared):
        raise source.error(
            f"the number {min(shared, key=int)} is in both columns, and could be one node or a row and a column; "
            f"set {option('graph', 'undirected')} or {option('graph', 'bipartite')}"
        )
    source.note(
        f"{len(shared):,} name(s) are in both columns, so this was read as an undirected network; "
        f"for rows against columns, set {option('graph', 'bipartite')}."
    )
    return "undirected"
