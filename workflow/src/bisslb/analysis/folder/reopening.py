"""Open a result folder again. One from before folders held their matrix needs the files that it was fitted to."""

import warnings
from pathlib import Path
from typing import Any

from bisslb.analysis.folder.record import describe_file
from bisslb.analysis.folder.stored import DATA_FILE, RECORD_FILE, Fitted, load_data, marker_details, result_folder
from bisslb.analysis.known.files import KnownFiles
from bisslb.analysis.known.row_facts import Names, has_column, read_own_labels, read_without
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.io.parts import option
from bisslb.storage import MODEL_FILE, load
from bisslb.structure import Sets
from bisslb.validation import as_cells

_NEEDED = ("input", "read_options", "method", "implementation", "params", "status", "seconds", "scores", "warnings")


def reopen(folder: Path, source: Path | None, replaced: set[str]) -> Fitted:
    """``source`` is where the input is now, if known. The known sets in ``replaced`` need not be found."""
    record = result_folder(folder).read()
    if absent := [key for key in (*_NEEDED, "versions", "n_biclusters", "files") if key not in record]:
        raise InputError(f"{folder / RECORD_FILE} is damaged: it lacks {absent[0]!r}")
    model = load(folder / MODEL_FILE)
    names = getattr(model, "row_names_", []), getattr(model, "column_names_", [])
    shape = record["input"]["n_rows"], record["input"]["n_columns"]
    if tuple(map(len, names)) != shape or model.n_biclusters_ != record["n_biclusters"]:
        raise InputError(f"{folder / MODEL_FILE} is not the model that {RECORD_FILE} beside it describes")
    if DATA_FILE in record.pop("files") and (folder / DATA_FILE).exists():
        fitted = Fitted(model, names=names, record=record, **load_data(folder / DATA_FILE))
        if (fitted.cells.shape, fitted.cells.ones.nnz) != (shape, record["input"]["n_ones"]):
            raise InputError(f"{folder / DATA_FILE} is not of the matrix that {RECORD_FILE} beside it describes")
        return fitted
    record.pop("stability", None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the record has them
        return _read_again(folder, model, record, names, source, replaced)


def earlier_sheet(folder: Path, record: dict[str, Any], title: str, encoding: str | None) -> Path | None:
    """The result's file of labels, if it is still there and has the column ``title``."""
    try:
        sheet = _find(folder, record["labels"], "labels") if "labels" in record else None
    except InputError:
        return None
    return sheet if sheet and has_column(sheet, title, encoding) else None


def labels_in_fitted_file(
    folder: Path, record: dict[str, Any], names: Names, source: Path | None, title: str
) -> dict[str, Sets]:
    """By role, the labels in the column ``title`` of the file that was fitted."""
    source = source or _find(folder, record["input"], "matrix", f"the column {title!r}")
    found = {}
    sides = read_own_labels(source, record["read_options"], title, _own_batch_columns(record))
    for role, sets, fitted in zip(("labels", "column_labels"), sides, map(set, names), strict=True):
        kept = {label: [name for name in members if name in fitted] for label, members in sets.items()}
        if any(kept.values()):
            found[role] = {label: members for label, members in kept.items() if members}
    if not found:
        raise InputError(f"{source}: its column {title!r} labels nothing in the matrix that {folder} was fitted to")
    return dict(found)


def _read_again(
    folder: Path,
    model: BiclusterEstimator,
    record: dict[str, Any],
    names: tuple[list[str], list[str]],
    source: Path | None,
    replaced: set[str],
) -> Fitted:
    described = record["input"]
    source = source or _find(folder, described, "matrix")
    matrix = read_without(source, record["read_options"], _own_batch_columns(record))
    same_counts = (matrix.n_ones, matrix.n_missing) == (described["n_ones"], described["n_missing"])
    if (matrix.row_names, matrix.column_names) != names or not same_counts:
        raise InputError(f"{source} does not give the matrix that {folder} was fitted to; fit it again")
    chosen: dict[str, Any] = {}
    for role in {"labels", "column_labels", "annotations", "column_info"} & record.keys() - replaced:
        chosen[role] = _find(folder, record[role], role)
        if "label_column" in record[role]:
            stem = role.removesuffix("s")
            chosen |= {
                f"{stem}_column": record[role]["label_column"],
                f"{stem}_name_column": record[role]["name_column"],
            }
    own: dict[str, Sets] = {"labels": matrix.row_labels, "column_labels": matrix.column_labels}
    if "own_label_column" in record:
        own |= labels_in_fitted_file(folder, record, names, source, record["own_label_column"])
    known = KnownFiles(**chosen).read(names, source)
    sets = {role: sets for role, sets in own.items() if sets} | known.sets
    return Fitted(model, as_cells(matrix), names, record, sets, None, marker_details(matrix, model), known.column_info)


def _own_batch_columns(record: dict[str, Any]) -> list[str]:
    return record.get("batch", {}).get("in_own_file", [])


def _find(folder: Path, described: dict[str, Any], role: str, wanted: str | None = None) -> Path:
    """The unchanged file. Its path was recorded as typed, so it may start from any folder above the result."""
    recorded = Path(described["path"])
    starts = Path(), folder, *folder.resolve().parents
    present = [start / recorded for start in starts if (start / recorded).is_file() or (start / recorded).is_dir()]
    for path in present:
        if describe_file(path)["sha256"] == described["sha256"]:
            return path
    wanted = wanted or f"its {role.replace('_', ' ')}"
    raise InputError(
        f"{folder} holds no copy of {wanted}, and {recorded} "
        f"{'has changed' if present else 'was not found'}; give the file with {option(role)}"
    )
