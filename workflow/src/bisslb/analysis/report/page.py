"""One self-contained HTML page to browse a result."""

import base64
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from bisslb.analysis.report.figures import labels_by_size
from bisslb.analysis.report.opening import account
from bisslb.analysis.tables.biclusters import Findings
from bisslb.analysis.tables.enrichment import SIGNIFICANT
from bisslb.analysis.tables.writing import open_text
from bisslb.plots.tracks import LABEL_COLOURS, OTHER_LABELS

# The page lists the most notable biclusters: always the first few hundred, then more while it stays small.
_ALWAYS_LISTED = 300
_MAX_LISTED = 1000
_MAX_MEMBERS = 500_000
_PREVIEW_SHAPE = (60, 120)
_MAX_TESTS = 6  # of each part of a bicluster


def write_report(findings: Findings, record: dict[str, Any], heatmap: Path, path: Path) -> None:
    structure, listed = findings.structure, _listed(findings)
    summary = findings.summary.iloc[listed]
    sides = [_side_data(findings, axis, listed) for axis in (0, 1)]
    annotations = findings.annotation_enrichment
    data = {
        "summary": _records(summary.assign(minor=structure.is_minor[listed])),
        "previews": _previews(findings, listed),
        "sides": sides,
        "marking": structure.marking,
        "network": structure.network,
        "labelTests": _tests(findings.label_enrichment, listed, ["axis", "part"]),
        "annotationTests": _tests(
            None if annotations is None else annotations[annotations["q_value"] <= SIGNIFICANT], listed, ["part"]
        ),
        "significant": SIGNIFICANT,
        "otherColour": OTHER_LABELS,
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bisslb.analysis.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["grouped"] = "{:,}".format
    page = environment.get_template("report.html").render(
        run=record,
        name=Path(record["input"]["path"]).name,
        n_listed=len(listed),
        account=account(findings, record["method"]),
        annotated=(len(findings.annotations), len(set().union(*findings.annotations.values()))),
        fields=list(summary.columns),
        heatmap=base64.b64encode(heatmap.read_bytes()).decode(),
        data=data,
    )
    with open_text(path) as stream:
        stream.write(page)


def _listed(findings: Findings) -> np.ndarray:
    candidates = findings.ranking[:_MAX_LISTED]
    sizes = (findings.summary["n_rows"] + findings.summary["n_columns"]).to_numpy()[candidates]
    return candidates[: max(_ALWAYS_LISTED, int(np.count_nonzero(sizes.cumsum() <= _MAX_MEMBERS)))]


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(table.to_json(orient="records", double_precision=4))


def _tests(table: pd.DataFrame | None, listed: np.ndarray, within: list[str]) -> list[dict[str, Any]] | None:
    """The first few tests of each listed bicluster. q-values go as text, since rounding would make them 0."""
    if table is None:
        return None
    first = table[table["bicluster"].isin(listed + 1)].groupby(["bicluster", *within]).head(_MAX_TESTS)
    return _records(first.assign(q_value=first["q_value"].map("{:.2g}".format)).drop(columns="p_value"))


def _side_data(findings: Findings, axis: int, listed: np.ndarray) -> dict[str, Any]:
    """Each name stands once, and only if a listed bicluster has it; ``members`` are places in ``names``."""
    side, table = findings.structure.sides[axis], findings.measured[axis]
    used = np.flatnonzero(side.members[listed].any(axis=0))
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
            columns[name] = np.nan_to_num(np.rint(100 * np.asarray(values)), nan=-1).astype(int)  # −1 for unknown
    data: dict[str, Any] = {"axis": side.axis, "names": names}
    data |= {name: [values[span].tolist() for span in spans] for name, values in columns.items()}
    if side.labels:
        labels = defaultdict(list)
        for label, group in side.labels.items():
            for name in group:
                labels[name].append(label)
        data["labels"] = [labels[name] for name in names]
        data["colours"] = list(zip(labels_by_size(side), LABEL_COLOURS, strict=False))
    return data


def _previews(findings: Findings, listed: np.ndarray) -> list[dict[str, Any]]:
    """Each bicluster's cells as packed bits, raised members first; a large one is thinned to evenly spaced members."""
    ordered = [findings.ordered_members(axis) for axis in (0, 1)]
    previews = []
    for k in listed:
        places, picked = [], []
        for lines, directions, limit in zip(ordered, findings.structure.directions, _PREVIEW_SHAPE, strict=True):
            order, count = np.argsort(-directions[k, lines[k]], kind="stable"), min(limit, lines[k].size)
            places.append(order[np.arange(count) * order.size // count])
            picked.append(lines[k][places[-1]])
        preview: dict[str, Any] = {"places": [chosen.tolist() for chosen in places]}
        for name, pattern in findings.cells._asdict().items():
            if pattern.nnz:
                bits = np.packbits(pattern[picked[0]][:, picked[1]].toarray())
                preview[name] = base64.b64encode(bits.tobytes()).decode()
        previews.append(preview)
    return previews
