"""Labels and batches that stand in the matrix's own file or in a sample sheet, matched with its names."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bisslb.coding import Coding
from bisslb.errors import InputError
from bisslb.io.parts import columns_of_sheet, option, read_label_file, read_with_columns, shown
from bisslb.matrix import BinaryMatrix
from bisslb.structure import Sets

Column = str | int | None
BatchColumns = str | int | Sequence[str | int] | None
Names = tuple[Sequence[str], Sequence[str]]


def as_titles(columns: BatchColumns) -> list[str]:
    return [str(columns)] if isinstance(columns, str | int) else list(map(str, columns or ()))


def read_sheet_labels(
    path: Path,
    names: Names,
    axis: int,
    label_column: Column,
    name_column: Column,
    encoding: str | None,
    are_batches: bool = False,
) -> dict[str, list[str]]:
    """The labels of the lines on ``axis``. If the file names those of the other axis, the error says so."""
    prefix = ("", "column_")[axis]
    try:
        return read_label_file(path, names[axis], label_column, name_column, prefix, encoding, are_batches)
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


def read_with_batches(
    source: Path,
    options: Mapping[str, Any],
    batch_column: BatchColumns,
    sheet: Path | None = None,
    name_column: Column = None,
    encoding: str | None = None,
    coding: Coding | None = None,
) -> tuple[BinaryMatrix, list[list[str]] | None, list[str]]:
    """The matrix, each row's label in each of the batch columns, and those of them that came from ``source``.

    A column is taken from the sample ``sheet`` if that has it. A row without a label gets an empty one.
    """
    titles = as_titles(batch_column)
    in_sheet = columns_of_sheet(sheet, titles, encoding) if sheet and titles else []
    own = [title for title in titles if title not in in_sheet]
    matrix, columns = read_with_columns(source, options, own, "batch_column", coding=coding), []
    for title in titles:
        if sheet and title in in_sheet:
            names = matrix.row_names, matrix.column_names
            batches = read_sheet_labels(sheet, names, 0, title, name_column, encoding, are_batches=True)
            columns.append(_one_each(batches, matrix.row_names, sheet))
            continue
        axis, texts = matrix.set_aside[title]
        if axis:
            raise InputError(
                f"{source}: {option('batch_column', title)} describes the matrix's columns, and batches are of rows; "
                f"try {option('transpose', not options.get('transpose'))}"
            )
        columns.append(texts)
    return matrix, [list(labels) for labels in zip(*columns, strict=True)] if titles else None, own


def is_for_batches_alone(
    sheet: Path | None, label_column: Column, batch_column: BatchColumns, encoding: str | None
) -> bool:
    """A sheet that gives the batches gives labels only from a column that is named: a guess might be the batches'."""
    titles = as_titles(batch_column)
    return bool(sheet and label_column is None and titles and columns_of_sheet(sheet, titles, encoding))


def _one_each(batches: Sets, names: Sequence[str], source: Path) -> list[str]:
    batch_of: dict[str, str] = {}
    for batch, members in batches.items():
        for name in members:
            if batch_of.setdefault(name, batch) != batch:
                raise InputError(
                    f"{source}: {shown(name)} is in two batches, {shown(batch_of[name])} and {shown(batch)}"
                )
    return [batch_of.get(name, "") for name in names]
