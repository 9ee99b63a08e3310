"""From numbered pairs to a matrix: rows against columns, or one symmetric network.

Unless ``graph`` decides, the two columns are bipartite if they share no name, or if their titles name two kinds of
thing (user, item). They are an undirected network if they share names. If they share only numbers, or only a few names
of two different kinds, and no title decides, the file is refused.
"""

import numpy as np
from scipy import sparse

from bisslb.io._contents import Axis, Contents, Labels
from bisslb.io._limits import check_sides
from bisslb.io._names import Numbering
from bisslb.io._networks.edge_titles import GRAPH_WORDS, TITLE_WORDS, spelling, stem
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown

_EITHER = f"set {option('graph', 'undirected')} or {option('graph', 'bipartite')}"


def graph_matrix(
    source: Source,
    graph: str,
    starts: Numbering,
    ends: Numbering,
    entries: tuple[np.ndarray, np.ndarray, np.ndarray],
    labels: Labels | None = None,
) -> Contents:
    """``entries`` are each pair's numbers among ``starts`` and ``ends``, and its value."""
    i, j, marks = entries
    if graph == "undirected":
        j = np.array([starts[name] for name in ends.names], dtype=i.dtype)[j]
        i, j, ends = np.minimum(i, j), np.maximum(i, j), starts
    shape = len(starts.names), len(ends.names)
    check_sides(source.name, *shape)
    keys = np.sort(i.astype(np.int64) * shape[1] + j)
    source.drop("edges that repeat a pair", int(np.count_nonzero(keys[1:] == keys[:-1])))
    if graph == "undirected":
        i, j, marks = np.concatenate([i, j]), np.concatenate([j, i]), np.tile(marks, 2)
    return Contents(
        sparse.coo_array((marks, (i, j)), shape),
        Axis(starts.names, labels=labels or {}),
        Axis(ends.names),
        lists_pairs=True,
        is_mirrored=graph == "undirected",
    )


def guess_graph(
    source: Source, starts: Numbering, ends: Numbering, header: list[str] | None, settings: Settings
) -> str:
    shared = [starts.names[at] for at in sorted({starts[key] for key in starts.keys() & ends.keys()})]
    titles = {stem(title) for title in header[:2]} if header else set()
    are_partners = titles <= GRAPH_WORDS | {"bait", "prey"}
    two_kinds = len(titles) == 2 and not are_partners and (titles <= TITLE_WORDS or bool(settings.rows_from))
    if not shared or two_kinds:
        source.note(
            "The first name of a pair gives the row and the second the column; "
            f"for one network, set {option('graph', 'undirected')}."
        )
        return "bipartite"
    one_kind = len(titles) == 1 or (bool(titles) and titles <= GRAPH_WORDS)
    if not one_kind and all(name.isdecimal() for name in shared):
        raise source.error(
            f"the number {min(shared, key=float)[:40]} is in both columns, "
            f"and could be one node or a row and a column; {_EITHER}"
        )
    sizes = len(starts.names), len(ends.names)
    if not one_kind and len(shared) * 10 <= max(sizes) and len(shared) * 3 <= min(sizes):
        cause = (
            f"only {len(shared):,} name(s), such as {shown(shared[0])}, are in both columns, "
            f"so these could be one network or two kinds of thing; {_EITHER}"
        )
        if _usual_spellings(starts, shared).isdisjoint(_usual_spellings(ends, shared)):
            raise source.error(cause)
        source.doubt(cause)
    source.note(
        f"{len(shared):,} name(s) are in both columns, so this was read as an undirected network; "
        f"for rows against columns, set {option('graph', 'bipartite')}."
    )
    return "undirected"


def _usual_spellings(side: Numbering, shared: list[str]) -> set[str]:
    return set(map(spelling, set(side.names[:2000]).difference(shared)))
