"""Who wins where: a grid of data sets and methods for each measure."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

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
from bisslb.study.reporting.labels import in_order, registered
from bisslb.study.reporting.style import Paths, drawing

_TITLES = {
    "ari": "One label a row: ARI",
    "n_labels": "Labels (known groups at right)",
    "group_f1": "Known groups: F1",
    "aupr": "Hidden cells: AUPR",
    "agreement": "Agreement between seeds",
    "seconds": "Seconds a fit",
}
_CONTESTS = ("ari", "group_f1", "aupr")  # a method can be steady or quick by finding nothing of use
_WORDS = {"not_applicable": "n/a", "time_limit": "time"}
_PALEST = 0.5  # the share of the best score at which the colour runs out
_SLOWEST = 100  # seconds, where it is darkest


def plot_comparison(results: pd.DataFrame, sets: Sets, paths: Paths, *, fraction: float) -> None:
    """``results`` has a row for each data set, method and seed."""
    means, methods = over_seeds(results), in_order(results["method"])
    measures = [measure for measure in _TITLES if results[measure].notna().any()]
    told = results.groupby("method")["told_groups"].any()
    notes = [
        f"Mean scores and median times over {n_seeds(results)}; {fraction * 100:g}% of the cells were hidden."
        " The baselines are to the right of the line. Networks have no ARI.",
        "A frame marks the best of a row. The darker a cell, the nearer it is to the best; for labels, to the number of"
        " known groups; for time, the slower.",
        "A dot: some fit stopped at a size, iteration or time limit. time: stopped with nothing found."
        " n/a: not made for such a matrix.",
        "   ".join(mark_notes(results, sets)),
    ]
    n_across = min(len(measures), 2)
    n_down = -(-len(measures) // n_across)
    height, synthetic = n_down * (1.15 + 0.19 * (len(sets) + 1)), all(facts["synthetic"] for facts in sets)
    with drawing(paths, height=height, notes=notes, synthetic=synthetic) as figure:
        panels = figure.subplots(n_down, n_across, squeeze=False).ravel()
        for position, (axes, measure) in enumerate(zip(panels, measures, strict=False)):
            draw_grid(axes, means, measure, [facts["dataset"] for facts in sets], methods)
            axes.set_title(f"({'abcdef'[position]}) {_TITLES[measure]}", loc="left", weight="bold")
            names = [method_name(method, told[method]) for method in methods]
            axes.set_xticks(range(len(methods)), names, rotation=50, ha="right", rotation_mode="anchor", size=6.5)
            rows = [*map(set_name, sets), *["Best on"] * (measure in _CONTESTS)] if position % n_across == 0 else []
            if measure == "n_labels":  # always beside the ARI, which has the names
                known = results.groupby("dataset")["n_groups"].first()
                rows = [str(known.get(facts["dataset"]) or "") for facts in sets]
                axes.yaxis.tick_right()
            axes.set_yticks(range(len(rows)), rows, size=6.5, parse_math=False)
        for axes in panels[len(measures) :]:
            axes.set_visible(False)


def draw_grid(axes: Axes, means: pd.DataFrame, measure: str, datasets: Sequence[str], methods: Sequence[str]) -> None:
    wins = dict.fromkeys(methods, 0)
    for y, dataset in enumerate(datasets):
        if dataset not in means.index.get_level_values("dataset"):
            axes.text((len(methods) - 1) / 2, y, UNFINISHED, ha="center", va="center", size=6, backgroundcolor="white")
            continue
        fits = means.loc[dataset]
        for method, fit in fits.iterrows():
            _draw_cell(axes, methods.index(str(method)), y, fit, measure, fits[measure].max())
        for method in leaders(fits[measure]) if measure in _CONTESTS else ():
            wins[method] += 1
            axes.add_patch(
                Rectangle((methods.index(method) - 0.42, y - 0.38), 0.84, 0.76, fill=False, lw=1.1, zorder=3)
            )
    for x, count in enumerate(wins.values() if measure in _CONTESTS else ()):
        axes.text(x, len(datasets), str(count), ha="center", va="center", size=6.5, weight="bold" if count else None)
    first_baseline = sum(not getattr(registered(method), "baseline", True) for method in methods)
    if 0 < first_baseline < len(methods):
        axes.axvline(first_baseline - 0.5, color="#404040", lw=0.6)
    axes.set(xlim=(-0.5, len(methods) - 0.5), ylim=(len(datasets) + 0.5, -0.5))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _draw_cell(axes: Axes, x: int, y: int, fit: pd.Series, measure: str, best: float) -> None:
    value, status = fit[measure], fit["hidden_status" if measure == "aupr" else "status"]
    is_empty = fit["status"] == status and measure != "seconds" and status == "time_limit" and not fit["n_biclusters"]
    if pd.isna(value) or is_empty:
        axes.text(x, y, _WORDS.get(fit["status"], "–"), ha="center", va="center", size=5.5, color="#707070")
        return
    if measure == "seconds":
        shade, palette = np.log10(1 + value) / np.log10(1 + _SLOWEST), "Oranges"
        text = "<.1" if value < 0.1 else f"{value:.1f}" if value < 9.95 else f"{value:.0f}"
    elif measure == "n_labels":
        shade, palette = min(value / fit["n_groups"], fit["n_groups"] / value), "Greens"
        text = f"{value:.0f}" if value < 1000 else f"{value / 1000:.0f}k"
    else:
        shade, palette = (value / best - _PALEST) / (1 - _PALEST) if best > 0 else 0, "Blues"
        text = f"{value:z.2f}".replace("0.", ".").replace("1.00", "1")
    shade = float(np.clip(shade, 0, 1))
    fill = colormaps[palette](0.04 + 0.56 * shade)
    axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=fill, edgecolor="white", lw=0.6))
    axes.text(x, y, text, ha="center", va="center", size=6)
    if status != "ok":
        axes.plot(x + 0.31, y - 0.24, marker="o", markersize=1.6, markeredgewidth=0, color="black")
