"""Find the matrix that a model was fitted to in the data that a user holds now."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.matching import line_up, places_by_name, uneven_repeats
from bisslb.names import numbered_repeats
from bisslb.validation import Cells, as_cells, index_keys, keys_of, with_columns
from bisslb.values import ValueTable, as_fitted, unchecked_table

_MOST_ABSENT_CELLS = 50_000_000  # each takes memory as a missing cell


def annotation_frame(X: Any, axis: int) -> pd.DataFrame | None:
    """An AnnData's ``obs`` or ``var``. Its ``raw`` has a ``var`` of its own, but only its parent has ``obs``."""
    frame = getattr(X, "var", None) if axis else getattr(getattr(X, "_adata", X), "obs", None)
    return frame if isinstance(frame, pd.DataFrame) else None


def fitted_places(model: BiclusterEstimator, X: Any, axis: int, if_absent: str | None = None) -> np.ndarray:
    """Where each fitted row (0) or column (1) stands in ``X``, or -1."""
    wanted, frame, line = model.fitted_lines(axis), annotation_frame(X, axis), ("row", "column")[axis]
    if frame is None:
        given = keys_of(X, axis) or np.shape(X)[axis]
        return line_up(wanted, given, line, "the model", "X", if_absent)
    names = index_keys(frame.index)
    if isinstance(wanted, int):
        return line_up(wanted, names, line, "the model", "the AnnData")
    if names == list(map(str, range(len(names)))) and list(wanted[: len(names)]) == names:
        return places_by_name(wanted, names)  # the first lines of an AnnData, which go by their numbers

    def n_found(candidates: list[str]) -> int:
        return int(np.count_nonzero(places_by_name(wanted, candidates) >= 0))

    if 2 * n_found(names) <= min(len(wanted), len(names)):  # the fit may have taken its names from a column
        columns = [index_keys(cells) for _, cells in frame.items() if cells.dtype.kind == "O"]
        names = max([names, *columns], key=n_found)
    places = line_up(numbered_repeats(wanted), numbered_repeats(names), line, "the model", "the AnnData", if_absent)
    # Of the genes that share a symbol, filters drop some. Cells that share a barcode cannot be told apart.
    if axis == 0 and (is_unsure := uneven_repeats(wanted, names) & (places >= 0)).any():
        warnings.warn(
            f"{np.sum(is_unsure):,} rows, such as {wanted[is_unsure.argmax()]!r}, have a name that the model and the "
            "AnnData do not repeat equally often, so they are left out; make the names unique before the fit",
            stacklevel=4,
        )
        places[is_unsure] = -1
    return places


def unscaled(model: BiclusterEstimator, X: Any) -> tuple[Any, Cells | ValueTable]:
    """``X`` with its cells, or with its values if the model has such. For scaled data, an AnnData's ``raw``."""
    try:
        if not model.has_values:
            return X, as_cells(X, vars(model).get("coding_"))
        table = unchecked_table(X)
        if getattr(X, "raw", None) is not None:
            fitted_cells(model, table, np.arange(table.shape[0]), fitted_places(model, X, 1))
        return X, table
    except InputError:
        if getattr(X, "raw", None) is None:
            raise
        return unscaled(model, X.raw)


def fitted_cells(model: Any, data: Cells | ValueTable, rows: np.ndarray, columns: np.ndarray) -> Cells | ValueTable:
    """The cells at these places, as the model takes them. A row or a column at -1 is missing."""
    n_present = np.count_nonzero(rows >= 0) * np.count_nonzero(columns >= 0)
    if rows.size * columns.size - n_present > _MOST_ABSENT_CELLS:
        share = n_present / (rows.size * columns.size)
        raise InputError(f"only {share:.0%} of the fitted matrix is here; give it whole")
    cells = data if isinstance(data, Cells) else Cells(data.values, data.missing)
    if not np.array_equal(rows, np.arange(cells.shape[0])):
        cells = with_columns(cells.transposed(), rows).transposed()
    if isinstance(data, Cells):
        return with_columns(cells, columns)
    table = replace(data, values=cells.ones, missing=cells.missing).with_columns(columns)
    names = vars(model).get("column_names_")
    return as_fitted(replace(table, column_names=names), list(model.kinds_), vars(model).get("categories_", {}))
