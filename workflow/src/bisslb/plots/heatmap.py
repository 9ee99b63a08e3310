"""A heat map of a 0/1 matrix of any size, reordered so that its biclusters show as blocks."""

import os
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import sparse

from bisslb.atomic import atomic_path
from bisslb.validation import Cells

_COLOURS = to_rgba_array(["#0072B2", "#D55E00", "#009E73", "#AA4499", "#B8860B", "#332288", "#882255"])[:, :3]
_OUTSIDE, _MISSING = np.array(to_rgb("#8b939e")), np.array(to_rgb("#f3e6a8"))
_TINT = 0.16  # the strength of a bicluster's colour on its zeros
_FAINTEST = 0.12  # a pixel with any one in it stays visible, however sparse the matrix
_MAX_BINS = (700, 1100)  # fewer than the image has pixels, so that no row or column is skipped
_MAX_NAMES = (60, 90)
_FEW = 40


class _Layout(NamedTuple):
    """Where the rows (or columns) go. ``bins`` is the pixel of each, and ``sizes`` counts them by pixel."""

    bins: np.ndarray
    sizes: np.ndarray
    n_member_bins: int

    def pooling(self) -> sparse.csr_array:
        """The matrix that averages within each bin."""
        positions = np.arange(self.bins.size)
        return sparse.csr_array((1 / self.sizes[self.bins], (self.bins, positions)))

    def longest_run(self, members: np.ndarray) -> np.ndarray:
        """The longest stretch of adjacent bins that hold ``members``."""
        bins = np.unique(self.bins[members != 0])
        return max(np.split(bins, np.flatnonzero(np.diff(bins) > 1) + 1), key=len)


def draw_heatmap(
    cells: Cells,
    rows: np.ndarray,
    columns: np.ndarray,
    *,
    path: str | os.PathLike[str],
    numbers: Sequence[int] | np.ndarray | None = None,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
    title: str = "",
) -> None:
    """Draw ``cells`` to ``path``, whose suffix gives the format. A sparse matrix is never made dense.

    ``rows`` (K × I) and ``columns`` (K × J) are memberships, most notable first: boolean, or -1, 0 and 1 to group
    members by sign. ``numbers`` name the biclusters. Where rows or columns outnumber pixels, a pixel shows a mean.
    """
    layouts = _lay_out(rows, _MAX_BINS[0]), _lay_out(columns, _MAX_BINS[1])
    image, full = _paint(cells, rows, columns, *layouts)
    with matplotlib.style.context(["default", {"text.parse_math": False}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")  # the tables and the report show such names
        height = 2.6 + min(5.4, 0.22 * cells.shape[0])
        figure = Figure(figsize=(11, height), dpi=150, layout="constrained")
        axes = figure.subplots()
        axes.imshow(image, aspect="auto", interpolation="nearest")
        axes.set_title(_printable(title, 100), loc="left", fontsize=12)
        axes.spines[:].set(color="#c5cad1", linewidth=0.6)
        _label(axes.yaxis, layouts[0], "row", row_names, _MAX_NAMES[0])
        _label(axes.xaxis, layouts[1], "column", column_names, _MAX_NAMES[1])
        axes.tick_params(length=0, labelsize=7)
        axes.tick_params(axis="x", labelrotation=90)
        _number(axes, np.arange(1, len(rows) + 1) if numbers is None else numbers, rows, columns, *layouts)
        pooled = image.shape[:2] != cells.shape
        figure.legend(
            handles=_key(len(rows) > 0, cells.missing.nnz > 0),
            title=f"A pixel is the mean of several cells; full colour is {100 * full:.3g}% ones" if pooled else None,
            loc="outside lower center",
            ncols=4,
            frameon=False,
            fontsize=9,
            title_fontsize=9,
        )
        with atomic_path(path) as scratch:
            figure.savefig(scratch)


def _lay_out(members: np.ndarray, max_bins: int) -> _Layout:
    count, length = members.shape
    positions = np.arange(length)
    inside = np.vstack([members != 0, np.ones(length, dtype=bool)])
    home = inside.argmax(axis=0)  # the first bicluster of each, or K if it has none
    is_member = home < count
    negative = np.vstack([members < 0, np.zeros(length, dtype=bool)])[home, positions]
    inside[home[is_member], positions[is_member]] = False
    # Members that a later bicluster shares go last in their group, next to it.
    order = np.lexsort((-inside.argmax(axis=0), negative, home))
    n_members = int(is_member.sum())
    n_others = length - n_members
    other_bins = min(n_others, max_bins)
    if n_members and length > max_bins:  # members keep at least two thirds of the axis
        other_bins = min(n_others, max(1, min(n_members // 2, max_bins // 3, n_others * max_bins // n_members)))
    member_bins = min(n_members, max_bins - other_bins)
    bins = np.empty(length, dtype=np.intp)
    bins[order[:n_members]] = np.arange(n_members) * member_bins // max(n_members, 1)
    bins[order[n_members:]] = member_bins + np.arange(n_others) * other_bins // max(n_others, 1)
    return _Layout(bins, np.bincount(bins), member_bins)


def _paint(
    cells: Cells, rows: np.ndarray, columns: np.ndarray, down: _Layout, across: _Layout
) -> tuple[np.ndarray, float]:
    """The RGB image, and the share of ones that it shows in full colour."""
    pool_rows, pool_columns = down.pooling(), across.pooling()
    ones, missing = ((pool_rows @ pattern @ pool_columns.T).toarray() for pattern in cells)
    unobserved = missing > 1 - 1e-9
    share = ones / np.where(unobserved, 1, 1 - missing)
    full = float(share.max()) or 1.0
    ink = np.tile(_OUTSIDE, (*share.shape, 1))
    floor = np.zeros(share.shape)
    for k in reversed(range(len(rows))):
        in_rows, in_columns = pool_rows @ (rows[k] != 0), pool_columns @ (columns[k] != 0)
        block = np.ix_(in_rows > in_rows.max() / 2, in_columns > in_columns.max() / 2)
        ink[block], floor[block] = _COLOURS[k % len(_COLOURS)], _TINT
    strength = np.maximum(floor + (1 - floor) * share / full, _FAINTEST * (share > 0))
    image = 1 - strength[..., None] * (1 - ink)
    image[unobserved] = _MISSING
    return image.clip(0, 1), full


def _label(axis: Axis, layout: _Layout, noun: str, names: Sequence[str] | None, max_names: int) -> None:
    length = layout.bins.size
    n_members = int(layout.sizes[: layout.n_member_bins].sum())
    text = f"{length:,} {noun}{'s' * (length != 1)}"
    if n_members and length > 12:  # a shorter axis has no room for more
        text += f", {n_members:,} in the biclusters"
    if 0 < n_members < length and layout.sizes[-1] > 1.5 * layout.sizes[0]:
        text += "; the rest, past the line, squeezed"
        axes: Any = axis.axes
        (axes.axhline if noun == "row" else axes.axvline)(layout.n_member_bins - 0.5, color="#1d2430", linewidth=0.6)
    axis.set_label_text(text, size=9)
    alone = np.flatnonzero(layout.sizes[layout.bins] == 1)
    if names is None or layout.sizes.size > max_names:
        axis.set_ticks([])
    else:
        axis.set_ticks(layout.bins[alone], [_printable(names[index], 24) for index in alone.tolist()])


def _number(
    axes: Axes,
    numbers: Sequence[int] | np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    down: _Layout,
    across: _Layout,
) -> None:
    """Write each bicluster's number on its largest block or, if they are few, beside a small one."""
    taken: list[np.ndarray] = []
    extent = np.array([across.sizes.size, down.sizes.size])
    for k, number in enumerate(numbers):
        xs, ys = across.longest_run(columns[k]), down.longest_run(rows[k])
        if not (xs.size and ys.size):
            continue
        room = np.array([0.008 * len(str(number)) + 0.006, 0.025]) * extent
        place = np.array([xs.min() + xs.max(), ys.min() + ys.max()]) / 2
        if np.ptp(xs) + 1 < 1.5 * room[0] or np.ptp(ys) + 1 < 1.5 * room[1]:
            if len(numbers) > _FEW:
                continue
            place = np.clip([xs.max() + 0.5 + 0.7 * room[0], place[1]], room / 2 - 0.5, extent - room / 2 - 0.5)
        if all((abs(place - other) > room).any() for other in taken):
            taken.append(place)
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
            axes.text(place[0], place[1], str(number), ha="center", va="center", size=8, bbox=box, in_layout=False)


def _key(has_biclusters: bool, has_missing: bool) -> list[Patch]:
    entries = [("1 outside the biclusters" if has_biclusters else "1", _OUTSIDE)]
    if has_biclusters:
        entries[:0] = [
            ("1 in a bicluster (colours repeat)", _COLOURS[0]),
            ("0 in a bicluster", 1 - _TINT * (1 - _COLOURS[0])),
        ]
    if has_missing:
        entries.append(("missing", _MISSING))
    return [Patch(facecolor=tuple(colour), label=label) for label, colour in entries]


def _printable(text: str, width: int) -> str:
    shown = "".join(character if character.isprintable() else " " for character in text)
    return shown if len(shown) <= width else shown[: width - 1] + "…"
