"""Read matrices from files. NumPy loads on first use, so that ``bisslb.io.options`` costs nothing.

Each reader's module has the rules of its format, and ``_formats`` says how to add one.
"""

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

    The result's ``notes`` say what was assumed and ``dropped`` what was left out. A file that is unreadable or
    ambiguous raises ``InputError``, and a result that looks like a misread comes with a warning. Pairs, sets and
    whatever is stored as sparse give a sparse matrix. Without ``kinds``, the values are float32.

    Parameters
    ----------
    path : path
        The file, or a 10x folder.
    format : str, optional
        One of ``bisslb.io.FORMATS``. By default the content decides.
    threshold : float, optional
        A value strictly above it is 1 and any other 0. Missing cells stay missing.
    kinds : str, list or dict, optional
        Keep the file's values. A kind is "binary", "count", "dosage", "continuous" or "categorical"; "auto" decides,
        and says what it chose. Give one for all columns of the result, a list with one for each, or a dict by title,
        pattern or position from 0, with the rest "auto". The text ``"count,age=continuous"`` makes the rest counts.
        Categories become codes from 0, so the filters on ones do not count a first level. ``threshold``,
        ``absolute``, ``filled`` and ``one_hot`` make 0 and 1, and are refused beside it.
    coding : dict, optional
        The ``coding`` of an earlier result, or a model's ``coding_``. A cell then means what it meant in that file.
    **options
        The reading options of ``bisslb inspect``: ``--skip-rows 2`` is ``skip_rows=2``, and ``--no-header`` is
        ``header=False``. One that can be repeated takes a list. One that does not apply to the format is an error.

    Notes
    -----
    ``name_column``, ``label_column`` and ``where`` also work on what a file of arrays says of its rows, or else of
    its columns: AnnData's ``obs`` and ``var``, BIOM's metadata, any MATLAB vector as long as a side, and the ``id``,
    ``name``, ``feature_type`` and, in an .h5 file, ``genome`` of 10x. So ``where="highly_variable=True"`` chooses
    among genes.

    With ``coding``:

    - ``threshold``, ``absolute``, ``filled``, ``blank`` and ``missing`` are those of the fitted file. An option that
      you set otherwise wins, with a warning. Filters, ``transpose`` and the options of the layout are not stored.
    - Columns get their fitted kinds and categories, and a column that the fit lacked is "auto". A new category is
      missing, or 0 in all one-hot columns, with a warning.
    - Each SNP's 0 is the homozygote that was 0 in the fit, even in a file of one sample, and the result is samples ×
      SNPs. A table of only 0 and 1 is then taken as dosages; if it is already coded, set ``format="table"``.
    - If the columns of neither file have names, they must be as many, counted before the filters.
    - If the fit had SNPs or categories as its rows, each new row is coded by itself.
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
    matches none raises ``InputError``. ``label_encoding`` is the code page of a file that is not in Unicode,
    which is otherwise read as cp1252, with a warning.

    A workbook, a GMX and a file with one group of names a line are read too. Blank labels are left out. There is a
    warning if names on both sides go unmatched, and if a label is NA, which counts like any other.
    """
    from bisslb.io._labels import read

    return read(path, names, label_column, label_name_column, encoding=label_encoding)


def read_signatures(
    path: str | os.PathLike[str], channels: Sequence[str] | None = None, **options: Any
) -> "pd.DataFrame":
    """Read known signatures, such as COSMIC's, as a data frame of signatures × channels whose rows sum to 1.

    The file is laid out like a catalogue of mutations, or has a signature in each row. With ``channels``, the names
    of a matrix's columns, any table will do that has them all on either axis, and they become the result's columns.
    Further channels are left out, with a warning. ``options`` are those of ``read_matrix``.
    """
    from bisslb.io._references import read

    return read(path, channels, options)
