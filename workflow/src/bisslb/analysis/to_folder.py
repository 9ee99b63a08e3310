"""``fit_file`` and ``redraw``: read and fit a file, or open an earlier result; describe the fit; and write that."""

import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from bisslb.analysis.describing import check_no_reference, describe
from bisslb.analysis.findings import Findings
from bisslb.analysis.folder.files import file_names, write_files
from bisslb.analysis.folder.publishing import OutputFolder
from bisslb.analysis.folder.reopening import earlier_sheet, labels_in_fitted_file, reopen
from bisslb.analysis.folder.stored import StoredFit, result_folder
from bisslb.analysis.groups.naming import GivenNames, joined_names, settled_names
from bisslb.analysis.groups.partition import GroupNames, GroupSets, Partition
from bisslb.analysis.known.files import Known, KnownFiles
from bisslb.analysis.known.row_facts import BatchColumns, Column, is_for_batches_alone
from bisslb.analysis.known.scoring import known_scores
from bisslb.analysis.known.sheets import AnyPath
from bisslb.analysis.progress import announce
from bisslb.analysis.read_and_fit import FileFit, code_page
from bisslb.analysis.refits.refitting import check_refits
from bisslb.analysis.refits.shuffles import fit_shuffles
from bisslb.analysis.report.first_screen import brief
from bisslb.analysis.report.share_panels import ShareChoice, share_counts
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.io.parts import option


class Result(NamedTuple):
    """What ``fit_file`` and ``redraw`` return.

    Attributes
    ----------
    folder : Path
        The result folder.
    model : estimator
        The fitted model.
    summary : data frame
        The table of ``biclusters.tsv``.
    record : dict
        The settings and the outcome, as in ``run.json``.
    """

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
    group_names: GivenNames = None,
    reference: AnyPath | None = None,
    batch_column: BatchColumns = None,
    n_groups: int | None = None,
    level: str | None = None,
    split: GroupNames = None,
    merge: GroupSets = None,
    compare: GroupSets = None,
    shares: ShareChoice = None,
    shares_order: str | None = None,
    shuffles: int | None = None,
    stability: int = 0,
    seed: int = 0,
    n_jobs: int = 1,
    progress: bool = False,
    implementation: str = "native",
    original_options: Mapping[str, Any] | None = None,
) -> Result:
    """Read a file, fit a method to it, and write a result folder, as ``bisslb fit`` does.

    Labels, annotations and the truth never reach the method. Missing cells that had to be filled, and a limit that
    stopped the fit, are Python warnings.

    Parameters
    ----------
    path : path
        The file of the matrix.
    out : path
        The result folder. An earlier result there is replaced all at once, and other files are left alone.
    method : str
        A method's name or its key in the config.
    params, read_options : dict, optional
        The arguments of the estimator, and those of ``read_matrix``.
    labels, label_column, label_name_column : optional
        A file of the rows' labels, whose columns are chosen as for ``read_labels``. Without ``labels``,
        ``label_column`` is a column of ``path`` itself.
    column_labels, column_label_column, column_label_name_column : optional
        The same for the columns.
    truth : path, optional
        Known biclusters to score against: a members table, a model file, or a result's or a simulation's folder.
    label_encoding : str, optional
        The code page of the other files, if they are not in Unicode. By default it is the matrix's.
    batch_column : str or list, optional
        The columns that give the rows' batches: in ``labels`` if that has them, and otherwise in ``path``. With
        several, each combination is a batch. Rows without a batch form one of their own.
    annotations, column_info, group_names, reference : paths, optional
        As for ``describe``.
    n_groups, level, split, merge, compare, shares, shares_order : optional
        As for ``describe``.
    shuffles : int, optional
        The number of refits to shuffled copies. By default the search makes 3, if it found anything and the matrix has
        at most a million ones and missing cells.
    stability : int
        The number of refits to subsamples.
    seed : int
        The seed of the method and of the refits.
    n_jobs : int
        The most threads to use, and the most refits to run at once.
    progress : bool
        Show progress on standard error.
    implementation : {"native", "original"}
        "original" runs the authors' own program.
    original_options : dict, optional
        Further arguments of ``competitors.Original``.

    Returns
    -------
    Result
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
    partition = Partition(n_groups, level, split, merge)
    partition.check(steps.estimator)
    if (share_counts(shares, shares_order) is not None or compare) and not steps.estimator.finds_groups:
        raise InputError(f"{option('compare' if compare else 'shares')} needs groups, which only BiSSLB-Search finds")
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
        reference,
    )
    check_no_reference(steps.estimator, reference)
    roles = [*files.paths, *["labels"] * (reading.get("label_column") is not None)]
    inputs = [source, *files.paths.values(), *filter(None, [sheet])]
    folder = _checked_folder(Path(out), steps.estimator, roles, inputs)
    matrix = steps.read(source, reading, batch_column, *batch_sheet)
    known = files.read((matrix.row_names, matrix.column_names), source)
    fit = steps.fit(matrix)
    announce(progress, f"Writing {folder.path}")
    try:
        findings = _describe(fit, known, partition, compare=compare, shares=shares, shares_order=shares_order)
    except InputError as error:  # the groups were not known before the fit, which is too dear to lose
        _write(folder, fit, _describe(fit, known, Partition()))
        raise InputError(
            f"{error}; {out} was written with the fit's own groups, which bisslb report can change"
        ) from error
    return _write(folder, fit, findings)


def redraw(
    folder: AnyPath,
    out: AnyPath | None = None,
    *,
    matrix: AnyPath | None = None,
    n_groups: int | Literal["auto"] | None = None,
    level: str | None = None,
    split: GroupNames = None,
    merge: GroupSets = None,
    compare: GroupSets = None,
    shares: ShareChoice = None,
    shares_order: str | None = None,
    shuffles: int | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    **known: Any,
) -> Result:
    """Write the tables, figures and report of a result again, as ``bisslb report`` does. Its model stays as it is.

    The other keywords are those of ``fit_file``. Each replaces what the result had, and the rest is kept.

    Parameters
    ----------
    folder : path
        The result folder.
    out : path, optional
        Write here, and leave ``folder`` as it is.
    matrix : path, optional
        Where the fitted file is now, if it is needed and has moved. A folder without ``report_data.npz`` needs its
        input and label files unchanged. They are looked for at their recorded paths, from the working directory and
        from each folder above the result.
    n_groups, level : optional
        Start from other groups. ``n_groups="auto"`` returns to the search's own.
    split, merge : optional
        These go on from the result's groups, unless ``n_groups`` or ``level`` starts anew.
    compare : optional
        "none" drops the earlier comparisons.
    group_names : path or dict, optional
        These add to the result's names, and an empty name takes one away.
    label_column : str or int, optional
        Without ``labels``, another column of the result's sample sheet, or else of the fitted file.

    Returns
    -------
    Result
    """
    origin, source = Path(folder), None if matrix is None else Path(matrix)
    check_refits("shuffles", shuffles or 0)
    title = known.pop("label_column", None) if known.get("labels") is None else None
    replaced = {role for role, path in known.items() if path is not None} | ({"labels"} if title is not None else set())
    fit, partition = reopen(origin, source, replaced), Partition(n_groups, level, split, merge)
    partition.check(fit.model)
    if title is not None:
        known |= _relabel(fit, origin, source, str(title), known)
    files = KnownFiles(**known)
    roles = [*files.paths, *fit.sets, *fit.record.keys() & {"truth"}]
    target = _checked_folder(origin if out is None else Path(out), fit.model, roles, list(files.paths.values()))
    read = files.read(fit.names, origin)
    findings = _describe(fit, read, partition, compare=compare, shares=shares, shares_order=shares_order)
    if shuffles is not None:
        findings.record.pop("shuffles", None)
    if shuffles:
        findings.record["shuffles"] = fit_shuffles(
            fit.model, findings.data, shuffles, seed=fit.record.get("seed") or 0, n_jobs=n_jobs, progress=progress
        )
    return _write(target, fit, findings, fit.manifest if target.path.resolve() == origin.resolve() else None)


def _relabel(fit: StoredFit, folder: Path, source: Path | None, title: str, known: dict[str, Any]) -> dict[str, Any]:
    """Take labels from the column ``title`` of the fitted file, or return the keywords that read the earlier sheet."""
    if source is None and (keywords := earlier_sheet(folder, fit.record, title, known.get("label_encoding"))):
        return keywords | {"label_name_column": known.get("label_name_column") or keywords["label_name_column"]}
    sets = labels_in_fitted_file(folder, fit, source, title)
    fit.learn(sets)
    fit.record = _without(fit.record, sets) | {"own_label_column": title}
    return {}


def _checked_folder(out: Path, model: BiclusterEstimator, roles: list[str], inputs: list[Path]) -> OutputFolder:
    folder = result_folder(out)
    folder.check(file_names(roles, model), inputs)
    return folder


def _without(record: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """The record less the files in these roles, and less their warnings."""
    gone = {text for role in keys for text in record.get(role, {}).get("warnings", ())}
    kept = {key: value for key, value in record.items() if key not in keys}
    return kept | {"warnings": [text for text in record["warnings"] if text not in gone]}


def _describe(fit: StoredFit, known: Known, partition: Partition, **shown: Any) -> Findings:
    """With what is newly ``known``, and with the record of all that it shows. The rest stays as the fit had it."""
    fit.learn(known.sets)
    fit.column_info = known.column_info or fit.column_info
    record = _without(fit.record, known.record) | known.record
    record["warnings"] += [text for described in known.record.values() for text in described.get("warnings", ())]
    record |= {name: value for name, value in shown.items() if value not in (None, ())}
    names = joined_names(fit.record.get("group_names", {}).get("names", {}), known.group_names)
    shown = {name: record.get(name) for name in ("compare", "shares", "shares_order")}
    findings = describe(
        fit.model,
        fit.matrix,
        annotations=fit.annotations,
        column_info=pd.DataFrame(fit.column_info, fit.matrix.column_names),
        group_names=names,
        reference=known.reference,
        **vars(partition.after(fit.record)),
        **shown,
    )
    record = {key: value for key, value in record.items() if key not in ("n_groups", "groups")}
    record |= ({} if findings.main is None else findings.main.choice) | {"compare": findings.compared}
    if "group_names" in record:
        with warnings.catch_warnings(action="ignore"):  # `describe` has told of names without a group
            record["group_names"]["names"] = settled_names(names, findings.structure, findings.main)
    if findings.signatures and "reference" in record:  # the result holds no copy of the known signatures
        findings.signatures.nearest = record["reference"].setdefault("nearest", findings.signatures.nearest)
    record["scores"] = known_scores(
        findings.structure, findings.ari, known.truth, record["scores"], fit.model.biclusters_
    )
    findings.stability, findings.record = fit.stability, record
    return findings


def _write(folder: OutputFolder, fit: StoredFit, findings: Findings, made_from: bytes | None = None) -> Result:
    record, main = findings.record, findings.main
    findings.shuffles = record.get("shuffles")
    record |= {"in_brief": brief(findings), "n_main_groups": len(main) if main is not None and main.in_tree else 0}
    with folder.writing(record, made_from) as scratch:
        fit.write(scratch)
        write_files(scratch, findings, record)
    for caution in record["warnings"]:
        warnings.warn(caution, stacklevel=3)
    return Result(folder.path, fit.model, findings.summary, record)
