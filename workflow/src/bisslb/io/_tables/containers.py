"""Open text, a worksheet or a Parquet file as the same grid of cells."""

from importlib import import_module

from bisslb.io._formats import CONTAINERS
from bisslb.io._settings import Settings, option
from bisslb.io._source import PARQUET_MAGIC, ZIP_MAGIC, Source
from bisslb.io._tables.delimited import Grid, text_grid


def container_of(source: Source, settings: Settings) -> str | None:
    """One of ``CONTAINERS``, or None for text."""
    if settings.format in CONTAINERS:
        return settings.format
    if source.head.startswith(PARQUET_MAGIC):
        return "parquet"
    if not source.head.startswith(ZIP_MAGIC):
        return None
    if "xl/workbook.xml" in source.members:
        return "xlsx"
    if "content.xml" in source.members or "xl/workbook.bin" in source.members:
        raise source.error("this kind of spreadsheet is not read; save it as .xlsx or CSV")
    raise source.error(
        f"is a zip archive of {len(source.members)} files; unpack it and give the one that holds the matrix"
    )


def open_grid(source: Source, settings: Settings, container: str | None) -> Grid:
    if settings.sheet is not None and container != "xlsx":
        raise source.error(f"{option('sheet')} does not apply: this is not an xlsx workbook")
    opener = import_module(f"bisslb.io._tables.{container}").open_grid if container else text_grid
    grid: Grid = opener(source, settings)
    if not grid.head:
        raise source.error("holds no data")
    return grid
