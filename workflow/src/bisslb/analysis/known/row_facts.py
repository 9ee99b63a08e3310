"""Labels and batches that stand in the matrix's own file or in a sample sheet, matched with its names."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bisslb.errors import InputError
from bisslb.io import read_matrix
from bisslb.io.parts import FILE_FORMATS, LAYOUTS, option, read_label_file, shown
from bisslb.matrix import BinaryMatrix
from bisslb.structure import Sets

Column = str | int | None
BatchColumns = str | int | Sequence[str | int] | None
Names = tuple[Sequence[str], Sequence[str]]


def as_titles(columns: BatchColumns) -> list[str]:
    return [str(columns)] if isinstance(columns, str | int) else list(map(str, columns or ()))


def read_sheet_labels(
    path: Path, names: Names, axis: int, label_column: Column, name_column: Column, encoding: str | None
) -> dict[str, list[str]]:
    """The labels of the lines on ``axis``. If the file names those of the other axis, the error says so."""
    prefix = ("", "column_")[axis]
    try:
        return read_label_file(path, names[axis], label_column, name_column, prefix, encoding)
    except InputError as error:
        try:
            with warnings.catch_warnings(action="ignore"):
                read_label_file(path, names[1 - axis], label_column, name_column, prefix, encoding)
        except InputError:
            raise error from None
        own, other = ("row", "column")[axis], ("column", "row")[axis]
        right_option = option(("column_labels", "labels")[axis])
        raise InputError(
            f"{path}: its names match the matrix's {other}s, not its {own}s; to swap the two, fit with "
            f"{option('transpose', True)} (or without, if it was set), or else give this file with {right_option}"
        ) from error


def read_without(source: Path, options: Mapping[str, Any], titles: Sequence[str]) -> BinaryMatrix:
    """The matrix, less the columns ``titles`` if the file is a table, where labels stand among the cells."""
    if not titles:
        return read_matrix(source, **options)
    failure = None
    try:
        with warnings.catch_warnings(record=True) as doubts:
            matrix = read_matrix(source, **options)
        if "drop_columns" not in (FILE_FORMATS | LAYOUTS).get(matrix.format, FILE_FORMATS["npy"]).chooses:
            for doubt in doubts:
                warnings.warn(doubt.message, stacklevel=2)
            return matrix
    except InputError as error:
        failure = error
    try:
        return read_matrix(source, **{**options, "drop_columns": [*as_titles(options.get("drop_columns")), *titles]})
    except InputError as error:
        if failure and option("drop_columns") in str(error):  # not a table, so the first reading has the cause
            raise failure from None
        raise


def read_own_labels(source: Path, options: Mapping[str, Any], title: str, others: Sequence[str]) -> tuple[Sets, Sets]:
    """The rows' and the columns' labels in the column ``title`` of a matrix's file. ``others`` are no data either."""
    aside = [other for other in (*others, *as_titles(options.get("label_column"))) if other != title]
    with warnings.catch_warnings(action="ignore"):  # the reading of the matrix itself has the same doubts
        matrix = read_without(source, {**options, "label_column": title}, aside)
    return matrix.row_labels, matrix.column_labels


def read_with_batches(
    source: Path,
    options: Mapping[str, Any],
    batch_column: BatchColumns,
    sheet: Path | None = None,
    name_column: Column = None,
    encoding: str | None = None,
) -> tuple[BinaryMatrix, list[list[str]] | None, list[str]]:
    """The matrix, each row's label in each of the batch columns, and those of them that came from ``source``.

    A column is taken from the sample ``sheet`` if that has it. A row without a label gets an empty one.
    """
    titles = as_titles(batch_column)
    own = [title for title in titles if sheet is None or not has_column(sheet, title, encoding)]
    found: dict[str, Sets] = {}
    for title in own:
        with _named_as_batch():
            found[title], of_columns = read_own_labels(source, options, title, own)
        if of_columns:
            raise InputError(
                f"{source}: {option('batch_column', title)} describes the matrix's columns, and batches are of rows; "
                f"try {option('transpose', not options.get('transpose'))}"
            )
    matrix = read_without(source, options, [title for title in own if title != str(options.get("label_column"))])
    for title in titles:
        if sheet is not None and title not in own:
            with _named_as_batch():
                names = matrix.row_names, matrix.column_names
                found[title] = read_sheet_labels(sheet, names, 0, title, name_column, encoding)
    columns = [_one_each(found[title], matrix.row_names, source if title in own else sheet) for title in titles]
    return matrix, [list(labels) for labels in zip(*columns, strict=True)] if titles else None, own


def is_for_batches_alone(
    sheet: Path | None, label_column: Column, batch_column: BatchColumns, encoding: str | None
) -> bool:
    """A sheet that gives the batches gives labels only from a column that is named: a guess might be the batches'."""
    if sheet is None or label_column is not None:
        return False
    return any(has_column(sheet, title, encoding) for title in as_titles(batch_column))


def has_column(sheet: Path, title: str, encoding: str | None) -> bool:
    """Any other fault of the sheet is left for the reading of its labels to explain."""
    try:
        with warnings.catch_warnings(action="ignore"):
            read_label_file(sheet, (), title, None, "", encoding)
    except InputError as error:
        return f"{option('label_column')} asks for a column" not in str(error)
    return True


def _one_each(batches: Sets, names: Sequence[str], source: Path | None) -> list[str]:
    batch_of: dict[str, str] = {}
    for batch, members in batches.items():
        for name in members:
            if batch_of.setdefault(name, batch) != batch:
                raise InputError(
                    f"{source}: {shown(name)} is in two batches, {shown(batch_of[name])} and {shown(batch)}"
                )
    return [batch_of.get(name, "") for name in names]


@contextmanager
def _named_as_batch() -> Iterator[None]:
    """Batches are read as labels, but an error must name the option that the user gave."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".* is scored as a label")
            yield
    except InputError as error:
        raise InputError(str(error).replace(option("label_column"), option("batch_column"))) from error
