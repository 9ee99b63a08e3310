"""Cytoscape's SIF: on each line a node, a relation and any number of partners, or a node alone.

The network is undirected, whatever the relation; ``where="relation=pp"`` keeps one.
"""

import re
from array import array
from dataclasses import replace

import numpy as np

from bisslb.io._columns import Columns, Filter
from bisslb.io._contents import Contents
from bisslb.io._names import Numbering
from bisslb.io._networks.graph import graph_matrix
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.cells import is_value
from bisslb.io._tables.delimited import text_grid

# Those of Cytoscape's manual, Pathway Commons and signalling models.
_RELATION = re.compile(
    r"pp|pd|pr|rc|cr|gl|pm|mp|(interacts|in-complex|reacts)[ _-]with|interacts|(controls|catalysis)-[a-z-]+|"
    r"[a-z]+-controlled-by|chemical-affects|neighbor-of|used-to-produce|activates|inhibits|binds",
    re.IGNORECASE,
)
_HEADER = re.compile(r"(interaction|relation(ship)?|edge)([ _]?type)?|type|sign", re.IGNORECASE)


def recognises(source: Source) -> bool:
    separator = "\t" if _has_tabs(source) else None
    rows = [line.strip().split(separator) for line in source.first_lines if not line.startswith("#")]
    rows = [cells for cells in rows if len(cells) > 1]
    if not rows or any(len(cells) == 2 for cells in rows):
        return False
    if source.suffix == ".sif":
        return not (len(rows) > 1 and all(is_value(cells[2]) and not is_value(cells[0]) for cells in rows[1:]))
    n_related = sum(bool(_RELATION.fullmatch(cells[1])) and not is_value(cells[-1]) for cells in rows)
    return n_related >= 0.8 * len(rows) and bool(_RELATION.fullmatch(rows[0][1]))


def read(source: Source, settings: Settings) -> Contents:
    grid = text_grid(source, replace(settings, separator=settings.separator or ("\t" if _has_tabs(source) else " ")))
    records = Filter(source, Columns(source, ["source", "relation", "target"]), settings)
    graph = settings.graph or "undirected"
    starts = Numbering()
    ends = starts if graph == "undirected" else Numbering()
    rows, columns = array("i"), array("i")
    lines = (row for row in grid.rows_from(0) if not row.is_comment)
    for at, row in enumerate(lines):
        node, *rest = filter(None, row.cells)
        if len(rest) == 1:
            raise source.error("a SIF line is a node alone, or a node, a relation and partners", f"line {row.line}")
        if not at and rest and _HEADER.fullmatch(rest[0]) and all(rest[0] not in r.cells for r in grid.head[1:]):
            continue
        if not rest:
            starts[node]
        for partner in rest[1:]:
            if records.passes([(node, rest[0], partner)[at] for at in records.columns]):
                rows.append(starts[node])
                columns.append(ends[partner])
    records.finish()
    if not rows:
        raise source.error("holds no edges")
    source.note(f"The network was read as {graph}, whatever the relation.")
    return graph_matrix(source, graph, starts, ends, (np.asarray(rows), np.asarray(columns), np.ones(len(rows))))


def _has_tabs(source: Source) -> bool:
    """With a tab anywhere, spaces belong to the names."""
    return any("\t" in line.strip() for line in source.first_lines)
