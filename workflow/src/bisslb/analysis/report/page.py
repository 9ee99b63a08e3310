"""One self-contained HTML page to browse a result."""

import base64
import json
from collections import defaultdict
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from bisslb.analysis.known.scoring import known_scores
from bisslb.analysis.report.appearance import bicluster_colours, labels_by_size
from bisslb.analysis.report.figures import n_mixed_rows
from bisslb.analysis.report.first_screen import label_table, leading_lines
from bisslb.analysis.report.opening import opening, percent
from bisslb.analysis.tables.enrichment import SIGNIFICANT
from bisslb.analysis.tables.groups import Tables
from bisslb.analysis.tables.members import countable, tally
from bisslb.plots.colours import LABEL_COLOURS, OTHER_LABELS

# The page lists the most notable biclusters: always the first few hundred, then more while it stays small.
_ALWAYS_LISTED = 300
_MAX_LISTED = 1000
_MAX_MEMBERS = 500_000
_PREVIEW_SHAPE = (60, 120)
_MAX_TESTS = 6  # of each part of a bicluster
_MAX_MARKERS = (3000, 10)  # of each direction: of a main group, which a search should find, and of any other group


def page_html(tables: Tables, record: dict[str, Any], name: str, images: dict[str, bytes]) -> str:
    """``record`` is ``run.json``, or as much of it as there is. ``images`` are the figures as PNG."""
    structure, listed = tables.structure, _listed(tables)
    summary = tables.summary.iloc[listed]
    scores = record["scores"] if "scores" in record else known_scores(structure, tables.ari, None, [])
    return _template("report.html").render(
        **_first_screen(tables, record["method"]),
        run=record,
        name=name,
        n_biclusters=len(structure),
        n_listed=len(listed),
        scores=scores,
        label_table=label_table(tables),
        n_mixed=n_mixed_rows(tables) if "shares" in images else 0,
        annotated=(len(tables.annotations), len(set().union(*tables.annotations.values()))),
        fields=[title for title in summary if summary[title].notna().any()],
        images={figure: base64.b64encode(image).decode() for figure, image in images.items()},
        data=_data(tables, listed),
    )


def notebook_html(tables: Tables, method: str) -> str:
    """The opening and the table of main groups, with no script and no style beyond its own."""
    return _template("notebook.html").render(**_first_screen(tables, method), method=method)


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bisslb.analysis.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"grouped": "{:,}".format, "percent": percent}
    return environment.get_template(name)


def _first_screen(tables: Tables, method: str) -> dict[str, Any]:
    structure = tables.structure
    own, across = (
        "node" if structure.network else structure.sides[axis].axis for axis in (structure.grouped, structure.marking)
    )
    return {
        "opening": opening(tables, method),
        "leaders": leading_lines(tables),
        "has_tree": tables.main is not None and tables.main.in_tree,
        "own": own,
        "across": across,
    }


def _data(tables: Tables, listed: np.ndarray) -> dict[str, Any]:
    """What the page's scripts read."""
    structure, annotations, colours = tables.structure, tables.annotation_enrichment, bicluster_colours(tables)
    summary = tables.summary.iloc[listed].assign(minor=structure.is_minor[listed], colour=[colours[k] for k in listed])
    markers = _markers(tables, listed)
    return {
        "summary": _records(summary),
        "previews": _previews(tables, listed),
        "sides": [_side_data(tables, axis, listed, markers if axis == structure.marking else None) for axis in (0, 1)],
        "marking": structure.marking,
        "network": structure.network,
        "labelTests": _tests(tables.label_enrichment, listed, ["axis", "part"]),
        "annotationTests": _tests(
            None if annotations is None else annotations[annotations["q_value"] <= SIGNIFICANT], listed, ["part"]
        ),
        "significant": SIGNIFICANT,
        "otherColour": OTHER_LABELS,
    }


def _markers(tables: Tables, listed: np.ndarray) -> pd.DataFrame | None:
    """The markers against all other lines that the page holds for its groups."""
    if tables.main is None or not tables.main.in_tree:
        return None
    found = tables.against_all[tables.against_all["k"].isin(listed)]
    most = np.where(found["k"].isin(tables.main.biclusters), *_MAX_MARKERS)
    return found[found.groupby(["k", "direction"]).cumcount() < most]


def _listed(tables: Tables) -> np.ndarray:
    candidates = tables.ranking[:_MAX_LISTED]
    sizes = (tables.summary["n_rows"] + tables.summary["n_columns"]).to_numpy()[candidates]
    return candidates[: max(_ALWAYS_LISTED, int(np.count_nonzero(sizes.cumsum() <= _MAX_MEMBERS)))]


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(table.to_json(orient="records", double_precision=4))


def _tests(table: pd.DataFrame | None, listed: np.ndarray, within: list[str]) -> list[dict[str, Any]] | None:
    """The first few tests of each listed bicluster. q-values go as text, since rounding would make them 0."""
    if table is None:
        return None
    first = table[table["bicluster"].isin(listed + 1)].groupby(["bicluster", *within]).head(_MAX_TESTS)
    return _records(first.assign(q_value=first["q_value"].map("{:.2g}".format)).drop(columns="p_value"))


def _side_data(tables: Tables, axis: int, listed: np.ndarray, markers: pd.DataFrame | None) -> dict[str, Any]:
    """Each name stands once, and only if a listed bicluster has it; ``members`` are places in ``names``."""
    side, table = tables.structure.sides[axis], tables.measured[axis]
    used = np.flatnonzero(side.members[listed].any(axis=0))
    used = used if markers is None else np.union1d(used, markers["line"])
    names = [side.names[index] for index in used.tolist()]
    k, line, direction = (table[title].to_numpy() for title in ("k", "line", "direction"))
    spans = list(map(slice, np.searchsorted(k, listed), np.searchsorted(k, listed + 1)))
    columns = {"members": np.searchsorted(used, line), "directions": direction}
    # Across lines of both signs, a pooled rate would hide the member's effect.
    own, opposite = (np.where(direction == sign, table["rate_raised"], table["rate_lowered"]) for sign in (1, -1))
    shares = {
        "inside": own,
        "opposite": opposite,
        "outside": table["rate_outside"],
        "parent": table["rate_rest_of_parent"],
        "stability": table.get("stability", np.nan),
        "probability": np.nan if side.probabilities is None else side.probabilities[k, line],
    }
    for name, values in shares.items():
        if not np.isnan(values).all():
            columns[name] = _percents(values)
    data: dict[str, Any] = {"axis": side.axis, "names": names}
    data |= {name: [values[span].tolist() for span in spans] for name, values in columns.items()}
    counts = countable(tables.cells, axis)
    data["overall"] = _percents(tally(np.ones((1, counts.shape[0]), dtype=bool), counts).rate[0, used]).tolist()
    if side.captions:
        data["captions"] = [side.captions[index] for index in used.tolist()]
    if markers is not None:
        rates = (_percents(markers[title]) for title in ("rate_inside", "rate_outside"))
        lines = np.column_stack([np.searchsorted(used, markers["line"]), markers["direction"], *rates])
        data["markers"] = [lines[markers["k"].to_numpy() == k].tolist() for k in listed]
    if side.labels:
        labels = defaultdict(list)
        for label, group in side.labels.items():
            for name in group:
                labels[name].append(label)
        data["labels"] = [labels[name] for name in names]
        data["colours"] = list(zip(labels_by_size(side), LABEL_COLOURS, strict=False))
    return data


def _percents(shares: Any) -> np.ndarray:
    """Whole numbers, with -1 for unknown."""
    return np.nan_to_num(np.rint(100 * np.asarray(shares)), nan=-1).astype(int)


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
