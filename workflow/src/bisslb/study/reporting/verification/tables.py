"""Compare one table with its published version, value by value."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from bisslb.errors import InputError
from bisslb.study.reporting.scorecard.verdicts import SLACK
from bisslb.study.reporting.verification.tolerances import Tolerance, tolerance_of

_COSTS = ("seconds", "peak_memory_mb")


class Layout(NamedTuple):
    """``columns`` are those to compare, if not all. Rows that differ only in the key ``averaged`` are averaged."""

    name: str
    part: str
    keys: tuple[str, ...]
    columns: tuple[str, ...] = ()
    averaged: str = ""

    @property
    def file(self) -> str:
        return f"tables/{self.name}.tsv"


@dataclass
class Comparison:
    """What was compared. ``allowed`` are the differences that a tolerance's share forgives."""

    n_values: int = 0
    n_identical: int = 0
    notes: list[str] = field(default_factory=list)
    allowed: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def read_table(folder: Path, layout: Layout) -> pd.DataFrame:
    """The columns to compare, as text, indexed by the keys."""
    path = folder / layout.file
    try:
        table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    if absent := [column for column in (*layout.keys, *layout.columns) if column not in table]:
        raise InputError(f"{path} lacks the column(s) {', '.join(absent)}")
    table.index = pd.MultiIndex.from_frame(table[list(layout.keys)])
    if table.index.has_duplicates:
        raise InputError(f"{path} has several rows for {_place(table.index, table.index[table.index.duplicated()][0])}")
    return table[list(layout.columns) or [name for name in table if name not in (*layout.keys, *_COSTS)]]


def compare_tables(
    ours: pd.DataFrame, published: pd.DataFrame, layout: Layout, tolerances: list[Tolerance], *, same_rows: bool
) -> Comparison:
    """With ``same_rows`` the configs ask for the same rows, so one that either table lacks is a failure."""
    result = Comparison()
    for rows, side in (
        (published.index.difference(ours.index), "published"),
        (ours.index.difference(published.index), "our"),
    ):
        if len(rows):
            unmatched = f"{len(rows):,} of the rows are in the {side} table alone: {_outline(rows, ours, published)}"
            if same_rows:
                result.failures.append(f"{layout.file}: {unmatched}")
            else:
                result.notes.append(f"left out, as {unmatched}")
    result.failures += [f"{layout.file}: ours lacks the column {name}" for name in published if name not in ours]
    if new := [name for name in ours if name not in published]:
        result.notes.append(f"left out, as not published: the column(s) {', '.join(new)}")
    rows = published.index.intersection(ours.index, sort=False)
    columns = [name for name in published if name in ours]
    sides = [table.loc[rows, columns] for table in (ours, published)]
    # What a fit has reached at its time limit depends on the machine's speed.
    late = (sides[0].eq("time_limit") | sides[1].eq("time_limit")).any(axis=1)
    if late.any():
        result.notes.append(
            f"left out, as a time limit was reached: {_listed(_place(rows, row) for row in rows[late])}"
        )
    ours, shared = (side[~late] for side in sides)
    widening = pd.Series(1.0, shared.index)
    if layout.averaged and len(shared):
        n_same = (ours == shared).all(axis=1).sum()
        result.notes.append(f"the values are means of {len(shared):,} fits, of which {n_same:,} are identical")
        keys = [key for key in layout.keys if key != layout.averaged]
        # A mean of fewer replicates is noisier.
        widening = (published.groupby(keys).size() / shared.groupby(keys).size()).dropna() ** 0.5
        ours, shared = (_means(side, keys, layout) for side in (ours, shared))
    _compare_values(ours, shared, layout, tolerances, widening.to_dict(), result)
    return result


def _compare_values(
    ours: pd.DataFrame,
    published: pd.DataFrame,
    layout: Layout,
    tolerances: list[Tolerance],
    widening: dict[tuple, float],
    result: Comparison,
) -> None:
    governed: Counter[Tolerance] = Counter()
    beyond = defaultdict(list)
    for column in published:
        for row, own, other in zip(published.index, ours[column], published[column], strict=True):
            method = dict(zip(published.index.names, row, strict=True)).get("method", "")
            tolerance = tolerance_of(tolerances, layout.name, method, column)
            if own == other == "":
                continue
            governed[tolerance] += 1
            distance = abs(_number(own) - _number(other))
            bound = max(tolerance.absolute, tolerance.relative * abs(_number(other))) * widening[row]
            if own == other or distance == 0:
                result.n_identical += 1
            elif not distance <= bound + SLACK:
                beyond[tolerance].append(
                    f"{layout.file}, {_place(published.index, row)}, column {column}: ours {own or 'empty'}, "
                    f"published {other or 'empty'}, tolerance {bound:.3g}"
                )
    result.n_values = governed.total()
    for tolerance, lines in beyond.items():
        most = math.ceil(tolerance.share * governed[tolerance] - SLACK)
        quota = f" ({len(lines)} of {governed[tolerance]:,} differ, and {most} may)" * bool(most)
        (result.allowed if len(lines) <= most else result.failures).extend(line + quota for line in lines)


def _means(fits: pd.DataFrame, keys: list[str], layout: Layout) -> pd.DataFrame:
    """The mean of ``status`` is the share of fits that are ok."""
    numbers = {}
    for column in fits:
        try:
            numbers[column] = (fits[column] == "ok" if column == "status" else fits[column]).astype(float)
        except ValueError as error:
            raise InputError(f"{layout.file}, column {column}: expected numbers ({error})") from error
    return pd.DataFrame(numbers).groupby(keys, sort=False).mean().map("{:.8g}".format)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _place(index: pd.Index, row: tuple) -> str:
    return " ".join(f"{key}={value}" for key, value in zip(index.names, row, strict=True))


def _outline(rows: pd.Index, *tables: pd.DataFrame) -> str:
    """The values of each key that one of ``tables`` lacks altogether, or else the rows themselves."""
    outlines = []
    for key in rows.names:
        everywhere = set.intersection(*(set(table.index.unique(key)) for table in tables))
        if lacking := [value for value in rows.unique(key) if value not in everywhere]:
            outlines.append(f"{key} {_listed(lacking)}")
    return "; ".join(outlines) or _listed(_place(rows, row) for row in rows)


def _listed(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
