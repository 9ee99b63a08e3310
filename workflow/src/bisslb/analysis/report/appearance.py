"""One colour and one place for each group, the same in every figure and on the page."""

import numpy as np

from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.tables.groups import Tables
from bisslb.plots.colours import NEUTRAL, group_colours
from bisslb.structure import Side

_MOST_COLOURS = 300


def bicluster_colours(tables: Tables) -> dict[int, str]:
    """By place. A subgroup has the colour of its main group; what lies above or across main groups is grey."""
    structure, main = tables.structure, tables.main
    if main is None or not main.in_tree:
        colours = group_colours(_MOST_COLOURS)
        return {k: colours[rank % _MOST_COLOURS] for rank, k in enumerate(tables.ranking.tolist())}
    found = dict(zip(main.biclusters.tolist(), (colours := main_colours(main)), strict=True))
    members = structure.sides[structure.grouped].members
    for k in range(len(structure)):
        labels = main.labels[members[k]]
        found.setdefault(k, colours[labels[0]] if structure.is_group[k] and np.ptp(labels) == 0 else NEUTRAL)
    return found


def main_colours(main: MainGroups) -> list[str]:
    """By label. A group of the tree has the same colour in every cut."""
    places = range(len(main)) if main.tree is None else list(map(main.tree.colour, main.groups))
    palette = group_colours(max(places, default=0) + 1)
    return [palette[place] for place in places]


def lineage(tables: Tables, k: int) -> list[int]:
    """The ancestors of the main group ``k`` that are made of whole main groups, the broadest first, and then ``k``."""
    structure, main, places = tables.structure, tables.required_main(), [k]
    while k < len(structure) and (k := int(structure.parents[k])) >= 0:
        members = structure.sides[structure.grouped].members[k]
        if main.sizes[np.unique(main.labels[members])].sum() == members.sum():
            places.append(k)
    return places[::-1]


def display_order(tables: Tables) -> np.ndarray:
    """The labels of the main groups with relatives together, and the branch with the largest group first."""
    main = tables.required_main()
    lineages = [lineage(tables, k) if main.in_tree else [k] for k in main.biclusters.tolist()]
    first_label: dict[int, int] = {}
    for label, places in enumerate(lineages):
        for k in places:
            first_label.setdefault(k, label)
    return np.array(sorted(range(len(lineages)), key=lambda at: [first_label[k] for k in lineages[at]]), dtype=int)


def labels_by_size(side: Side) -> list[str]:
    """The order in which labels get their colours."""
    return sorted(side.labels, key=lambda label: -len(side.labels[label]))


def label_codes(side: Side) -> tuple[list[str], np.ndarray]:
    """The labels by size, and each line's place among them, or -1. Of several labels, the commonest counts."""
    labels = labels_by_size(side)
    code_of = {name: code for code, label in reversed(list(enumerate(labels))) for name in side.labels[label]}
    return labels, np.array([code_of.get(name, -1) for name in side.names])
