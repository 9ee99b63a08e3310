"""A fit as a result folder keeps it: all that its tables and report can be drawn from again."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.analysis.folder.publishing import OutputFolder
from bisslb.analysis.known.details import Details
from bisslb.analysis.refits.refitting import as_data, pattern_of
from bisslb.analysis.refits.stability import Stability
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.matrix import BinaryMatrix
from bisslb.storage import MODEL_FILE, save
from bisslb.structure import Sets
from bisslb.validation import Cells
from bisslb.values import ValueTable
from bisslb.version import __version__

RECORD_FILE = "run.json"
DATA_FILE = "report_data.npz"
_FORMAT, _FORMAT_VERSION = "bisslb-report-data", 3
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, OSError)


@dataclass
class StoredFit:
    """``record`` is ``run.json``, and ``matrix`` holds the labels. ``column_info`` is from the user's own table.

    A fit that was opened from a folder has the bytes of its ``model_file``, and the ``manifest`` that it had then.
    """

    model: BiclusterEstimator
    matrix: BinaryMatrix
    record: dict[str, Any]
    annotations: Sets = field(default_factory=dict)
    column_info: Details = field(default_factory=dict)
    stability: Stability | None = None
    model_file: bytes | None = None
    manifest: bytes | None = None

    @property
    def names(self) -> tuple[list[str], list[str]]:
        return self.matrix.row_names, self.matrix.column_names

    @property
    def sets(self) -> dict[str, Sets]:
        """Those of the labels and annotations that there are, by role."""
        sets = {"labels": self.matrix.row_labels, "column_labels": self.matrix.column_labels}
        return {role: own for role, own in {**sets, "annotations": self.annotations}.items() if own}

    def learn(self, sets: Mapping[str, Sets]) -> None:
        """Replace labels or annotations, by role."""
        merged: dict[str, Any] = self.sets | dict(sets)
        self.matrix.row_labels, self.matrix.column_labels = merged.get("labels", {}), merged.get("column_labels", {})
        self.annotations = merged.get("annotations", {})

    def write(self, folder: Path) -> None:
        """All that ``reopen`` needs beside the record. A model of an earlier release stays as it is."""
        if self.model_file is None:
            save(self.model, folder / MODEL_FILE)
        else:
            (folder / MODEL_FILE).write_bytes(self.model_file)
        _save_data(self, folder / DATA_FILE)


def result_folder(path: Path) -> OutputFolder:
    return OutputFolder(path, RECORD_FILE, "bisslb-result")


def _save_data(fit: StoredFit, path: Path) -> None:
    """What neither the model nor the record holds: the matrix, what is known of it, and the refits' shares."""
    details = (fit.matrix.row_details, fit.matrix.column_details)[fit.model.structure().marking]
    header = {"format": _FORMAT, "format_version": _FORMAT_VERSION, "shape": fit.matrix.shape, "known": fit.sets}
    header |= {"details": {title: list(texts) for title, texts in details.items()}, "column_info": fit.column_info}
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)}
    data = as_data(fit.matrix)
    if isinstance(data, ValueTable):
        short = data.values.data.astype(np.float32)
        arrays["values"] = short if np.array_equal(short, data.values.data) else data.values.data
    for name, pattern in pattern_of(data)._asdict().items():
        # The steps between indices compress better and faster than the indices do.
        arrays |= {f"{name}_steps": np.diff(pattern.indices, prepend=np.int32(0)), f"{name}_indptr": pattern.indptr}
    if fit.stability:
        arrays |= {f"stability_{name}": value for name, value in fit.stability._asdict().items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:  # NumPy's level is far slower
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as stream:
                np.save(stream, array, allow_pickle=False)


def load_data(path: Path, model: BiclusterEstimator, record: dict[str, Any]) -> StoredFit:
    """The fit of this ``model`` and ``record``. Format 1 had no details and no column info, and 2 no values."""
    structure = model.structure()
    rows, columns = (list(side.names) for side in structure.sides)
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].tobytes())
            if header["format_version"] > _FORMAT_VERSION:
                raise InputError(f"{path} has format {header['format_version']}, newer than bisslb {__version__} reads")
            ones, missing = (_pattern(arrays, name, tuple(header["shape"])) for name in ("ones", "missing"))
            values = Cells(ones, missing).values
            if "values" in arrays:
                numbers = sparse.csr_array((arrays["values"], ones.indices, ones.indptr), shape=ones.shape)
                values = numbers + missing.astype(np.float32) * np.float32(np.nan)
            matrix = BinaryMatrix(values, rows, columns, record["input"]["format"])
            if "values" in arrays:
                fitted = vars(model)
                matrix.kinds = fitted["kinds_"]
                matrix.categories = {
                    columns[column]: levels for column, levels in fitted.get("categories_", {}).items()
                }
            setattr(matrix, f"{structure.sides[structure.marking].axis}_details", header.get("details", {}))
            fit = StoredFit(model, matrix, record, column_info=header.get("column_info", {}))
            fit.learn(header["known"])
            if "stability_n_refits" in arrays:
                n_refits, *shares = (arrays[f"stability_{name}"] for name in Stability._fields)
                fit.stability = Stability(int(n_refits), *shares)
            return fit
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged: {error}") from error


def _pattern(arrays: Any, name: str, shape: tuple[int, ...]) -> sparse.csr_array:
    steps = arrays[f"{name}_steps"]
    pattern = sparse.csr_array(
        (np.ones(steps.size, dtype=bool), steps.cumsum(dtype=steps.dtype), arrays[f"{name}_indptr"]), shape=shape
    )
    pattern.check_format()
    return pattern
