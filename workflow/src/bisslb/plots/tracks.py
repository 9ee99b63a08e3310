"""Strips along a heat map's axes: the main groups with their tree, and known labels."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Rectangle

from bisslb.plots._layout import Layout
from bisslb.plots.colours import LABEL_COLOURS, NEUTRAL, OTHER_LABELS
from bisslb.plots.dendrogram import tree_of

_THICKNESS = (0.022, 0.035)  # of a strip along the rows and along the columns, as shares of the matrix
_MOST_TREE_STRIPS = 3  # the room that the tree may take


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

    def add_groups(self, members: np.ndarray, lineages: Sequence[Sequence[str]], colours: np.ndarray) -> list[float]:
        """A bar for each group, under the tree that joins them. Returns the middle of each bar."""
        near = self.edge - 0.25 * self._thickness
        far = near - self._thickness
        runs = [self._layout.longest_run(lines) for lines in members]
        for run, colour in zip(runs, colours, strict=True):
            corner, size = self._xy(run[0] - 0.5, far), self._xy(run.size, self._thickness)
            self._axes.add_patch(Rectangle(corner, *size, facecolor=colour, linewidth=0))
        middles = [float(run.mean()) for run in runs]
        root = tree_of(lineages, middles)
        step = self._thickness * min(0.7, _MOST_TREE_STRIPS / max(root.height, 1))
        corners = root.segments()
        segments = np.stack(self._xy(corners[..., 0], far - step * corners[..., 1]), axis=-1)
        self._axes.add_collection(LineCollection(list(segments), colors=NEUTRAL, linewidths=0.5), autolim=False)
        self.edge = far - step * root.height - 0.25 * self._thickness
        return middles

    def _xy(self, along: object, across: object) -> tuple:
        return (along, across) if self._axis else (across, along)
