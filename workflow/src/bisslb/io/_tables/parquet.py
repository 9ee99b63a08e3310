"""Parquet files through pyarrow, as the same grid of text that a CSV file gives."""

import io
from collections.abc import Iterator
from typing import Any

from bisslb.io._limits import check_entries
from bisslb.io._result import COUNTS
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.delimited import Grid, Row

_CELLS_A_BATCH = 2_000_000


def open_grid(source: Source, settings: Settings) -> Grid:
    arrow, parquet = (source.library(module, "pyarrow", "parquet") for module in ("pyarrow", "pyarrow.parquet"))
    source.presence = COUNTS
    with source.unpacked() as path:
        stored = io.BytesIO(path.read_bytes())  # the rows are read after an unpacked copy is gone

    def texts(column: Any) -> list[str]:
        kind = column.type.value_type if arrow.types.is_dictionary(column.type) else column.type
        if arrow.types.is_nested(kind):
            return ["" if value is None else str(value) for value in column.to_pylist()]
        is_text = "string" in str(kind) or "binary" in str(kind)
        cells = column.cast(arrow.string()).fill_null("" if is_text else "NA").to_pylist()
        return list(map(str.strip, cells)) if is_text else cells

    def rows(file: Any) -> Iterator[Row]:
        titles = file.schema_arrow.names
        # pandas stores its index after the data, or only describes it if it is a range.
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        order = sorted(range(len(titles)), key=lambda at: titles[at] not in index)
        yield Row(0, ["" if titles[at].startswith("__index_level_") else titles[at].strip() for at in order])
        n_done = 0
        try:
            for batch in file.iter_batches(max(1, _CELLS_A_BATCH // max(1, len(titles))), use_threads=False):
                for cells in zip(*(texts(batch.column(at)) for at in order), strict=True):
                    yield Row(n_done := n_done + 1, list(cells))
        except (arrow.ArrowException, OSError) as error:
            raise source.error(f"is not a readable Parquet file ({' '.join(str(error).split())})") from error

    try:
        file = parquet.ParquetFile(stored)
    except (arrow.ArrowException, OSError) as error:
        raise source.error(f"is not a readable Parquet file; it may be cut short ({error})") from error
    check_entries(source.name, file.metadata.num_rows)
    grid = Grid(rows(file), file.metadata.num_rows + 1, "row")
    grid.has_titles = True
    return grid
