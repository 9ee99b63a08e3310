"""The file in which a prepared data set passes from job to job."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.atomic import atomic_path
from bisslb.errors import InputError

FORMAT_VERSION = 1


class Prepared(NamedTuple):
    """A matrix of 0, 1 and NaN, dense or sparse as it was saved, and a group for each row if it has them."""

    values: Any
    groups: list[str]


def save_prepared(path: str | os.PathLike[str], values: Any, groups: Sequence[str] = ()) -> None:
    stored = sparse.csr_array(values, dtype=np.float32)
    with atomic_path(path) as scratch:
        np.savez_compressed(
            scratch,
            format_version=FORMAT_VERSION,
            is_sparse=sparse.issparse(values),
            data=stored.data,
            indices=stored.indices,
            indptr=stored.indptr,
            shape=stored.shape,
            groups=np.array(groups, dtype=str),
        )


def load_prepared(path: str | os.PathLike[str]) -> Prepared:
    with np.load(path, allow_pickle=False) as stored:
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} has format {stored['format_version']}, from a later bisslb: upgrade")
        values = sparse.csr_array((stored["data"], stored["indices"], stored["indptr"]), shape=tuple(stored["shape"]))
        return Prepared(values if stored["is_sparse"] else values.toarray(), stored["groups"].tolist())
