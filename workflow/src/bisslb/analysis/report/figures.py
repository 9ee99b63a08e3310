"""Choose what a result's heat map shows, and in which order."""

from collections.abc import Iterator

import numpy as np

from bisslb.analysis.structure import Side, Structure
from bisslb.analysis.tables.biclusters import Findings
from bisslb.analysis.tables.fields import fitting
from bisslb.plots.heatmap import Lines, Picture

_MAX_DRAWN = 300
_CAPTION_LENGTH = 24


def picture_of(findings: Findings, title: str = "") -> Picture:
    """Groups along their tree, then blocks."""
    structure = findings.structure
    notable = findings.ranking[~structure.is_minor[findings.ranking]][:_MAX_DRAWN]
    tree = np.array(list(_subgroups_first(structure, notable)), dtype=int).reshape(-1, 2)
    groups, blocks = tree[:, 0], notable[~structure.is_group[notable]]
    drawn = np.r_[groups, blocks]
    lines = [_lines(side, structure.directions[axis][drawn]) for axis, side in enumerate(structure.sides)]
    if groups.size:
        _share_out_markers(findings, drawn, lines[structure.marking])
        own = lines[structure.grouped]
        first_block = np.vstack([own.members[groups.size :] != 0, np.ones(len(own.members.T), bool)]).argmax(axis=0)
        own.ties = [*own.ties, first_block]
    if drawn.size < len(structure):
        title = f"{title}: {drawn.size} of {len(structure):,} biclusters".removeprefix(": ")
    return Picture(
        findings.cells, lines[0], lines[1], drawn + 1, title, tree[:, 1], structure.grouped, structure.network
    )


def labels_by_size(side: Side) -> list[str]:
    """The order in which labels get their colours."""
    return sorted(side.labels, key=lambda label: -len(side.labels[label]))


def _subgroups_first(
    structure: Structure, among: np.ndarray, parent: int = -1, depth: int = 0
) -> Iterator[tuple[int, int]]:
    """Each group with its depth."""
    for k in among[structure.in_tree[among] & (structure.parents[among] == parent)].tolist():
        yield from _subgroups_first(structure, among, k, depth + 1)
        yield k, depth


def _lines(side: Side, members: np.ndarray) -> Lines:
    if not side.labels:
        return Lines(members, side.names)
    labels = labels_by_size(side)
    code_of = {name: code for code, label in reversed(list(enumerate(labels))) for name in side.labels[label]}
    codes = np.array([code_of.get(name, -1) for name in side.names])
    return Lines(members, side.names, labels, codes, [np.where(codes < 0, len(labels), codes)])


def _share_out_markers(findings: Findings, drawn: np.ndarray, markers: Lines) -> None:
    """Nested groups have most markers in common, so each is drawn once, with the bicluster that it marks best."""
    structure = findings.structure
    table, names = findings.measured[structure.marking], structure.sides[structure.marking].names
    raised = table[table["k"].isin(drawn) & (table["direction"] > 0)]
    # Weighed as in a test of two rates; otherwise tiny groups would take every marker.
    share = structure.sides[structure.grouped].members.mean(axis=1)
    strength = raised["marker_score"] * np.sqrt(share * (1 - share))[raised["k"]]
    best = raised.iloc[np.argsort(-strength, kind="stable")].drop_duplicates("line")
    rank = np.zeros(len(names))
    rank[best["line"]] = np.arange(len(best))
    markers.members[:], markers.ties, captions = 0, [rank], []
    for place, k in enumerate(drawn):
        own = best["line"][best["k"] == k].to_numpy()
        markers.members[place, own] = 1
        captions.append(", ".join(fitting([names[line] for line in own[:3]], _CAPTION_LENGTH)))
    markers.captions = captions
