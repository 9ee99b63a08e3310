"""Figures 1 and 2, and run time by method, from the table of simulation results.

``results`` has a row for each fit, with the columns ``simulation`` ("I" or "II"; 1 and 2 also do), ``noise`` (the
fraction flipped, or logistic(mu)), ``replicate``, ``method`` (registry label or key), ``ce``, ``cs``, ``relevance``,
``recovery``, ``n_biclusters``, ``seconds`` and ``status``. Each of ``paths`` ends in .pdf or .png.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from scipy.special import stdtrit

from bisslb.errors import InputError
from bisslb.study.reporting.frames import read_frame
from bisslb.study.reporting.labels import SCORE_NAMES, extension_notes, in_order, marked, tidy_simulations
from bisslb.study.reporting.style import Paths, drawing, line_style

_NOISE_LABELS = {"I": "Noise (fraction flipped)", "II": "Noise (logistic of μ)"}
_MEANS = "Means of {} replicates, shaded with 95% confidence intervals."
_LOGIT_TICKS = (0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95)


def draw_performance(table: str, paths: Paths) -> None:
    plot_performance(read_frame(table), paths)


def draw_bicluster_count(table: str, paths: Paths, n_true: int) -> None:
    plot_bicluster_count(read_frame(table), paths, n_true=n_true)


def draw_run_time(table: str, paths: Paths) -> None:
    plot_run_time(read_frame(table), paths)


def plot_performance(results: pd.DataFrame, paths: Paths) -> None:
    """Figure 1: mean CE, CS, relevance and recovery against noise, one row of panels a simulation."""
    results, simulations = _prepare(results, list(SCORE_NAMES))
    with drawing(paths, height=0.3 + 2.05 * len(simulations), notes=_notes(results)) as figure:
        panels = figure.subplots(len(simulations), len(SCORE_NAMES), sharey=True, squeeze=False)
        letters = iter("abcdefgh")
        for row, (name, fits) in zip(panels, simulations.items(), strict=True):
            for axes, (score, title) in zip(row, SCORE_NAMES.items(), strict=True):
                _draw_curves(axes, name, fits, score, lambda values: values.clip(0, 1))
                axes.set_title(f"({next(letters)}) {title}", loc="left")
                axes.set_ylim(-0.03, 1.03)
            row[0].set_ylabel(f"Simulation {name}", weight="bold", size=8)
        _add_legend(figure, results)


def plot_bicluster_count(results: pd.DataFrame, paths: Paths, *, n_true: int) -> None:
    """Figure 2: the logarithm of the mean K̂ to the base ``n_true``, the number of planted biclusters.

    A mean of 0 has no logarithm and is drawn on a line of its own. The base is 10 if ``n_true`` is below 2.
    """
    results, simulations = _prepare(results, ["n_biclusters"])
    base = n_true if n_true >= 2 else 10
    means = results.groupby(["simulation", "noise", "method"])["n_biclusters"].mean()
    nothing_found = bool((means == 0).any())
    lowest, highest = np.log([min([1, *means[means > 0]]), max(base, means.max())]) / np.log(base)
    floor = lowest - 0.08 * (highest - lowest)

    def height(counts: pd.Series) -> pd.Series:
        return np.log(counts.clip(lower=base**floor)) / np.log(base)

    notes = _notes(results, f"The logarithm is that of the mean count. The grey line is the truth, K = {n_true}.")
    with drawing(paths, height=3.0, notes=notes) as figure:
        panels = _side_by_side(figure, simulations, "n_biclusters", height)
        for axes in panels:
            axes.axhline(height(pd.Series([n_true]))[0], color="#999999", linewidth=0.8, zorder=1)
        ticks = [tick for tick in MaxNLocator(8, steps=[1, 2.5, 5]).tick_values(lowest, highest) if tick >= lowest]
        labels = {tick: f"{tick:g}" for tick in ticks} | ({floor: "none found"} if nothing_found else {})
        panels[0].set_yticks(list(labels), list(labels.values()))
        panels[0].set_ylim(floor - 0.03 * (highest - lowest), highest + 0.06 * (highest - lowest))
        panels[0].set_ylabel(rf"$\log_{{{base}}}\,\hat{{K}}$")
        counts = panels[-1].secondary_yaxis("right")
        powers = range(int(highest) + 1)
        counts.set_yticks(powers, [f"{base**power:,}" for power in powers])
        counts.set_ylabel(r"Biclusters found, $\hat{K}$")
        _add_legend(figure, results)


def plot_run_time(results: pd.DataFrame, paths: Paths) -> None:
    """Median seconds a fit, by method and noise level."""
    results, simulations = _prepare(results, ["seconds"])
    floor = max(results["seconds"].min(), 1e-4)
    with drawing(paths, height=3.0, notes=_notes(results, statistic="Medians of {} replicates.")) as figure:
        panels = _side_by_side(figure, simulations, "seconds", lambda seconds: seconds.clip(lower=floor))
        panels[0].set(yscale="log", ylabel="Seconds a fit (wall clock)")
        panels[0].set_ylim(10 ** np.floor(np.log10(floor)), 10 ** np.ceil(np.log10(panels[0].get_ylim()[1])))
        panels[0].yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        panels[0].tick_params(which="minor", labelleft=False)
        _add_legend(figure, results)


def _prepare(results: pd.DataFrame, columns: list[str]) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    results = tidy_simulations(results, ["status", *columns])
    if results.empty:
        raise InputError("the simulation results have no rows, so there is nothing to draw")
    return results, {str(name): fits for name, fits in results.groupby("simulation")}


def _summarise(fits: pd.DataFrame, column: str) -> pd.DataFrame:
    """By noise level: the mean, its 95% t interval (NaN for one replicate), and whether a fit met a limit.

    Times get their median and no interval, as one stalled fit would swamp both.
    """
    levels = fits.groupby("noise")[column]
    if column == "seconds":
        centre, margin = levels.median(), np.nan
    else:
        centre, margin = levels.mean(), stdtrit(levels.count() - 1, 0.975) * levels.sem()
    capped = (fits["status"] != "ok").groupby(fits["noise"]).any()
    return pd.DataFrame({"centre": centre, "low": centre - margin, "high": centre + margin, "capped": capped})


def _draw_curves(
    axes: Axes, simulation: str, fits: pd.DataFrame, column: str, height: Callable[[pd.Series], pd.Series]
) -> None:
    shade = 0.18 if fits.groupby(["noise", "method"]).size().max() >= 10 else 0.06  # few replicates, wide bands
    for method in reversed(in_order(fits["method"])):  # the first in the legend is drawn on top
        summary, look = _summarise(fits[fits["method"] == method], column), line_style(method)
        centre, low, high = (height(summary[part]) for part in ("centre", "low", "high"))
        if len(summary) > 1:
            axes.fill_between(summary.index, low, high, color=look["color"], alpha=shade, linewidth=0)
        else:
            axes.vlines(summary.index, low, high, color=look["color"], alpha=0.3, linewidth=3)
        axes.plot(centre, **look)
        axes.plot(centre[summary["capped"]], **line_style(method, linestyle="none", markerfacecolor="white"))
    _set_noise_axis(axes, simulation, np.unique(fits["noise"]))
    axes.grid(axis="y")
    axes.set_axisbelow(True)


def _set_noise_axis(axes: Axes, simulation: str, levels: np.ndarray) -> None:
    axes.set_xlabel(_NOISE_LABELS[simulation])
    if simulation == "II" and len(levels) > 1 and levels[0] > 0 and levels[-1] < 1:
        axes.set_xscale("logit")  # spaces the levels as μ is spaced
        ticks = [tick for tick in _LOGIT_TICKS if levels[0] <= tick <= levels[-1]]
        axes.set_xticks(ticks if len(ticks) > 1 else levels[[0, -1]])
        axes.xaxis.set_minor_locator(NullLocator())
    elif len(levels) == 1:
        axes.set_xticks(levels)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 10):.2g}"))


def _side_by_side(
    figure: Figure, simulations: dict[str, pd.DataFrame], column: str, height: Callable[[pd.Series], pd.Series]
) -> list[Axes]:
    panels = list(figure.subplots(1, len(simulations), sharey=True, squeeze=False)[0])
    for axes, letter, (name, fits) in zip(panels, "ab", simulations.items(), strict=False):
        _draw_curves(axes, name, fits, column, height)
        axes.set_title(f"({letter}) Simulation {name}", loc="left")
    return panels


def _add_legend(figure: Figure, results: pd.DataFrame) -> None:
    methods = in_order(results["method"])
    handles = [Line2D([], [], label=marked(name), **line_style(name, markersize=3.5)) for name in methods]
    figure.legend(
        handles=handles, loc="outside upper center", ncols=min(len(handles), 7), handlelength=3.2, columnspacing=1.3
    )


def _notes(results: pd.DataFrame, *more: str, statistic: str = _MEANS) -> list[str]:
    counts = results.groupby(["simulation", "noise", "method"]).size()
    fewest, most = counts.min(), counts.max()
    replicates = str(most) if fewest == most else f"{fewest} to {most}"
    first = statistic.format(replicates) if most > 1 else "One replicate."
    if (results["status"] != "ok").any():
        first += " Open markers: at least one fit stopped at its size, iteration or time limit."
    return [first, *more, *extension_notes(results["method"].unique())]
