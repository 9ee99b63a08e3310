"""Write a model's memberships into an AnnData."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from bisslb.analysis.known.sheets import AnyPath, read_group_names
from bisslb.analysis.main_groups import main_groups_of, name_groups
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.matching import line_up
from bisslb.names import numbered_repeats
from bisslb.structure import Structure
from bisslb.validation import Cells, as_cells, with_columns


def annotate(
    adata: Any,
    model: BiclusterEstimator,
    key: str = "bisslb",
    *,
    n_groups: int | None = None,
    group_names: AnyPath | Mapping[Any, str] | None = None,
    X: Any = None,
) -> None:
    """Add the biclusters of ``model`` to ``adata``, as data frames with one column a bicluster.

    ``obsm[key]`` and ``varm[key]`` say who is a member. ``{key}_direction`` has 1 for raised members and -1 for
    lowered ones, and ``{key}_probability`` the method's probabilities, if it has any. If there are groups,
    ``obs[key]`` or ``var[key]`` has each line's finest. Lines are matched by name; one that was not fitted is in none.
    Repeats of a name are matched in their order, also after ``var_names_make_unique``.

    The search also adds ``obs[{key}_main]`` with each line's main group, or one of ``n_groups``, under its name in
    ``group_names``; ``obs[{key}_main_probability]``; and ``obsm[{key}_shares]``. Shares are measured on ``X``, the
    fitted matrix, which by default is taken from ``adata``, or from its ``raw`` if it holds scaled data.
    """
    check_is_fitted(model, "rows_")
    structure = model.structure()
    structure.sides[0].names, structure.sides[1].names = (
        getattr(model, f"{axis}_names_", []) for axis in ("row", "column")
    )
    titles = [f"bicluster_{k + 1}" for k in range(len(structure))]
    slots = (adata.obs_names, adata.obsm, adata.obs), (adata.var_names, adata.varm, adata.var)
    places = []
    for side, (index, _, table) in zip(structure.sides, slots, strict=True):
        if not side.names and len(index) != side.members.shape[1]:
            raise InputError(
                f"the model has {side.members.shape[1]:,} unnamed {side.axis}s, the AnnData {len(index):,}"
            )
        places.append(_places(side.names, table, side.axis) if side.names else np.arange(len(index)))
    main = main_groups_of(model, structure, n_groups)
    if group_names is not None:
        name_groups(structure, main, read_group_names(group_names), "group_names")
    shares = None
    if main is not None and main.in_tree and structure.grouped == 0:
        shares = _shares(adata, model, structure, places, n_groups, X)
    for axis, (side, (index, arrays, table)) in enumerate(zip(structure.sides, slots, strict=True)):
        layers = {"": side.members, "_direction": structure.directions[axis], "_probability": side.probabilities}
        for suffix, values in layers.items():
            arrays.pop(key + suffix, None)
            if values is not None:
                spread = _spread(values.T, places[axis], len(index), 0)
                arrays[key + suffix] = pd.DataFrame(spread, index=index, columns=titles)
        if axis == structure.grouped and structure.is_group.any():
            finest = structure.finest_groups(arrays[key].to_numpy().T)
            numbers = [str(k + 1) for k in range(len(titles))]
            table[key] = pd.Categorical.from_codes(finest, numbers).remove_unused_categories()
    adata.obsm.pop(f"{key}_shares", None)
    for _, _, table in slots:
        table.drop(columns=[f"{key}_main", f"{key}_main_probability"], errors="ignore", inplace=True)
    if main is not None:
        table, own = slots[structure.grouped][2], places[structure.grouped]
        names = structure.titles(main.biclusters).tolist()
        table[f"{key}_main"] = pd.Categorical.from_codes(_spread(main.labels, own, len(table), -1), names)
        table[f"{key}_main_probability"] = _spread(main.probabilities, own, len(table), np.nan)
        if shares is not None:
            columns = [name.replace("/", "_") for name in names]  # an h5ad file would take a slash for a folder
            adata.obsm[f"{key}_shares"] = pd.DataFrame(shares, index=table.index, columns=columns)


def _spread(values: np.ndarray, places: np.ndarray, length: int, absent: float) -> np.ndarray:
    """The ``values`` of the fitted lines, at their ``places`` among the AnnData's."""
    spread = np.full((length, *values.shape[1:]), absent, dtype=values.dtype)
    spread[places[places >= 0]] = values[places >= 0]
    return spread


def _shares(
    adata: Any, model: Any, structure: Structure, places: list[np.ndarray], n_groups: int | None, X: Any
) -> np.ndarray | None:
    """One line for each of the AnnData's rows, with NaN for one that was not fitted."""
    rows, batch = places[0], structure.batch_labels
    if X is not None:
        if (shape := as_cells(X).shape) != model.biclusters_.shape:
            raise InputError(f"X must be the fitted matrix, of shape {model.biclusters_.shape}, not {shape}")
        return _spread(model.shares(X, n_groups, batch=batch), rows, adata.n_obs, np.nan)
    fitted_names, present = structure.sides[1].names, rows >= 0
    for source in (adata, adata.raw):
        try:
            cells = Cells(*(pattern[rows[present]] for pattern in as_cells(source)))
            cells = with_columns(cells, _places(fitted_names, source.var, "column") if fitted_names else places[1])
        except InputError:
            continue
        shares = model.shares(cells, n_groups, batch=None if batch is None else batch[present])
        return _spread(shares, rows[present], adata.n_obs, np.nan)
    warnings.warn(
        "the AnnData holds no counts in X or raw, so shares are left out; give the fitted matrix as X", stacklevel=3
    )
    return None


def _places(fitted: Sequence[str], table: pd.DataFrame, axis: str) -> np.ndarray:
    """Where the fitted names stand in the index, or else in the column that ``name_column`` took them from."""
    wanted = numbered_repeats([name.strip() for name in fitted])
    names = _spelled_as(wanted, table.index)
    if len(set(wanted).intersection(names)) * 2 <= min(len(wanted), len(names)):
        columns = [_spelled_as(wanted, cells) for _, cells in table.items() if cells.dtype.kind == "O"]
        names = max([names, *columns], key=lambda found: len(set(wanted).intersection(found)))
    return line_up(wanted, names, axis, "the model", "the AnnData")


def _spelled_as(wanted: list[str], cells: Any) -> list[str]:
    """The second X is 'X#2' to the readers, and 'X-1' once AnnData has made the names unique."""
    names = numbered_repeats([str(cell).strip() for cell in cells])
    known = set(wanted)
    unmatched = known.difference(names)
    for at, name in enumerate(names if unmatched else ()):
        if found := re.fullmatch(r"(.+)([-#])(\d{1,9})", name):
            other = f"{found[1]}#{int(found[3]) + 1}" if found[2] == "-" else f"{found[1]}-{int(found[3]) - 1}"
            names[at] = other if other in unmatched and name not in known else name
    return names
