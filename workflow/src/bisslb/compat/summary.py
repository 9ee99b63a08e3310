"""``bisslb.study.summary`` of the first release, in which one job wrote the scorecard and the run times."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from bisslb.study.cases.summary.results import summarise, tabulate_run_time
from bisslb.study.reporting.table_formats import Paths


def write_summaries(
    files: Mapping[str, Any],
    scorecard: str | PathLike[str],
    run_time: Paths,
    *,
    design: Mapping[str, Any],
    settings: Mapping[str, Mapping[str, Any]],
    synthetic: Mapping[str, bool],
    readings: Mapping[str, Any] | None = None,
    verdicts: str | PathLike[str] | None = None,
) -> None:
    summarise(scorecard, verdicts, design, settings, synthetic, readings, **files)
    tabulate_run_time(run_time, any(synthetic.values()), **{part: files[part] for part in settings})
