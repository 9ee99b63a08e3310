"""Rows laid along the horizontal axis, in named sections."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from bisslb.plots.text import name_axis

_MOST_BARS = 700


class Sections(NamedTuple):
    """``places`` has each row's section, and ``sizes`` counts them. The rows in none make a last one."""

    places: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, codes: np.ndarray, count: int) -> "Sections":
        """``codes`` has each row's section, or -1."""
        places = np.where(codes < 0, count, codes)
        return cls(places, np.bincount(places, minlength=count + 1))

    @property
    def borders(self) -> np.ndarray:
        return self.sizes[self.sizes > 0].cumsum()[:-1]

    @property
    def is_pooled(self) -> bool:
        return self.places.size > _MOST_BARS

    @property
    def edges(self) -> np.ndarray:
        """Of the bars: one a row if there is room, and none across a border."""
        return np.union1d(np.linspace(0, self.places.size, _MOST_BARS + 1).round().astype(int), self.borders)

    def means(self, ordered: np.ndarray) -> np.ndarray:
        """The mean of the rows in each bar."""
        return np.add.reduceat(ordered, self.edges[:-1], dtype=float) / np.diff(self.edges)[:, None]

    def name(self, axes: Axes, titles: Sequence[str], rest: str) -> None:
        """Write the titles beneath. ``rest`` is that of the rows in no section."""
        order = np.argsort(-self.sizes, kind="stable")[: np.count_nonzero(self.sizes)]
        middles, titles = self.sizes.cumsum() - self.sizes / 2, [*titles, rest]
        name_axis(axes, "bottom", middles[order], [titles[at] for at in order], may_move=True)

    def draw_strip(self, axes: Axes, colours: Sequence[str], top: float, height: float) -> None:
        sizes = self.sizes[:-1]
        axes.barh(top + height / 2, sizes, abs(height), sizes.cumsum() - sizes, color=colours, linewidth=0)
