"""Three figures of signatures: their spectra, each tumour's exposures, and the exposures of each known label."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bisslb.plots.canvas import PAGE_WIDTH, room
from bisslb.plots.colours import INK, NEUTRAL, group_colours
from bisslb.plots.fonts import families_for
from bisslb.plots.groups import Group, draw_share_panels
from bisslb.plots.names import shown_names
from bisslb.plots.text import FONT_SIZE, add_key, characters, label_axis, name_axis, name_inches
from bisslb.spectra import CHANNELS, SUBSTITUTIONS, respelled

SUBSTITUTION_COLOURS = ("#03bcee", "#010101", "#e32926", "#cac9c9", "#a1ce63", "#ebc6c4")  # the field's own
_CONTEXTS = len(CHANNELS) // len(SUBSTITUTIONS)
_MOST_IN_ONE_COLUMN = 12
_PANEL_INCHES = 0.62
_BAR_HEIGHT, _STRIP = 0.62, 0.04  # of a panel, whose title has the rest
_COLUMN_GAP = 0.04  # of a panel's width
_MOST_BARS, _MOST_NAMED_BARS = 400, 100
_CONTEXT_FONT = 4.5  # points: 96 contexts must fit across a page
_LARGEST_DOT = 11  # points across
_KEY_SHARES = (0.1, 0.5, 1.0)
_PART_COLOURS = ListedColormap(colormaps["YlGnBu"](np.linspace(0.25, 1, 64)))


class _Bars(NamedTuple):
    """``heights`` is signatures × bars, in the order drawn."""

    heights: np.ndarray
    names: Sequence[str]
    are_substitutions: bool


def spectra_size(n_signatures: int) -> tuple[float, float]:
    """The inches that suit ``draw_spectra``."""
    return PAGE_WIDTH, 0.7 + _PANEL_INCHES * _grid(n_signatures)[0]


def draw_spectra(axes: Axes, signatures: np.ndarray, channels: Sequence[str], titles: Sequence[str]) -> None:
    """A panel of bars for each row of ``signatures``, scaled to its highest bar, which is named with its share.

    The 96 substitutions, in any order and spelling, get the field's order and colours. Other channels keep their order.
    """
    bars, (n_rows, n_columns) = _bars(signatures, channels), _grid(len(signatures))
    peaks = shown_names(axes, [bars.names[at] for at in bars.heights.argmax(axis=1)], characters(axes, 0, 0.15))
    titles = shown_names(axes, titles, characters(axes, 0, 1.1) / n_columns - max(map(len, peaks), default=0) - 5)
    for k, (heights, colour) in enumerate(zip(bars.heights, group_colours(len(signatures)), strict=True)):
        left, floor = (1 + _COLUMN_GAP) * (k // n_rows), n_rows - 1 - k % n_rows
        _draw_panel(
            axes, _BAR_HEIGHT * heights / heights.max(), left, floor, None if bars.are_substitutions else colour
        )
        peak = f"{peaks[k]} {heights.max():.{0 if heights.max() >= 0.1 else 1}%}"
        for text, x, side, ink in (titles[k], left, "left", INK), (peak, left + 1, "right", NEUTRAL):
            written = axes.text(x, floor + _BAR_HEIGHT + 0.02, text, ha=side, va="bottom", size=FONT_SIZE, color=ink)
            written.set(in_layout=False, parse_math=False, family=families_for([text]))
    axes.set(xlim=(0, n_columns + _COLUMN_GAP * (n_columns - 1)), ylim=(-2 * _STRIP, n_rows), xticks=[], yticks=[])
    _name_channels(axes, bars, n_columns)
    axes.spines[:].set_visible(False)


def _grid(n_signatures: int) -> tuple[int, int]:
    n_columns = 1 if n_signatures <= _MOST_IN_ONE_COLUMN else 2
    return max(-(-n_signatures // n_columns), 1), n_columns


def _bars(signatures: np.ndarray, channels: Sequence[str]) -> _Bars:
    names = respelled(channels)
    if sorted(names) == sorted(CHANNELS):
        return _Bars(signatures[:, [names.index(name) for name in CHANNELS]], CHANNELS, True)
    return _Bars(signatures, channels, False)


def _draw_panel(axes: Axes, heights: np.ndarray, left: float, floor: float, colour: str | None) -> None:
    """Without a ``colour``, each substitution has its own. Of more bars than can be seen, the highest stand for all."""
    starts = np.unique(np.linspace(0, len(heights), _MOST_BARS, endpoint=False).astype(int))
    edges = left + np.append(starts, len(heights)) / len(heights)
    gap = 0.15 / len(heights) if len(heights) <= _MOST_NAMED_BARS else 0
    outline = np.column_stack([edges[:-1] + gap, edges[1:] - gap]).ravel()
    tops = floor + np.column_stack([np.maximum.reduceat(heights, starts), np.zeros(len(starts))]).ravel()
    colours = [colour] if colour else SUBSTITUTION_COLOURS
    for own, xs, ys in zip(colours, np.split(outline, len(colours)), np.split(tops, len(colours)), strict=True):
        axes.stairs(ys[:-1], xs, baseline=floor, fill=True, color=own, linewidth=0)
        axes.fill_between(xs[[0, -1]], floor - 1.5 * _STRIP, floor - _STRIP / 2, color=own, linewidth=0)


def _name_channels(axes: Axes, bars: _Bars, n_columns: int) -> None:
    count = len(bars.names)
    middles, note = (np.arange(count) + 0.5) / count, f"{count:,} columns, in the matrix's order"
    if bars.are_substitutions:
        add_key(axes, [Patch(facecolor=colour) for colour in SUBSTITUTION_COLOURS], SUBSTITUTIONS)
        note = f"Each substitution in its {_CONTEXTS} contexts, by the base before and then the base after: A, C, G, T"
        if room(axes)[0] / n_columns >= 0.8 * _CONTEXT_FONT * count:
            contexts = [name[0] + name[2] + name[-1] for name in CHANNELS]
            axes.set_xticks(middles, contexts, size=_CONTEXT_FONT, family="monospace", rotation=90)
            axes.tick_params(length=0, pad=1)
    elif count <= _MOST_NAMED_BARS:
        places = np.concatenate([middles + (1 + _COLUMN_GAP) * column for column in range(n_columns)])
        name_axis(axes, "bottom", places, list(bars.names) * n_columns)
    axes.set_xlabel(note, size=FONT_SIZE)


def exposures_size(n_signatures: int, labels: Sequence[str] = ()) -> tuple[float, float]:
    """The inches that suit ``draw_exposures``."""
    return PAGE_WIDTH, 2.6 + 0.015 * n_signatures + name_inches(labels)


def draw_exposures(
    axes: Axes,
    exposures: np.ndarray,
    titles: Sequence[str],
    labels: Sequence[str] = (),
    label_of: np.ndarray | None = None,
) -> None:
    """Each row's ``exposures`` (rows × signatures) as shares, in a stacked bar.

    ``label_of`` has each row's place in ``labels``, or -1. Without it, rows go by their largest exposure.
    """
    colours = group_colours(len(titles))
    groups = [
        Group(*parts) for parts in zip(titles, colours, np.count_nonzero(exposures, axis=0).tolist(), strict=True)
    ]
    if label_of is None:
        sections, section_of = groups, np.where(exposures.any(axis=1), exposures.argmax(axis=1), -1)
    else:
        sections, section_of = [Group(label, NEUTRAL, 0) for label in labels], label_of
    draw_share_panels(axes, [(groups, _shares(exposures))], sections, section_of, by_labels=label_of is not None)
    axes.set_xlabel(axes.get_xlabel().replace("main group", "largest exposure"), size=FONT_SIZE)
    # Always a key, since a signature that is no row's largest has no section. Many short names need a wide one.
    names = shown_names(axes, titles, characters(axes, 0, 0.55))
    n_across = max(int(characters(axes, 0, 1.1) / (max(map(len, names), default=0) + 4)), 1)
    add_key(axes, [Patch(facecolor=colour) for colour in colours], names, ncols=n_across)
    label_axis(axes, "left", [0, 0.5, 1], ["0%", "50%", "100%"])


def exposures_by_label_size(titles: Sequence[str], n_labels: int) -> tuple[float, float]:
    """The inches that suit ``draw_exposures_by_label``."""
    return PAGE_WIDTH, 1 + min(0.17 * n_labels, 9) + name_inches(titles)


def draw_exposures_by_label(
    axes: Axes, exposures: np.ndarray, titles: Sequence[str], labels: Sequence[str], members: np.ndarray
) -> None:
    """A dot plot, from the boolean ``members`` (labels × rows).

    A dot's area is the share of the label's rows that have the signature, and its colour the signature's median part
    of those rows' counts.
    """
    width, height = room(axes)
    diameter = min(_LARGEST_DOT, 0.8 * width / max(len(titles), 1), 0.85 * height / max(len(labels), 1))
    shares, sizes = _shares(exposures), members.sum(axis=1)
    for row, own in enumerate(members):
        n_carriers = np.count_nonzero(shares[own], axis=0)
        present = np.flatnonzero(n_carriers)
        parts = [np.median(shares[own & (shares[:, k] > 0), k]) for k in present]
        areas = diameter**2 * n_carriers[present] / sizes[row]
        axes.scatter(present, np.full(present.size, row), areas, color=_PART_COLOURS(parts), linewidths=0, zorder=2)
    axes.hlines(np.arange(len(labels)), -0.6, len(titles) - 0.4, color="#eceef1", linewidth=0.5, zorder=1)
    axes.set(xlim=(-0.6, len(titles) - 0.4), ylim=(len(labels) - 0.4, -0.6))
    name_axis(axes, "bottom", np.arange(len(titles)), titles)
    largest_first = np.argsort(-sizes, kind="stable")
    name_axis(axes, "left", largest_first, [f"{labels[at]} ({sizes[at]:,})" for at in largest_first])
    dots = [Line2D([], [], ls="", marker="o", ms=diameter * share**0.5, color=NEUTRAL, mew=0) for share in _KEY_SHARES]
    swatches = [Patch(facecolor=_PART_COLOURS(share)) for share in _KEY_SHARES]
    units = ("of rows have it", "of their counts (median)")
    names = [f"{share:.0%}" + f" {unit}" * (share == 1) for unit in units for share in _KEY_SHARES]
    add_key(axes, [*dots, *swatches], names)
    axes.spines[:].set(color="#c5cad1", linewidth=0.6)


def _shares(exposures: np.ndarray) -> np.ndarray:
    totals = exposures.sum(axis=1, keepdims=True)
    return exposures / np.where(totals > 0, totals, 1)
