"""From a data set's files to its matrix, and to the page that says how it was prepared."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from bisslb import datasets
from bisslb.atomic import write_text
from bisslb.markdown import markdown_text
from bisslb.matrix import BinaryMatrix
from bisslb.study.run.prepared import save_matrix


def prepare(matrix: str, account: str, settings: Mapping[str, Any], beside: Sequence[str], **files: list[str]) -> None:
    """``settings`` has the reader, its arguments and the page's title. It finds the files ``beside`` by itself."""
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        prepared = resolve_name(settings["reader"])(**files, **settings["reading"])
    for doubt in dict.fromkeys(str(doubt.message) for doubt in doubts):
        warnings.warn(doubt, stacklevel=1)
        for path in (path for paths in files.values() for path in paths):
            doubt = doubt.replace(path, Path(path).name)  # the page may be published
        prepared.notes.append(f"Warning: {doubt}")
    save_matrix(matrix, prepared)
    write_account_page(account, prepared, settings["title"])


def write_account_page(path: str | os.PathLike[str], matrix: BinaryMatrix, title: str) -> None:
    write_text(path, f"# {markdown_text(title)}\n\n{datasets.account(matrix)}")
