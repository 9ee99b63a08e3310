"""The findings of a model in memory."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from bisslb.analysis.findings import Findings
from bisslb.analysis.folder.record import versions
from bisslb.analysis.folder.stored import marker_details
from bisslb.analysis.known.details import Details, add_details
from bisslb.analysis.known.files import read_annotations
from bisslb.analysis.known.row_facts import Names, read_sheet_labels
from bisslb.analysis.known.sheets import AnyPath, read_column_info, read_group_names
from bisslb.analysis.main_groups import main_groups_of, name_groups
from bisslb.analysis.refits.refitting import check_refits
from bisslb.analysis.refits.shuffles import fit_shuffles
from bisslb.analysis.refits.stability import measure_stability
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.matrix import BinaryMatrix
from bisslb.registry import METHODS
from bisslb.structure import Sets
from bisslb.validation import Cells, as_cells, names_of


def describe(
    model: BiclusterEstimator,
    X: Any,
    *,
    labels: Any = None,
    column_labels: Any = None,
    annotations: AnyPath | Sets | None = None,
    label_encoding: str | None = None,
    column_info: AnyPath | pd.DataFrame | None = None,
    group_names: AnyPath | Mapping[Any, str] | None = None,
    n_groups: int | None = None,
    shuffles: int = 0,
    stability: int = 0,
    seed: int = 0,
    n_jobs: int = 1,
) -> Findings:
    """Say which groups ``model`` found in ``X``, the matrix that it was fitted to, and what marks each.

    ``labels`` and ``column_labels`` are one label a line (a series goes by its names), ``{label: names}``, a file, or
    the name of a column of an AnnData's ``obs`` and ``var``. ``annotations`` is a GMT or ``{set: names of columns}``.
    ``column_info`` is a file or a data frame of facts about the columns, and ``group_names`` a file or
    ``{number: name}``. ``n_groups`` replaces the number of main groups. ``shuffles`` and ``stability`` are numbers of
    refits, to shuffled copies and to subsamples, drawn from ``seed`` and run in ``n_jobs`` processes.
    ``label_encoding`` is the code page of files that are not in Unicode.
    """
    check_is_fitted(model, "rows_")
    check_refits("stability", stability)
    check_refits("shuffles", shuffles)
    cells = as_cells(X)
    if cells.shape != model.biclusters_.shape:
        raise InputError(f"the model is of a matrix of shape {model.biclusters_.shape}, not {cells.shape}")
    rows, columns = (_names(model, *side) for side in zip(("row", "column"), names_of(X), cells.shape, strict=True))
    structure = model.structure()
    structure.sides[0].names, structure.sides[1].names = rows, columns
    info = _column_info(column_info, columns, label_encoding)
    for axis, (side, given) in enumerate(zip(structure.sides, (labels, column_labels), strict=True)):
        own = getattr(X, f"{side.axis}_labels", None)  # a BinaryMatrix may bring its own
        if given is not None or isinstance(own, dict):
            side.labels = _labels(own if given is None else given, X, (rows, columns), axis, label_encoding)
        add_details(side, _own_details(X, model, axis) if axis == structure.marking else {}, info if axis else {})
    if isinstance(annotations, str | os.PathLike):
        annotations = read_annotations(annotations, columns, label_encoding)
    main = main_groups_of(model, structure, n_groups, cells)
    if group_names is not None:
        name_groups(structure, main, read_group_names(group_names, label_encoding), "group_names")
    findings = Findings(cells, structure, _among(annotations or {}, columns, "annotations"), main=main)
    if stability:
        findings.stability = measure_stability(model, cells, stability, seed=seed, n_jobs=n_jobs)
    if shuffles:
        findings.shuffles = fit_shuffles(model, cells, shuffles, seed=seed, n_jobs=n_jobs)
    findings.record = _record(model, cells)
    return findings


def _record(model: BiclusterEstimator, cells: Cells) -> dict[str, Any]:
    """As much of ``run.json`` as a model in memory can tell."""
    kind = type(model).__name__
    method = next((method.label for method in METHODS.values() if method.estimator.endswith(f":{kind}")), kind)
    sizes = {"n_rows": cells.shape[0], "n_columns": cells.shape[1]}
    return {
        "method": method,
        "params": model.get_params(deep=False),
        "status": getattr(model, "status_", "ok"),
        "input": sizes | {"n_ones": cells.ones.nnz, "n_missing": cells.missing.nnz},
        "versions": versions(),
    }


def _annotation_frame(X: Any, axis: int) -> pd.DataFrame | None:
    """An AnnData's ``obs`` or ``var``. Its ``raw`` has a ``var`` of its own, but only its parent has ``obs``."""
    frame = getattr(X, "var", None) if axis else getattr(getattr(X, "_adata", X), "obs", None)
    return frame if isinstance(frame, pd.DataFrame) else None


def _own_details(X: Any, model: BiclusterEstimator, axis: int) -> Details:
    if isinstance(X, BinaryMatrix):
        return marker_details(X, model)
    frame = _annotation_frame(X, axis)
    return {} if frame is None else _as_details(frame)


def _column_info(given: AnyPath | pd.DataFrame | None, names: Sequence[str], encoding: str | None) -> Details:
    if given is None:
        return {}
    if isinstance(given, str | os.PathLike):
        return read_column_info(given, names, encoding)
    frame = pd.DataFrame(given).rename(index=str)
    if not frame.index.isin(names).any():
        raise InputError(f"column_info must be indexed by the names of the matrix's columns, such as {names[0]!r}")
    return _as_details(frame[~frame.index.duplicated()].astype(object).reindex(names))


def _as_details(frame: pd.DataFrame) -> Details:
    return {str(title): ["" if pd.isna(cell) else str(cell) for cell in cells] for title, cells in frame.items()}


def _names(model: BiclusterEstimator, axis: str, given: list[str] | None, size: int) -> list[str]:
    fitted = getattr(model, f"{axis}_names_", None)
    if given and fitted and given != fitted:
        new, old = next(pair for pair in zip(given, fitted, strict=True) if pair[0] != pair[1])
        raise InputError(f"this is not the fitted matrix: it has the {axis} {new!r} where the model has {old!r}")
    return given or fitted or [f"{axis}{number}" for number in range(1, size + 1)]


def _labels(given: Any, X: Any, both_names: Names, axis: int, encoding: str | None) -> Sets:
    names, what, frame = both_names[axis], f"{('row', 'column')[axis]} labels", _annotation_frame(X, axis)
    if isinstance(given, str) and frame is not None and given in frame:
        given = frame[given].to_numpy()
    elif isinstance(given, str) and frame is not None and not Path(given).exists():
        raise InputError(
            f"{given!r} is neither a file nor a column of the AnnData's {('obs', 'var')[axis]}, "
            f"which has {', '.join(map(str, frame.columns)) or 'none'}"
        )
    elif isinstance(given, str | os.PathLike):
        return read_sheet_labels(Path(given), both_names, axis, None, None, encoding)
    if isinstance(given, Mapping):
        return _among(given, names, what)
    if isinstance(given, pd.Series) and given.index.isin(names).any():
        given = given[given.index.isin(names)]
        names = list(given.index)
    elif np.ndim(given) != 1 or len(given) != len(names):
        fits_across = np.shape(given) == (len(both_names[1 - axis]),)
        advice = f"; that is one for each {('column', 'row')[axis]}, so the matrix may need transposing" * fits_across
        raise InputError(f"expected {len(names):,} {what}, one each, but got the shape {np.shape(given)}{advice}")
    sets: dict[str, list[str]] = {}
    for name, label in zip(names, given, strict=True):
        if not pd.isna(label):
            sets.setdefault(str(label), []).append(name)
    return sets


def _among(sets: Sets, names: Sequence[str], what: str) -> Sets:
    """Each set cut down to ``names``, and none that is then empty."""
    known = set(names)
    kept = {str(title): [name for name in members if name in known] for title, members in sets.items()}
    if sets and not any(kept.values()):
        raise InputError(f"the {what} must map each title to a list of the matrix's names, such as {names[0]!r}")
    return {title: members for title, members in kept.items() if members}
