"""Find the matrix that a model was fitted to in the data that a user holds now."""

from typing import Any

import numpy as np
import pandas as pd

from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.matching import line_up, places_by_name
from bisslb.names import numbered_repeats
from bisslb.validation import Cells, as_cells, index_keys, keys_of, values_of, with_columns

_MOST_ABSENT_CELLS = 50_000_000  # each takes memory as a missing cell


def annotation_frame(X: Any, axis: int) -> pd.DataFrame | None:
    """An AnnData's ``obs`` or ``var``. Its ``raw`` has a ``var`` of its own, but only its parent has ``obs``."""
    frame = getattr(X, "var", None) if axis else getattr(getattr(X, "_adata", X), "obs", None)
    return frame if isinstance(frame, pd.DataFrame) else None


def fitted_places(model: BiclusterEstimator, X: Any, axis: int, if_absent: str | None = None) -> np.ndarray:
    """Where each fitted row (0) or column (1) stands in ``X``, or -1."""
    wanted, frame, line = model.fitted_lines(axis), annotation_frame(X, axis), ("row", "column")[axis]
    if frame is None:
        given = keys_of(X, axis) or (X if isinstance(X, Cells) else values_of(X)).shape[axis]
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
    return line_up(numbered_repeats(wanted), numbered_repeats(names), line, "the model", "the AnnData", if_absent)


def unscaled(X: Any) -> tuple[Any, Cells]:
    """``X`` with its cells, or an AnnData's ``raw`` if it holds scaled data itself."""
    try:
        return X, as_cells(X)
    except InputError:
        if getattr(X, "raw", None) is None:
            raise
        return X.raw, as_cells(X.raw)


def fitted_cells(cells: Cells, rows: np.ndarray, columns: np.ndarray) -> Cells:
    """The cells at these places. A row or a column at -1 is missing."""
    n_present = np.count_nonzero(rows >= 0) * np.count_nonzero(columns >= 0)
    if rows.size * columns.size - n_present > _MOST_ABSENT_CELLS:
        raise InputError(
            f"only {n_present / (rows.size * columns.size):.0%} of the fitted matrix is here; give it whole"
        )
    if not np.array_equal(rows, np.arange(cells.shape[0])):
        cells = with_columns(cells.transposed(), rows).transposed()
    return with_columns(cells, columns)
