"""Parquet files through pyarrow, as the same grid of text that a CSV file gives.

An index of pandas names the rows, with several levels joined by a colon. Unnamed row numbers give way to a first column
of names. ``lists`` reads a column of lists; of several such columns, ``keep_columns`` chooses one.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bisslb.io._contents import COUNTS
from bisslb.io._limits import check_entries
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.delimited import ITEM_SEPARATOR, Grid, Row

_CELLS_A_BATCH = 2_000_000


def open_grid(source: Source, settings: Settings) -> Grid:
    arrow, parquet = (source.library(module, "pyarrow", "parquet") for module in ("pyarrow", "pyarrow.parquet"))

    complaint = "is not a readable Parquet file; it may be cut short"
    reporting = partial(source.blaming, complaint, arrow.ArrowException, OSError)

    def holds_lists(kind: Any) -> bool:
        return "list" in str(kind).partition("<")[0] and not arrow.types.is_nested(kind.value_type)

    def texts(column: Any) -> list[str]:
        kind = column.type.value_type if arrow.types.is_dictionary(column.type) else column.type
        if holds_lists(kind):
            is_numeric = arrow.types.is_floating(kind.value_type)  # where a null keeps its place
            lists = column.cast(arrow.large_list(arrow.string())).to_pylist()
            return [ITEM_SEPARATOR.join(item or "NA" for item in items or () if item or is_numeric) for items in lists]
        if arrow.types.is_nested(kind):
            return ["" if value is None else str(value) for value in column.to_pylist()]
        is_text = "string" in str(kind) or "binary" in str(kind)
        cells = column.cast(arrow.string()).fill_null("" if is_text else "NA").to_pylist()
        return list(map(str.strip, cells)) if is_text else cells

    def rows() -> Iterator[Row]:
        yield Row(0, ["" if titles[at].startswith("__index_level_") else titles[at].strip() for at in order])
        n_done = 0
        with reporting():
            for batch in file.iter_batches(max(1, _CELLS_A_BATCH // max(1, len(titles))), use_threads=False):
                for cells in zip(*(texts(batch.column(at)) for at in order), strict=True):
                    yield Row(n_done := n_done + 1, list(cells))

    with reporting():
        file = parquet.ParquetFile(source.resources.enter_context(source.unpacked.open("rb")))
    schema, n_rows = file.schema_arrow, file.metadata.num_rows
    check_entries(source.name, n_rows)
    # pandas stores its index after the data, or only describes it if it is a range.
    titles, index = schema.names, (schema.pandas_metadata or {}).get("index_columns", [])
    stored = [titles.index(level) for level in index if level in titles]
    order = stored + [at for at in range(len(titles)) if at not in stored]
    grid = Grid(rows(), n_rows + 1, "row")
    grid.has_titles, grid.n_index, grid.presence = True, len(stored), COUNTS
    kinds = [schema.field(at).type for at in order]
    grid.nested = [at for at, kind in enumerate(kinds) if arrow.types.is_nested(kind)]
    grid.lists = [at for at in grid.nested if holds_lists(kinds[at])]
    for level in index:
        if isinstance(level, dict) and level.get("kind") == "range":
            numbering = range(level["start"], level["stop"], level["step"])
            if len(numbering) == n_rows and (level.get("name") or numbering != range(n_rows)):
                grid.numbering, grid.numbering_title = numbering, str(level.get("name"))
    return grid
