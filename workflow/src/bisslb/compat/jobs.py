"""Functions that the scripts of the first release called, on top of what the rules call now."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from bisslb.matrix import BinaryMatrix
from bisslb.study.run.hiding import Split
from bisslb.study.run.measures import Known, scored_fits
from bisslb.study.run.prepared import Prepared, as_members
from bisslb.study.run.preparing import write_account_page
from bisslb.study.run.settings_check import problems

_Path = str | os.PathLike[str]
_SOURCES = {
    "release16c": "HapMap release 16c",
    "release24": "HapMap release 24",
    "dip": "DIP",
    "synthetic": "Synthetic",
}


def write_account(path: _Path, matrix: BinaryMatrix, source: str, content: str) -> None:
    write_account_page(path, matrix, f"{_SOURCES[source]} {content}")


def hapmap_scores(data: Prepared, models: Iterable[_Path]) -> pd.DataFrame:
    return scored_fits(Known(data.values, as_members(data.groups)), models, {"labelled_blocks": {}})


def in_sample_scores(values: Any, models: Iterable[_Path]) -> pd.DataFrame:
    return scored_fits(Known(values), models, {"in_sample": {}})


def _score_split(split: Split, models: Iterable[_Path], svd_ranks: Sequence[int]) -> pd.DataFrame:
    known = Known(split.train + split.hidden, splits=[split.train])
    return scored_fits(known, models, {"hidden_interactions": {"svd_ranks": svd_ranks}})


held_out_scores = _score_split


def main() -> None:
    json.dump(problems(json.load(sys.stdin)), sys.stdout)
