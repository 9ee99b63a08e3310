"""What the formats inside HDF5 files share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.errors import InputError
from bisslb.io._arrays.compressed import checked_sparse
from bisslb.io._formats import HDF5_MAGIC
from bisslb.io._limits import check_dense, check_entries, check_sides
from bisslb.io._source import Source


@contextmanager
def open_hdf5(source: Source, description: str = "HDF5") -> Iterator[Any]:
    h5py = source.library("h5py", "h5py", "hdf5")
    try:
        with source.unpacked() as path, path.open("rb") as stream, h5py.File(stream, "r") as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, IndexError, AttributeError, RuntimeError) as error:
        raise source.error(f"is not a readable {description} file; it may be damaged or cut short ({error})") from error


def is_hdf5_with(source: Source, mark: Callable[[Any], bool]) -> bool:
    if not source.head.startswith(HDF5_MAGIC):
        return False
    with open_hdf5(source) as file:
        return mark(file)


def is_group(node: Any) -> bool:
    return hasattr(node, "keys")


def dense_matrix(source: Source, dataset: Any) -> np.ndarray:
    n_rows, n_columns = dataset.shape
    check_dense(source.name, n_rows, n_columns)
    return dataset[()]


def sparse_matrix(
    source: Source, group: Any, kind: str, shape: Any, keys: tuple[str, ...] = ("data", "indices", "indptr")
) -> sparse.sparray:
    n_rows, n_columns = map(int, shape)
    check_sides(source.name, n_rows, n_columns)
    check_entries(source.name, max(group[key].size for key in keys))
    data, indices, pointers = (group[key][()] for key in keys)
    return checked_sparse(kind, (data, indices, pointers), (n_rows, n_columns))
