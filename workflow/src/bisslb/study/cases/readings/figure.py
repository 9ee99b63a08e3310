"""The grid of readings and claims."""

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from bisslb.study.plan.reading_entries import OURS
from bisslb.study.reporting.scorecard.outcomes import read_readings
from bisslb.study.reporting.scorecard.verdicts import NOT_CHECKABLE, NOT_REPRODUCED, REPRODUCED
from bisslb.study.reporting.style import PAGE_WIDTH, Paths, drawing

# A verdict, and whether the reading has a bearing on it.
_KINDS = {
    (REPRODUCED, True): ("#0072B2", "Reproduced"),
    (NOT_REPRODUCED, True): ("#E69F00", "Not reproduced"),
    (REPRODUCED, False): ("#DCEBF5", "Unaffected, reproduced"),
    (NOT_REPRODUCED, False): ("#FCF1DA", "Unaffected, not reproduced"),
    (NOT_CHECKABLE, False): ("#BBBBBB", "Not checkable"),
}
_CELL = 0.105  # inches


def draw(table: str, paths: Paths, replicates: int, synthetic: bool) -> None:
    rows = read_readings(table)
    checkable = rows["verdict"] != NOT_CHECKABLE
    strong = (rows["affected"] | (rows["reading"] == OURS)) & checkable
    rows["kind"] = [list(_KINDS).index(kind) for kind in zip(rows["verdict"], strong, strict=True)]
    contested = rows["claim"].isin(rows.loc[rows["verdict"] == NOT_REPRODUCED, "claim"])
    shown = rows[contested] if contested.any() else rows
    claims = shown.drop_duplicates("claim")
    grid = shown.pivot(index="reading", columns="claim", values="kind").loc[rows["reading"].unique(), claims["claim"]]
    notes = [
        f"Simulations have {replicates} replicates a level, in the row “{OURS}” too."
        " The scorecard explains each claim and reading.",
        f"Left out: {rows['claim'].nunique() - len(claims)} results that fail under no reading, or cannot be checked.",
    ]
    width, height = max(PAGE_WIDTH, 2.4 + _CELL * grid.shape[1]), 1.75 + _CELL * len(grid)
    with drawing(paths, height=height, width=width, notes=notes, synthetic=synthetic) as figure:
        figure.set_dpi(300)  # long names in small type are measured too short at the default
        axes = figure.subplots()
        colours = ListedColormap([colour for colour, _ in _KINDS.values()])
        axes.pcolormesh(grid, cmap=colours, vmin=-0.5, vmax=len(_KINDS) - 0.5, edgecolors="white", linewidth=0.4)
        axes.invert_yaxis()
        axes.set_xticks(np.arange(grid.shape[1]) + 0.5, grid.columns, rotation=90, size=6)
        axes.set_yticks(np.arange(len(grid)) + 0.5, grid.index, size=6)
        axes.tick_params(length=0, pad=2)
        axes.spines[:].set_visible(False)
        for start in _section_starts(claims["section"])[1:]:
            axes.axvline(start, color="black", linewidth=0.7)
        handles = [Patch(color=colour, label=name) for colour, name in _KINDS.values()]
        figure.legend(handles=handles, loc="outside upper center", ncols=len(handles), columnspacing=1)


def _section_starts(sections: pd.Series) -> np.ndarray:
    return np.flatnonzero(sections != sections.shift())
