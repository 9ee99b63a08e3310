"""GMT gene sets: on each line a name, a description and the members."""

from collections.abc import Iterator
from dataclasses import replace

from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.cells import is_binary, is_value
from bisslb.io._tables.delimited import text_grid
from bisslb.io._tables.sets import membership_matrix
from bisslb.matrix import BinaryMatrix


def recognises(source: Source) -> bool:
    rows = [line.rstrip().split("\t") for line in source.first_lines if not line.startswith("#")]
    members = [cell for cells in rows for cell in cells[2:50]]
    if not members or sum(not cell or is_binary(cell) for cell in members) * 4 > len(members):
        return False
    if source.suffix == ".gmt":
        return True
    n_described = sum(len(cells) > 2 and " " in cells[1] for cells in rows)
    if len(set(map(len, rows))) > 2 and n_described * 2 > len(rows) and not any(" " in cell for cell in members):
        return not any(map(is_value, members))
    if not all(len(cells) > 2 and (cells[1].lower() in ("", "na") or "://" in cells[1]) for cells in rows):
        return False
    return len(set(map(len, rows))) > 1 or (len(rows[0]) > 3 and not any(map(is_value, members)))


def read(source: Source, settings: Settings) -> BinaryMatrix:
    found = list(gene_sets(source, settings))
    return membership_matrix(source, (members for _, members in found), [name for name, _ in found])


def gene_sets(source: Source, settings: Settings) -> Iterator[tuple[str, list[str]]]:
    separator = settings.separator or ("\t" if any("\t" in line for line in source.first_lines) else " ")
    grid = text_grid(source, replace(settings, separator=separator))
    n_members = 0
    for row in grid.rows_from(0):
        if not row.is_comment or (row.filled > 2 and row.could_be_data(len(row.cells))):
            n_members += row.filled > 2
            yield row.cells[0], [cell for cell in row.cells[2:] if cell]
    if not n_members:
        raise source.error("no line of this GMT has a name, a description and members, with tabs between them")
