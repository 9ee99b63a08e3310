"""Write a model's memberships into an AnnData."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from bisslb.analysis._sides import Structure
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.validation import places_of


def annotate(adata: Any, model: BiclusterEstimator, key: str = "bisslb") -> None:
    """Add the biclusters of ``model`` to ``adata``, as data frames with one column a bicluster.

    ``obsm[key]`` and ``varm[key]`` say who is a member. ``{key}_direction`` has 1 for raised members and -1 for
    lowered ones, and ``{key}_probability`` the method's probabilities, if it has any. If there are groups,
    ``obs[key]`` or ``var[key]`` has each line's finest. Lines are matched by name; one that was not fitted is in none.
    """
    check_is_fitted(model, "rows_")
    structure = Structure.of(model, getattr(model, "row_names_", []), getattr(model, "column_names_", []))
    titles = [f"bicluster_{k + 1}" for k in range(len(structure))]
    slots = (adata.obs_names, adata.obsm, adata.obs), (adata.var_names, adata.varm, adata.var)
    places = []
    for side, (index, _, _) in zip(structure.sides, slots, strict=True):
        if not side.names and len(index) != side.members.shape[1]:
            raise InputError(
                f"the model has {side.members.shape[1]:,} unnamed {side.axis}s, the AnnData {len(index):,}"
            )
        places.append(places_of(side.names or list(index), list(index), side.axis))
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
