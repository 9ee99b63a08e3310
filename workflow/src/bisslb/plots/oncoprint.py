"""An oncoprint: the commonest columns down the side, and the rows across, sorted so that exclusion shows as steps."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from bisslb.plots.colours import INK, MISSING
from bisslb.plots.groups import Group
from bisslb.plots.sections import Sections
from bisslb.plots.text import FONT_SIZE, add_key, label_axis, name_axis

_ZERO = "#e4e7eb"
_MOST_TILES = 150  # more rows than this have no gaps between them
_STRIP = 0.5  # of a column's line


def draw_oncoprint(
    axes: Axes, ones: np.ndarray, missing: np.ndarray, names: Sequence[str], groups: Sequence[Group], homes: np.ndarray
) -> None:
    """``ones`` and ``missing`` are boolean, rows × columns. ``homes`` has each row's place in ``groups``, or -1."""
    n_rows, n_columns = ones.shape
    rates = ones.sum(axis=0) / np.maximum(n_rows - missing.sum(axis=0), 1)
    down = np.argsort(-rates, kind="stable")
    ones, missing = ones[:, down], missing[:, down]
    sections = Sections.of(homes if groups else np.full(n_rows, -1), len(groups))
    across = np.lexsort((*missing.T[::-1], *~ones.T[::-1], sections.places))
    one, gap = (sections.means(cells[across]).T[..., None] for cells in (ones, missing))
    image = one * to_rgb(INK) + gap * to_rgb(MISSING) + (1 - one - gap) * to_rgb(_ZERO)
    lines = np.arange(n_columns + 1) - 0.5
    axes.pcolormesh(sections.edges, lines, image.clip(0, 1), rasterized=True)
    axes.hlines(lines, 0, n_rows, color="white", linewidth=1.5)
    if n_rows <= _MOST_TILES:
        axes.vlines(sections.edges, lines[0], lines[-1], color="white", linewidth=min(1.5, 60 / n_rows))
    bottom = lines[-1] + _STRIP * bool(groups)
    axes.set(xlim=(0, n_rows), ylim=(bottom, lines[0]), xticks=[])
    if groups:
        sections.draw_strip(axes, [group.colour for group in groups], lines[-1], _STRIP)
        sections.name(axes, [group.title for group in groups], "no group")
        axes.vlines(sections.borders, lines[0], bottom, color="white", linewidth=1.5)
    name_axis(axes, "left", np.arange(n_columns), [names[at] for at in down])
    label_axis(axes, "right", np.arange(n_columns), [_percentage(rate) for rate in rates[down]])
    pooled = "; a bar is a mean" * sections.is_pooled
    axes.set_xlabel(f"{n_rows:,} rows, {_percentage(ones.any(axis=1).mean())} with a 1 here{pooled}", size=FONT_SIZE)
    key = {"1": INK, "0": _ZERO} | ({"missing": MISSING} if missing.any() else {})
    add_key(axes, [Patch(facecolor=colour) for colour in key.values()], list(key))
    axes.spines[:].set_visible(False)


def _percentage(rate: float) -> str:
    return "<1%" if 0 < rate < 0.01 else ">99%" if 0.99 < rate < 1 else f"{rate:.0%}"
