"""A heat map of a 0/1 matrix of any size, reordered so that its biclusters show as blocks."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from bisslb.atomic import atomic_path
from bisslb.plots._layout import Layout, lay_out
from bisslb.plots.tracks import LABEL_COLOURS, OTHER_LABELS, Margin
from bisslb.validation import Cells

_COLOURS = to_rgba_array(["#0072B2", "#D55E00", "#009E73", "#AA4499", "#B8860B", "#332288", "#882255"])[:, :3]
_OUTSIDE, _MISSING = np.array(to_rgb("#8b939e")), np.array(to_rgb("#f3e6a8"))
_TINT = 0.16  # the strength of a bicluster's colour on its zeros
_FAINTEST = 0.12  # a pixel with any one in it stays visible, however sparse the matrix
_MAX_BINS = (700, 1100)  # fewer than the image has pixels, so that no row or column is skipped
_MAX_NAMES = (60, 90)
_FEW = 40
_CAPTION_ROOM = (0.02, 0.016)  # as shares of each axis


@dataclass
class Lines:
    """The rows or the columns. ``members`` is K × lines: boolean, or -1, 0 and 1 to group members by sign.

    ``label_codes`` has each line's place in ``labels``, or -1. ``ties`` are keys that order a bicluster's lines.
    ``captions``, one a bicluster, stand in for the names where those are too many.
    """

    members: np.ndarray
    names: Sequence[str] | None = None
    labels: Sequence[str] = ()
    label_codes: np.ndarray | None = None
    ties: Sequence[np.ndarray] = ()
    captions: Sequence[str] = ()


@dataclass
class Picture:
    """What to draw. The biclusters, named by ``numbers``, come in the order in which they claim lines.

    The first of them may be groups on the axis ``grouped``, each after its subgroups; ``depths`` has their levels.
    In a ``mirrored`` picture, rows and columns are the same nodes.
    """

    cells: Cells
    rows: Lines
    columns: Lines
    numbers: Sequence[int] | np.ndarray
    title: str = ""
    depths: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    grouped: int = 0
    mirrored: bool = False

    @property
    def colours(self) -> np.ndarray:
        """One a bicluster. In a tree they go by number, so that the leading groups all differ."""
        turns = np.asarray(self.numbers) - 1 if self.depths.size else np.arange(len(self.numbers))
        return _COLOURS[turns % len(_COLOURS)]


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
    """Draw plain memberships, K × I and K × J with the most notable first, to ``path``."""
    numbers = np.arange(1, len(rows) + 1) if numbers is None else numbers
    save_heatmap(Picture(cells, Lines(rows, row_names), Lines(columns, column_names), numbers, title), [Path(path)])


def save_heatmap(picture: Picture, paths: Iterable[Path]) -> None:
    """Each path's suffix gives its format."""
    with matplotlib.style.context(["default", {"pdf.fonttype": 42}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")  # the tables and the report show such names
        figure = Figure(figsize=_size(picture), dpi=150, layout="constrained")
        plot_heatmap(picture, figure.subplots())
        for path in paths:
            with atomic_path(path) as scratch:
                figure.savefig(scratch, metadata={"CreationDate": None} if path.suffix == ".pdf" else None)
            figure.set_layout_engine("none")  # the next file keeps this layout


def plot_heatmap(picture: Picture, axes: Axes | None = None) -> Axes:
    """A sparse matrix is never made dense: where lines outnumber pixels, a pixel shows a mean."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=_size(picture), layout="constrained")[1]
    sides, layouts = (picture.rows, picture.columns), _layouts(picture)
    image, full = _paint(picture, *layouts)
    axes.imshow(image, aspect="auto", interpolation="none")
    axes.set_title(_printable(picture.title, 100), loc="left", fontsize=12, parse_math=False)
    margins = [Margin(axes, axis, layouts[axis], image.shape[1 - axis]) for axis in (0, 1)]
    for side, margin in zip(sides, margins, strict=True):
        if side.label_codes is not None:
            margin.add_labels(side.label_codes)
    if count := picture.depths.size:
        groups = sides[picture.grouped].members[:count]
        margins[picture.grouped].add_tree(groups, picture.depths, picture.numbers[:count], picture.colours[:count])
    axes.set(xlim=(margins[0].edge, image.shape[1] - 0.5), ylim=(image.shape[0] - 0.5, margins[1].edge))
    axes.spines[:].set(color="#c5cad1", linewidth=0.6)
    for axis, ticks in enumerate((axes.yaxis, axes.xaxis)):
        _label(ticks, axis, layouts[axis], sides[axis])
    axes.tick_params(length=0, labelsize=7)
    axes.tick_params(axis="x", labelrotation=90)
    _number(axes, picture, *layouts)
    _legend(axes, picture, full if image.shape[:2] != picture.cells.shape else None)
    return axes


def _size(picture: Picture) -> tuple[float, float]:
    n_keys = sum(min(len(side.labels), len(LABEL_COLOURS)) for side in (picture.rows, picture.columns))
    return 12, max(2.6 + min(5.4, 0.22 * picture.cells.shape[0]), 2.6 + 0.18 * n_keys)


def _layouts(picture: Picture) -> tuple[Layout, Layout]:
    rows, columns = picture.rows, picture.columns
    if picture.mirrored:
        nodes = lay_out(np.where(rows.members, rows.members, columns.members), _MAX_BINS[0], rows.ties)
        return nodes, nodes
    return lay_out(rows.members, _MAX_BINS[0], rows.ties), lay_out(columns.members, _MAX_BINS[1], columns.ties)


def _paint(picture: Picture, down: Layout, across: Layout) -> tuple[np.ndarray, float]:
    """The RGB image, and the share of ones that it shows in full colour."""
    rows, columns, colours = picture.rows.members, picture.columns.members, picture.colours
    pool_rows, pool_columns = down.pooling(), across.pooling()
    ones, missing = ((pool_rows @ pattern @ pool_columns.T).toarray() for pattern in picture.cells)
    unobserved = missing > 1 - 1e-9
    share = ones / np.where(unobserved, 1, 1 - missing)
    full = float(share.max()) or 1.0
    ink = np.tile(_OUTSIDE, (*share.shape, 1))
    floor = np.zeros(share.shape)
    for k in reversed(range(len(rows))):
        in_rows, in_columns = pool_rows @ (rows[k] != 0), pool_columns @ (columns[k] != 0)
        block = np.ix_(in_rows > in_rows.max() / 2, in_columns > in_columns.max() / 2)
        ink[block], floor[block] = colours[k], _TINT
        if picture.mirrored:
            ink[block[::-1]], floor[block[::-1]] = ink[block], _TINT
    strength = np.maximum(floor + (1 - floor) * share / full, _FAINTEST * (share > 0))
    image = 1 - strength[..., None] * (1 - ink)
    image[unobserved] = _MISSING
    return image.clip(0, 1), full


def _label(ticks: Axis, axis: int, layout: Layout, lines: Lines) -> None:
    length = layout.bins.size
    n_members = int(layout.sizes[: layout.n_member_bins].sum())
    text = f"{length:,} {('row', 'column')[axis]}{'s' * (length != 1)}"
    if n_members and length > 12:  # a shorter axis has no room for more
        text += f", {n_members:,} in the biclusters"
    if 0 < n_members < length and layout.sizes[-1] > 1.5 * layout.sizes[0]:
        text += "; the rest, past the line, squeezed"
        axes: Any = ticks.axes
        (axes.axvline if axis else axes.axhline)(layout.n_member_bins - 0.5, color="#1d2430", linewidth=0.6)
    ticks.set_label_text(text, size=9)
    shown: dict[float, str] = {}
    if lines.names is not None and layout.sizes.size <= _MAX_NAMES[axis]:
        alone = np.flatnonzero(layout.sizes[layout.bins] == 1).tolist()
        shown = {layout.bins[index]: _printable(lines.names[index], 24) for index in alone}
    else:
        captioned = zip(lines.captions, lines.members, strict=False)
        for caption, members in sorted(captioned, key=lambda pair: -np.count_nonzero(pair[1])):
            place = float(layout.longest_run(members).mean()) if caption else 0
            if caption and all(abs(place - other) > _CAPTION_ROOM[axis] * layout.sizes.size for other in shown):
                shown[place] = _printable(caption, 24)
    ticks.set_ticks(list(shown), list(shown.values()), parse_math=False)


def _number(axes: Axes, picture: Picture, down: Layout, across: Layout) -> None:
    """Write each bicluster's number on its largest block or, for the first few, beside a small one."""
    rows, columns, numbers = picture.rows.members, picture.columns.members, picture.numbers
    taken: list[np.ndarray] = []
    extent = np.array([across.sizes.size, down.sizes.size])
    for k, number in enumerate(numbers):
        xs, ys = across.longest_run(columns[k]), down.longest_run(rows[k])
        if not (xs.size and ys.size):
            continue
        room = np.array([0.008 * len(str(number)) + 0.006, 0.025]) * extent
        place = np.array([xs.min() + xs.max(), ys.min() + ys.max()]) / 2
        if np.ptp(xs) + 1 < 1.2 * room[0] or np.ptp(ys) + 1 < 1.2 * room[1]:
            if k >= _FEW or picture.depths.size:
                continue
            place = np.clip([xs.max() + 0.5 + 0.7 * room[0], place[1]], room / 2 - 0.5, extent - room / 2 - 0.5)
        if all((abs(place - other) > room).any() for other in taken):
            taken.append(place)
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
            axes.text(place[0], place[1], str(number), ha="center", va="center", size=8, bbox=box, in_layout=False)


def _legend(axes: Axes, picture: Picture, full: float | None) -> None:
    """``full`` is the share of ones in full colour, if pixels pool cells."""
    entries: list[tuple[str, Any]] = [("1", _OUTSIDE)]
    if len(picture.numbers):
        home = "the best markers\nof a bicluster" if picture.depths.size else "a bicluster"
        entries = [
            (f"1 in {home}\n(colours repeat)", _COLOURS[0]),
            ("0 there", 1 - _TINT * (1 - _COLOURS[0])),
            ("1 elsewhere", _OUTSIDE),
        ]
    if picture.cells.missing.nnz:
        entries.append(("missing", _MISSING))
    if full is not None:
        entries.append((f"A pixel is a mean of cells;\nfull colour is {100 * full:.3g}% ones", "none"))
    for title, labels in (("Row labels", picture.rows.labels), ("Column labels", picture.columns.labels)):
        if labels:
            entries.append((f"\n{title}", "none"))
            entries += [(_printable(label, 30), colour) for label, colour in zip(labels, LABEL_COLOURS, strict=False)]
        if len(labels) > len(LABEL_COLOURS):
            entries.append((f"{len(labels) - len(LABEL_COLOURS):,} more", OTHER_LABELS))
    legend = axes.legend(
        [Patch(facecolor=colour) for _, colour in entries],
        [""] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.005, 1),
        borderaxespad=0,
        frameon=False,
        fontsize=8,
        handlelength=1.2,
    )
    for text, (words, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=words, parse_math=False)


def _printable(text: str, width: int) -> str:
    shown = "".join(character if character.isprintable() else " " for character in text)
    return shown if len(shown) <= width else shown[: width - 1] + "…"
