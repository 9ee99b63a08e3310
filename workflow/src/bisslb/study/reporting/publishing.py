"""Copy a study's tables, figures and provenance into a snapshot that is small enough to commit."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from bisslb.atomic import atomic_path
from bisslb.errors import InputError

_Path = str | os.PathLike[str]
_LIMIT_BYTES = 10_000_000
_FOLDERS = ("tables", "figures")


def publish(files: Iterable[_Path], study_folder: _Path, destination: _Path) -> None:
    """Copy ``files`` to the same places under ``destination``, and remove the tables and figures they do not replace.

    A snapshot that would be too large is refused before anything is touched.
    """
    copies = {Path(destination) / Path(file).relative_to(study_folder): Path(file) for file in files}
    sizes = {source: source.stat().st_size for source in copies.values()}
    if sum(sizes.values()) >= _LIMIT_BYTES:
        largest = max(sizes, key=sizes.__getitem__)
        raise InputError(
            f"{destination} would take {sum(sizes.values()) / 1e6:.1f} MB, and the limit is {_LIMIT_BYTES / 1e6:g}; "
            f"the largest file is {largest} ({sizes[largest] / 1e6:.1f} MB)"
        )
    for target, source in copies.items():
        with atomic_path(target) as scratch:
            shutil.copyfile(source, scratch)
    for folder in _FOLDERS:
        for earlier in Path(destination, folder).glob("*"):
            if earlier not in copies and earlier.is_file():
                earlier.unlink()
