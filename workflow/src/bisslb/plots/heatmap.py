"""A heat map of a 0/1 matrix of any size, reordered so that its biclusters show as blocks."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.patches import Patch

from bisslb.atomic import atomic_path
from bisslb.plots._layout import Layout, lay_out
from bisslb.plots.canvas import PAGE_WIDTH, Plot, room
from bisslb.plots.colours import INK, LABEL_COLOURS, MISSING, OTHER_LABELS, group_colours
from bisslb.plots.fonts import families_for
from bisslb.plots.names import shown_names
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
    name_inches,
    name_length,
)
from bisslb.plots.tracks import Margin
from bisslb.validation import Cells

_OUTSIDE, _MISSING = np.array(to_rgb("#8b939e")), np.array(to_rgb(MISSING))
_TINT = 0.16  # the strength of a bicluster's colour on its zeros
_FAINTEST = 0.12  # a pixel with any one in it stays visible, however sparse the matrix
_MAX_BINS = (700, 1100)  # fewer than the image has pixels, so that no row or column is skipped
_MAX_NAMES = (60, 90)
_KEPT_ROOM = 0.8  # of an axis, once its key and margins are laid out
_MOST_NUMBERS = 60
_WIDE = 320  # points; a narrower axis has its key above it, not beside it
_SIDES = ("left", "bottom")


@dataclass
class Lines:
    """The rows or the columns. ``members`` is K × lines: boolean, or -1, 0 and 1 to group members by sign.

    ``label_codes`` has each line's place in ``labels``, or -1. ``ties`` are keys that order a bicluster's lines.
    ``captions`` has the best names of each bicluster, which stand in for all names where those are too many.
    ``n_constant`` counts further lines that were left out. It ``has_levels`` if a category takes several lines.
    """

    members: np.ndarray
    names: Sequence[str] | None = None
    labels: Sequence[str] = ()
    label_codes: np.ndarray | None = None
    ties: Sequence[np.ndarray] = ()
    captions: Sequence[Sequence[str]] = ()
    n_constant: int = 0
    has_levels: bool = False


@dataclass
class Picture:
    """What to draw. The biclusters, named by ``numbers``, come in the order in which they claim lines.

    The first of them may be the main groups, on the axis ``grouped``; ``lineages`` names the ancestors of each and
    then the group. ``colours`` has one a bicluster.
    In a ``mirrored`` picture, rows and columns are the same nodes.
    """

    cells: Cells
    rows: Lines
    columns: Lines
    numbers: Sequence[int | str] | np.ndarray
    title: str = ""
    lineages: Sequence[Sequence[str]] = ()
    grouped: int = 0
    mirrored: bool = False
    colours: Sequence[str] = ()

    @property
    def inks(self) -> np.ndarray:
        """``colours`` as RGB; by default, in the order of drawing."""
        return to_rgba_array(list(self.colours or group_colours(len(self.numbers))))[:, :3]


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
    picture = Picture(cells, Lines(rows, row_names), Lines(columns, column_names), numbers, title)
    (content,) = heatmap_plot(picture).rendered([Path(path).suffix[1:].lower() or "png"]).values()
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)


def heatmap_plot(picture: Picture) -> Plot:
    n_keys = sum(min(len(side.labels), len(LABEL_COLOURS)) for side in (picture.rows, picture.columns))
    height = max(2.2 + min(3.6, 0.12 * picture.cells.shape[0]), 2.6 + 0.14 * n_keys)
    columns = picture.columns
    beneath = columns.names if columns.names is not None and len(columns.names) <= _MAX_NAMES[1] else ()
    height += 1.5 * max(0, name_inches([*beneath, *(names[0] for names in columns.captions if names)]) - 0.8)
    return Plot(partial(_draw, picture), (PAGE_WIDTH, height), dpi=300)


def plot_heatmap(picture: Picture, axes: Axes | None = None) -> Axes:
    """Draw on ``axes``, or on a new figure of pyplot."""
    return heatmap_plot(picture).on(axes)


def _draw(picture: Picture, axes: Axes) -> None:
    """A sparse matrix is never made dense: where lines outnumber pixels, a pixel shows a mean."""
    sides, layouts, n_groups = (picture.rows, picture.columns), _layouts(picture), len(picture.lineages)
    image, full = _paint(picture, *layouts)
    axes.imshow(image, aspect="auto", interpolation="none")
    margins = [Margin(axes, axis, layouts[axis], image.shape[1 - axis]) for axis in (0, 1)]
    has_names_on_right = False
    for axis, (lines, layout, margin) in enumerate(zip(sides, layouts, margins, strict=True)):
        if lines.label_codes is not None:
            margin.add_labels(lines.label_codes)
        _describe_axis(axes, axis, layout, lines)
        if n_groups and axis == picture.grouped:
            middles = margin.add_groups(lines.members[:n_groups], picture.lineages, picture.inks[:n_groups])
            _name_groups(axes, _SIDES[axis], middles, lines.members[:n_groups], picture.numbers)
            has_names_on_right = axis == 0 and _name_lines(axes, "right", layout, lines)
        elif not _name_lines(axes, _SIDES[axis], layout, lines):
            _write_captions(axes, _SIDES[axis], layout, lines)
    axes.set(xlim=(margins[0].edge, image.shape[1] - 0.5), ylim=(image.shape[0] - 0.5, margins[1].edge))
    axes.spines[:].set(color="#c5cad1", linewidth=0.6)
    _number_blocks(axes, picture, *layouts)
    entries = _key_entries(picture, full if image.shape[:2] != picture.cells.shape else None)
    _add_key(axes, entries, picture.title, is_beside=room(axes)[0] >= _WIDE and not has_names_on_right)


def _layouts(picture: Picture) -> tuple[Layout, Layout]:
    rows, columns = picture.rows, picture.columns
    if picture.mirrored:
        nodes = lay_out(np.where(rows.members, rows.members, columns.members), _MAX_BINS[0], rows.ties)
        return nodes, nodes
    down, across = (
        lay_out(lines.members, _most_bins(lines, limit) if picture.lineages else limit, lines.ties)
        for lines, limit in zip((rows, columns), _MAX_BINS, strict=True)
    )
    return down, across


def _most_bins(lines: Lines, limit: int) -> int:
    """Beside groups, lines that mark nothing are squeezed even if there are pixels for them all."""
    n_members = int(lines.members.any(axis=0).sum())
    return min(limit, max(n_members * 3 // 2 + 1, _MAX_NAMES[1]))


def _paint(picture: Picture, down: Layout, across: Layout) -> tuple[np.ndarray, float]:
    """The RGB image, and the share of ones that it shows in full colour."""
    rows, columns, colours = picture.rows.members, picture.columns.members, picture.inks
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


def _describe_axis(axes: Axes, axis: int, layout: Layout, lines: Lines) -> None:
    """How many lines the axis has, and as much about their layout as there is room for."""
    length, n_members = layout.bins.size, int(layout.sizes[: layout.n_member_bins].sum())
    parts = [f"{length:,} {('row', 'column')[axis]}{'s' * (length != 1)}" + " and levels" * lines.has_levels]
    if lines.n_constant:
        parts.append(f"{lines.n_constant:,} more left out as constant")
    if 0 < n_members < length and layout.sizes[-1] > 1.5 * layout.sizes[0]:
        parts.append(f"{length - n_members:,} squeezed past the line")
        (axes.axvline if axis else axes.axhline)(layout.n_member_bins - 0.5, color=INK, linewidth=0.6)
    text = "; ".join(first_that_fit(parts, characters(axes, 1 - axis, 1)))
    (axes.yaxis, axes.xaxis)[axis].set_label_text(text, size=FONT_SIZE)


def _name_groups(axes: Axes, side: str, middles: list[float], members: np.ndarray, titles: Any) -> None:
    order = np.argsort(-np.count_nonzero(members, axis=1), kind="stable")
    name_axis(axes, side, np.array(middles)[order], [str(titles[at]) for at in order], may_move=True)


def _name_lines(axes: Axes, side: str, layout: Layout, lines: Lines) -> bool:
    """Name each line, if there is room for all."""
    is_across = side == "bottom"
    most = min(_MAX_NAMES[is_across], _KEPT_ROOM * room(axes)[not is_across] / (LINE_HEIGHT * (FONT_SIZE - 1.5)))
    if lines.names is None or layout.sizes.size > most:
        return False
    alone = np.flatnonzero(layout.sizes[layout.bins] == 1).tolist()
    name_axis(axes, side, layout.bins[alone], [lines.names[at] for at in alone])
    return True


def _write_captions(axes: Axes, side: str, layout: Layout, lines: Lines) -> None:
    captioned = [pair for pair in zip(lines.captions, lines.members, strict=False) if pair[0]]
    places = [float(layout.longest_run(members).mean()) for _, members in captioned]
    length = name_length(axes, side, len(captioned))
    fitting = [first_that_fit(names, length) for names, _ in captioned]
    shown = iter(shown_names(axes, [name for names in fitting for name in names], length))
    label_axis(axes, side, places, [", ".join(islice(shown, len(names))) for names in fitting], may_move=True)


def _number_blocks(axes: Axes, picture: Picture, down: Layout, across: Layout) -> None:
    """Write the numbers of the first blocks on their largest parts, or beside a part that is too small."""
    written: list[Annotation] = []
    points = np.array(room(axes)) / (across.sizes.size, down.sizes.size)  # of one bin
    blocks = range(len(picture.lineages), len(picture.numbers))[:_MOST_NUMBERS]
    texts = shown_names(axes, [str(picture.numbers[k]) for k in blocks], characters(axes, 0, 0.4))
    for k, text in zip(blocks, texts, strict=True):
        xs, ys = across.longest_run(picture.columns.members[k]), down.longest_run(picture.rows.members[k])
        if text and xs.size and ys.size:
            size = np.array([CHARACTER_WIDTH * len(text) + 0.8, 1.8]) * FONT_SIZE / points
            place = np.array([xs.mean(), ys.mean()])
            if xs.size < size[0] or ys.size < size[1]:
                place[0] = xs.max() + 0.5 + 0.7 * size[0]
            x, y = np.minimum(np.maximum(place, size / 2 - 0.5), (across.sizes.size, down.sizes.size) - size / 2 - 0.5)
            written.append(Annotation(written, x, y, text, ha="center", va="center"))
            axes.add_artist(written[-1])


def _key_entries(picture: Picture, full: float | None) -> list[tuple[str, Any]]:
    """``full`` is the share of ones in full colour, if pixels pool cells."""
    entries: list[tuple[str, Any]] = [("1" if full is None else f"{100 * full:.3g}% ones", _OUTSIDE)]
    if picture.cells.ones.dtype.kind == "f":
        entries = [("high for its column", _OUTSIDE)]
    if picture.cells.missing.nnz:
        entries.append(("missing", _MISSING))
    for title, labels in (("Row labels", picture.rows.labels), ("Column labels", picture.columns.labels)):
        if labels:
            entries.append((f"{title}:", "none"))
            entries += zip(labels, LABEL_COLOURS, strict=False)
        if len(labels) > len(LABEL_COLOURS):
            entries.append((f"{len(labels) - len(LABEL_COLOURS):,} more", OTHER_LABELS))
    return entries


def _add_key(axes: Axes, entries: list[tuple[str, Any]], title: str, *, is_beside: bool) -> None:
    (title,) = shown_names(axes, [title], characters(axes, 0, 0.85))
    texts = shown_names(axes, [words for words, _ in entries], characters(axes, 0, 0.4))
    place: dict[str, Any]
    if is_beside:
        n_columns = int(np.ceil(len(texts) * 1.3 * FONT_SIZE / (0.9 * room(axes)[1])))
        place = {"loc": "upper left", "bbox_to_anchor": (1.005, 1), "ncols": n_columns}
        axes.set_title(title, loc="left", fontsize=FONT_SIZE + 2, parse_math=False, family=families_for([title]))
    else:
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1.01), "title": title, "fontsize": FONT_SIZE - 1}
    patches = [Patch(facecolor=colour) for _, colour in entries]
    add_key(axes, patches, texts, alignment="left", borderpad=0.1, title_fontsize=FONT_SIZE + 1, **place)
