"""A comparison's numbers, by seed and over the seeds, and the marks and notes that its table and its figure share."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from bisslb.study.reporting.labels import extension_notes, in_order, marked

Sets = Sequence[Mapping[str, Any]]  # each with its name under "dataset", and whether it is "tuned" and "synthetic"
_SCORES = ("ari", "group_f1", "auc", "aupr", "agreement", "base_auc", "base_aupr")
UNFINISHED = "no result: a file could not be had, or a job failed"
_TOLD, _TUNED = "*", "§"
_COUNTS = ["n_biclusters", "max_biclusters", "n_filled", "peak_memory_mb", "n_rows", "n_columns", "n_groups"]
_COLUMNS = ["dataset", "method", "seed", "ari", "n_labels", "group_f1", "auc", "aupr", "agreement"]
_COLUMNS += ["base_auc", "base_aupr", "seconds", "status", "hidden_status", *_COUNTS, "told_groups"]


def gathered(scores: Sequence[str], sets: Sets, more: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each data set, method and seed, with every column and ``more``, whether or not it was measured."""
    frames = [pd.read_csv(path, sep="\t", converters={"dataset": str}) for path in scores]  # a set may be named 007
    results = pd.concat(frames).reindex(columns=[*_COLUMNS, *more])
    results = results.astype(dict.fromkeys([*_COUNTS, "n_labels"], "Int64"))
    facts = pd.DataFrame(sets).set_index("dataset")
    results["seen_in_tuning"] = results["dataset"].map(facts["tuned"])
    results["data"] = results["dataset"].map(facts["synthetic"].map({True: "synthetic", False: "real"}))
    orders = {"dataset": list(facts.index), "method": in_order(results["method"])}
    return results.sort_values(
        [*orders, "seed"], key=lambda keys: keys.map(orders[keys.name].index) if keys.name in orders else keys
    ).reset_index(drop=True)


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


def mark_notes(results: pd.DataFrame, sets: Sets, known: str = "groups", tuned: str = "BiSSLB-Search was") -> list[str]:
    notes = extension_notes(results["method"].unique())
    if results["told_groups"].any():
        notes.append(f"{_TOLD} Told the number of known {known}.")
    if any(facts["tuned"] for facts in sets):
        notes.append(f"{_TUNED} In view while {tuned} tuned.")
    return notes
