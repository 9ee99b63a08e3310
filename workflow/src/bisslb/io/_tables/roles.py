"""What each column of a table is for, from the user's options and then from its title and cells.

With ``kinds``, a first column that repeats up to 60 values is data and not row names, unless ``name_column`` says so.
"""

from collections.abc import Sequence
from typing import NamedTuple

from bisslb.io._odd_columns import PANDAS_MARGIN, leave_out_summaries, note_summaries
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.categories import Categories
from bisslb.io._tables.cells import CellValues
from bisslb.io._tables.layout import is_id_title, is_spare_index
from bisslb.io._tables.margins import POSITION, are_totals, descriptions, locus_columns
from bisslb.io._tables.sample import Sample


class Roles(NamedTuple):
    """Positions in the table. ``first`` holds names or values, which only all its cells can settle."""

    names: list[int]
    first: int | None
    values: list[int]
    categories: list[int]
    labels: dict[str, int]
    described: list[int]
    has_margin_row: bool

    def name_of(self, cells: list[str]) -> str:
        parts = [cells[at] for at in self.names]
        if len(parts) == 3 and all(map(POSITION.fullmatch, parts[1:])):
            return "{}:{}-{}".format(*parts)
        return ":".join(parts)


def assign_roles(
    source: Source, sample: Sample, settings: Settings, spread: Categories, tested: list[int], n_index: int
) -> Roles:
    """``tested`` are the columns of the conditions, which are no data unless they hold 0 and 1.

    The first ``n_index`` columns are declared by the file to be its index.
    """
    columns = sample.columns
    if settings.name_column and settings.row_names is False:
        raise source.error(f"{option('name_column')} and {option('row_names', False)} contradict each other")
    names = columns.find("name_column", settings.name_column)
    labels = columns.labelling(settings)
    kept = set(columns.find("keep_columns", settings.keep_columns))
    categories = spread.chosen
    dropped = set(columns.find("drop_columns", settings.drop_columns)).difference(names, labels.values())
    aside = {*names, *labels.values(), *dropped}
    aside.update(at for at in tested if at and at not in kept and not sample.is_binary(at))
    free = [at for at in range(sample.width) if at not in aside]
    index = [at for at in free if at < n_index and at not in kept and settings.row_names is not False]
    if names:
        free = [at for at in free if at not in index and (at or sample.titles[0] or not sample.has_header)]
    elif n_index < 2 and free[:2] == [0, 1] and _has_spare_index(sample, settings):
        source.note("The first column only numbers the rows and was ignored.")
        free = free[1:]
    else:
        names, free = index, [at for at in free if at not in index]

    first = None
    if not names and free and (settings.row_names or (settings.row_names is None and free[0] not in spread.with_kind)):
        if not settings.row_names and (names := locus_columns(sample, free)):
            source.note(f"The rows are named by their position, from the columns {columns.listed(names)}.")
            free = free[len(names) :]
        elif not (free[0] in categories or settings.filled):
            first = free.pop(0)
        elif settings.row_names or (free[0] not in spread.fitted and _looks_like_names(sample, free[0], settings)):
            names = [free.pop(0)]
    values = [at for at in free if not kept or at in kept or (at in categories and len(categories) < sample.width)]
    source.drop("columns that were not chosen", len(dropped) + len(free) - len(values))

    totals: list[int] = []
    described: list[int] = []
    if sample.has_header and not kept:
        by_choice = categories if len(categories) < sample.width else set()
        plain = [at for at in values if at not in by_choice and at not in spread.with_kind]
        if names or (first is not None and _could_be_names(sample, first)):
            described = descriptions(sample, names if first is None else [first], plain)
        if described:
            names, first = names if first is None else [first], None
            titles = ", ".join(shown(sample.titles[at]) for at in described)
            source.note(f"Left out, as describing the rows: {titles}. To keep any, set {option('keep_columns')}.")
            source.drop("columns that describe the rows", len(described))
        totals = _summaries(source, sample, first, [at for at in plain if at not in described])
        values = sorted(set(values).difference(described, totals))
    elif sample.has_header:
        described = [at for at in descriptions(sample, [], free) if at not in values]
    if not values and first is None:
        raise source.error(f"no column is left for the matrix; the columns are {columns.listed()}")
    has_margin_row = any(sample.titles[at] == PANDAS_MARGIN for at in totals)
    plain_values = [at for at in values if at not in categories]
    return Roles(
        names, first, plain_values, [at for at in values if at in categories], labels, described, has_margin_row
    )


def _has_spare_index(sample: Sample, settings: Settings) -> bool:
    if settings.row_names is not None or not sample.has_header or sample.width < 3:
        return False
    # Where all cells may be words, only its title shows that the second column holds names.
    has_names = is_id_title(sample.titles[1]) or not (settings.filled or settings.one_hot)
    return has_names and is_spare_index(sample.titles, sample.rows, settings)


def _summaries(source: Source, sample: Sample, first: int | None, data: list[int]) -> list[int]:
    """Found before the lines are read, because pandas' margin also has a row, and a total is known by its title."""
    rest: Sequence[int] = data
    if len(data) > 2 and are_totals(sample.titles[data[-1]], sample.cells(data[-1])):
        note_summaries(source, [sample.titles[data[-1]]])
        rest = data[:-1]
    titles = ["" if at == first else title for at, title in enumerate(sample.titles)]
    rest = leave_out_summaries(source, titles, rest, lambda: sample.numbers(CellValues()))
    if len(rest) == len(data) > 2 and first is not None and not sample.is_text(first):
        rest = leave_out_summaries(source, titles, [first, *data], lambda: sample.numbers(CellValues()))
    return sorted(set(data).difference(rest))


def _could_be_names(sample: Sample, at: int) -> bool:
    """Names that keep repeating are more likely those of an edge list."""
    is_named = not sample.titles[at] or is_id_title(sample.titles[at]) or sample.has_text(at)
    return is_named and sample.is_distinct(at)


def _looks_like_names(sample: Sample, at: int, settings: Settings) -> bool:
    """For a table of words, whose first column may as well be one of them."""
    cells = sample.cells(at)
    if sample.titles[at] in (settings.one_hot or ()) or not all(cells):
        return False
    is_titled = sample.has_header and (not sample.titles[at] or is_id_title(sample.titles[at]))
    return len(set(cells)) >= 0.9 * len(cells) or (sample.is_distinct(at) and (is_titled or bool(settings.filled)))
