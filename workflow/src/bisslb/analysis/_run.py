"""From a file to a result folder."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from bisslb.analysis._findings import Findings, gather, sides_of
from bisslb.analysis._folder import OutputFolder
from bisslb.analysis._progress import announce, compiling_announced
from bisslb.analysis._record import describe_file, describe_input, versions
from bisslb.analysis._report import write_report
from bisslb.analysis._scoring import Named, align, label_scores, read_biclusters, truth_scores
from bisslb.analysis._tables import write_gmt, write_members, write_table
from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.errors import InputError
from bisslb.fitting import Fit, build_estimator, fit_estimator
from bisslb.io import read_matrix
from bisslb.io._labels import read as read_label_file
from bisslb.io._settings import option
from bisslb.matrix import BinaryMatrix
from bisslb.plots.heatmap import draw_heatmap
from bisslb.registry import METHODS, method_key
from bisslb.storage import MODEL_FILE, save
from bisslb.validation import as_cells

_Path = str | os.PathLike[str]
_Sheet = tuple[_Path | None, str | int | None, str | int | None]  # a file, and its columns of labels and of names
_FILES = ("biclusters.tsv", "members.tsv", "rows.gmt", "columns.gmt", MODEL_FILE, "heatmap.png", "report.html")
_SCORES_FILE = "scores.tsv"
_MAX_DRAWN = 300
_CAPS = {
    "size_cap": "stopped at its limit on the number of biclusters; there may be more",
    "iteration_cap": "stopped at its limit on iterations before it converged",
    "time_limit": "stopped at its time limit; the result is incomplete",
}


class Result(NamedTuple):
    """The result folder, the fitted model, the table of ``biclusters.tsv`` and the settings of ``run.json``."""

    folder: Path
    model: BiclusterEstimator
    summary: pd.DataFrame
    record: dict[str, Any]


def fit_file(
    path: _Path,
    out: _Path,
    *,
    method: str = "bisslb_search",
    params: Mapping[str, Any] | None = None,
    read_options: Mapping[str, Any] | None = None,
    labels: _Path | None = None,
    label_column: str | int | None = None,
    label_name_column: str | int | None = None,
    column_labels: _Path | None = None,
    column_label_column: str | int | None = None,
    column_label_name_column: str | int | None = None,
    truth: _Path | None = None,
    seed: int = 0,
    n_jobs: int = 1,
    progress: bool = False,
    implementation: str = "native",
    original_options: Mapping[str, Any] | None = None,
) -> Result:
    """Read ``path``, fit ``method`` with ``params``, and write the result into the folder ``out``.

    ``read_options`` go to ``read_matrix``. ``labels`` and ``column_labels`` are files of labels, whose columns are
    chosen as for ``read_labels``; without ``labels``, ``label_column`` is a column of ``path`` itself. ``truth`` is a
    members table or a folder of known biclusters. Labels and truth add scores and never reach the method.
    An earlier result in ``out`` is replaced all at once, and other files there are left alone.
    """
    source, key = Path(path), method_key(method)
    label = METHODS[key].label
    estimator = build_estimator(
        key,
        params,
        seed=seed,
        n_jobs=n_jobs,
        progress=progress,
        implementation=implementation,
        original_options=original_options,
    )
    try:
        estimator._validate_params()
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from error
    given = {"labels": labels, "column_labels": column_labels, "truth": truth}
    known = {role: Path(file) for role, file in given.items() if file is not None}
    folder = OutputFolder(Path(out), "run.json", "bisslb-result")
    is_scored = bool(known) or label_column is not None or (read_options or {}).get("label_column") is not None
    folder.check([*_FILES, _SCORES_FILE] if is_scored else _FILES, [source, *known.values()])

    announce(progress, f"Reading {source}")
    reading = dict(read_options or {})
    sheets = {
        "": (labels, label_column, label_name_column),
        "column_": (column_labels, column_label_column, column_label_name_column),
    }
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        matrix = _read_labelled(source, reading, sheets)
    planted = _read_truth(known["truth"], source, matrix) if truth is not None else None
    record: dict[str, Any] = {"input": describe_input(source, matrix), "read_options": reading}
    record |= {role: describe_file(file) for role, file in known.items()}
    for prefix, (file, label_at, name_at) in sheets.items():
        if file is not None and (label_at, name_at) != (None, None):
            record[f"{prefix}labels"] |= {"label_column": label_at, "name_column": name_at}
    if planted is not None:
        record["truth"] = describe_file(planted[1])

    announce(progress, f"Fitting {label} to {matrix.shape[0]:,} x {matrix.shape[1]:,} cells")
    with (
        compiling_announced(progress),
        threadpool_limits(n_jobs if n_jobs > 0 else None),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always", UserWarning)
        fit = fit_estimator(estimator, matrix.values)

    announce(progress, f"Writing {folder.path}")
    rows, columns = sides_of(fit.model, matrix.row_names, matrix.column_names)
    rows.labels, columns.labels = matrix.row_labels, matrix.column_labels
    strongest_first = hasattr(fit.model, "A_")
    findings = gather(as_cells(matrix), rows, columns, getattr(fit.model, "evidence_", None), strongest_first)
    scores = [label_scores(side) for side in (rows, columns) if side.labels]
    if planted is not None:
        scores += truth_scores(planted[0], _padded(fit.model.biclusters_, planted[0].shape))
    record |= {
        "method": label,
        "implementation": implementation,
        "params": fit.model.get_params(deep=False),
        "seed": seed,
        "threads": n_jobs,
        "status": fit.model.status_,
        "n_biclusters": fit.model.n_biclusters_,
        "n_filled": fit.n_filled,
        "seconds": round(fit.seconds, 3),
        "scores": scores,
        "warnings": _cautions(label, fit, doubts + caught),
        "versions": versions(),
    }
    with folder.writing(record) as scratch:
        _write_files(scratch, fit.model, findings, record)
    for caution in record["warnings"]:
        warnings.warn(caution, stacklevel=2)
    return Result(folder.path, fit.model, findings.summary, record)


def _read_labelled(source: Path, reading: dict[str, Any], sheets: dict[str, _Sheet]) -> BinaryMatrix:
    """The matrix with the labels of both sides. A label column of the matrix's own file is added to ``reading``."""
    file, label_at, name_at = sheets[""]
    if label_at is not None and name_at is None and (file is None or Path(file).resolve() == source.resolve()):
        reading["label_column"] = label_at
        sheets = sheets | {"": (None, None, None)}
    for prefix, (file, label_at, name_at) in sheets.items():
        if file is None and (label_at, name_at) != (None, None):
            chosen = f"{prefix}label_column" if name_at is None else f"{prefix}label_name_column"
            raise InputError(f"{option(chosen)} needs a file of labels, given with {option(f'{prefix}labels')}")
    matrix = read_matrix(source, **reading)
    if (file := sheets[""][0]) is not None:
        matrix.row_labels = read_label_file(file, matrix.row_names, *sheets[""][1:])
    if (file := sheets["column_"][0]) is not None:
        matrix.column_labels = read_label_file(file, matrix.column_names, *sheets["column_"][1:], prefix="column_")
    return matrix


def _read_truth(path: Path, source: Path, matrix: BinaryMatrix) -> tuple[Biclusters, Path]:
    """The true biclusters over the matrix's names followed by any others, and the file that holds them."""
    truth = read_biclusters(path, as_truth=True)
    nothing = Named(Biclusters.from_indices([], matrix.shape), (matrix.row_names, matrix.column_names), source, True)
    return align(truth, nothing)[0], truth.source


def _padded(biclusters: Biclusters, shape: tuple[int, int]) -> Biclusters:
    return Biclusters(
        *(np.pad(side, ((0, 0), (0, size - side.shape[1]))) for side, size in zip(biclusters, shape, strict=True))
    )


def _cautions(label: str, fit: Fit, caught: list[warnings.WarningMessage]) -> list[str]:
    cautions = list(dict.fromkeys(str(warning.message).rstrip(".") for warning in caught))
    if fit.n_filled:
        cautions.append(f"{label} cannot leave out missing cells, so it was given 0 for {fit.n_filled:,} of them")
    already_told = any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
    if fit.model.status_ != "ok" and not (fit.model.status_ == "iteration_cap" and already_told):
        cautions.append(f"{label} {_CAPS.get(fit.model.status_, f'ended with the status {fit.model.status_}')}")
    return cautions


def _write_files(folder: Path, model: BiclusterEstimator, findings: Findings, record: dict[str, Any]) -> None:
    rows, columns, summary = findings.rows, findings.columns, findings.summary
    write_table(summary, folder / "biclusters.tsv")
    write_members(rows, columns, folder / "members.tsv")
    write_gmt(rows, summary, folder / "rows.gmt")
    write_gmt(columns, summary, folder / "columns.gmt")
    if record["scores"]:
        write_table(pd.DataFrame(record["scores"]), folder / _SCORES_FILE)
    save(model, folder / MODEL_FILE, row_names=rows.names, column_names=columns.names)
    drawn = findings.ranking[:_MAX_DRAWN]
    title = f"{record['method']} on {Path(record['input']['path']).name}"
    draw_heatmap(
        findings.cells,
        *(side.members[drawn] * (np.int8(1) if side.signs is None else side.signs[drawn]) for side in (rows, columns)),
        path=folder / "heatmap.png",
        numbers=drawn + 1,
        row_names=rows.names,
        column_names=columns.names,
        title=title if len(drawn) == len(summary) else f"{title}: {len(drawn)} of {len(summary):,} biclusters",
    )
    write_report(findings, record, folder / "heatmap.png", folder / "report.html")
