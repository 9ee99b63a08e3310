"""Hand the parts of a study that were run to the scorecard and the run-time table."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from bisslb.registry import METHODS
from bisslb.study.frames import read_frame, tabulated_models
from bisslb.study.prepared import load_prepared
from bisslb.study.scorecard import HapMap, Interactions, Simulations, write_scorecard
from bisslb.study.tables import write_run_time_table

_Path = str | os.PathLike[str]


def write_summaries(
    files: Mapping[str, Any],
    scorecard: _Path,
    run_time: Iterable[_Path],
    *,
    design: Mapping[str, Any],
    settings: Mapping[str, Mapping[str, Any]],
    synthetic: Mapping[str, bool],
) -> None:
    """``files`` are the named inputs of the rule. ``settings`` and ``synthetic`` have an entry for each part."""
    frames = {part: read_frame(files[part]) for part in settings}
    parts: dict[str, Any] = {}
    for part, results in frames.items():
        by_label = {METHODS[method].label: params for method, params in settings[part].items()}
        if part == "simulations":
            parts[part] = Simulations(results, design, by_label)
            continue
        values, groups = load_prepared(files[f"{part}_matrix"])
        model = tabulated_models(results, files[f"{part}_models"]).get(METHODS["bisslb"].label)
        if part == "hapmap":
            parts[part] = HapMap(results, values.shape, groups, synthetic[part], model, by_label)
        else:
            held_out, sweep = _optional_frame(files["held_out"]), _optional_frame(files["sweep"])
            parts[part] = Interactions(results, values, synthetic[part], model, held_out, sweep, by_label)
    write_scorecard(scorecard, reported=files["reported"], **parts)
    write_run_time_table(run_time, **frames, synthetic=any(synthetic.values()))


def _optional_frame(paths: list[_Path]) -> pd.DataFrame | None:
    return read_frame(*paths) if paths else None
