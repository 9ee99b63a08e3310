"""Open a result folder again. One from before folders held their matrix needs the files that it was fitted to."""

import warnings
from pathlib import Path
from typing import Any

from bisslb.analysis.folder.record import describe_file
from bisslb.analysis.folder.stored import DATA_FILE, RECORD_FILE, Fitted, load_data, result_folder
from bisslb.analysis.known.files import KnownFiles
from bisslb.analysis.structure import Sets
from bisslb.errors import InputError
from bisslb.io import read_matrix
from bisslb.io.parts import option
from bisslb.storage import MODEL_FILE, load
from bisslb.validation import Cells, as_cells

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
        cells, known, stability = load_data(folder / DATA_FILE)
        if (cells.shape, cells.ones.nnz) != (shape, record["input"]["n_ones"]):
            raise InputError(f"{folder / DATA_FILE} is not of the matrix that {RECORD_FILE} beside it describes")
        return Fitted(model, cells, names, record, known, stability)
    record.pop("stability", None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the record has them
        cells, known = _read_again(folder, record, names, source, replaced)
    return Fitted(model, cells, names, record, known)


def _read_again(
    folder: Path, record: dict[str, Any], names: tuple[list[str], list[str]], source: Path | None, replaced: set[str]
) -> tuple[Cells, dict[str, Sets]]:
    described = record["input"]
    source = source or _find(folder, described, "matrix")
    matrix = read_matrix(source, **record["read_options"])
    same_counts = (matrix.n_ones, matrix.n_missing) == (described["n_ones"], described["n_missing"])
    if (matrix.row_names, matrix.column_names) != names or not same_counts:
        raise InputError(f"{source} does not give the matrix that {folder} was fitted to; fit it again")
    chosen: dict[str, Any] = {}
    for role in {"labels", "column_labels", "annotations"} & record.keys() - replaced:
        chosen[role] = _find(folder, record[role], role)
        if "label_column" in record[role]:
            stem = role.removesuffix("s")
            chosen |= {
                f"{stem}_column": record[role]["label_column"],
                f"{stem}_name_column": record[role]["name_column"],
            }
    own = {"labels": matrix.row_labels, "column_labels": matrix.column_labels}
    known = {role: sets for role, sets in own.items() if sets} | KnownFiles(**chosen).read(names, source).sets
    return as_cells(matrix), known


def _find(folder: Path, described: dict[str, Any], role: str) -> Path:
    """The unchanged file. Its path was recorded as typed, so it may start from any folder above the result."""
    recorded = Path(described["path"])
    starts = Path(), folder, *folder.resolve().parents
    present = [start / recorded for start in starts if (start / recorded).is_file() or (start / recorded).is_dir()]
    for path in present:
        if describe_file(path)["sha256"] == described["sha256"]:
            return path
    raise InputError(
        f"{folder} holds no copy of its {role.replace('_', ' ')}, and {recorded} "
        f"{'has changed' if present else 'was not found'}; give the file with {option(role)}"
    )
