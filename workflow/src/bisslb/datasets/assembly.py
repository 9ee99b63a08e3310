"""Assemble the matrix of a config's entry: read its files, stack them, label and choose the rows, then filter."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.datasets.stacked_kinds import agreed_kinds, with_shared_levels
from bisslb.errors import InputError
from bisslb.io import check_settings, read_labels, read_matrix
from bisslb.io.parts import open_source, within_limits
from bisslb.matrix import BinaryMatrix, details_at

SMALLEST_GROUP = 3
_Paths = Sequence[str | os.PathLike[str]]
_Labels = dict[str, list[str]]


def assemble(
    path: _Paths,
    labels: _Paths = (),
    *,
    read_options: Mapping[str, Any] | None = None,
    label_column: str | None = None,
    label_columns: Sequence[str] = (),
    label_before: str | None = None,
    label_name_column: str | None = None,
    label_encoding: str | None = None,
    label_where: Mapping[str, str] | None = None,
    labelled_only: bool = False,
) -> BinaryMatrix:
    """One matrix from the files ``path``, whose ``row_labels`` are its known groups of three rows or more.

    Files are stacked by rows, on the columns that all have; if they share row names, these get their file's number,
    and ``labels`` has a file for each. Without ``labels``, ``label_column`` is a column of the matrix's files.
    With ``label_columns``, each combination of their values is a label; with ``label_before``, the start of a row's
    name, up to that text. A row has its labels only if each column of ``label_where`` has that value in the file of
    labels; ``labelled_only`` drops the rows without any. The limits on ones among ``read_options`` apply last.
    """
    options = dict(read_options or {})
    limits = {name: options.pop(name) for name in list(options) if name.endswith("_ones")}
    if label_column is not None and not labels:
        options["label_column"] = label_column
    parts = _read_alike(path, options)
    if label_before:
        for part in parts:
            labelled = [name for name in part.row_names if label_before in name]
            part.row_labels = _joined([{name.partition(label_before)[0]: [name]} for name in labelled])
    columns: Sequence[str | None] = label_columns or [label_column]
    read_sheet = partial(
        _labels, columns=columns, name_column=label_name_column, where=label_where, encoding=label_encoding
    )
    if len({name for part in parts for name in part.row_names}) == sum(part.shape[0] for part in parts):
        matrix = _stacked(parts, path)
        if labels:
            matrix.row_labels = _joined([read_sheet(file, matrix.row_names) for file in labels])
    else:
        if labels and len(labels) != len(path):
            raise InputError(f"{labels[0]}: the stacked files share row names, so give one file of labels for each")
        for part, file in zip(parts, labels, strict=False):
            part.row_labels = read_sheet(file, part.row_names)
        matrix = _stacked([_numbered(part, number) for number, part in enumerate(parts, 1)], path)
    is_labelled = bool(labels or label_before or options.get("label_column"))
    if labelled_only and matrix.row_labels:
        matrix = _labelled_rows(matrix)
    with open_source(path[0], options.get("encoding")) as source:
        matrix = _subset(matrix, *within_limits(source, matrix.values, check_settings(limits)))
    matrix.dropped = dict(Counter(matrix.dropped) + Counter(source.dropped))
    groups = {label: names for label, names in matrix.row_labels.items() if len(names) >= SMALLEST_GROUP}
    if is_labelled and not groups:
        raise InputError(f"{(labels or path)[0]}: no label is on {SMALLEST_GROUP} or more rows of the matrix")
    if n_small := len(matrix.row_labels) - len(groups):
        matrix.dropped[f"labels on fewer than {SMALLEST_GROUP} rows"] = n_small
    if groups:
        matrix.notes.append(f"{len(groups):,} known groups hold {len(set().union(*groups.values())):,} of the rows.")
    return replace(matrix, row_labels=groups)


def _read_alike(paths: _Paths, options: Mapping[str, Any]) -> list[BinaryMatrix]:
    parts = [read_matrix(path, **options) for path in paths]
    agreed = agreed_kinds(parts)
    for at, part in enumerate(parts):
        kinds = {name: agreed[name] for name in part.column_names if part.kinds}
        if list(kinds.values()) != part.kinds:
            parts[at] = read_matrix(paths[at], **{**options, "kinds": kinds})
    return with_shared_levels(parts)


def _numbered(part: BinaryMatrix, number: int) -> BinaryMatrix:
    def renamed(names: list[str]) -> list[str]:
        return [f"{number}:{name}" for name in names]

    labels = {label: renamed(names) for label, names in part.row_labels.items()}
    return replace(part, row_names=renamed(part.row_names), row_labels=labels)


def _stacked(parts: list[BinaryMatrix], paths: _Paths) -> BinaryMatrix:
    if len(parts) == 1:
        return parts[0]
    shared = dict.fromkeys(parts[0].column_names)
    for part, path in zip(parts, paths, strict=True):
        own = set(part.column_names)
        shared = dict.fromkeys(name for name in shared if name in own)
        if not shared:
            raise InputError(
                f"{path}: none of its columns, such as {part.column_names[0]!r}, is in all files before it"
            )
    blocks = []
    for part in parts:
        places = {name: at for at, name in enumerate(part.column_names)}
        blocks.append(sparse.csr_array(part.values[:, [places[name] for name in shared]]))
    dropped: Counter[str] = sum((Counter(part.dropped) for part in parts), Counter())
    dropped["columns that are not in every file"] = len(set().union(*(p.column_names for p in parts))) - len(shared)
    notes = [*dict.fromkeys(note for part in parts for note in part.notes), f"{len(parts)} files were stacked."]
    labels = _joined([part.row_labels for part in parts])
    rows = [name for part in parts for name in part.row_names]
    values = sparse.vstack(blocks, format="csr")
    columns = _about_columns(parts[0], [at for at, name in enumerate(parts[0].column_names) if name in shared])
    return BinaryMatrix(
        values, rows, format=parts[0].format, dropped=dict(+dropped), notes=notes, row_labels=labels, **columns
    )


def _about_columns(matrix: BinaryMatrix, kept: Sequence[int]) -> dict[str, Any]:
    """The fields that describe the ``kept`` columns."""
    names = [matrix.column_names[at] for at in kept]
    return {
        "column_names": names,
        "column_details": details_at(matrix.column_details, kept),
        "kinds": matrix.kinds and [matrix.kinds[at] for at in kept],
        "categories": {name: matrix.categories[name] for name in names if name in matrix.categories},
    }


def _labels(
    path: str | os.PathLike[str],
    names: list[str],
    columns: Sequence[str | None],
    name_column: str | None,
    where: Mapping[str, str] | None,
    encoding: str | None,
) -> _Labels:
    read = partial(read_labels, path, names, label_name_column=name_column, label_encoding=encoding)
    chosen = set(names)
    for title, value in (where or {}).items():
        by_value = read(label_column=title)
        if value not in by_value:
            raise InputError(
                f"{path}: no row has {value!r} in the column {title!r}, which has {', '.join(list(by_value)[:5])}"
            )
        chosen.intersection_update(by_value[value])
    labels, *others = (read(label_column=column) for column in columns)
    for other in others:
        labels = {f"{a}/{b}": both for b in other for a, both in _among(labels, set(other[b])).items()}
    return _among(labels, chosen)


def _joined(sheets: list[_Labels]) -> _Labels:
    joined: _Labels = {}
    for sheet in sheets:
        for label, names in sheet.items():
            joined[label] = list(dict.fromkeys([*joined.get(label, ()), *names]))
    return joined


def _labelled_rows(matrix: BinaryMatrix) -> BinaryMatrix:
    """A network loses those nodes on both sides."""
    labelled = set().union(*matrix.row_labels.values())
    kept = [at for at, name in enumerate(matrix.row_names) if name in labelled]
    if len(kept) < matrix.shape[0]:
        matrix.dropped["rows without a label"] = matrix.shape[0] - len(kept)
    return _subset(matrix, kept, kept if matrix.row_names == matrix.column_names else range(matrix.shape[1]))


def _subset(matrix: BinaryMatrix, rows: Sequence[int], columns: Sequence[int]) -> BinaryMatrix:
    if (len(rows), len(columns)) == matrix.shape:
        return matrix
    values = matrix.values[rows, :][:, columns]
    row_names, about_columns = [matrix.row_names[at] for at in rows], _about_columns(matrix, columns)
    return replace(
        matrix,
        values=np.ascontiguousarray(values) if isinstance(values, np.ndarray) else values,
        row_names=row_names,
        row_labels=_among(matrix.row_labels, set(row_names)),
        column_labels=_among(matrix.column_labels, set(about_columns["column_names"])),
        row_details=details_at(matrix.row_details, rows),
        **about_columns,
    )


def _among(labels: _Labels, names: set[str]) -> _Labels:
    return {label: kept for label, members in labels.items() if (kept := [name for name in members if name in names])}
