"""The tab-separated files of a result."""

from collections.abc import Iterable, Mapping, Sequence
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
    sets = {}
    for line, lines in zip(summary.itertuples(), members, strict=True):
        contrast = f"; {line.short_name} against {line.contrast}" if "contrast" in summary else ""
        sets[f"bicluster_{line.bicluster}{suffix}", f"{line.n_rows} rows x {line.n_columns} columns{contrast}"] = lines
    write_sets(sets, names, path)


def write_sets(sets: Mapping[tuple[str, str], np.ndarray], names: Sequence[str], path: Path) -> None:
    """A GMT of those ``sets``, by name and description, that are not empty."""
    fields = np.array([gmt_field(name) for name in names], dtype=object)
    with open_text(path) as stream:
        for heading, lines in sets.items():
            if lines.size:
                stream.write("\t".join([*map(gmt_field, heading), *fields[lines]]) + "\n")


def open_text(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, str):
        return tsv_field(value)
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)
