"""``assign_file``: place the rows of a new file in the groups and biclusters of a stored model."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from bisslb.analysis.folder.stored import RECORD_FILE, result_folder
from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.groups.naming import GivenNames, joined_names, named_groups, read_group_names
from bisslb.analysis.groups.partition import GroupNames, GroupSets, Partition
from bisslb.analysis.known.row_facts import BatchColumns, Column, as_titles, read_with_batches
from bisslb.analysis.known.sheets import AnyPath
from bisslb.analysis.tables.groups import larger_shares, share_table
from bisslb.errors import InputError
from bisslb.io.parts import is_genotype_format, option
from bisslb.matrix import BinaryMatrix
from bisslb.storage import load
from bisslb.structure import Structure

_BINARISING = ("threshold", "absolute", "one_hot")


def assign_file(
    model: AnyPath,
    path: AnyPath,
    *,
    read_options: Mapping[str, Any] | None = None,
    n_groups: int | Literal["auto"] | None = None,
    level: str | None = None,
    split: GroupNames = None,
    merge: GroupSets = None,
    group_names: GivenNames = None,
    batch_column: BatchColumns = None,
    labels: AnyPath | None = None,
    label_name_column: Column = None,
    label_encoding: str | None = None,
) -> pd.DataFrame:
    """Place the rows of a new file in the groups and biclusters of a stored model, as ``bisslb assign`` does.

    Parameters
    ----------
    model : path
        A result folder or a model file of one of the three BiSSLB methods.
    path : path
        The new file, which is coded as the fitted one was. Columns are matched by name. Those that the model lacks are
        ignored, and those that the file lacks count as missing, as does a column that no record of an edge list or a
        long table names.
    read_options : dict, optional
        The options of ``read_matrix`` for the file's layout, but no filter on columns.
    n_groups, level, split, merge, group_names : optional
        The groups and their names are those of the folder, and these change them as for ``redraw``.
    batch_column : str or list, optional
        The new rows' batches, in ``labels`` or in ``path`` itself. The base rates of a batch that the fit has not seen
        are estimated from its rows.
    labels, label_name_column, label_encoding : optional
        The sample sheet that has ``batch_column``, and how to read it.

    Returns
    -------
    data frame
        A line for each row. ``bicluster_1`` and so on have its probability of being in each bicluster, ``biclusters``
        lists those above ½, and ``group`` is the finest such group. ``main_group``, its probability and the shares are
        as in ``groups.tsv``. BiSSLB gives loadings in place of probabilities, and BiSSLB-Signatures gives exposures and
        the ``cosine`` of their fit; the row is then in the biclusters that are not 0.
    """
    fitted, record = _model_and_record(Path(model))
    options = dict(read_options or {})
    if fitted.has_values and not fitted.coding_:  # it was fitted in memory
        options.setdefault("kinds", "count" if fitted.takes_kinds == "count" else "auto")
    if not hasattr(fitted, "transform"):
        raise InputError(
            f"{model} holds a {type(fitted).__name__} model, and only BiSSLB-Search, BiSSLB and BiSSLB-Signatures can "
            "assign new rows"
        )
    if as_titles(batch_column) and not fitted.structure().batches:
        raise InputError(f"{model} was fitted without batches, so {option('batch_column')} does not apply")
    if labels is not None and not as_titles(batch_column):
        raise InputError(
            f"{option('labels')} is read only for batches here; name their column with {option('batch_column')}"
        )
    structure, partition = fitted.structure(), Partition(n_groups, level, split, merge)
    partition.check(fitted)
    names = joined_names(record.get("group_names", {}).get("names", {}), read_group_names(group_names, label_encoding))
    main = named_groups(structure, partition.after(record), names)

    sheet = None if labels is None else Path(labels)
    matrix, batch, _ = read_with_batches(
        Path(path), options, batch_column, sheet, label_name_column, label_encoding, fitted.coding_
    )
    try:
        placing = fitted.place(matrix, batch=batch) if fitted.finds_groups else _factors(fitted, structure, matrix)
    except InputError as error:
        is_turned = not set(matrix.row_names).isdisjoint(structure.sides[1].names)
        advice = f"; its rows are, so try {option('transpose', not options.get('transpose'))}" * is_turned
        raise InputError(f"{path}: {error}{advice}") from error
    for doubt in _doubts(fitted, record, matrix, options, batch):
        warnings.warn(f"{path}: {doubt}", stacklevel=2)

    if not fitted.finds_groups:
        return placing
    chances = placing.memberships
    table = _bicluster_columns(structure, matrix.row_names, chances, chances > 0.5, fitted.get_feature_names_out())
    if main is None or structure.grouped != 0:
        return table
    if main.in_tree:
        with warnings.catch_warnings(action="ignore"):  # `place` has told of absent columns
            main = main.of_lines(placing.leaves).with_shares(fitted, matrix, batch)
    else:
        of_blocks = np.c_[placing.memberships[:, main.biclusters], np.full(len(table), np.nan)]
        main = replace(main, labels=placing.labels, probabilities=of_blocks[np.arange(len(table)), placing.labels])
    return table.join(_main_columns(structure, main))


def _model_and_record(path: Path) -> tuple[Any, dict[str, Any]]:
    if not (path / RECORD_FILE).is_file():
        return load(path), {}
    with result_folder(path).reading() as (record, _):
        return load(path), record


def _factors(fitted: Any, structure: Structure, matrix: BinaryMatrix) -> pd.DataFrame:
    """The rows' loadings; or their exposures, and how well those explain them."""
    values, cosines = fitted.explain(matrix) if hasattr(fitted, "explain") else (fitted.transform(matrix), None)
    table = _bicluster_columns(structure, matrix.row_names, values, values != 0, fitted.get_feature_names_out())
    return table if cosines is None else table.assign(cosine=cosines)


def _bicluster_columns(
    structure: Structure, names: list[str], values: np.ndarray, is_member: np.ndarray, titles: np.ndarray
) -> pd.DataFrame:
    """``values`` are probabilities, loadings or exposures."""
    table = pd.DataFrame({"name": pd.Series(names, dtype=object)})
    if structure.is_group.any() and structure.grouped == 0:
        finest = structure.finest_groups(values.T)
        table["group"] = pd.Series(finest + 1, dtype="Int64").mask(finest < 0)
    table["biclusters"] = [" ".join(map(str, np.flatnonzero(row) + 1)) for row in is_member]
    return table.join(pd.DataFrame(values, columns=titles))


def _main_columns(structure: Structure, main: MainGroups) -> pd.DataFrame:
    table = pd.DataFrame({"main_group": structure.titles(main.places), "main_group_probability": main.probabilities})
    if main.shares is None:
        return table
    table = table.join(share_table(structure, main, main.shares))
    return table.assign(short_name=structure.short_titles(main.places), larger_share=larger_shares(structure, main))


def _doubts(
    fitted: Any, record: Mapping[str, Any], matrix: BinaryMatrix, options: Mapping[str, Any], batch: Any
) -> Iterator[str]:
    if fitted.finds_groups and fitted.batches_ and batch is None:
        advice = f"to give each row its own, set {option('batch_column')}"
        yield f"the model has batches, and these rows count as one new batch; {advice}"
    if empty := np.flatnonzero((matrix.values > 0).sum(axis=1) + (matrix.values < 0).sum(axis=1) == 0).tolist():
        first = matrix.row_names[empty[0]]
        yield f"{len(empty):,} rows, such as {first!r}, have only zeros or missing cells, so their groups say little"
    if fitted.coding_:
        return
    # The model does not know how its file was coded: it is of an earlier release, or of a matrix in memory.
    fitted_with = record.get("read_options", {})
    for name in _BINARISING:
        if fitted_with.get(name) not in (None, False) and options.get(name) is None:
            yield f"the model's matrix was read with {option(name, fitted_with[name])}, and this one without"
    if is_genotype_format(matrix.format) or is_genotype_format(record.get("input", {}).get("format", "")):
        yield (
            "the model does not hold which homozygote was each SNP's 0, so this file's own commonest is taken. "
            "For a few samples, or another population, the groups will be wrong: fit the original file again"
        )
