"""The tab-separated files of a result."""

from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from bisslb.analysis._fields import gmt_field, tsv_field
from bisslb.analysis._findings import Side


def write_table(table: pd.DataFrame, path: Path) -> None:
    with open_text(path) as stream:
        for record in (table.columns, *table.itertuples(index=False)):
            stream.write("\t".join(map(_cell, record)) + "\n")


def write_members(rows: Side, columns: Side, path: Path) -> None:
    """One line a member. Lines are streamed, since some methods return millions of members."""
    header = ["bicluster", "axis", "position", "name"]
    header += ["sign"] * (rows.signs is not None) + ["probability"] * (rows.probabilities is not None)
    fields = {
        side.axis: [f"{side.axis}\t{position}\t{tsv_field(name)}" for position, name in enumerate(side.names, 1)]
        for side in (rows, columns)
    }
    with open_text(path) as stream:
        stream.write("\t".join(header) + "\n")
        for k in range(len(rows.members)):
            for side in (rows, columns):
                members = np.flatnonzero(side.members[k])
                lines = [fields[side.axis][index] for index in members.tolist()]
                for extra in (side.signs, side.probabilities):
                    if extra is not None:
                        lines = [f"{line}\t{value:.4g}" for line, value in zip(lines, extra[k, members], strict=True)]
                stream.write("".join(f"{k + 1}\t{line}\n" for line in lines))


def write_gmt(side: Side, summary: pd.DataFrame, path: Path) -> None:
    """One line a bicluster: its name, a description, then its members on ``side``."""
    fields = np.array([gmt_field(name) for name in side.names], dtype=object)
    with open_text(path) as stream:
        for record, members in zip(summary.itertuples(), side.members, strict=True):
            head = f"bicluster_{record.bicluster}\t{record.n_rows} rows x {record.n_columns} columns"
            stream.write("\t".join([head, *fields[members]]) + "\n")


def open_text(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return tsv_field(value)
    if isinstance(value, float):
        return "NA" if np.isnan(value) else f"{value:.6g}"
    return str(value)
