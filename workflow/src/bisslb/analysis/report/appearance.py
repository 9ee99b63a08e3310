"""One colour and one place for each group, the same in every figure and on the page."""

import numpy as np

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
    found = dict(zip(main.biclusters.tolist(), group_colours(len(main)), strict=True))
    for k, parent in enumerate(structure.parents.tolist()):  # a group follows its parent
        found.setdefault(k, found[parent] if parent >= 0 and structure.is_group[k] else NEUTRAL)
    return found


def lineage(tables: Tables, k: int) -> list[int]:
    """The ancestors of bicluster ``k``, the broadest first, and then ``k``."""
    parents = tables.structure.parents
    return [*lineage(tables, int(parents[k])), k] if k < len(parents) and parents[k] >= 0 else [k]


def display_order(tables: Tables) -> np.ndarray:
    """The labels of the main groups with relatives together, and the branch with the largest group first."""
    lineages = [lineage(tables, k) for k in tables.required_main().biclusters.tolist()]
    first_label: dict[int, int] = {}
    for label, places in enumerate(lineages):
        for k in places:
            first_label.setdefault(k, label)
    return np.array(sorted(range(len(lineages)), key=lambda at: [first_label[k] for k in lineages[at]]), dtype=int)


def labels_by_size(side: Side) -> list[str]:
    """The order in which labels get their colours."""
    return sorted(side.labels, key=lambda label: -len(side.labels[label]))
