"""The comparison's table: who leads on each data set, then every number."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bisslb.study.cases.real_data.summary import (
    SCORES,
    UNFINISHED,
    Sets,
    leaders,
    mark_notes,
    method_name,
    n_seeds,
    over_seeds,
    set_name,
)
from bisslb.study.reporting.fit_tables import status_notes
from bisslb.study.reporting.table_formats import ABSENT, Panel, Paths, Table, number, save_table

_HEADINGS = ["Method", *SCORES.values(), "K̂", "Seconds", "MB", "Status"]


def write_comparison_table(results: pd.DataFrame, sets: Sets, paths: Paths, *, fraction: float) -> None:
    """The TSV has ``results`` as they are; the other formats their means."""
    means = {name: fits.droplevel("dataset") for name, fits in over_seeds(results).groupby("dataset")}
    finished = [facts for facts in sets if facts["dataset"] in means]
    overview = [
        [set_name(facts), *(_lead(means[facts["dataset"]], score) for score in ("group_f1", "aupr"))]
        for facts in finished
    ]
    panels = [Panel(["Data set", "Best group F1", "Best AUPR on hidden cells"], overview)]
    panels += [_panel(facts, means[facts["dataset"]]) for facts in finished]
    notes = [f"{facts['dataset']} has {UNFINISHED}." for facts in sets if facts not in finished]
    notes += [
        f"Over {n_seeds(results)}: mean scores, ± the standard deviation for group F1, and the median K̂"
        " (the number of biclusters), seconds and peak memory of the whole process.",
        "Group F1 matches the L known groups one to one with a method's first 2L sets of rows; in a network all its"
        " sets count, and spare ones lower the score. Agreement is how well the other seeds find its first ten sets.",
        f"AUC and AUPR are for the {fraction * 100:g}% of the cells that were hidden from a second fit; methods that"
        " cannot leave them out saw zeros. Base rates are the product of a row's and a column's share of ones.",
        *status_notes([*results["status"], *results["hidden_status"].dropna()]),
        *mark_notes(results, sets),
    ]
    synthetic = all(facts["synthetic"] for facts in sets)
    save_table(Table("All methods on matrices with known groups", results, panels, notes, synthetic, 2), paths)


def _lead(fits: pd.DataFrame, score: str) -> str:
    names = [method_name(method, fits.loc[method, "told_groups"]) for method in leaders(fits[score])]
    named = ", ".join(names) if len(names) <= 3 else f"{len(names)} methods"
    return f"{fits[score].max():.2f} {named}" if names else ABSENT


def _panel(facts: Mapping[str, Any], fits: pd.DataFrame) -> Panel:
    rows = []
    for method, fit in fits.iterrows():
        scores = [number(fit[score]) for score in SCORES]
        if pd.notna(fit["group_f1_sd"]):
            scores[0] += f" ± {fit['group_f1_sd']:.3f}"
        costs = [number(fit["n_biclusters"], 0), number(fit["seconds"], 2), number(fit["peak_memory_mb"], 0)]
        limits = sorted({*fit["status"].split(", "), *fit["hidden_status"].split(", ")} - {"ok"})
        status = ", ".join(limits).replace("_", " ") or "ok"
        rows.append([method_name(str(method), fit["told_groups"]), *scores, *costs, status])
    if fits["base_auc"].notna().any():
        rows.append(
            ["Base rates", ABSENT, number(fits["base_auc"].max()), number(fits["base_aupr"].max()), *[ABSENT] * 5]
        )
    n_rows, n_columns, n_groups = fits[["n_rows", "n_columns", "n_groups"]].iloc[0]
    return Panel(_HEADINGS, rows, f"{set_name(facts)}: {n_rows:,} × {n_columns:,}, {n_groups or 'no'} known groups")
