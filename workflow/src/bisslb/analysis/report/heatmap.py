"""Choose what a result's heat map shows, and in which order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bisslb.analysis.report.appearance import bicluster_colours, display_order, label_codes, lineage
from bisslb.analysis.tables.groups import Tables
from bisslb.plots.heatmap import Lines, Picture
from bisslb.structure import Side
from bisslb.validation import Cells

_MAX_DRAWN = 300
_CAPTION_NAMES = 3


def picture_of(tables: Tables, title: str = "") -> Picture:
    """The main groups along their tree, then blocks."""
    structure, main = tables.structure, tables.main
    is_block = ~structure.is_minor & ~structure.is_group
    drawn = tables.ranking[is_block[tables.ranking]][:_MAX_DRAWN]
    lines = [_lines(side, structure.directions[axis][drawn]) for axis, side in enumerate(structure.sides)]
    lines[1].has_levels = tables.variables is not None and bool(tables.variables.table.levels)
    lineages = []
    if main is not None and main.in_tree:
        order, own = display_order(tables), lines[structure.grouped]
        first_block = np.vstack([own.members != 0, np.ones(len(own.members.T), bool)]).argmax(axis=0)
        own.members = np.vstack([main.members[order], own.members])
        own.ties = [tables.finest, *own.ties, first_block]
        drawn = np.r_[main.biclusters[order], drawn]
        _share_out_markers(tables, drawn, own.members, lines[structure.marking])
        lineages = [[str(k) for k in lineage(tables, group)] for group in main.biclusters[order].tolist()]
    elif drawn.size < len(structure):
        title = f"{title}: {drawn.size} of {len(structure):,} biclusters".removeprefix(": ")
    cells, colours = tables.cells, bicluster_colours(tables)
    if not structure.network and (varied := _varied_markers(tables)).any():
        lines[structure.marking] = _only(lines[structure.marking], varied)
        cells = Cells(*(pattern[:, varied] if structure.marking else pattern[varied] for pattern in cells))
    return Picture(
        cells,
        lines[0],
        lines[1],
        list(map(structure.caption, drawn.tolist())),
        title,
        lineages,
        structure.grouped,
        structure.network,
        [colours[k] for k in drawn.tolist()],
    )


def _lines(side: Side, members: np.ndarray) -> Lines:
    names = side.figure_names
    if not side.labels:
        return Lines(members, names)
    labels, codes = label_codes(side)
    return Lines(members, names, labels, codes, [np.where(codes < 0, len(labels), codes)])


def _share_out_markers(tables: Tables, drawn: np.ndarray, members: np.ndarray, markers: Lines) -> None:
    """Related groups have markers in common, so each is drawn once, with the bicluster that it marks best."""
    structure = tables.structure
    of_blocks = tables.measured[structure.marking].rename(columns={"marker_score": "score"})
    of_blocks = of_blocks[~structure.is_group[of_blocks["k"]] & of_blocks["k"].isin(drawn)]
    table = pd.concat([found[["k", "line", "direction", "score"]] for found in (tables.main_markers, of_blocks)])
    raised = table[table["direction"] > 0]
    # Weighed as in a test of two rates; otherwise tiny groups would take every marker.
    share = (members != 0).mean(axis=1)
    weights = raised["k"].map(dict(zip(drawn, np.sqrt(share * (1 - share)), strict=True)))
    best = raised.iloc[np.argsort(-(raised["score"] * weights).to_numpy(), kind="stable")].drop_duplicates("line")
    names = structure.sides[structure.marking].figure_names
    rank = np.zeros(len(names))
    rank[best["line"]] = np.arange(len(best))
    markers.members, markers.ties, captions = np.zeros((drawn.size, rank.size), dtype=np.int8), [rank], []
    for place, k in enumerate(drawn):
        own = best["line"][best["k"] == k].to_numpy()
        markers.members[place, own] = 1
        if place < len(tables.required_main()):
            sign, telling = tables.telling_markers(k)
            own = own[np.isin(own, telling) & (sign > 0)]
        captions.append([names[line] for line in own[:_CAPTION_NAMES]])
    markers.captions = captions


def _varied_markers(tables: Tables) -> np.ndarray:
    """Which lines on the markers' side have both ones and zeros."""
    n_ones, n_missing = (pattern.sum(axis=0) for pattern in tables.counts)
    return (n_ones > 0) & (n_ones + n_missing < tables.counts.shape[0])


def _only(lines: Lines, kept: np.ndarray) -> Lines:
    return replace(
        lines,
        members=lines.members[:, kept],
        names=lines.names and [lines.names[line] for line in np.flatnonzero(kept).tolist()],
        label_codes=None if lines.label_codes is None else lines.label_codes[kept],
        ties=[keys[kept] for keys in lines.ties],
        n_constant=int(np.count_nonzero(~kept)),
    )
