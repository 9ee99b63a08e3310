"""Hand the parts of the paper that were run to the scorecard and to the table of run times."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from bisslb.study.cases.summary.chapters import CHAPTERS
from bisslb.study.cases.summary.scorecard import write_scorecard
from bisslb.study.reporting.frames import read_frame
from bisslb.study.reporting.labels import label
from bisslb.study.reporting.run_time import run_time_table
from bisslb.study.reporting.scorecard.outcomes import Readings, read_readings
from bisslb.study.reporting.table_formats import Paths, save_table


def summarise(
    scorecard: str | PathLike[str],
    verdicts: str | PathLike[str] | None,
    design: Mapping[str, Any],
    settings: Mapping[str, Mapping[str, Any]],
    synthetic: Mapping[str, bool],
    reading_settings: Mapping[str, Any] | None,
    **files: Any,
) -> None:
    """``files`` are the named inputs of the rule. ``settings`` and ``synthetic`` have an entry for each part."""
    evidence = {}
    for part, by_method in settings.items():
        by_label = {label(method): params for method, params in by_method.items()}
        evidence[part] = CHAPTERS[part].gather(files, by_label, {"design": design, "synthetic": synthetic.get(part)})
    readings = None
    if reading_settings and "readings" in files:
        readings = Readings(read_readings(files["readings"]), **reading_settings)
    write_scorecard(scorecard, reported=files["reported"], readings=readings, verdicts=verdicts, **evidence)


def tabulate_run_time(paths: Paths, synthetic: bool, **scores: str) -> None:
    """``scores`` has the table of fits of each part that was run."""
    write_run_time_table(paths, synthetic=synthetic, **{part: read_frame(path) for part, path in scores.items()})


def write_run_time_table(
    paths: Paths, *, simulations: pd.DataFrame | None = None, synthetic: bool = False, **others: pd.DataFrame | None
) -> None:
    """Seconds by method, from each part's frame of fits, which has the columns method and seconds."""
    frames = {chapter.title: fits for name, chapter in CHAPTERS.items() if (fits := others.get(name)) is not None}
    save_table(run_time_table(simulations, frames, synthetic=synthetic), paths)
