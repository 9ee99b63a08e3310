"""What the figure of shares shows: one panel for each number of groups, with the rows by label or by main group."""

import re
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from matplotlib.axes import Axes

from bisslb.analysis.groups.main import MainGroups, main_groups_of
from bisslb.analysis.groups.partition import Partition
from bisslb.analysis.report.appearance import display_order, label_codes, main_colours
from bisslb.analysis.tables.groups import SharePanels, Tables
from bisslb.errors import InputError
from bisslb.io.parts import option
from bisslb.plots.canvas import PAGE_WIDTH, Plot
from bisslb.plots.colours import NEUTRAL
from bisslb.plots.groups import Group, draw_share_panels
from bisslb.plots.text import name_inches

ShareChoice = bool | str | int | Sequence[int] | None
_MOST_PANELS = 12
_MOST_LABELS = 60
_RANGE = re.compile(r"(\d{1,4})(?:-(\d{1,4}))?")


def share_counts(shares: ShareChoice, order: str | None) -> list[int] | None:
    """The numbers of groups that were asked for: none for the main groups, and None for no figure."""
    if order not in (None, "labels", "groups"):
        raise InputError(f"{option('shares_order')} must be labels or groups, not {order!r}")
    if shares is None or isinstance(shares, bool) or str(shares) in ("main", "none"):
        return [] if shares in (True, "main") or (shares is None and order) else None
    texts = str(shares).split(",") if isinstance(shares, str | Integral | int) else map(str, shares)
    ranges = [_RANGE.fullmatch(text.strip()) for text in texts]
    counts = sorted({n for found in ranges if found for n in range(int(found[1]), int(found[2] or found[1]) + 1)})
    if not all(ranges) or not 0 < len(counts) <= _MOST_PANELS or counts[0] < 2:
        raise InputError(
            f"{option('shares')} takes main, none, or up to {_MOST_PANELS} numbers of groups from 2, as in 2-5 or 3,6; "
            f"not {shares!r}"
        )
    return counts


def share_panels(tables: Tables, shares: ShareChoice, order: str | None, is_default: bool) -> SharePanels | None:
    """Bars suggest ancestry, so unasked they are drawn only where that ``is_default``."""
    main, has_labels = tables.main, bool(tables.structure.sides[0].labels)
    counts = share_counts(shares, order)
    if counts is None and shares is None and is_default and main is not None and main.shares is not None:
        counts = []
    if counts is None:
        return None
    if main is None or main.shares is None:
        raise InputError("this result has no shares: they need a tree of groups of rows")
    if order == "labels" and not has_labels:
        raise InputError(f"{option('shares_order', order)} needs the rows' labels; see {option('labels')}")
    if counts and main.tree and counts[-1] > (most := len(main.tree.children) + 1):
        raise InputError(f"{option('shares')}: the tree has at most {most} groups, not {counts[-1]}")
    has_few_labels = 0 < len(tables.structure.sides[0].labels) <= _MOST_LABELS
    return SharePanels(counts, order == "labels" or (order is None and has_few_labels))


def shares_plot(tables: Tables, asked: SharePanels) -> Plot:
    main, order = tables.required_main(), display_order(tables)
    panels = [_panel(tables, level) for level in [_level(tables, count) for count in asked.counts] or [main]]
    if asked.by_labels:
        labels, codes = label_codes(tables.structure.sides[0])
        assert main.shares is not None
        # Labels with the same leading group stand together.
        leading = [main.shares[codes == code][:, order].sum(axis=0).argmax() for code in range(len(labels))]
        ranked = np.argsort(leading, kind="stable")
        sections = [Group(labels[code], NEUTRAL, int(np.sum(codes == code))) for code in ranked]
        section_of = np.r_[np.argsort(ranked), -1][codes]
    else:
        groups = _groups(tables, main)
        sections, section_of = [groups[label] for label in order], np.argsort(order)[main.labels]

    def draw(axes: Axes) -> None:
        draw_share_panels(axes, panels, sections, section_of, by_labels=asked.by_labels)

    height = 1.3 + 0.8 * len(panels) + name_inches([section.title for section in sections])
    return Plot(draw, (PAGE_WIDTH, height))


def _level(tables: Tables, count: int) -> MainGroups:
    main = main_groups_of(tables.structure, Partition(count), {})
    assert main is not None
    return main.with_shares(tables.model, tables.data, tables.structure.batch_labels)


def _panel(tables: Tables, main: MainGroups) -> tuple[list[Group], np.ndarray]:
    """Stacked along the tree, so that a colour keeps its place from panel to panel."""
    assert main.shares is not None
    groups, order = _groups(tables, main), np.argsort([min(group) for group in main.groups] or main.biclusters)
    return [groups[label] for label in order], main.shares[:, order]


def _groups(tables: Tables, main: MainGroups) -> list[Group]:
    """Places after the end of the list are those of the result's own main groups, and of no other level."""
    structure, is_own = tables.structure, main is tables.main
    titles = [
        structure.caption(k) if is_own or k < len(structure) or not main.tree else main.tree.name(main.groups[label])
        for label, k in enumerate(main.biclusters.tolist())
    ]
    return list(map(Group, titles, main_colours(main), main.sizes.tolist()))
