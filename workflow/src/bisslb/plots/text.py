"""Text that does not collide at any size of figure: its places are chosen each time that the figure is drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, Locator
from matplotlib.transforms import IdentityTransform
from scipy.optimize import isotonic_regression

from bisslb.plots.canvas import room
from bisslb.plots.colours import NEUTRAL

FONT_SIZE = 7  # points; journals ask for 5 to 8
LINE_HEIGHT = 1.2  # of the font's size
CHARACTER_WIDTH = 0.66
_SMALLEST_FONT = 5
_LEADER = 7  # points between the axis and a label that may have moved


def printable(text: str, width: float) -> str:
    """On one line, and cut to ``width`` characters."""
    shown, length = "".join(character if character.isprintable() else " " for character in text), max(4, int(width))
    return shown if len(shown) <= length else shown[: length - 1] + "…"


def first_that_fit(names: Sequence[str], length: float) -> list[str]:
    """The first of ``names``, and as many more as a list of ``length`` characters holds."""
    return [name for count, name in enumerate(names, 1) if count == 1 or len(", ".join(names[:count])) <= length]


def label_axis(
    axes: Axes, side: str, places: Sequence[float] | np.ndarray, texts: Sequence[str], *, may_move: bool = False
) -> None:
    """Write ``texts`` along the ``side`` "left", "right" or "bottom". Where room is short, the last ones give way.

    If they ``may_move``, close ones are spread out first, and a short line leads from each to its place.
    """
    is_across = side == "bottom"
    axis, length = (axes.xaxis, room(axes)[0]) if is_across else (axes.yaxis, room(axes)[1])
    size = float(np.clip(0.85 * length / (LINE_HEIGHT * max(len(texts), 1)), _SMALLEST_FONT, FONT_SIZE))
    width = size * (CHARACTER_WIDTH * max(map(len, texts), default=0) + 0.5)
    is_turned = is_across and width * len(texts) > 0.7 * length
    locator = _Spaced(np.array(places, float), width if is_across and not is_turned else LINE_HEIGHT * size, may_move)
    # New ticks do not inherit parse_math=False, so dollar signs are escaped instead.
    formatter = FuncFormatter(lambda place, _: texts[locator.index_at(place)].replace("$", r"\$"))
    which: Any = "minor" if side == "right" else "major"  # an axis can then have labels on both sides
    getattr(axis, f"set_{which}_locator")(locator)
    getattr(axis, f"set_{which}_formatter")(formatter)
    axis.remove_overlapping_locs = False
    sides = {} if is_across else {"labelleft": side == "left", "labelright": side == "right"}
    pad = _LEADER + 1 if may_move else 3
    axis.set_tick_params(which=which, length=0, pad=pad, labelsize=size, labelrotation=90 * is_turned, **sides)
    if may_move:
        axes.add_artist(_Leaders(locator, side))


class Annotation(Text):
    """A text inside the axes that is left out when it would touch one of the ``earlier`` ones."""

    def __init__(self, earlier: Sequence[Text], x: float, y: float, text: str, **style: Any) -> None:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        super().__init__(x, y, text, size=FONT_SIZE, bbox=box, in_layout=False, parse_math=False, **style)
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
