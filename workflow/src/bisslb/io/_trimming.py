"""What is done to a matrix of any format once it is read: choose its columns, turn it, and filter it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.io._columns import Columns
from bisslb.io._settings import Settings, amount, option
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

_AXES = ("row", "column")


def with_chosen_columns(source: Source, matrix: BinaryMatrix, settings: Settings) -> BinaryMatrix:
    if not (settings.keep_columns or settings.drop_columns):
        return matrix
    kept = Columns(source, matrix.column_names).kept(settings)
    if not kept:
        raise source.error(f"no column is left by {option('drop_columns')}")
    source.drop("columns that were not chosen", matrix.shape[1] - len(kept))
    return _subset(matrix, 1, kept)


def transposed(matrix: BinaryMatrix) -> BinaryMatrix:
    matrix.notes.append("Rows and columns were then swapped.")
    return replace(
        matrix,
        values=matrix.values.T.copy() if isinstance(matrix.values, np.ndarray) else matrix.values.T.tocsr(),
        row_names=matrix.column_names,
        column_names=matrix.row_names,
        row_labels=matrix.column_labels,
        column_labels=matrix.row_labels,
    )


def filtered(source: Source, matrix: BinaryMatrix, settings: Settings) -> BinaryMatrix:
    """Rows and columns are both judged on the whole matrix, so a network stays symmetric under equal limits."""
    kept = [_within_limits(source, matrix, axis, settings) for axis in (0, 1)]
    for axis, positions in enumerate(kept):
        matrix = _subset(matrix, axis, positions)
    return matrix


def _within_limits(source: Source, matrix: BinaryMatrix, axis: int, settings: Settings) -> Sequence[int]:
    kind = _AXES[axis]
    limits = {end: getattr(settings, f"{end}_{kind}_ones") for end in ("min", "max")}
    if not any(limits.values()):
        return range(matrix.shape[axis])
    ones = np.asarray((matrix.values == 1).sum(axis=1 - axis))
    observed = matrix.shape[1 - axis] - np.asarray(_missing(matrix.values).sum(axis=1 - axis))
    keep = np.ones(len(ones), dtype=bool)
    for end, text in limits.items():
        if text is not None:
            limit, is_share = amount(text)
            measure = ones / np.maximum(observed, 1) if is_share else ones
            fails = (measure < limit if end == "min" else measure > limit) & ~np.isclose(measure, limit, 1e-12, 0)
            words = f"{'fewer' if end == 'min' else 'more'} than {f'{100 * limit:g}%' if is_share else int(limit)}"
            source.drop(f"{kind}s with {words} ones", int((fails & keep).sum()))
            keep &= ~fails
            if not keep.any():
                raise source.error(
                    f"no {kind} is left by {option(f'{end}_{kind}_ones', text)}: "
                    f"they have from {ones.min():,} to {ones.max():,} ones in {matrix.shape[1 - axis]:,} cells"
                )
    return np.flatnonzero(keep).tolist()


def _missing(values: np.ndarray | sparse.csr_array) -> np.ndarray | sparse.csr_array:
    if isinstance(values, np.ndarray):
        return np.isnan(values)
    return sparse.csr_array((np.isnan(values.data), values.indices, values.indptr), values.shape)


def _subset(matrix: BinaryMatrix, axis: int, positions: Sequence[int]) -> BinaryMatrix:
    if len(positions) == matrix.shape[axis]:
        return matrix
    kind = _AXES[axis]
    all_names = getattr(matrix, f"{kind}_names")
    names = [all_names[at] for at in positions]
    left = set(names)
    labels = {
        label: kept
        for label, members in getattr(matrix, f"{kind}_labels").items()
        if (kept := [name for name in members if name in left])
    }
    values = matrix.values[:, positions] if axis else matrix.values[positions, :]
    values = np.ascontiguousarray(values) if isinstance(values, np.ndarray) else values
    if axis:
        return replace(matrix, values=values, column_names=names, column_labels=labels)
    return replace(matrix, values=values, row_names=names, row_labels=labels)
