"""The tidy frames of a study, one row a fit: storing and choosing from them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from bisslb.atomic import write_text
from bisslb.registry import METHODS

_Path = str | os.PathLike[str]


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
