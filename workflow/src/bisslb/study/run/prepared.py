"""The file in which a prepared data set passes from job to job."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.atomic import atomic_path
from bisslb.errors import InputError
from bisslb.matrix import BinaryMatrix

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 2  # 1, which a matrix of 0 and 1 keeps, has no kinds


class Prepared(NamedTuple):
    """A matrix, dense or sparse as it was saved, and a group for each row if it has them."""

    values: Any
    groups: list[str]


def save_prepared(
    path: str | os.PathLike[str], values: Any, groups: Sequence[str] = (), **more: Sequence[str] | np.ndarray
) -> None:
    stored = sparse.csr_array(values, dtype=np.float64 if "kinds" in more else np.float32)
    arrays: dict[str, Any] = {name: np.asarray(array) for name, array in more.items()}
    with atomic_path(path) as scratch:
        np.savez_compressed(
            scratch,
            format_version=FORMAT_VERSION if "kinds" in more else 1,
            is_sparse=sparse.issparse(values),
            data=stored.data,
            indices=stored.indices,
            indptr=stored.indptr,
            shape=stored.shape,
            groups=np.array(groups, dtype=str),
            **arrays,
        )


def save_matrix(path: str | os.PathLike[str], matrix: BinaryMatrix, signatures: "pd.DataFrame | None" = None) -> None:
    """Save it with its names, its rows' labels as known groups, which may overlap, and any known ``signatures``."""
    labels = list(matrix.row_labels)
    members = np.zeros((len(labels), matrix.shape[0]), dtype=bool)
    for mask, carriers in zip(members, map(set, matrix.row_labels.values()), strict=True):
        mask[:] = [name in carriers for name in matrix.row_names]
    groups = [labels[at] for at in members.argmax(axis=0)] if (members.sum(axis=0) == 1).all() else []
    names: dict[str, Any] = {"row_names": matrix.row_names, "column_names": matrix.column_names, "group_names": labels}
    names |= {"kinds": matrix.kinds} if set(matrix.kinds) - {"binary"} else {}
    if signatures is not None:
        names |= {"signatures": signatures.to_numpy(), "signature_names": list(signatures.index)}
    save_prepared(path, matrix.values, groups, members=members, **names)


def load_prepared(path: str | os.PathLike[str]) -> Prepared:
    with np.load(path, allow_pickle=False) as stored:
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} has format {stored['format_version']}, from a later bisslb: upgrade")
        values = sparse.csr_array((stored["data"], stored["indices"], stored["indptr"]), shape=tuple(stored["shape"]))
        return Prepared(values if stored["is_sparse"] else values.toarray(), stored["groups"].tolist())


def load_kinds(path: str | os.PathLike[str]) -> list[str]:
    """Each column's kind; nothing for a matrix of 0 and 1. A category's values are codes."""
    with np.load(path, allow_pickle=False) as stored:
        return stored["kinds"].tolist() if "kinds" in stored else []


def load_known_groups(path: str | os.PathLike[str]) -> np.ndarray:
    """A boolean row for each known group."""
    with np.load(path, allow_pickle=False) as stored:
        return stored["members"] if "members" in stored else as_members(stored["groups"])


def load_known_signatures(path: str | os.PathLike[str]) -> dict[str, np.ndarray]:
    """By name, over the matrix's columns."""
    with np.load(path, allow_pickle=False) as stored:
        if "signatures" not in stored:
            return {}
        return dict(zip(stored["signature_names"].tolist(), stored["signatures"], strict=True))


def load_names(path: str | os.PathLike[str]) -> tuple[np.ndarray, np.ndarray]:
    """The rows' and the columns' names, of a file from ``save_matrix``."""
    with np.load(path, allow_pickle=False) as stored:
        return stored["row_names"], stored["column_names"]


def as_members(groups: Sequence[str]) -> np.ndarray:
    return np.unique(groups)[:, None] == np.array(groups)
