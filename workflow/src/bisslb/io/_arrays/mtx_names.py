"""The names that 10x and other programs keep in files beside a Matrix Market file."""

from pathlib import Path
from typing import NamedTuple

from bisslb.io._arrays.annotations import Annotations
from bisslb.io._companions import companions, plain_name
from bisslb.io._source import Source, open_source

_FEATURE_TITLES = ("id", "name", "feature_type")
_Table = dict[str, list[str]]


class Names(NamedTuple):
    about_rows: Annotations
    naming: str | None
    column_names: list[str] | None
    is_single_cell: bool


def names_beside(source: Source, shape: tuple[int, int]) -> Names:
    files = companions(source.path)
    is_single_cell = "features" in files or "barcodes" in files
    paths = [files.get(role) for role in (("features", "barcodes") if is_single_cell else ("rows", "columns"))]
    lines = [_lines(path) if path else None for path in paths]

    def n_fitting(sizes: tuple[int, int]) -> int:
        return sum(rows is not None and len(rows) == size for rows, size in zip(lines, sizes, strict=True))

    if is_single_cell and n_fitting(shape[::-1]) > n_fitting(shape):  # kallisto and alevin write cells × genes
        paths, lines = paths[::-1], lines[::-1]
    tables: list[_Table] = []
    for path, rows, size, side in zip(paths, lines, shape, ("rows", "columns"), strict=True):
        tables.append({})
        if path and rows is not None and len(rows) in (size, size + 1):
            source.note(f"The {side} are named by {path.name}{', below its header' * (len(rows) > size)}.")
            tables[-1] = _table(path, rows[len(rows) - size :])
        elif path and rows is not None:
            source.doubt(f"{path.name} was not used: it has {len(rows):,} lines, but the matrix has {size:,} {side}")
        elif any(paths):
            source.note(f"No file beside this one names the {side}.")
    about_rows, about_columns = tables
    column_names = about_columns[_naming(about_columns)] if about_columns else None
    naming = _naming(about_rows) if about_rows else None
    return Names({title: cells.copy for title, cells in about_rows.items()}, naming, column_names, is_single_cell)


def _lines(path: Path) -> list[str]:
    if not path.stat().st_size:
        return []
    with open_source(path) as source:
        return [line for line in source.lines() if line.strip()]


def _table(path: Path, lines: list[str]) -> _Table:
    rows = [line.split("\t") for line in lines]
    columns = [[cell.strip('" \n') for cell in cells] for cells in zip(*rows, strict=False)]
    if plain_name(path).endswith(".bed") and len(columns) >= 3:
        return {"id": ["{}:{}-{}".format(*cells) for cells in zip(*columns, strict=True)]}
    if "barcodes" in path.name or (len(columns) > 1 and len(set(columns[1])) * 2 <= len(rows)):
        return dict(zip(("id", "feature_type"), columns, strict=False))  # no second column of names
    return dict(zip(_FEATURE_TITLES, columns, strict=False))


def _naming(table: _Table) -> str:
    return "name" if "name" in table else "id"
