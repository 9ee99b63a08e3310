"""What a result records about its inputs, software and warnings."""

import hashlib
import platform
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from bisslb.io.parts import files_beside
from bisslb.matrix import BinaryMatrix
from bisslb.version import __version__

_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn", "pandas", "matplotlib")


def describe_file(path: Path) -> dict[str, Any]:
    """The path as given and the SHA-256 of the bytes on disk; a pipe or a folder has none."""
    if not path.is_file():
        return {"path": str(path), "sha256": None}
    with path.open("rb") as stream:
        return {"path": str(path), "sha256": hashlib.file_digest(stream, "sha256").hexdigest()}


def describe_input(path: Path, matrix: BinaryMatrix) -> dict[str, Any]:
    return describe_file(path) | {
        "companions": [describe_file(file) for file in files_beside(path)],
        "format": matrix.format,
        "n_rows": matrix.shape[0],
        "n_columns": matrix.shape[1],
        "n_ones": matrix.n_ones,
        "n_missing": matrix.n_missing,
        "dropped": matrix.dropped,
        "notes": matrix.notes,
    }


def versions() -> dict[str, str]:
    own = {"bisslb": __version__, "python": platform.python_version()}
    return own | {package: metadata.version(package) for package in _PACKAGES}


@contextmanager
def noting_warnings(notes: list[str]) -> Iterator[list[warnings.WarningMessage]]:
    """Add the block's warnings to ``notes``, each once, instead of showing them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield caught
    notes[:] = dict.fromkeys([*notes, *(str(warning.message).rstrip(".") for warning in caught)])
