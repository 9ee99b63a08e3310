"""The figures of a result, from its tables."""

from numbers import Integral

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bisslb.analysis.report.appearance import bicluster_colours, display_order, lineage
from bisslb.analysis.report.heatmap import picture_of
from bisslb.analysis.report.share_panels import shares_plot
from bisslb.analysis.report.signature_figures import signature_figures
from bisslb.analysis.tables.groups import Tables
from bisslb.analysis.tables.members import ratio, tally
from bisslb.errors import InputError
from bisslb.plots.canvas import PAGE_WIDTH, Plot, room
from bisslb.plots.groups import Group, draw_markers, draw_tree, markers_that_fit
from bisslb.plots.heatmap import heatmap_plot
from bisslb.plots.oncoprint import draw_oncoprint
from bisslb.plots.text import name_inches

FIGURES = ("markers", "shares", "tree")  # of the main groups
_MOST_BLOCKS = 30  # in a dot plot; a network has hundreds
_AREAS = {
    "binary": "of rows",
    "categorical": "of rows",
    "count": "of rows (paler: a lower mean)",
    "dosage": "of alleles",
    "continuous": "of a measurement's range",
}
_TIP_MARKERS = 4
_LINE_INCHES = 0.16
_MIXED_SHARE = 0.8  # a row is mixed if no group has this much of it


def figures_of(tables: Tables, title: str) -> dict[str, Plot]:
    """Those that this result calls for, by name."""
    plots = {"heatmap": heatmap_plot(picture_of(tables, title))}
    if tables.main is not None and tables.main.in_tree:
        plots |= {"markers": markers_plot(tables), "tree": tree_plot(tables)}
    if tables.share_panels:
        plots["shares"] = shares_plot(tables, tables.share_panels)
    if tables.is_sparse:
        plots["oncoprint"] = oncoprint_plot(tables)
    return plots | signature_figures(tables.signatures)


def n_mixed_rows(tables: Tables) -> int:
    shares = tables.required_main().shares
    return 0 if shares is None else int(np.count_nonzero(shares.max(axis=1) < _MIXED_SHARE))


def oncoprint_plot(tables: Tables) -> Plot:
    columns, main = tables.commonest_columns, tables.main
    if tables.variables:
        raise InputError("an oncoprint shows ones, and this fit is of values; see plot_heatmap")
    if not columns.size:
        raise InputError("no column has three ones and three zeros, so there is nothing to draw")
    ones, missing = (pattern[:, columns].toarray() for pattern in tables.cells)
    all_names = tables.structure.sides[1].figure_names
    names, groups, homes = [all_names[line] for line in columns.tolist()], [], np.zeros(len(ones), dtype=int)
    if main is not None and main.in_tree and tables.structure.grouped == 0:
        order = display_order(tables)
        groups, homes = _groups(tables, order), np.argsort(order)[main.labels]
    height = 0.9 + 0.125 * max(columns.size, 6) + name_inches([group.title for group in groups])
    return Plot(lambda axes: draw_oncoprint(axes, ones, missing, names, groups, homes), (PAGE_WIDTH, height))


def markers_plot(tables: Tables, n_markers: int | None = None) -> Plot:
    """``n_markers`` is how many each group gets; by default, as many as fit."""
    if n_markers is not None and (not isinstance(n_markers, Integral) or n_markers < 1):
        raise InputError(f"n_markers must be a whole number, 1 or more, not {n_markers!r}")
    main, names = tables.required_main(), tables.structure.sides[tables.structure.marking].figure_names
    if not len(main):
        raise InputError("this fit found no biclusters, so there are no markers to plot")
    order = display_order(tables)[: None if main.in_tree else _MOST_BLOCKS]

    def chosen(width: float) -> list[list[int]]:
        return _own_markers(tables, order, n_markers or markers_that_fit(width, order.size))

    def draw(axes: Axes) -> None:
        lines = chosen(room(axes)[0])
        groups = [
            group._replace(markers=[names[line] for line in own])
            for group, own in zip(_groups(tables, order), lines, strict=True)
        ]
        draw_markers(axes, groups, *_dots(tables, main.members[order], [line for own in lines for line in own]))

    height = 0.7 + _LINE_INCHES * max(order.size, 5)
    height += name_inches([names[line] for own in chosen(72 * PAGE_WIDTH) for line in own])
    return Plot(draw, (PAGE_WIDTH, height))


def _dots(tables: Tables, groups: np.ndarray, lines: list[int]) -> tuple[np.ndarray, np.ndarray | None, str]:
    """The dots' areas, their strengths of colour, and what the key calls the areas."""
    rates, variables = tally(groups, tables.counts).rate[:, lines], tables.variables
    if variables is None:
        return rates, None, "ones"
    kinds = variables.kinds[lines]
    frequencies, means = (tally(groups, cells).rate[:, lines] for cells in (variables.frequencies, variables.amounts))
    strengths = np.where(kinds == "count", ratio(means, np.nan_to_num(means).max(axis=0)), 1)
    meanings = "; ".join(dict.fromkeys(_AREAS[kind] for kind in kinds))
    return np.where(kinds == "continuous", rates, frequencies), strengths, meanings


def tree_plot(tables: Tables) -> Plot:
    if not tables.required_main().in_tree:
        raise InputError("this result has no tree of groups: the fit found blocks alone, or nothing")
    groups = _groups(tables, display_order(tables))
    return Plot(lambda axes: draw_tree(axes, groups), (PAGE_WIDTH, 0.7 + _LINE_INCHES * max(len(groups), 5)))


def _groups(tables: Tables, order: np.ndarray) -> list[Group]:
    structure, main, colours = tables.structure, tables.required_main(), bicluster_colours(tables)
    names = structure.sides[structure.marking].figure_names
    distinct = tables.summary.get("distinct", pd.Series(dtype="boolean")).dropna()
    groups = []
    for k, size in zip(main.biclusters[order].tolist(), main.sizes[order].tolist(), strict=True):
        sign, lines = tables.telling_markers(k)
        markers = [tables.signed_name(line, sign, names[line]) for line in lines[:_TIP_MARKERS].tolist()]
        ancestry = [structure.caption(place) for place in lineage(tables, k)] if main.in_tree else []
        is_distinct = bool(distinct[k]) if k in distinct else None
        groups.append(Group(structure.caption(k), colours[k], size, ancestry, markers, is_distinct))
    return groups


def _own_markers(tables: Tables, order: np.ndarray, count: int) -> list[list[int]]:
    """Each group's most telling markers. Groups take turns, so that none stands twice."""
    places = tables.required_main().biclusters[order].tolist()
    waiting = [iter(tables.telling_markers(k)[1].tolist()) for k in places]
    chosen: list[list[int]] = [[] for _ in places]
    taken: set[int] = set()
    for _ in range(count):
        for own, lines in zip(chosen, waiting, strict=True):
            if (line := next((line for line in lines if line not in taken), None)) is not None:
                own.append(line)
                taken.add(line)
    return chosen
