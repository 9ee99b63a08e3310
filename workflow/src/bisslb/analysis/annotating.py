"""``annotate``: write a model's memberships into an AnnData."""

import warnings
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.groups.naming import GivenNames, named_groups, read_group_names
from bisslb.analysis.groups.partition import GroupNames, GroupSets, Partition
from bisslb.analysis.known.fitted_matrix import fitted_cells, fitted_places, unscaled
from bisslb.analysis.report.appearance import main_colours
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.structure import Structure

_COLUMNS = ("", "_main", "_main_probability", "_short_name")
_ARRAYS = ("", "_direction", "_probability", "_shares", "_exposures")


def annotate(
    adata: Any,
    model: BiclusterEstimator,
    key: str = "bisslb",
    *,
    n_groups: int | None = None,
    level: str | None = None,
    groups: GroupNames = None,
    split: GroupNames = None,
    merge: GroupSets = None,
    group_names: GivenNames = None,
    X: Any = None,
) -> None:
    """Write the groups and biclusters of a model into an AnnData.

    Parameters
    ----------
    adata : AnnData
        Its cells and genes are matched by name, also after ``var_names_make_unique``, and one that was not fitted is in
        no bicluster. If the model's genes were named from a column of ``var``, that column is found. A view becomes a
        copy, and its parent stays as it is.
    model : estimator
        Any fitted or reloaded model.
    key : str
        The start of every name that is written; "bisslb" in the list below.
    n_groups, level, groups, split, merge, group_names : optional
        The main groups and their names, as for ``describe``.
    X : matrix, optional
        The fitted matrix, on which shares are measured. By default it is that of ``adata``, or of its ``raw`` if it
        holds scaled data.

    Notes
    -----
    It writes those of the following that the method has. If the groups are of genes, their columns are in ``var``,
    and there are no shares.

    ``obs["bisslb_main"]``, ``obs["bisslb_short_name"]``
        Each cell's main group, by your name or its number, and by its short name. ``uns`` has the report's colours.
    ``obs["bisslb_main_probability"]``
        The probability that the cell belongs there.
    ``obs["bisslb"]``
        The number of its finest group.
    ``obsm["bisslb_shares"]``
        Its shares of the main groups.
    ``obsm["bisslb_exposures"]``
        Its counts from each signature.
    ``obsm["bisslb"]``, ``varm["bisslb"]``
        A column for each bicluster, which says whether the cell or gene is a member.
    ``"bisslb_direction"``, ``"bisslb_probability"``
        Likewise in ``obsm`` and ``varm``: 1 for a raised member and -1 for a lowered one; and the probability of being
        a member.

    To save the AnnData, you need an anndata that can write with your pandas. On Python 3.11, that means pandas 2.
    """
    structure, partition = model.structure(), Partition(n_groups, level, split, merge, groups)
    partition.check(model)
    places = [fitted_places(model, adata, axis) for axis in (0, 1)]
    main = named_groups(structure, partition, read_group_names(group_names))
    if main is not None and main.in_tree and structure.grouped == 0:
        main = _with_shares(main, model, structure, places[0] >= 0, adata, X)
    _clear(adata, key)

    titles = [f"bicluster_{k + 1}" for k in range(len(structure))]
    slots = (adata.obsm, adata.obs), (adata.varm, adata.var)
    for axis, (side, (arrays, table)) in enumerate(zip(structure.sides, slots, strict=True)):
        layers = {"": side.members, "_direction": structure.directions[axis], "_probability": side.probabilities}
        for suffix, values in layers.items():
            if values is not None:
                arrays[key + suffix] = pd.DataFrame(_spread(values.T, places[axis], len(table), 0), table.index, titles)
        if axis == structure.grouped and structure.is_group.any():
            finest = structure.finest_groups(arrays[key].to_numpy().T)
            numbers = [str(k + 1) for k in range(len(titles))]
            table[key] = pd.Categorical.from_codes(finest, numbers).remove_unused_categories()
    if (exposures := vars(model).get("exposures_")) is not None:
        spread = _spread(exposures, places[0], adata.n_obs, np.nan)
        adata.obsm[f"{key}_exposures"] = pd.DataFrame(spread, adata.obs_names, cast(Any, model).get_feature_names_out())
    if main is None:
        return
    table, own = slots[structure.grouped][1], places[structure.grouped]
    names = structure.titles(main.biclusters).tolist()
    for suffix, categories in (("_main", names), ("_short_name", list(map(structure.short_name, main.biclusters)))):
        table[key + suffix] = pd.Categorical.from_codes(_spread(main.labels, own, len(table), -1), categories)
        adata.uns[f"{key}{suffix}_colors"] = np.array(main_colours(main), dtype=object)  # for scanpy's plots
    table[f"{key}_main_probability"] = _spread(main.probabilities, own, len(table), np.nan)
    if main.shares is not None:
        columns = [name.replace("/", "_") for name in names]  # an h5ad file would take a slash for a folder
        adata.obsm[f"{key}_shares"] = pd.DataFrame(_spread(main.shares, own, len(table), np.nan), table.index, columns)


def _clear(adata: Any, key: str) -> None:
    """Take away an earlier annotation, which a view has from its parent."""
    if adata.is_view and adata.isbacked:
        raise InputError("a view of a file cannot be annotated; copy it first, with adata.to_memory()")
    if adata.is_view:
        adata.obs = adata.obs.copy()  # writing makes a view an object of its own
    for arrays, table in ((adata.obsm, adata.obs), (adata.varm, adata.var)):
        table.drop(columns=[key + suffix for suffix in _COLUMNS], errors="ignore", inplace=True)
        for suffix in _ARRAYS:
            arrays.pop(key + suffix, None)
    for suffix in _COLUMNS:
        adata.uns.pop(f"{key}{suffix}_colors", None)


def _spread(values: np.ndarray, places: np.ndarray, length: int, absent: float) -> np.ndarray:
    """The ``values`` of the fitted lines, at their ``places`` among the AnnData's."""
    spread = np.full((length, *values.shape[1:]), absent, dtype=values.dtype)
    spread[places[places >= 0]] = values[places >= 0]
    return spread


def _with_shares(
    main: MainGroups, model: BiclusterEstimator, structure: Structure, is_present: np.ndarray, adata: Any, X: Any
) -> MainGroups:
    """Measured for the fitted rows that the AnnData has."""
    try:
        source, cells = unscaled(model, adata if X is None else X)
    except InputError:
        if X is not None:
            raise
        warnings.warn(
            "the AnnData holds no counts in X or raw, so shares are left out; give the fitted matrix as X", stacklevel=3
        )
        return main
    assert structure.hierarchy is not None
    rows, columns = fitted_places(model, source, 0), fitted_places(model, source, 1, "count as missing in the shares")
    kept, batch = np.flatnonzero(is_present & (rows >= 0)), structure.batch_labels
    measured = main.of_lines(structure.hierarchy.probabilities[:, kept]).with_shares(
        model, fitted_cells(model, cells, rows[kept], columns), None if batch is None else batch[kept]
    )
    shares, probabilities = np.full((len(rows), len(main)), np.nan), main.probabilities.copy()
    shares[kept], probabilities[kept] = measured.shares, measured.probabilities
    return replace(main, shares=shares, probabilities=probabilities)
