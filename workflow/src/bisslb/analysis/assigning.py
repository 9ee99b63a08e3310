"""Place the rows of a new file in the biclusters of a stored model."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from bisslb.analysis.folder.stored import RECORD_FILE, result_folder
from bisslb.analysis.known.row_facts import BatchColumns, Column, as_titles, read_with_batches
from bisslb.analysis.known.sheets import AnyPath, read_group_names
from bisslb.analysis.main_groups import MainGroups, main_groups_of, name_groups
from bisslb.analysis.tables.groups import share_table
from bisslb.errors import InputError
from bisslb.io.parts import FILE_FORMATS, LAYOUTS, option
from bisslb.matrix import BinaryMatrix
from bisslb.storage import load
from bisslb.structure import Structure

_BINARISING = ("threshold", "absolute")


def assign_file(
    model: AnyPath,
    path: AnyPath,
    *,
    read_options: Mapping[str, Any] | None = None,
    n_groups: int | Literal["auto"] | None = None,
    group_names: AnyPath | Mapping[Any, str] | None = None,
    batch_column: BatchColumns = None,
    labels: AnyPath | None = None,
    label_name_column: Column = None,
    label_encoding: str | None = None,
) -> pd.DataFrame:
    """One line for each row of the file ``path``, with its main group and its probability of being in each bicluster.

    ``model`` is a result folder or a model file. Columns are matched by name, and absent ones count as missing.
    ``n_groups`` and ``group_names`` are by default those of the folder. ``batch_column`` is in the sample sheet
    ``labels``, or in ``path`` itself.
    """
    fitted: Any = load(model)
    options = dict(read_options or {})
    if not hasattr(fitted, "transform"):
        raise InputError(f"{model} holds a {type(fitted).__name__} model, and only BiSSLB-Search can assign new rows")
    if as_titles(batch_column) and not fitted.batches_:
        raise InputError(f"{model} was fitted without batches, so {option('batch_column')} does not apply")
    if labels is not None and not as_titles(batch_column):
        raise InputError(
            f"{option('labels')} is read only for batches here; name their column with {option('batch_column')}"
        )
    record = result_folder(Path(model)).read() if (Path(model) / RECORD_FILE).is_file() else {}
    level = record.get("n_groups") if n_groups is None else None if n_groups == "auto" else n_groups
    structure = fitted.structure()
    main = main_groups_of(fitted, structure, level)
    names = record.get("group_names", {}).get("names", {}) if group_names is None else group_names
    name_groups(structure, main, read_group_names(names, label_encoding), "group_names")
    sheet = None if labels is None else Path(labels)
    matrix, batch, _ = read_with_batches(Path(path), options, batch_column, sheet, label_name_column, label_encoding)
    try:
        probabilities = fitted.transform(matrix, batch=batch)
    except InputError as error:
        is_turned = not set(matrix.row_names).isdisjoint(getattr(fitted, "column_names_", ()))
        advice = f"; its rows are, so try {option('transpose', not options.get('transpose'))}" * is_turned
        raise InputError(f"{path}: {error}{advice}") from error
    for doubt in _doubts(record, matrix, options):
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    if fitted.batches_ and batch is None:
        advice = f"to give each row its own, set {option('batch_column')}"
        warnings.warn(f"{path}: the model has batches, and these rows count as one new batch; {advice}", stacklevel=2)
    table = pd.DataFrame({"name": pd.Series(matrix.row_names, dtype=object)})
    if structure.is_group.any() and structure.grouped == 0:
        finest = structure.finest_groups(probabilities.T)
        table["group"] = pd.Series(finest + 1, dtype="Int64").mask(finest < 0)
    table["biclusters"] = [" ".join(map(str, np.flatnonzero(row > 0.5) + 1)) for row in probabilities]
    table = table.join(pd.DataFrame(probabilities, columns=[f"bicluster_{k + 1}" for k in range(len(structure))]))
    if main is None or structure.grouped != 0:
        return table
    with warnings.catch_warnings(action="ignore"):  # `transform` has told of absent columns
        shares = fitted.shares(matrix, level, batch=batch) if main.in_tree else None
        own = fitted.predict(matrix, batch=batch) if level is None else None
    table = table.assign(**_main_columns(structure, main, probabilities, own))
    return table if shares is None else table.join(share_table(structure, main, shares))


def _main_columns(
    structure: Structure, main: MainGroups, probabilities: np.ndarray, labels: np.ndarray | None
) -> dict[str, np.ndarray]:
    """Without the model's own ``labels``, each row goes to its likeliest group."""
    is_listed = main.biclusters < len(structure)
    of_groups = np.full((len(probabilities), len(main) + 1), np.nan)  # the last column stands for no group
    of_groups[:, np.flatnonzero(is_listed)] = probabilities[:, main.biclusters[is_listed]]
    if labels is None:
        members = structure.sides[0].members
        for label in np.flatnonzero(~is_listed):  # a union of listed groups, unless some of those were left out
            parts = np.flatnonzero(structure.is_group & ~members[:, main.labels != label].any(axis=1))
            if np.array_equal(members[parts].sum(axis=0), main.labels == label):
                of_groups[:, label] = np.minimum(probabilities[:, parts].sum(axis=1), 1)
        if np.isnan(of_groups[:, :-1]).any():
            raise InputError(
                f"{option('n_groups', len(main))}: max_biclusters left some of these groups out of the model"
            )
        labels = of_groups[:, :-1].argmax(axis=1)
    return {
        "main_group": structure.titles(np.r_[main.biclusters, -1][labels]),
        "main_group_probability": of_groups[np.arange(labels.size), labels],
    }


def _doubts(record: Mapping[str, Any], matrix: BinaryMatrix, options: Mapping[str, Any]) -> Iterator[str]:
    """Signs that a 1 in the new file does not mean what it meant in the fitted one."""
    fitted_with = record.get("read_options", {})
    for name in _BINARISING:
        if fitted_with.get(name) not in (None, False) and options.get(name) is None:
            yield f"the model's matrix was read with {option(name, fitted_with[name])}, and this one without"
    reader = (FILE_FORMATS | LAYOUTS).get(matrix.format)
    if reader and reader.module.startswith("_genotypes"):
        yield "a SNP's 0 is the commonest homozygote of its own file, which may not be that of the fitted file"
