"""Read matrices from files. NumPy loads on first use, so that ``bisslb.io.options`` costs nothing."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bisslb.io._companions import files_beside
from bisslb.io._settings import check_settings
from bisslb.io.options import FORMATS

if TYPE_CHECKING:
    import pandas as pd

    from bisslb.kinds import KindsArgument
    from bisslb.matrix import BinaryMatrix

__all__ = ["FORMATS", "check_settings", "files_beside", "read_labels", "read_matrix", "read_signatures"]


def read_matrix(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    threshold: float | None = None,
    kinds: "KindsArgument | None" = None,
    coding: Mapping[str, Any] | None = None,
    **options: Any,
) -> "BinaryMatrix":
    """Read a file, compressed or not, as a matrix of 0, 1 and NaN (missing) with row and column names.

    ``format`` is one of ``FORMATS``; by default the content decides. With ``threshold``, a value above it is 1 and
    any other 0. ``bisslb.io.options.READ_OPTIONS`` describes the other options. The result's ``notes`` say what was
    assumed and ``dropped`` what was left out. A file that is unreadable or ambiguous raises ``InputError``, and a
    result that looks like a misread comes with a warning.

    With ``kinds`` the file's values are kept. It is "binary", "count", "dosage", "continuous" or "categorical", one
    of those for each column of the result (a list, or a dict by name), or "auto", which decides and says what it chose.

    With the ``coding`` of an earlier result, or a model's ``coding_``, a cell means what it meant in that file.
    """
    from bisslb.io._dispatch import read

    return read(path, {"format": format, "threshold": threshold, "kinds": kinds, **options}, coding)


def read_labels(
    path: str | os.PathLike[str],
    names: Iterable[str],
    *,
    label_column: str | int | None = None,
    label_name_column: str | int | None = None,
    label_encoding: str | None = None,
) -> dict[str, list[str]]:
    """Read a table of name and label, or a GMT, into the ``names`` that carry each label. A name may have several.

    In a wider sample sheet, ``label_column`` gives the labels, by title or number; the names are in the column that
    matches most of ``names``, or in ``label_name_column``. Names that are not in ``names`` are left out; a file that
    matches none raises ``InputError``. ``label_encoding`` is the code page of a file that is not in Unicode.
    """
    from bisslb.io._labels import read

    return read(path, names, label_column, label_name_column, encoding=label_encoding)


def read_signatures(
    path: str | os.PathLike[str], channels: Sequence[str] | None = None, **options: Any
) -> "pd.DataFrame":
    """Read known signatures, such as COSMIC's, as a data frame of signatures × channels whose rows sum to 1.

    The file is laid out like a catalogue of mutations, or has a signature in each row. With ``channels``, the names
    of a matrix's columns, any table will do that has them all on either axis, and they become the result's columns.
    ``options`` are those of ``read_matrix``.
    """
    from bisslb.io._references import read

    return read(path, channels, options)
