"""The figure of ``counts``: the simulation above, and a grid of data sets and methods below."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import SubFigure
from matplotlib.ticker import NullLocator

from bisslb.study.cases.real_data.figure import draw_grid
from bisslb.study.cases.real_data.summary import Sets, gathered, mark_notes, method_name, n_seeds, over_seeds, set_name
from bisslb.study.plan.counts import UNCHANGED
from bisslb.study.reporting.labels import EXTENSION_MARK, EXTENSION_NOTE, in_order
from bisslb.study.reporting.style import Paths, drawing, line_style

_CURVES = {"cs": "CS on cells", "row_cs": "CS on rows alone", "n_biclusters": "Biclusters found"}
_GRIDS = {"ari": "One label a row: ARI", "group_f1": "Known groups: F1", "seconds": "Seconds a fit"}
_RECODING_DASHES = {"above_zero": ":", "above_median": "--", "above_expected": "-."}
_RECODING_COLOUR = "#E69F00"


def draw(table: str, scores: Sequence[str], paths: Paths, sets: Sets) -> None:
    results = pd.read_csv(table, sep="\t")
    simulated = results.dropna(subset="fold")
    heights, notes = [], []
    if len(simulated):
        heights.append(2.7)
        notes.append(
            f"Simulated counts: means over {n_seeds(simulated)}, with their range shaded."
            " At a fold of 1 nothing is planted, and there is no CS to draw."
        )
    if sets:
        compared = gathered(scores, sets)
        heights.append(1.2 + 0.19 * (len(sets) + 1))
        notes.append(
            f"Data sets: mean scores and median times over {n_seeds(compared)}. A frame marks the best of a row;"
            " a dot, a fit that stopped at a limit."
        )
    notes.append("   ".join(dict.fromkeys([EXTENSION_NOTE, *mark_notes(results, sets, tuned="our methods were")])))
    synthetic = bool(sets) and all(facts["synthetic"] for facts in sets)
    with drawing(paths, height=sum(heights), notes=notes, synthetic=synthetic) as figure:
        halves = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        if len(simulated):
            _draw_simulation(halves[0], simulated)
        if sets:
            _draw_sets(halves[-1], compared, sets, "def" if len(simulated) else "abc")


def _draw_simulation(figure: SubFigure, fits: pd.DataFrame) -> None:
    panels = figure.subplots(1, len(_CURVES))
    for axes, letter, (measure, title) in zip(panels, "abc", _CURVES.items(), strict=True):
        shown = fits if measure == "n_biclusters" else fits[fits["n_groups"] > 0]
        for _, own in shown.groupby(["method", "input"], sort=False):
            curve, look = own.groupby("fold")[measure].agg(["mean", "min", "max"]), _look(own.iloc[0])
            axes.fill_between(curve.index, curve["min"], curve["max"], color=look["color"], alpha=0.12, linewidth=0)
            axes.plot(curve["mean"], **look)
        axes.set_title(f"({letter}) {title}", loc="left", weight="bold")
        axes.set(xscale="log", xlabel="Fold change in a block", ylim=(-0.03, 1.03) if "cs" in measure else None)
        folds = sorted(set(shown["fold"]))
        axes.set_xticks(folds, [f"{fold:g}" for fold in folds])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.grid(axis="y")
    planted = fits.groupby("fold")["n_groups"].first()
    panels[-1].plot(planted, "o", color="#777777", markerfacecolor="none", markersize=7, label="Planted")
    figure.legend(*panels[-1].get_legend_handles_labels(), loc="outside upper center", ncols=4, handlelength=3.2)


def _look(fit: pd.Series) -> dict[str, Any]:
    method, given = fit["method"], fit["input"]
    if given == UNCHANGED:
        return line_style(method, label=_name(method, fit["told_groups"]))
    label = f"{method}, 0/1: {given.replace('_', ' ')}"
    return line_style(method, label=label, color=_RECODING_COLOUR, linestyle=_RECODING_DASHES[given])


def _name(method: str, told: bool) -> str:
    """On values, BiSSLB is an extension too."""
    return method_name(method, told) + EXTENSION_MARK * (method == "BiSSLB")


def _draw_sets(figure: SubFigure, results: pd.DataFrame, sets: Sets, letters: str) -> None:
    means, methods = over_seeds(results), in_order(results["method"])
    told = results.groupby("method")["told_groups"].any()
    names = [_name(method, told[method]) for method in methods]
    panels = figure.subplots(1, len(_GRIDS), sharey=True)
    for axes, letter, (measure, title) in zip(panels, letters, _GRIDS.items(), strict=True):
        draw_grid(axes, means, measure, [facts["dataset"] for facts in sets], methods)
        axes.set_title(f"({letter}) {title}", loc="left", weight="bold")
        axes.set_xticks(range(len(methods)), names, rotation=35, ha="right", rotation_mode="anchor", size=6.5)
    panels[0].set_yticks(range(len(sets) + 1), [*map(set_name, sets), "Best on"], size=6.5, parse_math=False)
