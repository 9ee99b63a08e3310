"""Write a result folder: from a file, or from an earlier folder without fitting again."""

import shutil
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bisslb.analysis.file_fit import FileFit, save_model
from bisslb.analysis.folder.publishing import OutputFolder
from bisslb.analysis.folder.record import noting_warnings
from bisslb.analysis.folder.reopening import reopen
from bisslb.analysis.folder.stored import DATA_FILE, Fitted, result_folder, save_data
from bisslb.analysis.known.files import AnyPath, Column, Known, KnownFiles
from bisslb.analysis.known.scoring import label_scores, truth_scores
from bisslb.analysis.progress import announce
from bisslb.analysis.report.figures import picture_of
from bisslb.analysis.report.page import write_report
from bisslb.analysis.structure import Structure
from bisslb.analysis.tables.biclusters import Findings
from bisslb.analysis.tables.enrichment import PARTS
from bisslb.analysis.tables.writing import write_gmt, write_table
from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.plots.heatmap import save_heatmap
from bisslb.storage import MODEL_FILE

_PARTS = {"": None} | {f"_{part}": sign for sign, part in PARTS.items()}
_FILES = (
    *("biclusters.tsv", "members.tsv", MODEL_FILE, DATA_FILE, "heatmap.png", "heatmap.pdf", "report.html"),
    *(f"{axis}s{suffix}.gmt" for axis in ("row", "column") for suffix in _PARTS),
)
_SCORES, _LABEL_TESTS, _ANNOTATION_TESTS = "scores.tsv", "label_enrichment.tsv", "annotation_enrichment.tsv"
_FILES_OF = {
    "labels": (_SCORES, _LABEL_TESTS),
    "column_labels": (_SCORES, _LABEL_TESTS),
    "annotations": (_ANNOTATION_TESTS,),
    "truth": (_SCORES,),
}


class Result(NamedTuple):
    """The result folder, the fitted model, the table of ``biclusters.tsv`` and the settings of ``run.json``."""

    folder: Path
    model: BiclusterEstimator
    summary: pd.DataFrame
    record: dict[str, Any]


def fit_file(
    path: AnyPath,
    out: AnyPath,
    *,
    method: str = "bisslb_search",
    params: Mapping[str, Any] | None = None,
    read_options: Mapping[str, Any] | None = None,
    labels: AnyPath | None = None,
    label_column: Column = None,
    label_name_column: Column = None,
    column_labels: AnyPath | None = None,
    column_label_column: Column = None,
    column_label_name_column: Column = None,
    annotations: AnyPath | None = None,
    truth: AnyPath | None = None,
    label_encoding: str | None = None,
    stability: int = 0,
    seed: int = 0,
    n_jobs: int = 1,
    progress: bool = False,
    implementation: str = "native",
    original_options: Mapping[str, Any] | None = None,
) -> Result:
    """Read ``path``, fit ``method`` with ``params``, and write the result into the folder ``out``.

    ``read_options`` go to ``read_matrix``. ``labels`` and ``column_labels`` are files of labels, whose columns are
    chosen as for ``read_labels``; without ``labels``, ``label_column`` is a column of ``path`` itself.
    ``annotations`` is a GMT of sets of columns, and ``truth`` a members table or a folder of known biclusters. None
    of these reaches the method. ``stability`` is a number of refits to subsamples. ``label_encoding`` is the code
    page of labels and annotations that are not in Unicode; by default, the matrix's.
    An earlier result in ``out`` is replaced all at once, and other files there are left alone.
    """
    source, reading = Path(path), dict(read_options or {})
    steps = FileFit(
        method=method,
        params=params,
        stability=stability,
        seed=seed,
        n_jobs=n_jobs,
        progress=progress,
        implementation=implementation,
        original_options=original_options,
    )
    in_own_file = labels is None or Path(labels).resolve() == source.resolve()
    if label_column is not None and label_name_column is None and in_own_file:
        reading["label_column"], labels, label_column = label_column, None, None
    files = KnownFiles(
        labels,
        label_column,
        label_name_column,
        column_labels,
        column_label_column,
        column_label_name_column,
        annotations,
        truth,
        label_encoding or _code_page(reading),
    )
    roles = [*files.paths, *["labels"] * (reading.get("label_column") is not None)]
    folder = _checked_folder(Path(out), roles, [source, *files.paths.values()])
    matrix = steps.read(source, reading)
    known = _read_known(files, (matrix.row_names, matrix.column_names), source)
    fitted = steps.fit(matrix)
    announce(progress, f"Writing {folder.path}")
    return _publish(folder, fitted, known, lambda scratch: save_model(fitted, scratch))


def redraw(folder: AnyPath, out: AnyPath | None = None, *, matrix: AnyPath | None = None, **known: Any) -> Result:
    """Write the tables, heat map and report of the result in ``folder`` again, there or into ``out``, without a fit.

    The keywords are those of ``fit_file`` for labels, annotations and truth; each replaces what the result had.
    ``matrix`` is the fitted file, needed only if the folder is too old to hold its matrix and the file has moved.
    """
    origin, files = Path(folder), KnownFiles(**known)
    fitted = reopen(origin, None if matrix is None else Path(matrix), set(files.paths))
    roles = [*files.paths, *fitted.known, *fitted.record.keys() & {"truth"}]
    target = _checked_folder(origin if out is None else Path(out), roles, list(files.paths.values()))
    read = _read_known(files, fitted.names, origin)
    return _publish(target, fitted, read, lambda scratch: shutil.copyfile(origin / MODEL_FILE, scratch / MODEL_FILE))


def _code_page(reading: Mapping[str, Any]) -> str | None:
    encoding = str(reading.get("encoding") or "")
    return encoding if encoding and not encoding.lower().startswith("utf") else None


def _checked_folder(out: Path, roles: list[str], inputs: list[Path]) -> OutputFolder:
    folder = result_folder(out)
    folder.check([*_FILES, *(name for role in roles for name in _FILES_OF[role])], inputs)
    return folder


def _read_known(files: KnownFiles, names: tuple[list[str], list[str]], source: Path) -> tuple[Known, list[str]]:
    doubts: list[str] = []
    with noting_warnings(doubts):
        return files.read(names, source), doubts


def _publish(
    folder: OutputFolder, fitted: Fitted, read: tuple[Known, list[str]], put_model: Callable[[Path], object]
) -> Result:
    (known, doubts), earlier = read, fitted.record
    fitted.known |= known.sets
    structure = Structure.of(fitted.model, *fitted.names)
    for side, role in zip(structure.sides, ("labels", "column_labels"), strict=True):
        side.labels = fitted.known.get(role, {})
    findings = Findings(fitted.cells, structure, fitted.known.get("annotations", {}), fitted.stability)
    scores = [label_scores(side) for side in structure.sides if side.labels]
    if known.truth is None:
        scores += [score for score in earlier["scores"] if score["against"] == "truth"]
    else:
        scores += truth_scores(known.truth, _padded(fitted.model.biclusters_, known.truth.shape))
    # A doubt about a file starts with its name, and goes when the file is replaced.
    outdated = tuple(f"{earlier[role]['path']}: " for role in known.record.keys() & earlier.keys())
    cautions = [caution for caution in earlier["warnings"] if not caution.startswith(outdated)] + doubts
    record = earlier | known.record | {"scores": scores, "warnings": list(dict.fromkeys(cautions))}
    with folder.writing(record) as scratch:
        put_model(scratch)
        save_data(fitted, scratch / DATA_FILE)
        _write_files(scratch, findings, record)
    for caution in record["warnings"]:
        warnings.warn(caution, stacklevel=3)
    return Result(folder.path, fitted.model, findings.summary, record)


def _padded(biclusters: Biclusters, shape: tuple[int, int]) -> Biclusters:
    return Biclusters(
        *(np.pad(side, ((0, 0), (0, size - side.shape[1]))) for side, size in zip(biclusters, shape, strict=True))
    )


def _write_files(folder: Path, findings: Findings, record: dict[str, Any]) -> None:
    write_table(findings.members, folder / "members.tsv", digits=4)
    tables = {
        "biclusters.tsv": findings.summary,
        _SCORES: pd.DataFrame(record["scores"]) if record["scores"] else None,
        _LABEL_TESTS: findings.label_enrichment,
        _ANNOTATION_TESTS: findings.annotation_enrichment,
    }
    for name, table in tables.items():
        if table is not None:
            write_table(table, folder / name)
    for axis, side in enumerate(findings.structure.sides):
        for suffix, sign in _PARTS.items():
            members = findings.ordered_members(axis, sign)
            write_gmt(members, side.names, findings.summary, folder / f"{side.axis}s{suffix}.gmt", suffix)
    title = f"{record['method']} on {Path(record['input']['path']).name}"
    save_heatmap(picture_of(findings, title), [folder / "heatmap.png", folder / "heatmap.pdf"])
    write_report(findings, record, folder / "heatmap.png", folder / "report.html")
