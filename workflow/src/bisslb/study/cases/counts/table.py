"""One table of the fits to simulated counts and to the data sets."""

from collections.abc import Sequence

import pandas as pd

from bisslb.study.cases.real_data.summary import Sets, gathered
from bisslb.study.reporting.frames import labelled, write_frame
from bisslb.study.run.records import read_record

_COLUMNS = ["dataset", "fold", "input", "method", "seed", "cs", "ce", "relevance", "recovery", "row_cs"]
_COLUMNS += ["ari", "n_labels", "group_f1", "agreement", "n_biclusters", "n_groups", "seconds", "status"]
_COLUMNS += ["told_groups", "seen_in_tuning", "data"]


def tabulate(records: Sequence[str], scores: Sequence[str], table: str, sets: Sets) -> None:
    facts = {"dataset": "simulation", "seen_in_tuning": True, "data": "simulated"}
    rows = [labelled(row) | facts for path in records for row in read_record(path)["rows"]]
    frames = [pd.DataFrame(rows)] if rows else []
    frames += [gathered(scores, sets).dropna(axis=1, how="all")] if sets else []
    write_frame(pd.concat(frames).reindex(columns=_COLUMNS), table)
