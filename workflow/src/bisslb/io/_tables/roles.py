"""What each column of a table is for, from the user's options and then from its title and cells."""

from typing import NamedTuple

from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.io._tables.layout import is_id_title
from bisslb.io._tables.margins import PANDAS_MARGIN, POSITION, descriptions, locus_columns, summaries
from bisslb.io._tables.sample import Sample


class Roles(NamedTuple):
    """Positions in the table. ``first`` holds names or values, which only all its cells can settle."""

    names: list[int]
    first: int | None
    values: list[int]
    categories: list[int]
    label: int | None
    has_margin_row: bool

    def name_of(self, cells: list[str]) -> str:
        parts = [cells[at] for at in self.names]
        if len(parts) == 3 and all(map(POSITION.fullmatch, parts[1:])):
            return "{}:{}-{}".format(*parts)
        return ":".join(parts)


def assign_roles(source: Source, sample: Sample, settings: Settings, tested: list[int]) -> Roles:
    """``tested`` are the columns of the conditions, which are no data unless they hold 0 and 1."""
    columns = sample.columns
    if settings.name_column and settings.row_names is False:
        raise source.error(f"{option('name_column')} and {option('row_names', False)} contradict each other")
    names = columns.find("name_column", settings.name_column)
    label = columns.one("label_column", settings.label_column)
    kept = set(columns.find("keep_columns", settings.keep_columns))
    categories = set(columns.find("one_hot", settings.one_hot))
    dropped = set(columns.find("drop_columns", settings.drop_columns)).difference(names, [label])
    aside = {*names, label, *dropped, *(at for at in tested if at and at not in kept and not sample.is_binary(at))}
    free = [at for at in range(sample.width) if at not in aside]
    free = [at for at in free if not (names and not at and sample.has_header and not sample.titles[0])]  # an index

    first = None
    if not names and free and settings.row_names is not False:
        if not settings.row_names and (names := locus_columns(sample, free)):
            source.note(f"The rows are named by their position, from the columns {columns.listed(names)}.")
            free = free[len(names) :]
        elif not (free[0] in categories or settings.filled):
            first = free.pop(0)
        elif settings.row_names or _looks_like_names(sample, free[0], settings):
            names = [free.pop(0)]
    values = [at for at in free if not kept or at in kept or (at in categories and len(categories) < sample.width)]
    source.drop("columns that were not chosen", len(dropped) + len(free) - len(values))

    totals: list[int] = []
    if sample.has_header and not kept:
        by_choice = categories if len(categories) < sample.width else set()
        plain = [at for at in values if at not in by_choice]
        described = []
        if names or (first is not None and _could_be_names(sample, first)):
            described = descriptions(sample, names if first is None else [first], plain)
        if described:
            names, first = names if first is None else [first], None
            titles = ", ".join(shown(sample.titles[at]) for at in described)
            source.note(f"Left out, as describing the rows: {titles}. To keep any, set {option('keep_columns')}.")
            source.drop("columns that describe the rows", len(described))
        data = [at for at in plain if at not in described]
        totals = summaries(sample, data)
        if not totals and first is not None and not sample.is_text(first):
            totals = [at for at in summaries(sample, [first, *data]) if at != first and len(data) > 2]
        if totals:
            source.note(
                f"Left out, as summing up the other columns: {', '.join(shown(sample.titles[at]) for at in totals)}."
            )
            source.drop("columns of totals", len(totals))
        values = sorted(set(values).difference(described, totals))
    if not values and first is None:
        raise source.error(f"no column is left for the matrix; the columns are {columns.listed()}")
    has_margin_row = any(sample.titles[at] == PANDAS_MARGIN for at in totals)
    plain_values = [at for at in values if at not in categories]
    return Roles(names, first, plain_values, [at for at in values if at in categories], label, has_margin_row)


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
