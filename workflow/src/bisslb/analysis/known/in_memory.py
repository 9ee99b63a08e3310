"""What a user knows beforehand, in any of the forms that ``describe`` takes."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bisslb.analysis.known.details import Details
from bisslb.analysis.known.fitted_matrix import annotation_frame
from bisslb.analysis.known.row_facts import read_sheet_labels
from bisslb.analysis.known.sheets import AnyPath, read_column_info
from bisslb.errors import InputError
from bisslb.matching import Names, line_up
from bisslb.matrix import BinaryMatrix, details_at
from bisslb.structure import Sets, Structure
from bisslb.validation import index_keys


def labels_as_sets(
    given: Any, X: Any, structure: Structure, axis: int, places: np.ndarray, keys: Names, encoding: str | None
) -> Sets:
    """The names with each label. ``places`` are those of the fitted lines in ``X``, and ``keys`` what a series has."""
    both_names = structure.sides[0].names, structure.sides[1].names
    names, line, frame = both_names[axis], structure.sides[axis].axis, annotation_frame(X, axis)
    if isinstance(given, str) and frame is not None and given in frame:
        given = frame[given].to_numpy()
    elif isinstance(given, str) and frame is not None and not Path(given).exists():
        raise InputError(
            f"{given!r} is neither a file nor a column of the AnnData's {('obs', 'var')[axis]}, "
            f"which has {', '.join(map(str, frame.columns)) or 'none'}"
        )
    elif isinstance(given, str | os.PathLike):
        return read_sheet_labels(Path(given), both_names, axis, None, None, encoding)
    if isinstance(given, pd.Series) and given.index.has_duplicates and len(set(names)) == len(names):
        by_name = given[given.index.isin(names)]  # a name may have several labels
        given = by_name.groupby(by_name, observed=True, sort=False).groups if len(by_name) else given
    if isinstance(given, Mapping):
        return among(given, names, f"{line} labels")
    n_lines = np.shape(X)[axis]
    if isinstance(given, pd.Series):
        places = line_up(keys, index_keys(given.index), line, "the matrix", f"the {line} labels", "get none")
    elif np.shape(given) != (n_lines,):
        fits_across = np.shape(given) == (len(both_names[1 - axis]),)
        advice = f"; that is one for each {('column', 'row')[axis]}, so the matrix may need transposing" * fits_across
        raise InputError(f"expected {n_lines:,} {line} labels, one each, but got the shape {np.shape(given)}{advice}")
    labels, sets = [*given, None], dict[str, list[str]]()
    for name, place in zip(names, places.tolist(), strict=True):
        if not pd.isna(labels[place]):
            sets.setdefault(str(labels[place]), []).append(name)
    return sets


def among(sets: Sets, names: Sequence[str], what: str) -> Sets:
    """Each set cut down to ``names``, and none that is then empty."""
    known = set(names)
    kept = {str(title): [name for name in index_keys(members) if name in known] for title, members in sets.items()}
    if sets and not any(kept.values()):
        raise InputError(f"the {what} must map each title to a list of the matrix's names, such as {names[0]!r}")
    return {title: members for title, members in kept.items() if members}


def own_details(X: Any, axis: int, places: np.ndarray) -> Details:
    """What ``X`` itself says of the fitted lines, which stand at ``places`` in it."""
    if isinstance(X, BinaryMatrix):
        details = (X.row_details, X.column_details)[axis]
        return details_at({title: [*texts, ""] for title, texts in details.items()}, places.tolist())
    frame = annotation_frame(X, axis)
    return {} if frame is None else _as_details(frame, places)


def column_info_as_details(
    given: AnyPath | pd.DataFrame | None, names: Sequence[str], keys: Names, encoding: str | None
) -> Details:
    if isinstance(given, str | os.PathLike):
        return read_column_info(given, names, encoding)
    frame = pd.DataFrame(given)
    if frame.empty:
        return {}
    if isinstance(frame.index, pd.RangeIndex):  # as from a file, with the names in one of its columns
        matches = [len(set(names).intersection(index_keys(cells))) for _, cells in frame.items()]
        frame = frame.set_index(frame.columns[np.argmax(matches)]) if max(matches) else frame
    frame = frame[~frame.index.duplicated()]
    if isinstance(keys, int) or len(set(keys)) == len(keys):
        return _as_details(frame, line_up(keys, index_keys(frame.index), "column", "the matrix", "column_info"))
    return _as_details(frame, pd.Index(index_keys(frame.index)).get_indexer(keys))  # repeats of a name share its line


def _as_details(frame: pd.DataFrame, places: np.ndarray) -> Details:
    chosen = frame.astype(object).reset_index(drop=True).reindex(places)
    return {str(title): ["" if pd.isna(cell) else str(cell) for cell in cells] for title, cells in chosen.items()}
