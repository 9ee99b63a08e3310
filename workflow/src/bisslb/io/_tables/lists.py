"""A table with a column of lists, as Parquet can hold: each list is a row's set of items, or its values."""

from dataclasses import replace
from functools import partial

import numpy as np

from bisslb.io._contents import Axis, Contents
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.categories import Categories
from bisslb.io._tables.cells import CellValues, is_value
from bisslb.io._tables.delimited import ITEM_SEPARATOR, Grid
from bisslb.io._tables.layout import Layout, is_id_title
from bisslb.io._tables.sample import Sample
from bisslb.io._tables.sets import membership_matrix
from bisslb.matrix import Details


def holds_the_matrix(source: Source, grid: Grid, settings: Settings) -> bool:
    """Whether the lists are the data, rather than a remark beside columns of 0 and 1 or beside pairs."""
    if not grid.nested or settings.format not in (None, "parquet", "sets") or settings.graph or settings.filled:
        return False
    sample = _sample(source, grid)
    if settings.rows_from or settings.one_hot:
        asked = list(Categories(source, sample.columns, settings).chosen)
        asked += sample.columns.find("rows_from", filter(None, (settings.rows_from, settings.columns_from)))
        if lists := sorted(set(asked).intersection(grid.nested)):
            raise source.error(
                f"the column {sample.columns.name(lists[0])} holds lists; to make a set of each, "
                f"set only {option('name_column')}, or no option"
            )
        return False
    kept = sample.columns.kept(settings)
    n_numeric = sum(at >= grid.n_index and at not in grid.nested and not sample.is_text(at) for at in kept)
    return not set(kept).isdisjoint(grid.nested) and (settings.format == "sets" or n_numeric < 3)


def read(source: Source, grid: Grid, settings: Settings) -> Contents:
    sample = _sample(source, grid)
    chosen = [at for at in sample.columns.kept(settings) if at in grid.lists]
    if not chosen:
        raise source.error(
            f"the column(s) {sample.columns.listed(grid.nested)} hold nested records; flatten them first"
        )
    if len(chosen) > 1:
        raise source.error(
            f"the columns {sample.columns.listed(chosen)} all hold lists; choose one with {option('keep_columns')}"
        )
    filled = dict(grid.rows_from(1))  # the grid passes over a row with nothing but an empty list
    rows = [filled.get(line, [""] * sample.width) for line in range(1, grid.n_rows)]

    def column(at: int) -> list[str]:
        return [cells[at] for cells in rows]

    others = [at for at in range(sample.width) if at not in grid.nested]
    naming = [at for at in range(grid.n_index) if grid.n_index > 1 or sample.titles[at] or sample.has_text(at)]
    named = [at for at in others if is_id_title(sample.titles[at]) or (sample.is_text(at) and sample.is_distinct(at))]
    naming = naming or named[:1] or others[: grid.n_index]
    names = list(map(":".join, zip(*map(column, naming), strict=True))) or list(map(str, grid.numbering or ()))
    axis = Axis(names or None, Details({sample.titles[at]: partial(column, at) for at in others}))
    source.note(f"Each list in the column {sample.columns.name(chosen[0])} was read as a row.")
    source.drop("columns beside the lists", sample.width - len(naming) - 1)
    lists = [[item.strip() for item in cell.split(ITEM_SEPARATOR) if item] for cell in column(chosen[0])]
    if settings.format == "sets" or not _are_vectors(lists):
        if settings.threshold is not None:
            raise source.error(f"{option('threshold')} does not apply to lists of items")
        return replace(membership_matrix(source, lists, None), rows=axis)
    check_dense(source.name, len(lists), len(lists[0]))
    lookup = CellValues(decimal=".")
    return Contents(np.array([[lookup[cell] for cell in cells] for cells in lists]), axis, presence=grid.presence)


def _sample(source: Source, grid: Grid) -> Sample:
    titles = grid.head[0].cells
    return Sample(source, grid, Layout(titles, 1, 0, len(titles)))


def _are_vectors(lists: list[list[str]]) -> bool:
    """Numbers, as many in each list, that repeat or have fractions, as the numbers of items do not."""
    cells = {cell for items in lists for cell in items}
    if len(set(map(len, lists))) != 1 or not all(map(is_value, cells)):
        return False
    return not all(map(str.isdecimal, cells)) or sum(len(set(items)) < len(items) for items in lists) * 2 > len(lists)
