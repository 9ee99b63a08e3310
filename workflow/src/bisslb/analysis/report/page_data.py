"""What the scripts of the page read: its biclusters and main groups, and every row and column."""

import base64
import json
import zlib
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from bisslb.analysis.report.appearance import bicluster_colours, labels_by_size
from bisslb.analysis.report.opening import significant_annotations
from bisslb.analysis.tables.enrichment import SIGNIFICANT
from bisslb.analysis.tables.groups import Tables
from bisslb.analysis.tables.members import tally
from bisslb.analysis.tables.variables import in_words
from bisslb.plots.colours import LABEL_COLOURS, OTHER_LABELS

# The page lists the most notable biclusters: always the first few hundred, then more while it stays small.
_ALWAYS_LISTED = 300
_MAX_LISTED = 1000
_MAX_MEMBERS = 500_000
_PREVIEW_SHAPE = (60, 120)
_MAX_TESTS = 6  # of each part of a bicluster
_MAX_MARKERS = 10  # of each direction, for a group that is not a main one
_MAX_SHARES = 5  # of one row


def listed_biclusters(tables: Tables) -> np.ndarray:
    """The places of those that the page holds. No main group among the biclusters is left out."""
    sizes = (tables.summary["n_rows"] + tables.summary["n_columns"]).to_numpy()[tables.ranking]
    count = min(_MAX_LISTED, max(_ALWAYS_LISTED, int(np.count_nonzero(sizes.cumsum() <= _MAX_MEMBERS))))
    return tables.ranking[(np.arange(sizes.size) < count) | np.isin(tables.ranking, list(_main_members(tables)))]


def packed_data(tables: Tables, listed: np.ndarray) -> str:
    """JSON, deflated and in base 64. Main groups that are no biclusters, such as merged ones, follow ``listed``."""
    structure = tables.structure
    places = np.array([*listed, *(k for k in _main_members(tables) if k >= len(structure))], dtype=int)
    sides = [_lines(tables, axis) | _members(tables, axis, places) for axis in (0, 1)]
    sides[structure.grouped] |= _homes(tables)
    if _main_members(tables):
        sides[structure.marking]["markers"] = _markers(tables, places)
    data = {
        "summary": _records(_summary(tables, places)),
        "previews": None if tables.variables else _previews(tables, listed),
        "sides": sides,
        "marking": structure.marking,
        "network": structure.network,
        "labelTests": _tests(tables.label_enrichment, places, ["axis", "part"]),
        "annotationTests": _tests(significant_annotations(tables), places, ["part"]),
        "significant": SIGNIFICANT,
        "otherColour": OTHER_LABELS,
    }
    return base64.b64encode(zlib.compress(json.dumps(data, separators=(",", ":")).encode())).decode()


def _main_members(tables: Tables) -> dict[int, np.ndarray]:
    """The lines of each main group of a tree, by its place."""
    if (main := tables.main) is None or not main.in_tree:
        return {}
    return {k: np.flatnonzero(main.labels == label) for label, k in enumerate(main.biclusters.tolist())}


def _summary(tables: Tables, places: np.ndarray) -> pd.DataFrame:
    structure, colours = tables.structure, bicluster_colours(tables)
    table = tables.summary.assign(minor=structure.is_minor).astype(object).reindex(places)
    table["bicluster"], table["listed"] = places + 1, places < len(structure)
    table["short_name"] = structure.short_titles(places)
    table["group_name"] = [structure.group_names.get(k) for k in places]
    table["colour"] = [colours[k] for k in places]
    table["known_by"] = [_known_by(tables, k) for k in places.tolist()]
    if _main_members(tables) and (groups := tables.main_groups) is not None:
        own, size = tables.required_main().biclusters, f"n_{structure.sides[structure.grouped].axis}s"
        table.loc[own, "main"], table.loc[own, size] = True, groups["size"].to_numpy()
        table.loc[~table["listed"], "kind"] = "group"
        if "annotation" in groups:
            table.loc[own, "annotation"] = groups["annotation"].to_numpy()
    return table


def _known_by(tables: Tables, k: int) -> tuple[int, list[int]] | None:
    """A group's few most telling markers, after their sign."""
    if not (k >= len(tables.structure) or tables.structure.is_group[k]):
        return None
    sign, lines = tables.telling_markers(k)
    return sign, lines[:3].tolist()


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(table.to_json(orient="records"))


def _tests(table: pd.DataFrame | None, places: np.ndarray, within: list[str]) -> list[dict[str, Any]] | None:
    """The first few tests of each bicluster. q-values go as text, since rounding would make them 0."""
    if table is None:
        return None
    first = table[table["bicluster"].isin(places + 1)].groupby(["bicluster", *within]).head(_MAX_TESTS)
    return _records(first.assign(q_value=first["q_value"].map("{:.2g}".format)).drop(columns="p_value"))


def _lines(tables: Tables, axis: int) -> dict[str, Any]:
    """What is known of each line of one side, whether or not it is in a bicluster."""
    side, across = tables.structure.sides[axis], int(axis != tables.structure.marking)
    data: dict[str, Any] = {"axis": side.axis, "names": list(side.names)}
    if tables.variables is None:
        data |= {name: pattern.sum(axis=across).tolist() for name, pattern in tables.counts._asdict().items()}
    elif axis:
        means = tally(np.ones((1, tables.cells.shape[0]), dtype=bool), tables.variables.amounts).rate[0]
        data["means"] = [f"{float(f'{mean:.4g}'):,.12g}" for mean in means]
    if side.captions:
        data["captions"] = list(side.captions)
    if side.labels:
        labels = defaultdict(list)
        for label, group in side.labels.items():
            for name in group:
                labels[name].append(label)
        data["labels"] = [labels[name] for name in side.names]
        data["colours"] = list(zip(labels_by_size(side), LABEL_COLOURS, strict=False))
    return data


def _homes(tables: Tables) -> dict[str, Any]:
    """As groups.tsv. Groups go by their numbers, with 0 for none, and shares by their rank in the row."""
    if (main := tables.main) is None:
        return {}
    data = {"group": main.places + 1, "finest": tables.finest + 1}
    if main.support is not None:
        data["support"] = np.rint(_percents(main.support))
    if main.shares is not None:
        largest = np.argsort(-main.shares, axis=1, kind="stable")[:, :_MAX_SHARES]
        data["shares"] = np.rint(100 * np.take_along_axis(main.shares, largest, axis=1)).T
        data["shareGroups"] = np.where(data["shares"], main.biclusters[largest].T + 1, 0)
    return {name: values.astype(int).tolist() for name, values in data.items()}


def _members(tables: Tables, axis: int, places: np.ndarray) -> dict[str, Any]:
    """For each measure, a list for each of ``places``."""
    structure, table = tables.structure, tables.measured[axis]
    probabilities = structure.sides[axis].probabilities
    k, line, direction = (table[title].to_numpy() for title in ("k", "line", "direction"))
    # Across lines of both signs, a pooled rate would hide the member's effect.
    own, opposite = (np.where(direction == sign, table["rate_raised"], table["rate_lowered"]) for sign in (1, -1))
    rates = {
        "inside": own,
        "opposite": opposite,
        "outside": table["rate_outside"],
        "parent": table["rate_rest_of_parent"],
    }
    shares = ({} if tables.variables else rates) | {
        "stability": table.get("stability", np.nan),
        "probability": np.nan if probabilities is None else probabilities[k, line],
    }
    columns = {"members": line, "directions": direction}
    columns |= {name: _percents(values) for name, values in shares.items() if not np.isnan(values).all()}
    spans = list(map(slice, np.searchsorted(k, places), np.searchsorted(k, places + 1)))
    data = {name: [values[span].tolist() for span in spans] for name, values in columns.items()}
    if axis == structure.grouped:
        for at in np.flatnonzero(places >= len(structure)):
            lines = _main_members(tables)[places[at]].tolist()
            data["members"][at], data["directions"][at] = lines, [1] * len(lines)
    return data


def _markers(tables: Tables, places: np.ndarray) -> list[list[list[Any]]]:
    """Against all other lines: every one of a main group, and the best of any other group."""
    found = tables.against_all
    is_main = found["k"].isin(tables.required_main().biclusters)
    found = found[is_main | (found.groupby(["k", "direction"]).cumcount() < _MAX_MARKERS)]
    rates = (_percents(found[title]) for title in ("rate_inside", "rate_outside"))
    lines = np.column_stack([found["line"], found["direction"], *rates])
    if tables.variables:
        lines = np.column_stack([lines.astype(object), np.array(list(map(in_words, found.itertuples())), dtype=object)])
    return [lines[found["k"].to_numpy() == k].tolist() for k in places]


def _percents(shares: Any) -> np.ndarray:
    """Whole numbers, but for 0.1 where rounding would give 0 for more than nothing, and -1 for unknown."""
    percents = 100 * np.asarray(shares, dtype=float)
    return np.nan_to_num(np.where(percents > 0, np.maximum(np.rint(percents), 0.1), percents), nan=-1)


def _previews(tables: Tables, listed: np.ndarray) -> list[dict[str, Any]]:
    """Each bicluster's cells as packed bits, raised members first; a large one is thinned to evenly spaced members."""
    ordered = [tables.ordered_members(axis) for axis in (0, 1)]
    previews = []
    for k in listed:
        places, picked = [], []
        for lines, directions, limit in zip(ordered, tables.structure.directions, _PREVIEW_SHAPE, strict=True):
            order, count = np.argsort(-directions[k, lines[k]], kind="stable"), min(limit, lines[k].size)
            places.append(order[np.arange(count) * order.size // count])
            picked.append(lines[k][places[-1]])
        preview: dict[str, Any] = {"places": [chosen.tolist() for chosen in places]}
        for name, pattern in tables.cells._asdict().items():
            if pattern.nnz:
                bits = np.packbits(pattern[picked[0]][:, picked[1]].toarray())
                preview[name] = base64.b64encode(bits.tobytes()).decode()
        previews.append(preview)
    return previews
