"""Three figures of the main groups: their markers, each row's shares of them, and their tree."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bisslb.plots.canvas import room
from bisslb.plots.colours import INK, NEUTRAL
from bisslb.plots.dendrogram import tree_of
from bisslb.plots.names import shown_names
from bisslb.plots.sections import Sections
from bisslb.plots.text import (
    CHARACTER_WIDTH,
    FONT_SIZE,
    LINE_HEIGHT,
    Annotation,
    add_key,
    characters,
    first_that_fit,
    label_axis,
    name_axis,
)

_MOST_MARKERS = 5  # of a group, unless the caller asks for more
_LARGEST_DOT = 11  # points across
_PALEST = 0.15
_KEY_RATES = (0.1, 0.5, 1.0)
_PANEL_GAP, _STRIP = 0.08, 0.06  # of the height of a panel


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


def draw_markers(
    axes: Axes, groups: Sequence[Group], rates: np.ndarray, strengths: np.ndarray | None = None, unit: str = "ones"
) -> None:
    """A dot plot. ``rates`` is groups × markers, over the ``markers`` of each group in turn; so are ``strengths``.

    A dot's area is its rate, which the key calls ``unit``, and its colour has that strength, from 0 to 1.
    """
    width, height = room(axes)
    names = [name for group in groups for name in group.markers]
    owners = np.repeat(np.arange(len(groups)), [len(group.markers) for group in groups])
    length = max(
        characters(axes, 1, 0.65), characters(axes, 1, 1.1) - LINE_HEIGHT / CHARACTER_WIDTH * (len(groups) + 2)
    )
    free_height = height - CHARACTER_WIDTH * FONT_SIZE * min(length, max(map(len, names), default=0)) / 2
    diameter = min(_LARGEST_DOT, 0.85 * width / max(len(names), 1), 0.9 * free_height / len(groups))
    for row, group in enumerate(groups):
        if (own := np.flatnonzero(owners == row)).size:
            axes.fill_between([own[0] - 0.5, own[-1] + 0.5], row - 0.5, row + 0.5, color=group.colour, alpha=0.12, lw=0)
        areas = diameter**2 * np.nan_to_num(rates[row])
        opacities = 1 if strengths is None else _PALEST + (1 - _PALEST) * np.nan_to_num(strengths[row])
        colours = to_rgba_array([group.colour] * len(names), opacities)
        axes.scatter(np.arange(len(names)), np.full(len(names), row), areas, color=colours, linewidths=0)
    axes.set(xlim=(-0.6, max(len(names), 1) - 0.4), ylim=(len(groups) - 0.5, -0.5))
    ranks = np.arange(len(names)) - np.searchsorted(owners, owners)
    best_first = np.argsort(ranks, kind="stable")
    label_axis(axes, "bottom", best_first, shown_names(axes, [names[at] for at in best_first], length))
    largest_first = _largest_first(groups)
    name_axis(axes, "left", largest_first, [groups[at].title for at in largest_first])
    dots = [Line2D([], [], ls="", marker="o", ms=diameter * rate**0.5, color=NEUTRAL, mew=0) for rate in _KEY_RATES]
    add_key(axes, dots, [f"{rate:.0%}" + f" {unit}" * (rate == 1) for rate in _KEY_RATES])
    axes.spines[:].set(color="#c5cad1", linewidth=0.6)


def draw_share_panels(
    axes: Axes,
    panels: Sequence[tuple[Sequence[Group], np.ndarray]],
    sections: Sequence[Group],
    section_of: np.ndarray,
    *,
    by_labels: bool = False,
) -> None:
    """Stacked bars, one a row, in a panel for each pair of groups and shares (rows × groups), the first on top.

    ``section_of`` has each row's place in ``sections``, or -1. These are the main groups, whose colours run beneath
    the bars, or else known labels: the figure is then ``by_labels``, and has a key to the colours.
    """
    n_rows, layout = len(section_of), Sections.of(section_of, len(sections))
    coarse_first = sorted(panels, key=lambda panel: len(panel[0]))
    order = _smooth_order(coarse_first[-1][1], layout)
    floors = (1 + _PANEL_GAP) * np.arange(len(panels))[::-1]
    for (groups, shares), floor in zip(panels, floors, strict=True):
        levels = floor + np.pad(layout.means(shares[order]).cumsum(axis=1), ((0, 0), (1, 0))).T
        for group, bottom, top in zip(groups, levels[:-1], levels[1:], strict=True):
            axes.stairs(top, layout.edges, baseline=bottom, fill=True, color=group.colour, linewidth=0)
        axes.vlines(layout.borders, floor, floor + 1, color="black" if by_labels else "white", linewidth=0.6)
    axes.set(xlim=(0, n_rows), ylim=(0 if by_labels else -1.5 * _STRIP, floors[0] + 1))
    if by_labels:
        titles = {group.colour: group.title for groups, _ in coarse_first for group in groups if group.title}
        names = shown_names(axes, titles.values(), characters(axes, 0, 0.55))
        add_key(axes, [Patch(facecolor=colour) for colour in titles], names)
    else:
        layout.draw_strip(axes, [section.colour for section in sections], -_STRIP / 2, -_STRIP)
    label_axis(axes, "left", floors + 0.5, [f"K = {len(groups)}" for groups, _ in panels])
    layout.name(axes, [section.title for section in sections], "no label" if by_labels else "no group")
    pooled = "; a bar is a mean" * layout.is_pooled
    axes.set_xlabel(f"Shares of {n_rows:,} rows, by {'label' if by_labels else 'main group'}{pooled}", size=FONT_SIZE)
    axes.spines[:].set_visible(False)


def draw_shares(axes: Axes, groups: Sequence[Group], shares: np.ndarray, homes: np.ndarray) -> None:
    """One panel of ``draw_share_panels``. ``homes`` has each row's group."""
    draw_share_panels(axes, [(groups, shares)], groups, homes)


def _smooth_order(shares: np.ndarray, layout: Sections) -> np.ndarray:
    """In a section, the rows of its leading group fade out, and then those of each further group fade in."""
    totals = np.zeros((layout.sizes.size, shares.shape[1]))
    np.add.at(totals, layout.places, shares)
    ranks = np.argsort(np.argsort(-totals, axis=1), axis=1)[layout.places, shares.argmax(axis=1)]
    return np.lexsort((np.where(ranks, 1, -1) * shares.max(axis=1), ranks, layout.places))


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
    texts = _tip_texts(axes, groups)
    largest_first = _largest_first(groups)
    label_axis(axes, "right", largest_first, [texts[at] for at in largest_first])
    inner = [node for node in root.walk() if node.title and node.children]
    level = (characters(axes, 0, 1.2) - max(map(len, texts))) / (root.height + 0.3)
    written: list[Annotation] = []
    for node, text in zip(inner, shown_names(axes, [node.title for node in inner], 1.7 * level), strict=True):
        written.append(Annotation(written, node.height, node.place, text, ha="center", va="center", color=NEUTRAL))
        axes.add_artist(written[-1])
    if any(group.is_distinct is not None for group in groups):
        dots = [Line2D([], [], ls="", marker="o", ms=5, mfc=face, mec=INK) for face in (INK, "white")]
        add_key(axes, dots, ["distinct", "no clear gap"])
    axes.spines[:].set_visible(False)


def _tip_texts(axes: Axes, groups: Sequence[Group]) -> list[str]:
    """Each group's title and size, and the markers that there is room for."""
    length, sizes = characters(axes, 0, 0.85), [f"(n = {group.size:,})" for group in groups]
    titles = shown_names(axes, [group.title for group in groups], 0.8 * length - max(map(len, sizes)))
    starts = [f"{title} {size}".lstrip() for title, size in zip(titles, sizes, strict=True)]
    rests = [length - len(start) - 2 for start in starts]
    fitting = [first_that_fit(group.markers, rest) for group, rest in zip(groups, rests, strict=True)]
    lengths = np.repeat(rests, [len(names) for names in fitting]).tolist()
    shown = iter(shown_names(axes, [name for names in fitting for name in names], lengths))
    markers = [", ".join(islice(shown, len(names))) for names in fitting]
    return [f"{start}: {names}" if names else start for start, names in zip(starts, markers, strict=True)]


def _largest_first(groups: Sequence[Group]) -> np.ndarray:
    return np.argsort([-group.size for group in groups], kind="stable")
