"""From a data set's files to its matrix, and to the page that says how it was prepared."""

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from bisslb import datasets
from bisslb.atomic import write_text
from bisslb.markdown import markdown_text
from bisslb.matrix import BinaryMatrix
from bisslb.study.run.prepared import save_matrix


def write_prepared(
    read: Callable[[], BinaryMatrix],
    files: Sequence[str],
    matrix: str,
    account: str,
    title: str,
    read_known: Callable[[BinaryMatrix], Any] = lambda _: None,
) -> None:
    """Save what ``read`` makes of ``files``, and an account of it that includes the readers' warnings.

    ``read_known`` gives the known signatures of that matrix.
    """
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        prepared = read()
        signatures = read_known(prepared)
    for doubt in dict.fromkeys(str(doubt.message) for doubt in doubts):
        warnings.warn(doubt, stacklevel=1)
        for path in files:
            doubt = doubt.replace(path, Path(path).name)  # the page may be published
        prepared.notes.append(f"Warning: {doubt}")
    save_matrix(matrix, prepared, signatures)
    write_account_page(account, prepared, title)


def write_account_page(path: str | os.PathLike[str], matrix: BinaryMatrix, title: str) -> None:
    write_text(path, f"# {markdown_text(title)}\n\n{datasets.account(matrix)}")
