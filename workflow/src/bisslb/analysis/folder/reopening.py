"""Open a result folder again. One from before folders held their matrix needs the files that it was fitted to."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from bisslb.analysis.folder.record import describe_file
from bisslb.analysis.folder.stored import DATA_FILE, RECORD_FILE, StoredFit, load_data, result_folder
from bisslb.analysis.known.files import KnownFiles
from bisslb.analysis.known.row_facts import as_titles
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.io.parts import columns_of_sheet, option, read_with_columns
from bisslb.matrix import BinaryMatrix
from bisslb.storage import MODEL_FILE, load
from bisslb.structure import Sets

_NEEDED = ("input", "read_options", "method", "implementation", "params", "status", "seconds", "scores", "warnings")
_ROLES = ("labels", "column_labels", "annotations", "truth", "column_info", "group_names")


def reopen(folder: Path, source: Path | None, replaced: set[str]) -> StoredFit:
    """``source`` is where the input is now, if known. The known sets in ``replaced`` need not be found."""
    with result_folder(folder).reading() as (record, manifest):
        if absent := [key for key in (*_NEEDED, "versions", "n_biclusters", "files") if key not in record]:
            raise InputError(f"{folder / RECORD_FILE} is damaged: it lacks {absent[0]!r}")
        model, described = load(folder / MODEL_FILE), record["input"]
        shape = described["n_rows"], described["n_columns"]
        if model.biclusters_.shape != shape or model.n_biclusters_ != record["n_biclusters"]:
            raise InputError(f"{folder / MODEL_FILE} is not the model that {RECORD_FILE} beside it describes")
        if DATA_FILE in record.pop("files") and (folder / DATA_FILE).exists():
            fit = load_data(folder / DATA_FILE, model, record)
            if (fit.matrix.shape, fit.matrix.n_ones) != (shape, described["n_ones"]):
                raise InputError(f"{folder / DATA_FILE} is not of the matrix that {RECORD_FILE} beside it describes")
        else:
            record.pop("stability", None)
            with warnings.catch_warnings(action="ignore"):  # the record has them
                fit = _read_again(folder, model, record, source, replaced)
        fit.model_file, fit.manifest = (folder / MODEL_FILE).read_bytes(), manifest
    for role in record.keys() & _ROLES:  # earlier releases kept a file's warnings only among all the others
        own = [text for text in record["warnings"] if text.startswith(f"{record[role]['path']}: ")]
        record[role].setdefault("warnings", own)
    return fit


def earlier_sheet(folder: Path, record: dict[str, Any], title: str, encoding: str | None) -> dict[str, Any] | None:
    """The keywords that read the column ``title`` of the result's sheet of labels or of batches, if one has it."""
    batch = record.get("batch", {})
    for described, options in ((record.get("labels"), record.get("labels", {})), (batch.get("sheet"), batch)):
        with suppress(InputError):  # it has gone or changed
            if described and columns_of_sheet(sheet := _find(folder, described, "labels"), [title], encoding):
                return {"labels": sheet, "label_column": title, "label_name_column": options.get("name_column")}
    return None


def labels_in_fitted_file(folder: Path, fit: StoredFit, source: Path | None, title: str) -> dict[str, Sets]:
    """By role, the labels in the column ``title`` of the file that was fitted."""
    source = source or _find(folder, fit.record["input"], "matrix", f"the column {title!r}")
    with warnings.catch_warnings(action="ignore"):  # the fit had the same doubts
        matrix = _read_input(source, fit.record, title)
    found: dict[str, Sets] = {}
    for role, sets, names in zip(_ROLES, (matrix.row_labels, matrix.column_labels), map(set, fit.names), strict=False):
        kept = {label: [name for name in members if name in names] for label, members in sets.items()}
        if any(kept.values()):
            found[role] = {label: members for label, members in kept.items() if members}
    if not found:
        raise InputError(f"{source}: its column {title!r} labels nothing in the matrix that {folder} was fitted to")
    return found


def _read_input(source: Path, record: dict[str, Any], label_column: str | None) -> BinaryMatrix:
    """As the fit read it, with its batches and its own labels set aside, and the labels of ``label_column``."""
    options, aside = dict(record["read_options"]), record.get("batch", {}).get("in_own_file", [])
    if label_column is not None:
        aside, options["label_column"] = [*aside, *as_titles(options.get("label_column"))], label_column
    return read_with_columns(source, options, aside, "batch_column")


def _read_again(
    folder: Path, model: BiclusterEstimator, record: dict[str, Any], source: Path | None, replaced: set[str]
) -> StoredFit:
    described = record["input"]
    source = source or _find(folder, described, "matrix")
    fit = StoredFit(model, _read_input(source, record, record.get("own_label_column")), record)
    same_counts = (fit.matrix.n_ones, fit.matrix.n_missing) == (described["n_ones"], described["n_missing"])
    if fit.names != (model.fitted_lines(0), model.fitted_lines(1)) or not same_counts:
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
    known = KnownFiles(**chosen).read(fit.names, source)
    fit.learn(known.sets)
    fit.column_info = known.column_info
    return fit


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
