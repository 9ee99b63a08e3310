"""Text that does not collide at any size of figure: its places are chosen each time that the figure is drawn."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, Locator
from matplotlib.transforms import IdentityTransform
from scipy.optimize import isotonic_regression

from bisslb.plots.canvas import room
from bisslb.plots.colours import NEUTRAL
from bisslb.plots.fonts import families_for
from bisslb.plots.names import shown_names

FONT_SIZE = 7  # points; journals ask for 5 to 8
LINE_HEIGHT = 1.2  # of the font's size
CHARACTER_WIDTH = 0.66
_SMALLEST_FONT = 5
_FLAT_SHARE = 0.7  # of the width, beyond which names at the bottom are turned
_MOST_NAME_INCHES = 3
_LEADER = 7  # points between the axis and a label that may have moved


def characters(axes: Axes, dimension: int, share: float) -> float:
    """How many characters fit into a ``share`` of the width (0) or the height (1)."""
    return share * room(axes)[dimension] / (CHARACTER_WIDTH * FONT_SIZE)


def name_length(axes: Axes, side: str, count: int) -> float:
    """How many characters each of ``count`` names on a ``side`` can have. A few at the bottom lie flat."""
    extent = room(axes)[side == "bottom"]
    outwards = max(0.3 * extent, 0.7 * extent - 80) / (CHARACTER_WIDTH * FONT_SIZE)  # a small figure can spare less
    return max(outwards, characters(axes, 0, _FLAT_SHARE / max(count, 1)) - 1) if side == "bottom" else outwards


def name_inches(names: Iterable[str]) -> float:
    """The height to add to a figure, so that ``names`` can stand upright beneath it."""
    return min(_MOST_NAME_INCHES, max(map(len, names), default=0) * CHARACTER_WIDTH * FONT_SIZE / 72)


def printable(text: str, width: float) -> str:
    """On one line, and cut to ``width`` characters. Kept for programs that call it; figures use ``shown_names``."""
    shown, length = "".join(character if character.isprintable() else " " for character in text), max(4, int(width))
    return shown if len(shown) <= length else shown[: length - 1] + "…"


def first_that_fit(names: Sequence[str], length: float) -> list[str]:
    """The first of ``names``, and as many more as a list of ``length`` characters holds."""
    return [name for count, name in enumerate(names, 1) if count == 1 or len(", ".join(names[:count])) <= length]


def name_axis(
    axes: Axes, side: str, places: Sequence[float] | np.ndarray, names: Sequence[str], *, may_move: bool = False
) -> None:
    """``label_axis`` for users' names, which may need cutting."""
    label_axis(axes, side, places, shown_names(axes, names, name_length(axes, side, len(names))), may_move=may_move)


def label_axis(
    axes: Axes, side: str, places: Sequence[float] | np.ndarray, texts: Sequence[str], *, may_move: bool = False
) -> None:
    """Write ``texts`` along the ``side`` "left", "right" or "bottom". Where room is short, the last ones give way.

    If they ``may_move``, close ones are spread out first, and a short line leads from each to its place.
    """
    places, texts = np.array(places, float)[[bool(text) for text in texts]], [text for text in texts if text]
    is_across = side == "bottom"
    axis, length = (axes.xaxis, room(axes)[0]) if is_across else (axes.yaxis, room(axes)[1])
    size = float(np.clip(0.85 * length / (LINE_HEIGHT * max(len(texts), 1)), _SMALLEST_FONT, FONT_SIZE))
    width = size * (CHARACTER_WIDTH * max(map(len, texts), default=0) + 0.5)
    is_turned = is_across and width * len(texts) > _FLAT_SHARE * length
    locator = _Spaced(places, width if is_across and not is_turned else LINE_HEIGHT * size, may_move)
    # New ticks do not inherit parse_math=False, so dollar signs are escaped instead.
    formatter = FuncFormatter(lambda place, _: texts[locator.index_at(place)].replace("$", r"\$"))
    which: Any = "minor" if side == "right" else "major"  # an axis can then have labels on both sides
    getattr(axis, f"set_{which}_locator")(locator)
    getattr(axis, f"set_{which}_formatter")(formatter)
    axis.remove_overlapping_locs = False
    sides = {} if is_across else {"labelleft": side == "left", "labelright": side == "right"}
    pad = _LEADER + 1 if may_move else 3
    axis.set_tick_params(which=which, length=0, pad=pad, labelsize=size, labelrotation=90 * is_turned, **sides)
    axis.set_tick_params(which=which, labelfontfamily=families_for(texts))
    if may_move:
        axes.add_artist(_Leaders(locator, side))


def add_key(axes: Axes, handles: Sequence[Artist], names: Sequence[str], title: str = "", **style: Any) -> None:
    """A legend of texts that are ready to show. It stands above the axes, unless ``style`` places it."""
    widths, line = [len(name) + 3 for name in names], characters(axes, 0, 1.15)
    usual: dict[str, Any] = {
        "loc": "lower left",
        "bbox_to_anchor": (0, 1),
        "ncols": len(names) if sum(widths) < line else max(1, int(line / max(widths))),
        "fontsize": FONT_SIZE,
        "borderaxespad": 0.1,
        "handlelength": 1.3,
        "handletextpad": 0.4,
        "labelspacing": 0.3,
        "columnspacing": 0.8,
    }
    # The texts are set afterwards, as a legend would drop one that starts with an underscore.
    legend = axes.legend(handles, [""] * len(names), title=title, frameon=False, **usual | style)
    for text, words in zip([legend.get_title(), *legend.get_texts()], [title, *names], strict=True):
        text.set(text=words, parse_math=False, family=families_for([words]))


class Annotation(Text):
    """A text inside the axes that is left out when it would touch one of the ``earlier`` ones."""

    def __init__(self, earlier: Sequence[Text], x: float, y: float, text: str, **style: Any) -> None:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        super().__init__(x, y, text, size=FONT_SIZE, bbox=box, in_layout=False, parse_math=False, **style)
        self.set_fontfamily(families_for([text]))
        self._earlier = list(earlier)

    def draw(self, renderer: Any) -> None:
        self.set_visible(True)
        extent = self.get_window_extent(renderer)
        taken = [other.get_window_extent(renderer) for other in self._earlier if other.get_visible()]
        is_inside = self.axes is not None and all(
            self.axes.bbox.padded(1).contains(*corner) for corner in extent.corners()
        )
        self.set_visible(is_inside and not extent.padded(1.5).count_overlaps(taken))
        super().draw(renderer)


class _Spaced(Locator):
    """Ticks at least ``spacing`` points apart, at or near ``places``, of which the first matter most."""

    def __init__(self, places: np.ndarray, spacing: float, may_move: bool) -> None:
        self.places, self._spacing, self._may_move = places, spacing, may_move
        self.shown: dict[float, int] = {}  # for each tick, which of the places it stands for

    def index_at(self, tick: float) -> int:
        return self.shown[min(self.shown, key=lambda other: abs(other - tick))]

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        gap = self._spacing * (high - low) / max(room(axis.axes)[axis.axis_name == "y"], 1)
        chosen = np.flatnonzero((self.places >= low) & (self.places <= high))
        self.shown = self._spread(chosen, gap, low, high) if self._may_move else self._thinned(chosen, gap)
        return sorted(self.shown)

    def _thinned(self, chosen: np.ndarray, gap: float) -> dict[float, int]:
        shown: dict[float, int] = {}
        for index in chosen.tolist():
            if all(abs(self.places[index] - other) >= gap for other in shown):
                shown[float(self.places[index])] = index
        return shown

    def _spread(self, chosen: np.ndarray, gap: float, low: float, high: float) -> dict[float, int]:
        """The least movement that sets neighbours ``gap`` apart is an isotonic regression."""
        chosen = chosen[: int((high - low) / gap)]
        if not chosen.size:
            return {}
        chosen, steps = chosen[np.argsort(self.places[chosen], kind="stable")], gap * np.arange(chosen.size)
        starts = isotonic_regression(self.places[chosen] - steps).x.clip(low + gap / 2, high - gap / 2 - steps[-1])
        return dict(zip((starts + steps).tolist(), chosen.tolist(), strict=True))


class _Leaders(LineCollection):
    """Lines from the edge of the axes to the labels of a ``_Spaced`` locator."""

    def __init__(self, locator: _Spaced, side: str) -> None:
        super().__init__([], colors=NEUTRAL, linewidths=0.4, transform=IdentityTransform(), clip_on=False)
        self.set_in_layout(False)
        self._locator, self._side = locator, side

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        along, outwards = int(self._side != "bottom"), 1 if self._side == "right" else -1
        edge = {"left": axes.bbox.x0, "right": axes.bbox.x1, "bottom": axes.bbox.y0}[self._side]
        segments = []
        for tick in self._locator():
            place = self._locator.places[self._locator.shown[tick]]
            ends = axes.transData.transform([[place, place], [tick, tick]])
            ends[:, 1 - along] = edge, edge + outwards * _LEADER * axes.figure.dpi / 72
            segments.append(ends)
        self.set_segments(segments)
        super().draw(renderer)
