"""The names that 10x and other programs keep in files beside a Matrix Market file."""

import csv
import re
from pathlib import Path

from bisslb.io._companions import names_beside_mtx, plain_name
from bisslb.io._contents import Axis
from bisslb.io._source import Source, open_source

_FEATURE_TITLES = ("id", "name", "feature_type")
_NUMBERED = re.compile(r'("\d*"|\d+)([, ])')


def axes_beside(source: Source, shape: tuple[int, int]) -> tuple[list[Axis], bool]:
    """The rows and the columns, and whether their files are those of single-cell counts."""
    files = names_beside_mtx(source.path)
    is_single_cell = "features" in files or "barcodes" in files
    roles = ["features", "barcodes"] if is_single_cell else ["rows", "columns"]
    lines = {role: _lines(path) for role, path in files.items()}

    def n_fitting(sizes: tuple[int, int]) -> list[int]:
        extra = [len(lines[role]) - size for role, size in zip(roles, sizes, strict=True) if role in lines]
        return [extra.count(0) + extra.count(1), extra.count(0)]  # one more line is a header

    if is_single_cell and n_fitting(shape[::-1]) > n_fitting(shape):  # kallisto writes cells × genes
        roles.reverse()
    axes = [Axis(), Axis()]
    for at, (role, size, side) in enumerate(zip(roles, shape, ("rows", "columns"), strict=True)):
        if role not in files:
            source.note(f"No file beside this one names the {side}.")
        elif (n_lines := len(lines[role])) in (size, size + 1):
            below = ", below its header" * (n_lines > size)
            source.note(f"The file's {side} are named by {files[role].name}{below}.")
            table = _table(files[role], role, lines[role][n_lines - size :])
            axes[at] = Axis(table.get("name", table.get("id")), table)
        else:
            source.doubt(
                f"{files[role].name} was not used: it has {n_lines:,} lines, but the matrix has {size:,} {side}"
            )
    return axes, is_single_cell


def _lines(path: Path) -> list[str]:
    if not path.stat().st_size:
        return []
    with open_source(path) as source:
        return [line for line in source.lines() if line.strip()]


def _table(path: Path, role: str, lines: list[str]) -> dict[str, list[str]]:
    separator = _separator(path, lines[:100])
    rows = [line.split("\t") for line in lines] if separator == "\t" else csv.reader(lines, delimiter=separator)
    columns = [[cell.strip('" \n') for cell in cells] for cells in zip(*rows, strict=False)]
    if plain_name(path).endswith(".bed") and len(columns) >= 3:
        return {"id": ["{}:{}-{}".format(*cells) for cells in zip(*columns, strict=True)]}

    def has_second_name() -> bool:
        return len(columns) > 1 and len(set(columns[1])) * 2 > len(lines) and not all(map(str.isdecimal, columns[1]))

    if has_second_name() and (_counts_up(columns[0]) or (role == "barcodes" and all(map(str.isdecimal, columns[0])))):
        del columns[0]
    if role == "barcodes" or not has_second_name():
        return dict(zip(("id", "feature_type"), columns, strict=False))
    return dict(zip(_FEATURE_TITLES, columns, strict=False))


def _separator(path: Path, lines: list[str]) -> str:
    """A name may hold spaces and commas, so these only part the cells of a CSV file, or follow a row's number."""
    if not lines or "\t" in lines[0]:
        return "\t"
    numbered = [found for line in lines if (found := _NUMBERED.match(line))]
    if len(numbered) == len(lines) and (lines[0].startswith('"') or _counts_up([found[1] for found in numbered])):
        return numbered[0][2]
    return "," if plain_name(path).lower().endswith(".csv") else "\t"


def _counts_up(cells: list[str]) -> bool:
    """As the row numbers of R and pandas do."""
    return cells[0] in ("0", "1") and cells == list(map(str, range(int(cells[0]), int(cells[0]) + len(cells))))
