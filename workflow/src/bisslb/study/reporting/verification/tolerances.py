"""How far a rerun may be from the published tables."""

import csv
import math
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from bisslb.errors import InputError


class Tolerance(NamedTuple):
    """A number may be off by ``absolute`` or by ``relative`` times the published one, whichever is more.

    A ``share`` of the values that it governs, rounded up, may differ by more, or be another word.
    """

    tables: str = "*"
    methods: str = "*"
    columns: str = "*"
    absolute: float = 0.0
    relative: float = 0.0
    share: float = 0.0

    def governs(self, *place: str) -> bool:
        return all(
            any(fnmatchcase(name, pattern) for pattern in patterns.split())
            for name, patterns in zip(place, (self.tables, self.methods, self.columns), strict=True)
        )


def tolerance_of(tolerances: list[Tolerance], table: str, method: str, column: str) -> Tolerance:
    """The first that governs this place; without one, values must be equal."""
    return next((one for one in tolerances if one.governs(table, method, column)), Tolerance())


def read_tolerances(path: str | PathLike[str]) -> list[Tolerance]:
    lines = enumerate(Path(path).read_text("utf-8").splitlines(), 1)
    rows = [(number, next(csv.reader([line], delimiter="\t"))) for number, line in lines if line and line[0] != "#"]
    if not rows or tuple(rows[0][1]) != Tolerance._fields:
        raise InputError(f"{path}: expected the columns {', '.join(Tolerance._fields)}")
    tolerances = []
    for number, cells in rows[1:]:
        try:
            tables, methods, columns, *sizes = cells
            absolute, relative, share = map(float, sizes)
        except ValueError as error:
            raise InputError(f"{path}, line {number}: expected three names and three numbers ({error})") from error
        if not all(0 <= size < math.inf for size in (absolute, relative, share)):
            raise InputError(f"{path}, line {number}: a tolerance must be finite and not negative")
        tolerances.append(Tolerance(tables, methods, columns, absolute, relative, share))
    return tolerances
