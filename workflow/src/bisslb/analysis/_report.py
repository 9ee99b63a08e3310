"""One self-contained HTML page to browse a result."""

import base64
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from bisslb.analysis._findings import Findings, Side
from bisslb.analysis._tables import open_text

# The page lists the most notable biclusters: always the first few hundred, then more while it stays small.
_ALWAYS_LISTED = 300
_MAX_LISTED = 1000
_MAX_MEMBERS = 500_000
_PREVIEW_SHAPE = (60, 120)


def write_report(findings: Findings, record: dict[str, Any], heatmap: Path, path: Path) -> None:
    listed = _listed(findings)
    summary = findings.summary.iloc[listed]
    data = {
        "summary": json.loads(summary.to_json(orient="records", double_precision=4)),
        "previews": [_preview(findings, k) for k in listed],
        "sides": [_side_data(side, listed) for side in (findings.rows, findings.columns)],
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bisslb.analysis", "assets"),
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
        covered=[int(side.members.any(axis=0).sum()) for side in (findings.rows, findings.columns)],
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


def _ordered_members(side: Side, k: int) -> np.ndarray:
    """Positive members before negative ones, which shows a signed bicluster as four blocks."""
    members = np.flatnonzero(side.members[k])
    return members if side.signs is None else members[np.argsort(-side.signs[k, members], kind="stable")]


def _side_data(side: Side, listed: np.ndarray) -> dict[str, Any]:
    """Each name stands once, and only if a listed bicluster has it; ``members`` are places in ``names``."""
    used = np.flatnonzero(side.members[listed].any(axis=0))
    names = [side.names[index] for index in used.tolist()]
    members = {k: _ordered_members(side, k) for k in listed}
    data: dict[str, Any] = {
        "axis": side.axis,
        "names": names,
        "members": [np.searchsorted(used, indices).tolist() for indices in members.values()],
    }
    if side.probabilities is not None:
        data["percents"] = [np.rint(100 * side.probabilities[k, members[k]]).astype(int).tolist() for k in listed]
    if side.labels:
        labels = defaultdict(list)
        for label, group in side.labels.items():
            for name in group:
                labels[name].append(label)
        data["labels"] = [labels[name] for name in names]
    return data


def _preview(findings: Findings, k: int) -> dict[str, Any]:
    """The bicluster's cells as packed bits; a large one is thinned to evenly spaced members."""
    places, picked = [], []
    for side, limit in zip((findings.rows, findings.columns), _PREVIEW_SHAPE, strict=True):
        members = _ordered_members(side, k)
        chosen = np.arange(min(limit, members.size)) * members.size // min(limit, members.size)
        places.append(chosen.size)
        picked.append(members[chosen])
    preview: dict[str, Any] = {"shape": places}
    for name, pattern in findings.cells._asdict().items():
        if pattern.nnz:
            preview[name] = base64.b64encode(np.packbits(pattern[picked[0]][:, picked[1]].toarray()).tobytes()).decode()
    return preview
