"""Small inputs and readers shared by the tests of result folders and of the command line."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from bisslb import Biclusters, BiSSLBSearch
from bisslb.analysis import Findings
from bisslb.analysis.groups.main import MainGroups
from bisslb.plots.canvas import Plot
from bisslb.structure import Side, Structure
from bisslb.validation import as_cells

AWKWARD_NAMES = [
    "=1+1",
    "+SUM(A1)",
    "-2",
    "@home",
    "'=quoted",
    '"=2+2"',
    "</script><img src=x onerror=document.title='broken'>",
    "$\\notacommand{$",
    "tab\there",
    "{{ 7 * 7 }} & <b>bold</b>",
    "基因",
    "007",
]


def two_blocks():
    """12 × 14; rows 0, 2, 4, 6, 8 by the first 6 even columns, and rows 1, 3, 5, 7 by the first 5 odd columns."""
    values = np.zeros((12, 14))
    values[np.ix_([0, 2, 4, 6, 8], [0, 2, 4, 6, 8, 10])] = 1
    values[np.ix_([1, 3, 5, 7], [1, 3, 5, 7, 9])] = 1
    return values


def write_table(path, values, row_names=None):
    row_names = row_names or [f"g{i}" for i in range(len(values))]
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(["gene", *(f"s{j}" for j in range(values.shape[1]))])
        for name, row in zip(row_names, values, strict=True):
            writer.writerow([name, *("NA" if np.isnan(value) else int(value) for value in row)])
    return path


def read_tsv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def visible_files(folder):
    """What someone who opens the folder can read, by name."""
    files = folder.iterdir() if folder.exists() else ()
    return {file.name: file.read_bytes() for file in files if file.is_file()}


def skip_drawing(monkeypatch):
    """Figures take most of the time of a small result; their files are then empty."""
    monkeypatch.setattr(Plot, "rendered", lambda _, formats: dict.fromkeys(formats, b""))


def nested_findings(turned=False, **known):
    """40 × 30, noise-free. Groups 1 and 2 halve the rows, 3 and 4 halve group 1, and 5 is a small block in 3.

    The main groups are 2, 3 and 4. The rows are interleaved:
    row i is in group 1 if i is even, and in group 3 if i is a multiple of 4.
    """
    place = np.arange(40)
    rows = np.array([place % 2 == 0, place % 2 == 1, place % 4 == 0, place % 4 == 2, np.isin(place, (0, 4))])
    columns = np.zeros((5, 30), dtype=np.int8)
    columns[0, :12], columns[2, 12:20], columns[4, 20:23] = [1] * 6 + [-1] * 6, [1] * 4 + [-1] * 4, 1
    columns[1], columns[3] = -columns[0], -columns[2]
    values = (rows.T.astype(int) @ (columns > 0)).clip(0, 1)
    names = [f"cell{i}" for i in place], [f"gene{j}" for j in range(30)]
    labels = {"A": names[0][::4], "B": names[0][2::4], "C": names[0][1::2]}
    sides = [
        Side("row", names[0], rows, np.ones(rows.shape, dtype=np.int8), labels=labels),
        Side("column", names[1], columns != 0, np.where(columns < 0, np.int8(-1), np.int8(1))),
    ]
    if turned:
        sides, values = [replace(sides[1], axis="row"), replace(sides[0], axis="column")], values.T
    structure = Structure(tuple(sides), np.array([-1, -1, 0, 0, 2]), np.arange(5) < 4, int(turned), ranked=True)
    main = MainGroups(rows[1:4].argmax(axis=0), np.ones(40), np.array([1, 2, 3]), in_tree=True)
    return Findings(as_cells(values), structure, main=main, **known)


def cell_types(seed=0):
    """150 cells × 120 genes, and each cell's type. T and NK cells share the genes LYM; each type has its own too.

    HK genes mark nothing, and the last two genes are constant.
    """
    rng = np.random.default_rng(seed)
    types = rng.permutation(np.repeat(["T", "NK", "B"], [60, 40, 50]))
    kinds = np.repeat(["LYM", "T", "NK", "B", "HK"], [25, 20, 20, 25, 30])
    is_on = (types[:, None] == kinds) | ((types != "B")[:, None] & (kinds == "LYM"))
    values = (rng.random(is_on.shape) < np.where(is_on, 0.85, np.where(kinds == "HK", 0.4, 0.08))).astype(int)
    values[:, -2:] = 0, 1
    cells = [f"cell{i}" for i in range(150)]
    return pd.DataFrame(values, cells, [f"{kind}_{j}" for j, kind in enumerate(kinds)]), pd.Series(types, cells)


@cache
def fitted_cell_types():
    """The two of ``cell_types`` and their model, which callers must leave as they are."""
    frame, types = cell_types()
    return frame, types, BiSSLBSearch(random_state=0).fit(frame)


def plain_findings(values, rows, columns, labels=None):
    """Findings of given blocks, each a list of rows and a list of columns. Lines are named r0, r1, … and c0, c1, …."""
    members = Biclusters.from_indices(list(zip(rows, columns, strict=True)), values.shape)
    names = [f"r{i}" for i in range(values.shape[0])], [f"c{j}" for j in range(values.shape[1])]
    sides = Side("row", names[0], members[0], labels=labels or {}), Side("column", names[1], members[1])
    return Findings(as_cells(values), Structure(sides, np.full(len(rows), -1)))
