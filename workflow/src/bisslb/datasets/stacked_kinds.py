"""Make files that were read with ``kinds`` agree on each column's kind and codes, so that they can be stacked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.io.parts import rank
from bisslb.kinds import is_number
from bisslb.matrix import BinaryMatrix

# Each can hold the numbers of those before it.
_BY_WIDTH = ("binary", "dosage", "categorical", "count", "continuous")


def agreed_kinds(parts: Sequence[BinaryMatrix]) -> dict[str, str]:
    """By name, the kind that holds a column's values in all files; "auto" may have chosen otherwise in each."""
    kinds: dict[str, str] = {}
    for part in parts:
        for name, kind in zip(part.column_names, part.kinds, strict=False):
            kinds[name] = max(kind, kinds.get(name, kind), key=_BY_WIDTH.index)
    texts = (name for part in parts for name, levels in part.categories.items() if not all(map(is_number, levels)))
    return kinds | dict.fromkeys(texts, "categorical")


def with_shared_levels(parts: Sequence[BinaryMatrix]) -> list[BinaryMatrix]:
    names = dict.fromkeys(name for part in parts for name in part.categories)
    levels = {
        name: sorted({level for part in parts for level in part.categories.get(name, ())}, key=rank) for name in names
    }
    return [_recoded(part, {name: levels[name] for name in part.categories}) for part in parts]


def _recoded(part: BinaryMatrix, levels: dict[str, list[str]]) -> BinaryMatrix:
    if levels == part.categories:
        return part
    values = part.values.copy() if isinstance(part.values, np.ndarray) else sparse.lil_array(part.values)
    for at, name in enumerate(part.column_names):
        if name in levels:
            old = sparse.csr_array(part.values[:, [at]]).toarray()
            codes = np.array([*map(levels[name].index, part.categories[name]), np.nan])
            values[:, [at]] = codes[np.nan_to_num(old, nan=-1).astype(np.intp)]
    return replace(part, values=sparse.csr_array(values), categories=levels)
