"""The figure of ``signatures``: for each catalogue, F1 and how nearly each known signature was found."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bisslb.study.cases.real_data.summary import Sets, mark_notes, method_name, n_seeds, set_name
from bisslb.study.reporting.frames import read_frame
from bisslb.study.reporting.labels import NEAREST, in_order
from bisslb.study.reporting.style import Paths, drawing, line_style

_FOUND = 0.9  # the cosine that F1 asks for


def draw(scores: Sequence[str], paths: Paths, sets: Sets) -> None:
    """``scores`` has a file for each of ``sets``."""
    results = read_frame(*scores)
    notes = [
        f"Means over {n_seeds(results)}, with their range. K̂ is the number of signatures found. F1 counts one-to-one"
        f" pairs with a cosine of {_FOUND} or more, the grey line.",
        "   ".join(mark_notes(results, sets, known="signatures", tuned="BiSSLB-Signatures was")),
    ]
    synthetic = all(facts["synthetic"] for facts in sets)
    with drawing(paths, height=0.3 + 2.1 * len(sets), notes=notes, synthetic=synthetic) as figure:
        panels = figure.subplots(len(sets), 2, width_ratios=[1, 6], squeeze=False)
        for (left, right), path, facts in zip(panels, scores, sets, strict=True):
            fits = read_frame(path)
            _draw_catalogue(left, right, fits)
            title = f"{set_name(facts)}: {fits['n_rows'].max():,.0f} tumours, {fits['n_groups'].max()} known signatures"
            right.set_title(title, loc="left", weight="bold", parse_math=False)
        lines = {line.get_label(): line for axes in panels[:, 1] for line in axes.get_legend_handles_labels()[0]}
        figure.legend(handles=lines.values(), loc="outside upper center", ncols=len(lines))


def _draw_catalogue(left: Axes, right: Axes, fits: pd.DataFrame) -> None:
    methods = in_order(fits["method"])
    known = [column for column in fits if str(column).startswith(NEAREST)]
    for place, method in enumerate(methods):
        own = fits[fits["method"] == method].reindex(columns=["f1", "n_found", "told_groups", *known])
        look = line_style(method, linestyle="none", markersize=3.5, markeredgewidth=1.2)
        left.bar(place, own["f1"].mean(), color=look["color"])
        left.vlines(place, own["f1"].min(), own["f1"].max(), color="black", linewidth=0.8)
        left.text(place, own["f1"].max() + 0.02, f"{own['f1'].mean():.2f}", ha="center", size=6.5)
        places = np.arange(len(known)) + 0.3 * (place - (len(methods) - 1) / 2)
        right.vlines(places, own[known].min(), own[known].max(), color=look["color"], linewidth=0.6)
        right.plot(places, own[known].mean(), label=method_name(method, own["told_groups"].any()), **look)
    counts = fits.groupby("method")["n_found"].mean()
    left.set_xticks(range(len(methods)), [f"K̂ {counts[method]:.0f}" for method in methods])
    left.set(ylim=(0, 1.1), ylabel="F1")
    right.axhline(_FOUND, color="#999999", linewidth=0.8, zorder=1)
    names = [str(column).removeprefix(NEAREST) for column in known]
    right.set_xticks(range(len(known)), names, rotation=90, size=6, parse_math=False)
    right.set(xlim=(-0.7, len(known) - 0.3), ylabel="Cosine of the nearest found")
    right.set_ylim(top=1.01)
    right.grid(axis="x")
    right.set_axisbelow(True)
