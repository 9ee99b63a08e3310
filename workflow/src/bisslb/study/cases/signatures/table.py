"""The table of ``signatures``."""

from collections.abc import Sequence

from bisslb.study.cases.real_data.summary import Sets, gathered
from bisslb.study.reporting.frames import write_frame

_SCORES = ["f1", "cosine", "n_found"]
_COLUMNS = ["dataset", "method", "seed", *_SCORES, "n_known", "seconds", "status", "told_number"]
_COLUMNS += ["seen_in_tuning", "data"]


def tabulate(scores: Sequence[str], table: str, sets: Sets) -> None:
    results = gathered(scores, sets, _SCORES).rename(columns={"n_groups": "n_known", "told_groups": "told_number"})
    write_frame(results[_COLUMNS], table)
