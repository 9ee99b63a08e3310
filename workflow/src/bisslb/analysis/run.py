"""Write a result folder: from a file, or from an earlier folder without fitting again."""

import shutil
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from bisslb.analysis.file_fit import FileFit, code_page, save_model, worth_telling
from bisslb.analysis.folder.files import file_names, write_files
from bisslb.analysis.folder.publishing import OutputFolder
from bisslb.analysis.folder.record import noting_warnings
from bisslb.analysis.folder.reopening import earlier_sheet, labels_in_fitted_file, reopen
from bisslb.analysis.folder.stored import DATA_FILE, Fitted, result_folder, save_data
from bisslb.analysis.known.details import add_details
from bisslb.analysis.known.files import Known, KnownFiles
from bisslb.analysis.known.row_facts import BatchColumns, Column, is_for_batches_alone
from bisslb.analysis.known.scoring import known_scores
from bisslb.analysis.known.sheets import AnyPath
from bisslb.analysis.main_groups import check_n_groups, main_groups_of, name_groups
from bisslb.analysis.progress import announce
from bisslb.analysis.refits.refitting import check_refits
from bisslb.analysis.refits.shuffles import fit_shuffles
from bisslb.analysis.report.first_screen import brief
from bisslb.analysis.tables.groups import Tables
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.storage import MODEL_FILE
from bisslb.structure import Structure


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
    column_info: AnyPath | None = None,
    group_names: AnyPath | Mapping[Any, str] | None = None,
    batch_column: BatchColumns = None,
    n_groups: int | None = None,
    shuffles: int | None = None,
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
    ``column_info`` is a table of facts about the columns, and ``group_names`` one of groups' numbers and names.
    ``batch_column`` is one or several columns of ``labels``, or of ``path`` itself, that give the rows' batches.
    ``n_groups`` replaces the number of main groups that the search chose. ``shuffles`` is a number of refits to
    shuffled copies; by default, a few where they are cheap.
    An earlier result in ``out`` is replaced all at once, and other files there are left alone.
    """
    source, reading = Path(path), dict(read_options or {})
    steps = FileFit(
        method=method,
        params=params,
        stability=stability,
        shuffles=shuffles,
        seed=seed,
        n_jobs=n_jobs,
        progress=progress,
        implementation=implementation,
        original_options=original_options,
    )
    check_n_groups(n_groups, steps.estimator)
    encoding = label_encoding or code_page(reading)
    sheet = None if labels is None or Path(labels).resolve() == source.resolve() else Path(labels)
    batch_sheet = sheet, label_name_column, encoding
    if label_column is not None and label_name_column is None and sheet is None:
        reading["label_column"], labels, label_column = label_column, None, None
    elif is_for_batches_alone(sheet, label_column, batch_column, encoding):
        labels = label_name_column = None
    files = KnownFiles(
        labels,
        label_column,
        label_name_column,
        column_labels,
        column_label_column,
        column_label_name_column,
        annotations,
        truth,
        encoding,
        column_info,
        group_names,
    )
    roles = [*files.paths, *["labels"] * (reading.get("label_column") is not None)]
    inputs = [source, *files.paths.values(), *filter(None, [sheet])]
    folder = _checked_folder(Path(out), steps.estimator, roles, inputs)
    matrix = steps.read(source, reading, batch_column, *batch_sheet)
    known = _read_known(files, (matrix.row_names, matrix.column_names), source)
    fitted = steps.fit(matrix)
    announce(progress, f"Writing {folder.path}")
    try:
        _choose_level(fitted, n_groups)
    except InputError as error:  # the size of the tree was not known before the fit, which is too dear to lose
        _publish(folder, fitted, known, lambda scratch: save_model(fitted, scratch))
        raise InputError(
            f"{error}; {out} was written with the fit's own groups, which bisslb report can change"
        ) from error
    return _publish(folder, fitted, known, lambda scratch: save_model(fitted, scratch))


def redraw(
    folder: AnyPath,
    out: AnyPath | None = None,
    *,
    matrix: AnyPath | None = None,
    n_groups: int | Literal["auto"] | None = None,
    shuffles: int | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    **known: Any,
) -> Result:
    """Write the tables, figures and report of the result in ``folder`` again, there or into ``out``. Its model stays.

    The keywords are those of ``fit_file``; each replaces what the result had. ``n_groups="auto"`` returns to the
    search's own main groups. Without ``labels``, ``label_column`` is another column of the result's file of labels, or
    else of the fitted file. ``matrix`` is where that file is now, if it is needed and has moved.
    """
    origin, source = Path(folder), None if matrix is None else Path(matrix)
    check_refits("shuffles", shuffles or 0)
    title = known.pop("label_column", None) if known.get("labels") is None else None
    replaced = {role for role, path in known.items() if path is not None} | ({"labels"} if title is not None else set())
    fitted = reopen(origin, source, replaced)
    if title is not None:
        known |= _relabel(fitted, origin, source, str(title), known)
    files = KnownFiles(**known)
    roles = [*files.paths, *fitted.known, *fitted.record.keys() & {"truth"}]
    target = _checked_folder(origin if out is None else Path(out), fitted.model, roles, list(files.paths.values()))
    read = _read_known(files, fitted.names, origin)
    if n_groups is not None:
        _choose_level(fitted, None if n_groups == "auto" else n_groups)
    if shuffles:
        fitted.record["shuffles"] = fit_shuffles(
            fitted.model, fitted.cells, shuffles, seed=fitted.record.get("seed") or 0, n_jobs=n_jobs, progress=progress
        )
    elif shuffles == 0:
        fitted.record.pop("shuffles", None)
    return _publish(target, fitted, read, lambda scratch: shutil.copyfile(origin / MODEL_FILE, scratch / MODEL_FILE))


def _relabel(fitted: Fitted, folder: Path, source: Path | None, title: str, known: dict[str, Any]) -> dict[str, Any]:
    """Take labels from the column ``title`` of the fitted file, or return the keywords that read the earlier sheet."""
    record = fitted.record
    if source is None and (sheet := earlier_sheet(folder, record, title, known.get("label_encoding"))):
        name_column = known.get("label_name_column") or record["labels"].get("name_column")
        return {"labels": sheet, "label_column": title, "label_name_column": name_column}
    for role, sets in labels_in_fitted_file(folder, record, fitted.names, source, title).items():
        fitted.known[role] = sets
        if earlier := record.pop(role, None):
            record["warnings"] = _without_doubts(record["warnings"], [earlier["path"]])
    record["own_label_column"] = title
    return {}


def _choose_level(fitted: Fitted, n_groups: int | None) -> None:
    """Record ``n_groups``, if the tree can be cut there."""
    main_groups_of(fitted.model, _structure(fitted), n_groups)
    fitted.record.pop("n_groups", None)
    if n_groups is not None:
        fitted.record["n_groups"] = int(n_groups)


def _checked_folder(out: Path, model: BiclusterEstimator, roles: list[str], inputs: list[Path]) -> OutputFolder:
    folder = result_folder(out)
    folder.check(file_names(roles, has_main_groups=hasattr(model, "cut")), inputs)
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
    fitted.column_info = known.column_info or fitted.column_info
    record = earlier | known.record
    with noting_warnings(doubts):
        tables = _tables_of(fitted, record)
    record["scores"] = known_scores(tables.structure, tables.ari, known.truth, earlier["scores"])
    replaced = [earlier[role]["path"] for role in known.record.keys() & earlier.keys()]
    cautions = worth_telling(_without_doubts(earlier["warnings"], replaced), fitted.model)
    record |= {"warnings": list(dict.fromkeys(cautions + doubts)), "in_brief": brief(tables)}
    record["n_main_groups"] = len(tables.main) if tables.main is not None and tables.main.in_tree else 0
    with folder.writing(record) as scratch:
        put_model(scratch)
        save_data(fitted, scratch / DATA_FILE)
        write_files(scratch, tables, record)
    for caution in record["warnings"]:
        warnings.warn(caution, stacklevel=3)
    return Result(folder.path, fitted.model, tables.summary, record)


def _tables_of(fitted: Fitted, record: dict[str, Any]) -> Tables:
    structure = _structure(fitted)
    for axis, (side, role) in enumerate(zip(structure.sides, ("labels", "column_labels"), strict=True)):
        side.labels = fitted.known.get(role, {})
        add_details(side, fitted.details if axis == structure.marking else {}, fitted.column_info if axis else {})
    main = main_groups_of(fitted.model, structure, record.get("n_groups"), fitted.cells)
    if named := record.get("group_names"):
        name_groups(structure, main, {int(number): name for number, name in named["names"].items()}, named["path"])
    annotations = fitted.known.get("annotations", {})
    return Tables(fitted.cells, structure, annotations, fitted.stability, main, record.get("shuffles"))


def _without_doubts(cautions: list[str], paths: list[str]) -> list[str]:
    """A doubt about a file starts with its name, and goes when the file is replaced."""
    return [caution for caution in cautions if not caution.startswith(tuple(f"{path}: " for path in paths))]


def _structure(fitted: Fitted) -> Structure:
    structure = fitted.model.structure()
    structure.sides[0].names, structure.sides[1].names = fitted.names
    return structure
