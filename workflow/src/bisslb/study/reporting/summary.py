"""Hand the parts of the paper that were run to the scorecard and the run-time table."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from bisslb.study.reporting.labels import label
from bisslb.study.reporting.run_time import run_time_table
from bisslb.study.reporting.scorecard.chapter import chapters
from bisslb.study.reporting.scorecard.outcomes import Readings, read_readings
from bisslb.study.reporting.scorecard.page import write_scorecard
from bisslb.study.reporting.table_formats import Paths, save_table


def summarise(
    scorecard: list[str], verdicts: list[str], run_time: Paths, study: Mapping[str, Any], **files: Any
) -> None:
    write_summaries(files, scorecard[0], run_time, verdicts=verdicts[0], **study)


def write_summaries(
    files: Mapping[str, Any],
    scorecard: str | os.PathLike[str],
    run_time: Paths,
    *,
    design: Mapping[str, Any],
    settings: Mapping[str, Mapping[str, Any]],
    synthetic: Mapping[str, bool],
    readings: Mapping[str, Any] | None = None,
    verdicts: str | os.PathLike[str] | None = None,
) -> None:
    """``files`` are the named inputs of the rule. ``settings`` and ``synthetic`` have an entry for each part."""
    evidence = {}
    for part, by_method in settings.items():
        by_label = {label(method): params for method, params in by_method.items()}
        evidence[part] = chapters()[part].gather(files, by_label, {"design": design, "synthetic": synthetic.get(part)})
    others = Readings(read_readings(files["readings"]), **readings) if readings and "readings" in files else None
    write_scorecard(scorecard, reported=files["reported"], readings=others, verdicts=verdicts, **evidence)
    frames = {part: gathered.results for part, gathered in evidence.items()}
    write_run_time_table(run_time, **frames, synthetic=any(synthetic.values()))


def write_run_time_table(
    paths: Paths, *, simulations: pd.DataFrame | None = None, synthetic: bool = False, **others: pd.DataFrame | None
) -> None:
    """Seconds by method, from each part's frame of fits, which has the columns method and seconds."""
    frames = {chapter.title: fits for name, chapter in chapters().items() if (fits := others.get(name)) is not None}
    save_table(run_time_table(simulations, frames, synthetic=synthetic), paths)
