"""Strips along a heat map's axes: the tree of groups, and known labels."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.patches import Rectangle

from bisslb.plots._layout import Layout

_PAIRS = [to_hex(colormaps["tab20"](index)) for index in range(20) if index not in (14, 15)]  # without its greys
LABEL_COLOURS = _PAIRS[::2] + _PAIRS[1::2]
OTHER_LABELS = "#b4b9c1"
_THICKNESS = (0.017, 0.028)  # of a strip along the rows and along the columns, as shares of the matrix
_ROOM = (0.022, 0.016)  # that a number needs along each


class Margin:
    """The space before the matrix along ``axis``, filled strip by strip from the matrix outwards."""

    def __init__(self, axes: Axes, axis: int, layout: Layout, depth: int) -> None:
        self._axes, self._axis, self._layout = axes, axis, layout
        self._thickness = _THICKNESS[axis] * depth
        self.edge = -0.5

    def add_labels(self, codes: np.ndarray) -> None:
        """``codes`` has each line's place among the labels, or -1. A pixel shows its commonest."""
        palette = to_rgba_array(["white", *LABEL_COLOURS, OTHER_LABELS])
        votes = np.zeros((self._layout.sizes.size, len(palette)))
        np.add.at(votes, (self._layout.bins, np.minimum(codes + 1, len(palette) - 1)), 1)
        strip = np.expand_dims(palette[votes.argmax(axis=1)], 1 - self._axis)
        near = self.edge - 0.25 * self._thickness
        self.edge = near - self._thickness
        xs, ys = self._xy((-0.5, len(votes) - 0.5), (self.edge, near))
        self._axes.imshow(strip, aspect="auto", interpolation="nearest", extent=(xs[0], xs[1], ys[1], ys[0]))

    def add_tree(self, members: np.ndarray, depths: np.ndarray, numbers: Iterable[int], colours: np.ndarray) -> None:
        """A bar a group, from its depth to the next; a finest group's reaches the matrix."""
        n_levels = int(depths.max()) + 1
        step = self._thickness * min(1, 10 / n_levels)
        near = self.edge - 0.25 * self._thickness
        self.edge = near - n_levels * step
        is_leaf = np.r_[True, depths[:-1] <= depths[1:]]  # a parent comes straight after its last child
        for lines, depth, leaf, number, colour in zip(members, depths, is_leaf, numbers, colours, strict=True):
            run, start = self._layout.longest_run(lines), self.edge + depth * step
            corner, size = self._xy(run[0] - 0.5, start), self._xy(run.size, near - start if leaf else step)
            self._axes.add_patch(Rectangle(corner, *size, facecolor=colour, edgecolor="white", linewidth=0.5))
            if run.size >= _ROOM[self._axis] * self._layout.sizes.size:
                x, y = self._xy(run.mean(), start + step / 2)
                self._axes.text(x, y, str(number), ha="center", va="center", size=6, color="white", weight="bold")

    def _xy(self, along: float | Sequence[float], across: float | Sequence[float]) -> tuple:
        return (along, across) if self._axis else (across, along)
