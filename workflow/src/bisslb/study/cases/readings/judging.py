"""Judge each reading's results by the scorecard's rules, into a row for each claim and reading."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from bisslb.storage import load
from bisslb.study.cases.hapmap.claims import HapMap
from bisslb.study.cases.ppi.claims import Interactions
from bisslb.study.cases.ppi.tables import shown_and_swept
from bisslb.study.cases.simulations.curves import Simulations
from bisslb.study.cases.simulations.table import simulation_scores
from bisslb.study.cases.summary.chapters import CHAPTERS
from bisslb.study.plan.reading_entries import OURS
from bisslb.study.reporting.frames import read_frame
from bisslb.study.reporting.labels import label
from bisslb.study.reporting.table_formats import Table, save_table
from bisslb.study.run.prepared import load_prepared

Source = Mapping[str, Any]  # where one reading's results for one part are, as the plan describes it
_COLUMNS = ["claim", "reading", "verdict", "affected", "measurement", "gap", "reason", "section", "data"]


def judge_readings(
    table: str, reported: str, sources: Mapping[str, Mapping[str, Source]], **waited_for: Sequence[str]
) -> None:
    """``sources`` names the files ``waited_for`` again by reading and part, from the study's folder on."""
    results = _Results(Path(table).parents[1])

    @cache  # most readings leave some part as it is
    def judged(part: str, source: str) -> pd.DataFrame:
        return pd.DataFrame(CHAPTERS[part].judge(results.evidence(part, json.loads(source)), reported))

    frames = []
    for reading, parts in sources.items():
        for part, source in parts.items():
            ours = sources[OURS][part]
            findings, control = (judged(part, json.dumps(each)) for each in (source, ours))
            refitted = {_fit_name(fit) for fit in source["fits"] if fit not in ours["fits"]}
            reads_a_refit = findings["fits_read"].map(lambda names, refitted=refitted: not refitted.isdisjoint(names))
            frames.append(
                findings.assign(
                    claim=findings["key"],
                    reading=reading,
                    affected=reads_a_refit | (findings["measurement"] != control["measurement"]),
                    data="synthetic" if source.get("synthetic") else "real",
                )
            )
    save_table(Table("Readings", pd.concat(frames)[_COLUMNS], [], []), [table])


def _fit_name(fit: Mapping[str, str]) -> str:
    """As a claim's ``fits_read`` has it."""
    return f"{fit['method']} {fit['simulation']}" if "simulation" in fit else fit["method"]


class _Results:
    """Puts together, from files that readings share, the evidence that a chapter of the scorecard judges."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._frame = cache(lambda file: read_frame(folder / file))

    def evidence(self, part: str, source: Source) -> Any:
        if not source["fits"]:
            return None
        settings = {label(method): params for method, params in source["settings"].items()}
        if part == "simulations":
            fits = pd.concat([self._replicates(fit, source["replicates"]) for fit in source["fits"]])
            return Simulations(fits, source["design"], settings)
        values, groups = load_prepared(self._folder / source["matrix"])
        scores = self._frame(source["scores"]).set_index("model", drop=False)
        files = {f"{fit['name']}.npz": fit["file"] for fit in source["fits"]}
        fits = scores.loc[[Path(file).name for file in files.values()]].assign(model=list(files)).reset_index(drop=True)
        shown, swept = shown_and_swept(fits, source["sweep_only"]) if part == "ppi" else (fits, None)
        own = shown.loc[shown["method"] == "BiSSLB", "model"]
        model = load(self._folder / files[own.iloc[-1]]) if len(own) else None
        if part == "ppi":
            return Interactions(shown, values, source["synthetic"], model, None, swept, settings)
        return HapMap(shown, values.shape, groups, source["synthetic"], model, settings)

    def _replicates(self, fit: Mapping[str, str], replicates: int) -> pd.DataFrame:
        if fit["file"].endswith(".json"):
            return simulation_scores([self._folder / fit["file"]], replicates)
        rows = self._frame(fit["file"])
        wanted = (rows["simulation"] == fit["simulation"]) & (rows["method"] == fit["method"])
        return rows[wanted & (rows["replicate"] <= replicates)]
