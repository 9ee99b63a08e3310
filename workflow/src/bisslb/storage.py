"""Store a fitted estimator without pickling.

A model file is a compressed ``.npz``. Its ``header`` entry is UTF-8 JSON that gives the format version, the
estimator's class, its parameters and its fitted attributes; every array is an entry of its own, which the header names.
"""

import json
import math
import os
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.atomic import atomic_path
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.registry import METHODS
from bisslb.version import __version__

MODEL_FILE = "model.npz"  # its name inside a result folder

_FORMAT = "bisslb-model"
_FORMAT_VERSION = 5
# A file can name these classes and nothing else. It holds the bare name, so a class may move between modules.
_MODULES = {"Original": "bisslb.competitors.original"} | {
    method.estimator.split(":")[1]: method.estimator.split(":")[0] for method in METHODS.values()
}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    RuntimeError,
    SyntaxError,
    OSError,
)


def save(
    model: BiclusterEstimator,
    path: str | os.PathLike[str],
    *,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
) -> None:
    """Write a fitted estimator to ``path``, whole or not at all.

    Parameters
    ----------
    model : estimator
        One of this package's own. A random generator given as its ``random_state`` is stored as ``None``.
    path : path
        The file to write.
    row_names, column_names : sequences of strings, optional
        Names in place of those of the fit. They come back from ``load`` as ``row_names_`` and ``column_names_``.

    Notes
    -----
    The file is a compressed ``.npz`` with no pickled objects. Its ``header`` entry is UTF-8 JSON with the
    ``format_version``, the class, its ``params`` and its ``fitted`` attributes. Each array is an entry under its
    attribute's name, so ``numpy.load(path)["rows_"]`` works without this package.
    """
    name = type(model).__name__
    if name not in _MODULES or type(model) is not _estimator_class(name):
        raise InputError(f"cannot save a {name}: only bisslb's own estimators can be stored")
    if not hasattr(model, "rows_"):
        raise InputError(f"cannot save this {name}: it has not been fitted")
    fitted = {key: value for key, value in vars(model).items() if _is_fitted_attribute(key)}
    for axis, names, size in zip(("row", "column"), (row_names, column_names), model.biclusters_.shape, strict=True):
        if names is not None:
            if len(names) != size:
                raise InputError(f"got {len(names)} {axis} names for a model of {size} {axis}s")
            fitted[f"{axis}_names_"] = [str(item) for item in names]
    arrays: dict[str, Any] = {}
    header = {
        "format": _FORMAT,
        "format_version": _FORMAT_VERSION,
        "bisslb_version": __version__,
        "estimator": name,
        "params": {key: _encode(value, f"params.{key}", arrays) for key, value in model.get_params(deep=False).items()},
        "fitted": {key: _encode(value, key, arrays) for key, value in fitted.items()},
    }
    arrays["header"] = np.frombuffer(json.dumps(header, allow_nan=False).encode(), dtype=np.uint8)
    with atomic_path(path) as scratch, scratch.open("wb") as stream:
        np.savez_compressed(stream, **arrays)


def load(path: str | os.PathLike[str]) -> BiclusterEstimator:
    """Reopen a model file, or the model of a result folder. No code from the file is run.

    A damaged file, or one of a newer format than this release writes, raises ``InputError``.

    Notes
    -----
    Every earlier format opens, and a search predicts as it did. What an old file did not store is filled in:

    - In formats 1 to 4, ``coding_`` is None. Give the threshold again when you read new rows. Genotypes cannot be
      matched without it, so fit those again.
    - In formats 1 to 3, a search has NaN for its support, no duplicates, and its main groups at all three levels.
    - In formats 1 and 2, a search gets its labels and main groups from what it stored, and ``separation_`` is NaN.
    """
    source = Path(path)
    if source.is_dir():
        source /= MODEL_FILE
    try:
        stream = source.open("rb")
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}") from error
    with stream:
        if stream.read(2) != b"PK":
            raise InputError(f"{source} is not a bisslb model file")
        stream.seek(0)
        try:
            with np.load(stream, allow_pickle=False) as arrays:
                return _restore(_read_header(arrays, source), arrays, source)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{source} is damaged: {error}") from error


def _read_header(arrays: Mapping[str, np.ndarray], source: Path) -> dict[str, Any]:
    header = json.loads(arrays["header"].tobytes()) if "header" in arrays else None
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise InputError(f"{source} is not a bisslb model file")
    if header["format_version"] > _FORMAT_VERSION:
        raise InputError(
            f"{source} has model format {header['format_version']}, from bisslb {header.get('bisslb_version')}; "
            f"this is bisslb {__version__}, which reads formats up to {_FORMAT_VERSION}: upgrade it"
        )
    return header


def _restore(header: dict[str, Any], arrays: Mapping[str, np.ndarray], source: Path) -> BiclusterEstimator:
    name = header["estimator"]
    if name not in _MODULES:
        raise InputError(f"{source} names the estimator {name!r}, which bisslb {__version__} does not have")
    estimator_class = _estimator_class(name)
    unknown = sorted(set(header["params"]) - set(estimator_class._get_param_names()))
    if unknown:
        raise InputError(
            f"{source}, from bisslb {header['bisslb_version']}, sets {', '.join(unknown)}, "
            f"which {name} of bisslb {__version__} does not have: upgrade it"
        )
    model = estimator_class(**{key: _decode(value, arrays) for key, value in header["params"].items()})
    for key, value in header["fitted"].items():
        if not _is_fitted_attribute(key):
            raise ValueError(f"{key!r} is not a fitted attribute")
        setattr(model, key, _decode(value, arrays))
    rows, columns = model.biclusters_
    if any(side.dtype != bool or side.ndim != 2 for side in (rows, columns)) or len(rows) != len(columns):
        raise ValueError("its row and column memberships do not agree")
    if header["format_version"] < 5:
        model.coding_ = None
    if header["format_version"] < _FORMAT_VERSION and name == "BiSSLBSearch":
        # By name, so that storing another method's fit does not depend on the search's code.
        import_module("bisslb.model.search.migration").upgrade(model, header["format_version"])
    return model


def _estimator_class(name: str) -> Any:
    return getattr(import_module(_MODULES[name]), name)


def _is_fitted_attribute(name: str) -> bool:
    return name.endswith("_") and not name.startswith("__")


def _encode(value: Any, place: str, arrays: dict[str, Any]) -> Any:
    """JSON for ``value``. What JSON lacks becomes an object with one key, which tells the type."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.random.Generator | np.random.RandomState):
        return None
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        arrays[place] = value
        return {"array": place}
    if sparse.issparse(value):
        stored = sparse.csr_array(value)
        return {"csr": _encode([stored.data, stored.indices, stored.indptr, stored.shape], place, arrays)}
    if isinstance(value, list | tuple | range):
        items = [_encode(item, f"{place}.{index}", arrays) for index, item in enumerate(value)]
        return items if isinstance(value, list) else {"tuple": items}
    if isinstance(value, Mapping):
        return {"dict": _encode([list(pair) for pair in value.items()], place, arrays)}
    raise InputError(f"cannot save {place}: a {type(value).__name__} is not plain data")


def _decode(value: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    if isinstance(value, list):
        return [_decode(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    match kind:
        case "float":
            return float(content)
        case "array":
            return arrays[content]
        case "tuple":
            return tuple(_decode(content, arrays))
        case "dict":
            return dict(_decode(content, arrays))
        case "csr":
            *parts, shape = _decode(content, arrays)
            matrix = sparse.csr_array(tuple(parts), shape=shape)
            matrix.check_format()
            return matrix
    raise ValueError(f"unknown kind of value {kind!r}")
