"""The findings of a model in memory."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from bisslb.analysis.known.files import AnyPath, read_annotations
from bisslb.analysis.refits.stability import check_refits, measure_stability
from bisslb.analysis.structure import Sets, Structure
from bisslb.analysis.tables.biclusters import Findings
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.io import read_labels
from bisslb.validation import as_cells, names_of


def describe(
    model: BiclusterEstimator,
    X: Any,
    *,
    labels: Any = None,
    column_labels: Any = None,
    annotations: AnyPath | Sets | None = None,
    label_encoding: str | None = None,
    stability: int = 0,
    seed: int = 0,
    n_jobs: int = 1,
) -> Findings:
    """Say what marks each bicluster of ``model`` in ``X``, the matrix that it was fitted to.

    ``labels`` and ``column_labels`` are one label a line (a series goes by its names), ``{label: names}``, or a
    file. ``annotations`` is a GMT or ``{set: names of columns}``. ``stability`` is a number of refits to subsamples,
    drawn from ``seed`` and run in ``n_jobs`` processes. ``label_encoding`` is the code page of files that are not
    in Unicode.
    """
    check_is_fitted(model, "rows_")
    check_refits(stability)
    cells = as_cells(X)
    if cells.shape != model.biclusters_.shape:
        raise InputError(f"the model is of a matrix of shape {model.biclusters_.shape}, not {cells.shape}")
    names = [_names(model, *side) for side in zip(("row", "column"), names_of(X), cells.shape, strict=True)]
    structure = Structure.of(model, *names)
    for side, given in zip(structure.sides, (labels, column_labels), strict=True):
        own = getattr(X, f"{side.axis}_labels", None)  # a BinaryMatrix may bring its own
        if given is not None or isinstance(own, dict):
            side.labels = _labels(own if given is None else given, side.names, f"{side.axis} labels", label_encoding)
    if isinstance(annotations, str | os.PathLike):
        annotations = read_annotations(annotations, names[1], label_encoding)
    refits = measure_stability(model, cells, stability, seed=seed, n_jobs=n_jobs) if stability else None
    return Findings(cells, structure, _among(annotations or {}, names[1], "annotations"), refits)


def _names(model: BiclusterEstimator, axis: str, given: list[str] | None, size: int) -> list[str]:
    fitted = getattr(model, f"{axis}_names_", None)
    if given and fitted and given != fitted:
        new, old = next(pair for pair in zip(given, fitted, strict=True) if pair[0] != pair[1])
        raise InputError(f"this is not the fitted matrix: it has the {axis} {new!r} where the model has {old!r}")
    return given or fitted or [f"{axis}{number}" for number in range(1, size + 1)]


def _labels(given: Any, names: Sequence[str], what: str, encoding: str | None) -> Sets:
    if isinstance(given, str | os.PathLike):
        return read_labels(given, names, label_encoding=encoding)
    if isinstance(given, Mapping):
        return _among(given, names, what)
    if isinstance(given, pd.Series) and given.index.isin(names).any():
        given = given[given.index.isin(names)]
        names = list(given.index)
    elif np.ndim(given) != 1 or len(given) != len(names):
        raise InputError(f"expected {len(names):,} {what}, one each, but got the shape {np.shape(given)}")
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
