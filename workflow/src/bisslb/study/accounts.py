"""The page that says how a data set was prepared."""

import os

from bisslb.atomic import write_text
from bisslb.datasets import account
from bisslb.matrix import BinaryMatrix

_SOURCES = {
    "release16c": "HapMap release 16c",
    "release24": "HapMap release 24",
    "dip": "DIP",
    "synthetic": "Synthetic",
}


def write_account(path: str | os.PathLike[str], matrix: BinaryMatrix, source: str, content: str) -> None:
    write_text(path, f"# {_SOURCES[source]} {content}\n\n{account(matrix)}")
