"""Find which columns of an edge list or long table hold the pair's names and its value."""

import re
from collections.abc import Callable
from typing import NamedTuple

from bisslb.io._columns import Columns, condition_titles, wanted_titles
from bisslb.io._networks.edge_titles import GRAPH_WORDS, TITLE_WORDS, commented_header, starts_with_header, stem
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.cells import CellValues, is_binary, is_value
from bisslb.io._tables.delimited import Grid, Row
from bisslb.io._tables.layout import Layout
from bisslb.io._tables.sample import Sample
from bisslb.io._tables.titled import are_titles, titled_layout

NO_VALUES = "none"
_VALUE_TITLE = re.compile(
    r"(.*[ _.-])?(weight|score|value|rating|counts?|freq|abundance|reads|quantity|present|presence|n)", re.IGNORECASE
)
_MARK_TITLE = re.compile("value|present|presence", re.IGNORECASE)
_DATE = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?([ T].*)?|\d\d?([-/.])\d\d?\3\d{4}( .*)?")


class Shape(NamedTuple):
    """The sampled rows from the first edge or header on, cut to the ``width`` columns that start at ``left``."""

    rows: list[Row]
    left: int
    width: int


class Pairs(NamedTuple):
    """``start``, ``end`` and ``value`` are positions among ``columns``. ``titles`` are those of the first two."""

    layout: Layout
    columns: Columns
    start: int
    end: int
    value: int | None
    titles: list[str] | None


def find_pairs(source: Source, grid: Grid, settings: Settings) -> Pairs:
    if bool(settings.rows_from) != bool(settings.columns_from):
        raise source.error(f"a long table needs both {option('rows_from')} and {option('columns_from')}")
    layout = (_chosen_layout if settings.rows_from or grid.has_titles else _plain_layout)(source, grid, settings)
    sample = Sample(source, grid, layout)
    columns = sample.columns
    start, end = columns.one("rows_from", settings.rows_from), columns.one("columns_from", settings.columns_from)
    if start is None or end is None:
        start, end = (1, 2) if grid.has_titles and not sample.titles[0] and sample.width > 2 else (0, 1)
        _doubt_the_second_column(source, sample, start)
    if start == end or end >= sample.width:
        raise source.error(f"the rows and the columns need a column each; the columns are {columns.listed()}")
    if settings.values_from is None:
        taken = {start, end, *columns.find("where", condition_titles(settings.where))}
        value = _value_column(source, sample, settings, start, end, taken.union(columns.labelling(settings).values()))
    else:
        value = None if settings.values_from.lower() == NO_VALUES else columns.one("values_from", settings.values_from)
    if settings.threshold is not None and (value is None or settings.threshold < 0):
        raise source.error(
            f"on a list of pairs, {option('threshold')} must be 0 or more and needs a column of numbers, "
            f"chosen with {option('values_from')}; the columns are {columns.listed()}"
            + "; the threshold is that of the fitted file"
            * ("threshold" in settings.inherited)
        )
    if sample.width > 2:
        use = "each pair is a 1" if value is None else f"column {columns.name(value)} gives each pair's value"
        source.note(f"The columns {columns.name(start)} and {columns.name(end)} name the pairs, and {use}.")
    titles = [sample.titles[start], sample.titles[end]] if layout.header else commented_header(grid, layout.first_line)
    return Pairs(layout, columns, start, end, value, titles)


def find_shape(grid: Grid) -> Shape:
    is_edge = edge_test(grid)
    rows = [row for row in grid.head if is_edge(row)]
    lengths = [row.filled for row in reversed(rows)]
    right = max(dict.fromkeys(lengths), key=lengths.count, default=0)
    start = next((at for at, row in enumerate(rows) if row.filled > 1 and right - 1 <= row.filled <= right), len(rows))
    rows = rows[start:]
    if len(rows) < 2:
        return Shape([Row(row.line, row.cells[:right]) for row in rows], 0, right)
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
    return Shape([Row(row.line, row.cells[left:right]) for row in rows], left, right - left)


def edge_test(grid: Grid) -> Callable[[Row], bool]:
    """Tells a record from a comment: a name may start with #, as hashtags and colours do."""
    plain = [row for row in grid.head if not row.is_comment]
    length = len((plain or grid.head)[-1].cells)
    names = {cell for row in plain for cell in row.cells[:2]}
    are_numbered = bool(plain[1:]) and all(row.cells[0].isdecimal() for row in plain[1:])
    marked = [row for row in grid.head if row.is_comment and row.could_be_data(length)]
    top = plain[0].line if plain else 0

    def is_edge(row: Row) -> bool:
        if not row.is_comment:
            return True
        if length < 2 or not row.could_be_data(length) or not row.cells[1] or are_numbered:
            return False
        name, partner = row.cells[0][1:], row.cells[1]
        if name in names or (stem(name) in TITLE_WORDS and partner not in names):
            return False  # an edge that was commented out, or a header
        if partner in names or len(plain) < 2:
            return True
        return (row.line > top or marked[-1].line > top) and not grid.split_at_spaces

    return is_edge


def _plain_layout(source: Source, grid: Grid, settings: Settings) -> Layout:
    rows, left, width = find_shape(grid)
    if width < 2 or not rows:
        raise source.error(f"an edge list needs two columns; if it has them, set {option('separator')}")
    has_header = starts_with_header(rows) if settings.header is None else settings.header
    if settings.header is None:
        reading = "the header" if has_header else "an edge"
        source.note(
            f"{grid.place(rows[0].line).capitalize()} was read as {reading}; "
            f"if not, set {option('header', not has_header)}."
        )
    header = (rows[0].cells + [""] * width)[:width] if has_header else None
    above = [row for row in grid.head if row.line < rows[0].line][-1:]
    if (
        not (has_header or grid.split_at_spaces)
        and above
        and above[0].is_comment
        and above[0].filled == left + width > 2
        and not left
    ):
        header = [above[0].cells[0].lstrip("#% "), *above[0].cells[1:width]] if are_titles(above + rows) else None
    return Layout(header, rows[0].line + has_header, left, left + width)


def _chosen_layout(source: Source, grid: Grid, settings: Settings) -> Layout:
    chosen = (settings.rows_from, settings.columns_from, settings.values_from, *settings.labelling)
    wanted = wanted_titles(*chosen, condition_titles(settings.where)) - {NO_VALUES}

    def is_header(rows: list[Row]) -> bool:
        full = [row for row in rows if row.filled > 1 and len(row.cells) >= rows[0].filled]
        ends = [int(text) - 1 for text in chosen[:2] if text and text.isdecimal() and 0 < int(text) <= rows[0].filled]
        if len(ends) == 2 and starts_with_header([Row(row.line, [row.cells[at] for at in ends]) for row in full]):
            return True
        is_over_numbers = any(
            not is_value(a) and is_value(b) and b for a, b in zip(rows[0].cells, rows[-1].cells, strict=False)
        )
        return are_titles(rows) and (is_over_numbers or len(ends) < 2 or len(rows) > 20)

    layout = titled_layout(source, grid, settings, wanted, is_header)
    if not wanted and settings.header is None and not grid.has_titles:
        reading = "was" if layout.header else "was not"
        source.note(
            f"The first row {reading} read as a header; if that is wrong, set {option('header', not layout.header)}."
        )
    return layout


def _value_column(
    source: Source, sample: Sample, settings: Settings, start: int, end: int, taken: set[int]
) -> int | None:
    """Unasked, a column gives the values only if nothing else could be meant."""
    free = [at for at in range(sample.width) if at not in taken and (at or sample.titles[0] or not sample.has_header)]
    numeric = [at for at in free if sum(map(is_value, sample.cells(at))) * 2 > len(sample.rows)]
    if sample.width == 3 and numeric and (numeric == [2] or sample.is_binary(numeric[0])):
        return numeric[0]
    numeric = [at for at in numeric if sample.known(at)]
    titled = [at for at in numeric if _VALUE_TITLE.fullmatch(sample.titles[at])]
    if settings.takes_numbers:
        value = next((found[0] for found in (numeric, titled) if len(found) == 1), None)
        if value is None and numeric and settings.kinds:
            raise source.error(
                f"any of the columns {sample.columns.listed(numeric)} could hold the values; "
                f"choose one, or {NO_VALUES}, with {option('values_from')}"
            )
        return value
    with_zeros = [
        at
        for at in numeric
        if (at in titled or sample.is_binary(at)) and any(_is_zero(cell) for cell in sample.cells(at))
    ]
    with_zeros = with_zeros or [at for at in numeric if sum(map(_is_zero, sample.cells(at))) * 5 > len(sample.rows)]
    if not with_zeros:  # they may be sorted to the end
        return next((at for at in titled if sample.is_binary(at) and _MARK_TITLE.fullmatch(sample.titles[at])), None)
    # A table that lists every pair would be all ones without its values.
    n_starts, n_ends = (len(set(sample.cells(at))) for at in (start, end))
    is_complete = len(sample.rows) > n_starts * n_ends - max(n_starts, n_ends) * (len(sample.rows) > 100) - 1
    is_meant = with_zeros[0] in titled or (is_complete and with_zeros[0] == max(start, end) + 1)
    if len(with_zeros) == 1 and sample.is_binary(with_zeros[0]) and is_meant:
        return with_zeros[0]
    source.doubt(
        f"every listed pair became a 1, though there are zeros in the column(s) {sample.columns.listed(with_zeros)}; "
        f"choose the column of values, or {NO_VALUES}, with {option('values_from')}"
    )
    return None


def _is_zero(cell: str) -> bool:
    return is_value(cell) and CellValues()[cell] == 0


def _doubt_the_second_column(source: Source, sample: Sample, start: int) -> None:
    """The first two columns are only a default; refuse or doubt it if the third looks more like a partner."""
    if sample.width < start + 3:
        return
    first, second, third = (set(sample.cells(start + at)) for at in range(3))
    are_dates = all(map(_DATE.fullmatch, second)) and sample.is_text(start + 2)
    is_relation = (
        sample.is_text(start + 2) and len(first & third) > 1 and not first & second and len(second) < len(third)
    )
    cause = (
        f"it is unclear which two of the columns {sample.columns.listed()} hold the names of a pair; "
        f"choose them with {option('rows_from')} and {option('columns_from')}"
    )
    if _name_one_node(sample, start):
        raise source.error(
            f"the columns {sample.columns.name(start)} and {sample.columns.name(start + 1)} name the same node on each "
            f"line, as an ID and its symbol do; {cause}"
        )
    if are_dates or is_relation:
        raise source.error(cause)
    numbers_the_records = len(first) == len(sample.rows) >= 8 and sample.is_whole(start)
    if sample.is_text(start + 2) and (numbers_the_records or len(second) <= 3 < len(third)):
        source.doubt(cause)


def _name_one_node(sample: Sample, start: int) -> bool:
    """Whether the first two columns go together one to one, and the partner seems to come after them."""
    first, second, third, *later = (set(sample.cells(at)) for at in range(start, min(start + 4, sample.width)))
    n_pairs = len({tuple(cells[start : start + 2]) for cells in sample.rows})
    if n_pairs > 1.05 * len(first) or len(second) < 0.8 * len(first):
        return False
    titles = [re.sub(r"\d|[ _.-][ab]$", "", title.lower()) for title in sample.titles[start : start + 4]]
    is_titled_twice = titles[:2] == titles[2:] and titles[0] != titles[1]  # as in ID 1, Symbol 1, ID 2, Symbol 2
    is_shared = bool(later and first & third and second & later[0])
    has_other_names = any(
        len(set(sample.cells(at))) > 2 and (sample.is_text(at) or (bool(later) and sample.is_whole(at)))
        for at in range(start + 2, sample.width)
    )
    return is_titled_twice or is_shared or (n_pairs <= 0.9 * len(sample.rows) and has_other_names)
