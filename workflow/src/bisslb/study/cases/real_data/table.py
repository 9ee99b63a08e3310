"""The comparison's table: who leads on each data set, then every number."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bisslb.study.cases.real_data.summary import (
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

_HEADINGS = ["Method", "ARI", "Labels", "Group F1", "AUC", "AUPR", "Agree.", "K̂", "Seconds", "MB", "Status"]


def write_comparison_table(results: pd.DataFrame, sets: Sets, paths: Paths, *, fraction: float) -> None:
    """The TSV has ``results`` as they are; the other formats their means."""
    means = {name: fits.droplevel("dataset") for name, fits in over_seeds(results).groupby("dataset")}
    finished = [facts for facts in sets if facts["dataset"] in means]
    by_labels, by_others = [], []
    for facts in finished:
        fits = means[facts["dataset"]]
        by_labels.append([set_name(facts), _lead(fits[~fits["told_groups"]], "ari"), _lead(fits, "ari")])
        by_others.append([set_name(facts), _lead(fits, "group_f1"), _lead(fits, "aupr")])
    panels = [
        Panel(["Data set", "Best ARI of the untold methods", "Best ARI of all"], by_labels),
        Panel(["Data set", "Best group F1", "Best AUPR on hidden cells"], by_others),
    ]
    panels += [_panel(facts, means[facts["dataset"]]) for facts in finished]
    notes = [f"{facts['dataset']} has {UNFINISHED}." for facts in sets if facts not in finished]
    notes += [
        f"Over {n_seeds(results)}: mean scores, ± the standard deviation for ARI and group F1, and the median number"
        " of labels, K̂ (the number of biclusters), seconds and peak memory of the whole process.",
        "ARI is the adjusted Rand index of a method's one label a row, against the known groups; rows without a label"
        " count as one more group, and networks have no ARI. Untold methods were not told the number of groups.",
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


def _with_spread(fit: pd.Series, score: str) -> str:
    spread = fit[f"{score}_sd"]
    return number(fit[score], 2) + (f" ± {spread:.2f}" if pd.notna(spread) else "")


def _panel(facts: Mapping[str, Any], fits: pd.DataFrame) -> Panel:
    rows = []
    for method, fit in fits.iterrows():
        scores = [_with_spread(fit, "ari"), number(fit["n_labels"], 0), _with_spread(fit, "group_f1")]
        scores += [number(fit[score]) for score in ("auc", "aupr", "agreement")]
        costs = [number(fit["n_biclusters"], 0), number(fit["seconds"], 2), number(fit["peak_memory_mb"], 0)]
        limits = sorted({*fit["status"].split(", "), *fit["hidden_status"].split(", ")} - {"ok"})
        status = ", ".join(limits).replace("_", " ") or "ok"
        rows.append([method_name(str(method), fit["told_groups"]), *scores, *costs, status])
    if fits["base_auc"].notna().any():
        base = {"Method": "Base rates", "AUC": number(fits["base_auc"].max()), "AUPR": number(fits["base_aupr"].max())}
        rows.append([base.get(heading, ABSENT) for heading in _HEADINGS])
    n_rows, n_columns, n_groups = fits[["n_rows", "n_columns", "n_groups"]].iloc[0]
    return Panel(_HEADINGS, rows, f"{set_name(facts)}: {n_rows:,} × {n_columns:,}, {n_groups or 'no'} known groups")
