"""Three figures of the main groups: their markers, each row's shares of them, and their tree."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from bisslb.plots.canvas import room
from bisslb.plots.colours import INK, NEUTRAL
from bisslb.plots.dendrogram import tree_of
from bisslb.plots.text import CHARACTER_WIDTH, FONT_SIZE, LINE_HEIGHT, Annotation, first_that_fit, label_axis, printable

_MOST_MARKERS = 5  # of a group, unless the caller asks for more
_LARGEST_DOT = 11  # points across
_KEY_RATES = (0.1, 0.5, 1.0)
_MOST_BARS = 700


class Group(NamedTuple):
    """``lineage`` names its ancestors and then itself. ``markers`` are names, the best first."""

    title: str
    colour: str
    size: int
    lineage: Sequence[str] = ()
    markers: Sequence[str] = ()
    is_distinct: bool | None = None


def markers_that_fit(width: float, n_groups: int) -> int:
    """How many markers of each group can be named along an axis ``width`` points wide."""
    return int(np.clip(0.9 * width / (LINE_HEIGHT * FONT_SIZE * n_groups), 1, _MOST_MARKERS))


def draw_markers(axes: Axes, groups: Sequence[Group], rates: np.ndarray) -> None:
    """A dot plot. ``rates`` is groups × markers, over the ``markers`` of each group in turn."""
    width, height = room(axes)
    names = [name for group in groups for name in group.markers]
    owners = np.repeat(np.arange(len(groups)), [len(group.markers) for group in groups])
    length = np.clip(0.65 * height / (CHARACTER_WIDTH * FONT_SIZE), 12, 30)
    free_height = height - CHARACTER_WIDTH * FONT_SIZE * min(length, max(map(len, names), default=0)) / 2
    diameter = min(_LARGEST_DOT, 0.85 * width / max(len(names), 1), 0.9 * free_height / len(groups))
    for row, group in enumerate(groups):
        if (own := np.flatnonzero(owners == row)).size:
            axes.fill_between([own[0] - 0.5, own[-1] + 0.5], row - 0.5, row + 0.5, color=group.colour, alpha=0.12, lw=0)
        areas = diameter**2 * np.nan_to_num(rates[row])
        axes.scatter(np.arange(len(names)), np.full(len(names), row), areas, color=group.colour, linewidths=0)
    axes.set(xlim=(-0.6, max(len(names), 1) - 0.4), ylim=(len(groups) - 0.5, -0.5))
    ranks = np.arange(len(names)) - np.searchsorted(owners, owners)
    best_first = np.argsort(ranks, kind="stable")
    label_axis(axes, "bottom", best_first, [printable(names[at], length) for at in best_first])
    _name_groups(axes, "left", groups, np.arange(len(groups)), may_move=False)
    dots = [Line2D([], [], ls="", marker="o", ms=diameter * rate**0.5, color=NEUTRAL, mew=0) for rate in _KEY_RATES]
    _key(axes, dots, [f"{rate:.0%}{' ones' * (rate == 1)}" for rate in _KEY_RATES])
    axes.spines[:].set(color="#c5cad1", linewidth=0.6)


def draw_shares(axes: Axes, groups: Sequence[Group], shares: np.ndarray, homes: np.ndarray) -> None:
    """Stacked bars, one a row. ``shares`` is rows × groups, and ``homes`` has each row's group."""
    n_rows = len(homes)
    ordered = shares[np.lexsort((-shares[np.arange(n_rows), homes], homes))]
    edges = np.unique(np.linspace(0, n_rows, _MOST_BARS + 1).round().astype(int))
    tops = (np.add.reduceat(ordered, edges[:-1]) / np.diff(edges)[:, None]).cumsum(axis=1)
    bottoms = np.c_[np.zeros(len(tops)), tops[:, :-1]]
    for group, top, bottom in zip(groups, tops.T, bottoms.T, strict=True):
        axes.stairs(top, edges, baseline=bottom, fill=True, color=group.colour, linewidth=0)
    sizes = np.bincount(homes, minlength=len(groups))
    ends = sizes.cumsum()
    axes.vlines(ends[:-1], 0, 1, color="white", linewidth=0.6)
    axes.barh(-0.04, sizes, 0.04, ends - sizes, color=[group.colour for group in groups], edgecolor="white", lw=0.4)
    axes.set(xlim=(0, n_rows), ylim=(-0.06, 1))
    axes.set_yticks([0, 0.5, 1], ["0", "0.5", "1"], size=FONT_SIZE)
    axes.set_ylabel("Share", size=FONT_SIZE)
    pooled = "; a bar is a mean" * (n_rows > _MOST_BARS)
    axes.set_xlabel(f"{n_rows:,} rows, by main group{pooled}", size=FONT_SIZE)
    _name_groups(axes, "bottom", groups, ends - sizes / 2, may_move=True)
    axes.spines[:].set_visible(False)


def draw_tree(axes: Axes, groups: Sequence[Group]) -> None:
    """The tree from the left, with each group's size and best markers at its tip."""
    tips = np.arange(len(groups))
    root = tree_of([group.lineage for group in groups], tips.tolist())
    axes.add_collection(LineCollection(list(root.segments()[..., ::-1]), colors=NEUTRAL, linewidths=0.8))
    diameter = min(6, 0.8 * room(axes)[1] / len(groups))
    for tip, group in enumerate(groups):
        face = "white" if group.is_distinct is False else group.colour
        axes.plot(0, tip, "o", ms=diameter, mfc=face, mec=group.colour, mew=diameter / 5, clip_on=False, zorder=3)
    axes.set(xlim=(root.height + 0.3, -0.04 * root.height - 0.02), ylim=(len(groups) - 0.5, -0.5), xticks=[], yticks=[])
    written: list[Annotation] = []
    for node in root.walk():
        if node.name and node.children:
            text = printable(node.name, 12)
            written.append(Annotation(written, node.height, node.place, text, ha="center", va="center", color=NEUTRAL))
            axes.add_artist(written[-1])
    length = 0.75 * room(axes)[0] / (CHARACTER_WIDTH * FONT_SIZE)
    largest_first = _largest_first(groups)
    label_axis(axes, "right", largest_first, [_tip_text(groups[at], length) for at in largest_first])
    if any(group.is_distinct is not None for group in groups):
        dots = [Line2D([], [], ls="", marker="o", ms=5, mfc=face, mec=INK) for face in (INK, "white")]
        _key(axes, dots, ["distinct", "step of a continuum"])
    axes.spines[:].set_visible(False)


def _tip_text(group: Group, length: float) -> str:
    start = f"{printable(group.title, length / 2)} (n = {group.size:,})"
    markers = ", ".join(first_that_fit(group.markers, length - len(start) - 2))
    return printable(f"{start}: {markers}" if markers else start, length)


def _name_groups(axes: Axes, side: str, groups: Sequence[Group], places: np.ndarray, *, may_move: bool) -> None:
    length = np.clip(0.35 * room(axes)[side == "bottom"] / (CHARACTER_WIDTH * FONT_SIZE), 10, 28)
    order = _largest_first(groups)
    label_axis(axes, side, places[order], [printable(groups[at].title, length) for at in order], may_move=may_move)


def _largest_first(groups: Sequence[Group]) -> np.ndarray:
    return np.argsort([-group.size for group in groups], kind="stable")


def _key(axes: Axes, handles: Sequence[Line2D], texts: Sequence[str]) -> None:
    axes.legend(
        handles,
        texts,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=len(texts),
        frameon=False,
        fontsize=FONT_SIZE,
        borderaxespad=0.1,
        columnspacing=0.8,
        handletextpad=0.2,
    )
