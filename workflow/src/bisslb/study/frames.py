"""The tidy frames of a study, one row a fit: gathering, storing and choosing from them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from bisslb.atomic import write_text
from bisslb.registry import METHODS
from bisslb.study.records import read_record

_Path = str | os.PathLike[str]
_SIMULATION_COLUMNS = ["simulation", "noise", "replicate", "method", "ce", "cs", "relevance", "recovery"]
_SIMULATION_COLUMNS += ["n_biclusters", "seconds", "status"]


def simulation_scores(records: Iterable[_Path], replicates: int) -> pd.DataFrame:
    """The first ``replicates`` replicates of the batches, in an order that does not depend on the batching."""
    rows = [row for path in records for row in read_record(path)["rows"] if row["replicate"] <= replicates]
    rank = {method: index for index, method in enumerate(METHODS)}
    rows.sort(key=lambda row: (row["simulation"], row["noise"], row["replicate"], rank[row["method"]]))
    return pd.DataFrame(map(labelled, rows), columns=_SIMULATION_COLUMNS)


def settled(sweep: pd.DataFrame) -> pd.DataFrame:
    """Each method's row at the smallest K* from which K̂ no longer changes, or else at the largest; as in the paper."""
    chosen = []
    for _, fits in sweep.groupby("method", sort=False):
        counts = fits.sort_values("max_biclusters", na_position="last")["n_biclusters"]
        stable_from_here = (counts == counts.iloc[-1])[::-1].cummin()[::-1]
        chosen.append(stable_from_here.idxmax())
    return sweep.loc[chosen]


def tabulated_models(scores: pd.DataFrame, models: Iterable[_Path]) -> dict[str, Any]:
    """Those of ``models`` that have a row in ``scores``, by label; of several for one method, the last."""
    from bisslb.storage import load  # here, as scikit-learn takes longer to import than a table takes to write

    labels = dict(zip(scores["model"], scores["method"], strict=True))
    return {labels[path.name]: load(path) for path in map(Path, models) if path.name in labels}


def labelled(row: dict[str, Any]) -> dict[str, Any]:
    """A record's row as the tables show it."""
    return row | {"method": METHODS[row["method"]].label, "seconds": round(row["seconds"], 4)}


def write_frame(frame: pd.DataFrame, path: _Path) -> None:
    write_text(path, frame.to_csv(sep="\t", index=False, float_format="%.8g", lineterminator="\n"))


def read_frame(*paths: _Path) -> pd.DataFrame:
    """The rows of all ``paths``."""
    return pd.concat([pd.read_csv(path, sep="\t") for path in paths], ignore_index=True)
