"""The comparison's numbers over the seeds, and the marks and notes that its table and its figure share."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from bisslb.study.reporting.labels import extension_notes, marked

Sets = Sequence[Mapping[str, Any]]  # each with its name under "dataset", and whether it is "tuned" and "synthetic"
_SCORES = ("ari", "group_f1", "auc", "aupr", "agreement", "base_auc", "base_aupr")
UNFINISHED = "no result: a file could not be had, or a job failed"
_TOLD, _TUNED = "*", "§"


def over_seeds(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each data set and method: mean scores, median costs, and every status that a seed had."""

    def statuses(seen: pd.Series) -> str:
        return ", ".join(sorted(set(seen.dropna()) - {"ok"})) or "ok"

    means = results.groupby(["dataset", "method"], sort=False).agg(
        **{score: (score, "mean") for score in _SCORES},
        **{cost: (cost, "median") for cost in ("n_biclusters", "seconds", "peak_memory_mb")},
        n_labels=("n_labels", "median"),
        **{fact: (fact, "first") for fact in ("told_groups", "n_rows", "n_columns", "n_groups")},
        **{status: (status, statuses) for status in ("status", "hidden_status")},
        ari_sd=("ari", "std"),
        group_f1_sd=("group_f1", "std"),
    )
    means.loc[means["status"] == "not_applicable", ["n_biclusters", "seconds", "peak_memory_mb"]] = float("nan")
    return means


def leaders(values: pd.Series) -> list[str]:
    """The methods that have the highest value, to the two decimals shown."""
    shown = values.dropna().map(lambda value: float(f"{value:.2f}"))
    return list(shown.index[shown == shown.max()])


def n_seeds(results: pd.DataFrame) -> str:
    count = results["seed"].max()
    return "one seed" if count == 1 else f"{count} seeds"


def method_name(method: str, told: bool) -> str:
    return marked(method) + _TOLD * bool(told)


def set_name(facts: Mapping[str, Any]) -> str:
    return facts["dataset"] + _TUNED * facts["tuned"] + " (synthetic)" * facts["synthetic"]


def mark_notes(results: pd.DataFrame, sets: Sets) -> list[str]:
    notes = extension_notes(results["method"].unique())
    if results["told_groups"].any():
        notes.append(f"{_TOLD} Told the number of known groups.")
    if any(facts["tuned"] for facts in sets):
        notes.append(f"{_TUNED} In view while BiSSLB-Search was tuned.")
    return notes
