"""Tables with a row of the matrix on each line: 0 and 1, other numbers, filled cells or categories."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from bisslb.errors import InputError
from bisslb.io._binarising import THRESHOLD_HINT, check_values
from bisslb.io._columns import Filter, condition_titles, title_key, wanted_titles
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.dosages import names_snps
from bisslb.io._limits import check_dense
from bisslb.io._odd_columns import PANDAS_MARGIN, SAMPLE_ROWS
from bisslb.io._settings import Settings, either, option
from bisslb.io._source import Source, shown
from bisslb.io._tables import advice
from bisslb.io._tables.categories import Categories
from bisslb.io._tables.cells import are_values, cell_values, is_binary, is_missing, is_value
from bisslb.io._tables.delimited import Grid, Row
from bisslb.io._tables.layout import Layout, are_levels, find_layout, holds_values, is_id_title, numbers_are_names
from bisslb.io._tables.margins import are_totals, counts_the_ones, titled_as_margins
from bisslb.io._tables.roles import Roles, assign_roles
from bisslb.io._tables.sample import Sample
from bisslb.io._tables.titled import titled_layout


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    if settings.filled and settings.threshold is not None:
        raise source.error(f"{option('threshold')} does not apply where any filled cell is a 1")
    if grid.numbering and settings.name_column == (grid.numbering_title,):
        settings = settings.without("name_column")  # it is no column, and names the rows unasked
    layout = _find_layout(source, grid, settings)
    sample = Sample(source, grid, layout)
    records = Filter(source, sample.columns, settings)
    categories = Categories(source, sample.columns, settings)
    roles = assign_roles(source, sample, settings, categories, records.columns, grid.n_index)
    if grid.n_index < 2 or len(roles.values) < 2:
        _check_is_wide(source, sample, roles, settings)
    check_dense(source.name, grid.n_rows - sample.has_header, len(roles.values))
    lookup = cell_values(settings, with_words=True)
    values: np.ndarray = np.zeros((grid.n_rows, len(roles.values)), dtype=lookup.dtype)
    values_of = _picker(roles.values)
    as_text = (roles.first, *roles.labels.values(), *roles.categories, *roles.described)
    texts: dict[int, list[str]] = {at: [] for at in as_text if at is not None}
    shared: dict[str, str] = {}  # one string object for each spelling, not one for each cell
    lines: list[int] = []
    starts: list[str] = []  # the first cell of each line, for errors
    names: list[str] = []

    def cell_error(row: int, column: int, cell: str, cause: str) -> InputError:
        labels = [f"row {shown(starts[row])}"] if column and not is_value(starts[row]) else []
        labels += [f"column {shown(sample.titles[column])}"] if sample.has_header else []
        place = grid.place(lines[row], layout.left + column) + (f" ({', '.join(labels)})" if labels else "")
        if settings.kinds:
            return source.error(cause, place)
        return advice.cell_error(partial(source.error, place=place), sample, roles, settings, row, column, cell, cause)

    def value_error(at: int, cell: str, cause: str) -> InputError:
        return cell_error(len(lines) - 1, roles.values[at], cell, cause)

    contents = Contents(
        values[:0].copy(),
        presence=grid.presence,
        spellings=lookup,
        words=lookup.words,
        titles=sample.columns,
        cell_error=cell_error,
        is_table=True,
        names_snps=bool(sample.rows) and names_snps(sample.titles, sample.rows[0]),
    )
    has_words = settings.kinds and not all(are_values(values_of(cells)) for cells in sample.rows[:5])
    for row in _body(source, grid, layout, None if settings.filled or roles.categories or has_words else values_of):
        cells, n_done = row.cells, len(lines)
        name, numbers = cells[0], values_of(cells)
        if n_done and (
            (roles.has_margin_row and name == PANDAS_MARGIN)
            or are_totals(name, numbers)
            or counts_the_ones(name, numbers, values[:n_done], settings.threshold)
        ):
            source.drop("rows of totals")
            continue
        if records.columns and not records.passes([cells[at] for at in records.columns]):
            continue
        lines.append(row.line)
        starts.append(name)
        values[n_done] = lookup.numbers(numbers, value_error)
        if n_done == SAMPLE_ROWS and not grid.presence:
            check_values(
                source, replace(contents, cells=values[:n_done], columns=Axis(positions=roles.values)), settings
            )
        if roles.names:
            names.append(roles.name_of(cells))
        for at, column in texts.items():
            column.append(shared.setdefault(cells[at], cells[at]))
    records.finish()
    values = values[: len(lines)]

    data = roles.values
    if (first := roles.first) is not None:
        if settings.row_names or (
            sample.width > 1 and _holds_names(source, grid, layout, sample, first, texts[first], settings)
        ):
            names = texts[first]
        elif first in sample.columns.kept(settings):
            data = [first, *data]
            parsed = lookup.numbers(texts[first], lambda row, cell, cause: cell_error(row, first, cell, cause))
            values = np.column_stack([parsed, values])
    if not names and grid.numbering and settings.row_names is not False:
        names = [str(grid.numbering[line - 1]) for line in lines]
    lookup.check_decimal_mark(source)
    na_is_zero = _na_is_zero(source, values, settings) if settings.filled and settings.missing is None else None
    if na_is_zero:
        values = np.nan_to_num(values)
    if layout.header is None and settings.header is None:
        source.note(f"No header was found; if the first row holds names, set {option('header', True)}.")
    if not names and settings.row_names is None:
        source.note(f"No row names were found; if the first column holds them, set {option('row_names', True)}.")
    if np.isnan(lookup.get("", 0)) and settings.blank is None:
        source.note(f"Blank cells were read as missing; if they mean 0, set {option('blank', 'zero')}.")
    if not names and lines and lines[-1] - layout.first_line >= len(lines) and not records.columns:
        source.note("Empty rows and comments inside the table were skipped, and do not count in the rows' numbers.")
    if len(set(names)) * 2 <= len(names) and len(names) >= 8:
        source.doubt(
            f"most names of rows repeat; the columns are {sample.columns.listed()}. Choose among them with "
            f"{option('name_column')} and {option('label_column')}, or for a list of pairs with {option('rows_from')} "
            f"and {option('columns_from')}"
        )
    columns = Axis([sample.titles[at] for at in data] if layout.header else None, positions=data)
    if roles.categories:
        columns, values = _with_categories(
            source, sample, data, values, categories, {at: texts[at] for at in roles.categories}
        )
    categories.compare_with_the_fit([*data, *roles.categories])
    rows = Axis(
        names or None,
        details={sample.titles[at]: texts[at] for at in roles.described},
        labels={selector: list(enumerate(texts[at])) for selector, at in roles.labels.items()},
    )
    is_binary = lookup.are_binary and not settings.takes_numbers
    return replace(contents, cells=values, rows=rows, columns=columns, is_binary=is_binary, na_is_zero=na_is_zero)


def _na_is_zero(source: Source, values: np.ndarray, settings: Settings) -> bool:
    """A table of filled cells that has no blank ones writes NA for them."""
    if "na_is_zero" in settings.fitted:
        return bool(settings.fitted["na_is_zero"])
    if (values == 0).any() or not np.isnan(values).any():
        return False
    source.note(f"No cell is blank, so NA and its like were read as 0; to keep them missing, set {option('missing')}.")
    return True


def _find_layout(source: Source, grid: Grid, settings: Settings) -> Layout:
    """By where the values are if most cells are values, and else by the titles that the options name."""
    chosen = (settings.name_column, settings.keep_columns, settings.drop_columns, settings.labelling)
    wanted = wanted_titles(*chosen, settings.one_hot, condition_titles(settings.where))
    if not (settings.filled or settings.one_hot or grid.has_titles):
        if not (any(chosen) or settings.where or settings.kinds):
            return find_layout(source, grid, settings)
        is_titled = settings.header is not False and any(
            wanted.intersection(map(title_key, r.cells)) for r in grid.head
        )
        if not is_titled and sum(holds_values(row, settings) for row in grid.head) * 2 > len(grid.head):
            return find_layout(source, grid, settings)
    return titled_layout(source, grid, settings, wanted)


def _check_is_wide(source: Source, sample: Sample, roles: Roles, settings: Settings) -> None:
    """Refuse or doubt what a threshold would turn into a matrix although its lines are no rows of one."""
    if settings.name_column or settings.keep_columns or settings.filled or settings.one_hot or settings.row_names:
        return
    if settings.format != "table" and not settings.drop_columns and (cause := advice.about_long_table(sample)):
        raise source.error(cause)
    if settings.threshold is None or not sample.rows:
        return
    if settings.format != "table" and advice.may_be_pairs(sample) and not sample.has_header:
        source.doubt(
            "the first two columns could be the names of pairs rather than values; "
            f"if so, set {option('rows_from', '1')} and {option('columns_from', '2')}"
        )
    if settings.format != "table" and names_snps(sample.titles, sample.rows[0]) and advice.holds_dosages(sample, roles):
        source.doubt(
            "these look like genotypes as 0, 1 and 2, which a threshold codes by the file's choice of allele; "
            f"for the genotype rule, set {option('format', 'genotypes')} in its place"
        )
    if odd := titled_as_margins(sample, roles.values):
        source.doubt(
            f"the column(s) {sample.columns.listed(odd)} are titled like positions or summaries; "
            f"if they are not data, set {option('drop_columns', sample.columns.selector(odd))}"
        )


def _picker(columns: list[int]) -> Callable[[list[str]], Sequence[str]]:
    if not columns or columns[-1] - columns[0] == len(columns) - 1:
        return itemgetter(slice(columns[0], columns[-1] + 1) if columns else slice(0))
    return itemgetter(*columns)


def _with_categories(
    source: Source,
    sample: Sample,
    data: list[int],
    values: np.ndarray,
    categories: Categories,
    texts: dict[int, list[str]],
) -> tuple[Axis, np.ndarray]:
    """The columns and values with each column of categories spread out in its place."""
    parts = {at: ([categories.titles[at]], values[:, [place]]) for place, at in enumerate(data)}
    parts |= {at: categories.spread(at, cells) for at, cells in texts.items()}
    names = [name for at in sorted(parts) for name in parts[at][0]]
    check_dense(source.name, len(values), len(names))
    source.note(f"{len(texts):,} column(s) of categories became {len(names) - len(data):,} of 0 and 1.")
    positions = [at for at in sorted(parts) for _ in parts[at][0]]
    n_unnamed = None if sample.has_header else len(parts)
    columns = Axis(names, positions=positions, categories=categories.levels, n_unnamed=n_unnamed)
    return columns, np.hstack([parts[at][1] for at in sorted(parts)])


def _body(
    source: Source, grid: Grid, layout: Layout, values_of: Callable[[list[str]], Sequence[str]] | None
) -> Iterator[Row]:
    """The rows, cut to the table's columns, without comments and footnotes. ``values_of`` is None for words."""
    width = layout.right - layout.left
    footnotes: list[Row] = []  # held back until it is clear that no values follow
    previous = layout.first_line - 1
    marked = None

    def cut(row: Row) -> Row:
        if len(row.cells) < layout.right or row.filled > layout.right:
            count = (row.filled if row.filled > layout.right else len(row.cells)) - layout.left
            raise source.error(f"{count} cell(s) where the other rows have {width}", grid.place(row.line))
        if row.filled <= layout.left or (not layout.header and any(row.cells[: layout.left])):
            raise source.error("a cell lies to the left of the table", grid.place(row.line))
        return Row(row.line, row.cells[layout.left : layout.right])

    for row in grid.rows_from(layout.first_line):
        after_gap, previous = row.line > previous + 1, row.line
        if row.is_comment:
            is_row = len(row.cells) >= layout.right and row.could_be_data(len(row.cells))
            if not is_row or (values_of and not are_values(values_of(row.cells[layout.left :]))):
                source.drop("comment lines")
                continue
            marked = marked or row.cells[0]
            source.note(f"Lines such as that of {shown(marked)} look like comments but hold a row, and were kept.")
        if width > 1 and _may_be_footnote(row, layout, after_gap or bool(footnotes), grid.split_at_spaces):
            footnotes.append(row)
            continue
        yield from map(cut, footnotes)
        footnotes.clear()
        yield cut(row)
    if footnotes:
        source.note(f"Skipped {len(footnotes)} {grid.row_word}(s) of text below the table, from {footnotes[0].line}.")


def _may_be_footnote(row: Row, layout: Layout, set_apart: bool, split_at_spaces: bool) -> bool:
    if split_at_spaces:
        return set_apart and len(row.cells) != layout.right and not any(map(is_binary, row.cells))
    if row.filled > layout.left + 1:
        return False
    return (set_apart or len(row.cells) < layout.right) and any(" " in cell for cell in row.cells)


def _holds_names(
    source: Source, grid: Grid, layout: Layout, sample: Sample, first: int, cells: list[str], settings: Settings
) -> bool:
    title = layout.header[first] if layout.header else None
    spellings = set(cells)
    all_binary = all(is_binary(cell) or is_missing(cell) or cell == settings.missing for cell in spellings)
    if title == "":
        if not layout.has_corner and all_binary and len(spellings) < len(cells):
            raise source.error(
                "the header is one cell short, yet the first column holds values rather than row names; "
                f"mend the header, or if it is a title set {option('skip_rows')}"
            )
        return True
    if settings.kinds and are_levels(cells):
        return False
    text = {cell for cell in spellings if not is_value(cell) and cell != settings.missing}
    n_text = sum(cell in text for cell in cells)
    is_distinct = len(spellings) == len(cells)
    if title is not None and is_id_title(title) and (is_distinct or not all_binary):
        return True
    if all_binary:
        return False
    if n_text:  # a few stray words among values are mistakes, not names
        return n_text * 2 > len(cells) or (is_distinct and sum(map(is_binary, cells)) < max(2, n_text + 1))
    if layout.header and len({re.sub(r"\d+", "0", name) for name in layout.header[first : first + 3]}) == 1:
        return False  # named like its neighbours, as s1 before s2 and s3
    others = [cell for row in sample.rows[:50] for cell in row[first + 1 :][:200]]
    answer = numbers_are_names(cells, others, settings)
    if answer is None:
        raise source.error(
            f"the numbers in the first column ({', '.join(cells[:3])}) could be row names or data; "
            f"set {either('row_names')}" + (f"; {THRESHOLD_HINT}" * (not settings.takes_numbers)),
            grid.place(layout.first_line, layout.left + first),
        )
    if answer:
        source.note(
            f"The numbers in the first column were taken as row names; if not, set {option('row_names', False)}."
        )
    return answer
