"""Gather the batches into one table."""

import os
from collections.abc import Iterable

import pandas as pd

from bisslb.registry import METHODS
from bisslb.study.reporting.frames import labelled, write_frame
from bisslb.study.run.records import read_record

_Path = str | os.PathLike[str]
_SIMULATION_COLUMNS = ["simulation", "noise", "replicate", "method", "ce", "cs", "relevance", "recovery"]
_SIMULATION_COLUMNS += ["n_biclusters", "seconds", "status"]


def gather(records: Iterable[_Path], table: _Path, replicates: int) -> None:
    write_frame(simulation_scores(records, replicates), table)


def simulation_scores(records: Iterable[_Path], replicates: int) -> pd.DataFrame:
    """The first ``replicates`` replicates of the batches, in an order that does not depend on the batching."""
    rows = [row for path in records for row in read_record(path)["rows"] if row["replicate"] <= replicates]
    rank = {method: index for index, method in enumerate(METHODS)}
    rows.sort(key=lambda row: (row["simulation"], row["noise"], row["replicate"], rank[row["method"]]))
    return pd.DataFrame(map(labelled, rows), columns=_SIMULATION_COLUMNS)
