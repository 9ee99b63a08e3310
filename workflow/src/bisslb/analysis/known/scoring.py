"""Score biclusters against known labels or a known truth, matching members by name."""

import csv
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from bisslb.analysis.tables.fields import unguarded
from bisslb.biclusters import Biclusters
from bisslb.errors import InputError
from bisslb.metrics import Scores, score
from bisslb.storage import MODEL_FILE, load
from bisslb.structure import Structure

TRUTH_FILE = "truth.tsv"
_AXES = ("row", "column")
_LEVELS: tuple[Literal["cells", "rows", "columns"], ...] = ("cells", "rows", "columns")


class Named(NamedTuple):
    """Biclusters over ``names`` (rows', columns'). ``whole`` says that these name a whole matrix, not just members."""

    biclusters: Biclusters
    names: tuple[Sequence[str], Sequence[str]]
    source: Path
    whole: bool


def read_biclusters(path: Path, *, as_truth: bool = False) -> Named:
    """The biclusters of a members table, a model file, or a folder from ``fit`` or ``simulate``."""
    if path.is_dir():
        choices = (TRUTH_FILE, MODEL_FILE) if as_truth else (MODEL_FILE, TRUTH_FILE)
        present = [path / name for name in choices if (path / name).is_file()]
        if not present:
            raise InputError(f"{path} holds neither {MODEL_FILE} nor {TRUTH_FILE}")
        path = present[0]
    try:
        with path.open("rb") as stream:
            start = stream.read(4)
        if start != b"PK\x03\x04":
            return _read_members(path, "utf-16" if start[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path} is neither a model file nor a members table in UTF-8: {error}") from error
    model = load(path)
    row_names, column_names = (
        getattr(model, f"{axis}_names_", None) or [str(position + 1) for position in range(size)]
        for axis, size in zip(_AXES, model.biclusters_.shape, strict=True)
    )
    return Named(model.biclusters_, (row_names, column_names), path, whole=True)


def align(truth: Named, estimate: Named) -> tuple[Biclusters, Biclusters]:
    """Both sets of biclusters over the union of their names."""
    true_sides, found_sides = [], []
    for index, axis in enumerate(_AXES):
        true_side, found_side = truth.biclusters[index], estimate.biclusters[index]
        if truth.names[index] != estimate.names[index]:
            _check_names(truth, estimate, index, axis)
            union = dict.fromkeys([*estimate.names[index], *truth.names[index]])
            places = {name: place for place, name in enumerate(union)}
            true_side = _spread(true_side, truth.names[index], places)
            found_side = _spread(found_side, estimate.names[index], places)
        true_sides.append(true_side)
        found_sides.append(found_side)
    return Biclusters(*true_sides), Biclusters(*found_sides)


def known_scores(
    structure: Structure,
    ari: float | None,
    truth: Biclusters | None,
    earlier: list[dict[str, Any]],
    biclusters: Biclusters | None = None,
) -> list[dict[str, Any]]:
    """Records of scores against each side's labels, and against ``truth`` or else the truth that ``earlier`` had.

    ``truth`` goes with the model's ``biclusters``, and may lie over more names. ``ari`` is that of the main groups.
    """
    records = []
    for axis, side in enumerate(structure.sides):
        if side.labels:
            known, found = (
                (sets, np.ones((len(sets), 1), dtype=bool)) for sets in (side.label_members(), side.members)
            )
            records.append(_record("labels", f"{side.axis}s", score(known, found)))
            if axis == structure.grouped and ari is not None:
                records[-1]["ari"] = ari
    if truth is None or biclusters is None:
        return records + [record for record in earlier if record["against"] == "truth"]
    sizes = zip(biclusters, truth.shape, strict=True)
    estimate = Biclusters(*(np.pad(members, ((0, 0), (0, size - members.shape[1]))) for members, size in sizes))
    return records + [_record("truth", level, score(truth, estimate, on=level)) for level in _LEVELS]


def _record(against: str, on: str, scores: Scores) -> dict[str, Any]:
    return {"against": against, "on": on, **scores._asdict()}


def _check_names(truth: Named, estimate: Named, index: int, axis: str) -> None:
    for one, other in ((truth, estimate), (estimate, truth)):
        counts = Counter(one.names[index])
        repeated = [name for name, count in counts.items() if count > 1]
        if repeated:
            raise InputError(f"{one.source} has several {axis}s named {repeated[0]!r}, so names cannot be matched")
        strangers = [name for name in other.names[index] if name not in counts]
        if not (one.whole and strangers):
            continue
        if len(strangers) == len(other.names[index]):
            raise InputError(f"no {axis} of {other.source}, such as {strangers[0]!r}, is a {axis} of {one.source}")
        warnings.warn(
            f"{one.source} lacks {len(strangers):,} of the {axis}s of {other.source}, such as {strangers[0]!r}; "
            "they count as misses",
            stacklevel=2,
        )


def _spread(members: np.ndarray, names: Sequence[str], places: dict[str, int]) -> np.ndarray:
    spread = np.zeros((len(members), len(places)), dtype=bool)
    spread[:, [places[name] for name in names]] = members
    return spread


def _read_members(path: Path, encoding: str) -> Named:
    places: dict[str, dict[str, int]] = {axis: {} for axis in _AXES}
    members: dict[str, dict[str, list[int]]] = {}
    with path.open(encoding=encoding, newline="") as stream:
        delimiter = max("\t,;", key=stream.readline().count)
        stream.seek(0)
        reader = csv.reader(stream, delimiter=delimiter)
        header = [title.strip().lower() for title in next(reader, [])]
        if not {"bicluster", "axis", "name"} <= set(header):
            raise InputError(f"{path}, line 1: a members table needs the columns bicluster, axis and name")
        wanted = [header.index(column) for column in ("bicluster", "axis", "name")]
        for fields in filter(any, reader):
            if len(fields) <= max(wanted):
                raise InputError(f"{path}, line {reader.line_num}: expected {len(header)} fields, got {len(fields)}")
            bicluster, axis, name = (fields[column] for column in wanted)
            if axis not in _AXES:
                raise InputError(f"{path}, line {reader.line_num}: axis must be row or column, not {axis!r}")
            place = places[axis].setdefault(unguarded(name), len(places[axis]))
            members.setdefault(bicluster, {"row": [], "column": []})[axis].append(place)
    for bicluster, sides in members.items():
        for axis in _AXES:
            if not sides[axis]:
                raise InputError(f"{path}: bicluster {bicluster!r} has no {axis}; known groups of rows are labels")
    pairs = [(sides["row"], sides["column"]) for sides in members.values()]
    biclusters = Biclusters.from_indices(pairs, (len(places["row"]), len(places["column"])))
    return Named(biclusters, (list(places["row"]), list(places["column"])), path, whole=False)
