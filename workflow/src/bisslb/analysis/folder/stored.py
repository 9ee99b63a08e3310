"""A fit as a result folder keeps it: all that its tables and report can be drawn from again."""

import json
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.analysis.folder.publishing import OutputFolder
from bisslb.analysis.known.details import Details
from bisslb.analysis.refits.stability import Stability
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.matrix import BinaryMatrix
from bisslb.structure import Sets
from bisslb.validation import Cells
from bisslb.version import __version__

RECORD_FILE = "run.json"
DATA_FILE = "report_data.npz"
_FORMAT, _FORMAT_VERSION = "bisslb-report-data", 2
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, OSError)


@dataclass
class Fitted:
    """``record`` is ``run.json``. ``known`` has any of ``labels``, ``column_labels`` and ``annotations``.

    ``details`` is what the fitted file says of the markers, and ``column_info`` what the user's table says of columns.
    """

    model: BiclusterEstimator
    cells: Cells
    names: tuple[list[str], list[str]]
    record: dict[str, Any]
    known: dict[str, Sets] = field(default_factory=dict)
    stability: Stability | None = None
    details: Details = field(default_factory=dict)
    column_info: Details = field(default_factory=dict)


def marker_details(matrix: BinaryMatrix, model: BiclusterEstimator) -> Details:
    """What the file says of the columns; of the rows, if those are the markers."""
    details = (matrix.row_details, matrix.column_details)[model.structure().marking]
    return {title: list(texts) for title, texts in details.items()}


def result_folder(path: Path) -> OutputFolder:
    return OutputFolder(path, RECORD_FILE, "bisslb-result")


def save_data(fitted: Fitted, path: Path) -> None:
    """What neither the model nor the record holds: the matrix, what is known of it, and the refits' shares."""
    header = {"format": _FORMAT, "format_version": _FORMAT_VERSION, "shape": fitted.cells.shape, "known": fitted.known}
    header |= {"details": fitted.details, "column_info": fitted.column_info}
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)}
    for name, pattern in fitted.cells._asdict().items():
        # The steps between indices compress better and faster than the indices do.
        arrays |= {f"{name}_steps": np.diff(pattern.indices, prepend=np.int32(0)), f"{name}_indptr": pattern.indptr}
    if fitted.stability:
        arrays |= {f"stability_{name}": value for name, value in fitted.stability._asdict().items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:  # NumPy's level is far slower
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as stream:
                np.save(stream, array, allow_pickle=False)


def load_data(path: Path) -> dict[str, Any]:
    """The fields of ``Fitted`` that ``save_data`` wrote. Format 1 had no details and no column info."""
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].tobytes())
            if header["format_version"] > _FORMAT_VERSION:
                raise InputError(f"{path} has format {header['format_version']}, newer than bisslb {__version__} reads")
            cells = Cells(*(_pattern(arrays, name, tuple(header["shape"])) for name in Cells._fields))
            fields = {"cells": cells, "known": header["known"]}
            fields |= {name: header.get(name, {}) for name in ("details", "column_info")}
            if "stability_n_refits" in arrays:
                n_refits, *shares = (arrays[f"stability_{name}"] for name in Stability._fields)
                fields["stability"] = Stability(int(n_refits), *shares)
            return fields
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
