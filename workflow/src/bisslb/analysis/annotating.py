"""Write a model's memberships into an AnnData."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from bisslb.analysis.structure import Structure
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.io.parts import numbered_repeats
from bisslb.validation import places_of


def annotate(adata: Any, model: BiclusterEstimator, key: str = "bisslb") -> None:
    """Add the biclusters of ``model`` to ``adata``, as data frames with one column a bicluster.

    ``obsm[key]`` and ``varm[key]`` say who is a member. ``{key}_direction`` has 1 for raised members and -1 for
    lowered ones, and ``{key}_probability`` the method's probabilities, if it has any. If there are groups,
    ``obs[key]`` or ``var[key]`` has each line's finest. Lines are matched by name; one that was not fitted is in none.
    Repeats of a name are matched in their order, also after ``var_names_make_unique``.
    """
    check_is_fitted(model, "rows_")
    structure = Structure.of(model, getattr(model, "row_names_", []), getattr(model, "column_names_", []))
    titles = [f"bicluster_{k + 1}" for k in range(len(structure))]
    slots = (adata.obs_names, adata.obsm, adata.obs), (adata.var_names, adata.varm, adata.var)
    places = []
    for side, (index, _, table) in zip(structure.sides, slots, strict=True):
        if not side.names and len(index) != side.members.shape[1]:
            raise InputError(
                f"the model has {side.members.shape[1]:,} unnamed {side.axis}s, the AnnData {len(index):,}"
            )
        places.append(_places(side.names, table, side.axis) if side.names else np.arange(len(index)))
    for axis, (side, (index, arrays, table)) in enumerate(zip(structure.sides, slots, strict=True)):
        present = places[axis] >= 0
        layers = {"": side.members, "_direction": structure.directions[axis], "_probability": side.probabilities}
        for suffix, values in layers.items():
            arrays.pop(key + suffix, None)
            if values is not None:
                spread = np.zeros((len(index), len(titles)), dtype=values.dtype)
                spread[places[axis][present]] = values.T[present]
                arrays[key + suffix] = pd.DataFrame(spread, index=index, columns=titles)
        if axis == structure.grouped and structure.is_group.any():
            finest = structure.finest_groups(arrays[key].to_numpy().T)
            numbers = [str(k + 1) for k in range(len(titles))]
            table[key] = pd.Categorical.from_codes(finest, numbers).remove_unused_categories()


def _places(fitted: Sequence[str], table: pd.DataFrame, axis: str) -> np.ndarray:
    """Where the fitted names stand in the index, or else in the column that ``name_column`` took them from."""
    wanted = numbered_repeats([name.strip() for name in fitted])
    names = _spelled_as(wanted, table.index)
    if len(set(wanted).intersection(names)) * 2 <= min(len(wanted), len(names)):
        columns = [_spelled_as(wanted, cells) for _, cells in table.items() if cells.dtype.kind == "O"]
        names = max([names, *columns], key=lambda found: len(set(wanted).intersection(found)))
    return places_of(wanted, names, axis)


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
