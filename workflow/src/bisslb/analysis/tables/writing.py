"""The tab-separated files of a result."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from bisslb.analysis.tables.fields import gmt_field, tsv_field

_CHUNK_LINES = 200_000


def write_table(table: pd.DataFrame, path: Path, digits: int = 6) -> None:
    with open_text(path) as stream:
        stream.writelines(table_text(table, digits))


def table_text(table: pd.DataFrame, digits: int = 6) -> Iterable[str]:
    """In pieces, and with each distinct value formatted once, since some methods return millions of members."""
    yield "\t".join(map(tsv_field, table.columns)) + "\n"
    for start in range(0, len(table), _CHUNK_LINES):
        fields = []
        for _, column in table.iloc[start : start + _CHUNK_LINES].items():
            codes, values = pd.factorize(column)  # a missing value gets the code -1
            fields.append(np.array([*(_cell(value, digits) for value in values.tolist()), "NA"], dtype=object)[codes])
        yield "\n".join(map("\t".join, zip(*fields, strict=True))) + "\n"


def write_gmt(
    members: Iterable[np.ndarray], names: Sequence[str], summary: pd.DataFrame, path: Path, suffix: str = ""
) -> None:
    """One line for each bicluster that has ``members``: its name, a description, then theirs."""
    fields = np.array([gmt_field(name) for name in names], dtype=object)
    with open_text(path) as stream:
        for number, n_rows, n_columns, lines in zip(
            summary["bicluster"], summary["n_rows"], summary["n_columns"], members, strict=True
        ):
            if lines.size:
                head = f"bicluster_{number}{suffix}\t{n_rows} rows x {n_columns} columns"
                stream.write("\t".join([head, *fields[lines]]) + "\n")


def open_text(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, str):
        return tsv_field(value)
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)
