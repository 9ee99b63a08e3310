"""What the formats inside HDF5 files share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.errors import InputError
from bisslb.io._arrays.stored import as_texts, checked_sparse
from bisslb.io._columns import condition_titles
from bisslb.io._formats import HDF5_MAGIC
from bisslb.io._limits import MAX_NAME_BYTES, MAX_SIDE, check_dense, check_entries, check_sides
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.matrix import Details

# What h5py and our own steps raise on a file that lacks a part or has one of another kind.
_DAMAGE = (OSError, KeyError, ValueError, TypeError, IndexError, AttributeError, RuntimeError)


def open_hdf5(source: Source, description: str) -> Any:
    """The file, open until the read is over."""
    return source.resources.enter_context(_opened(source, description))


@contextmanager
def _opened(source: Source, description: str = "HDF5") -> Iterator[Any]:
    h5py = source.library("h5py", "h5py", "hdf5")
    with (
        source.blaming(f"is not a readable {description} file; it may be damaged or cut short", *_DAMAGE),
        source.unpacked.open("rb") as stream,
        h5py.File(stream, "r") as file,
    ):
        yield file


def is_hdf5_with(source: Source, mark: Callable[[Any], bool]) -> bool:
    if not source.head.startswith(HDF5_MAGIC):
        return False
    with _opened(source) as file:
        return mark(file)


def is_group(node: Any) -> bool:
    return hasattr(node, "keys")


def vector(source: Source, dataset: Any, length: int | None = None) -> np.ndarray:
    """An entry for each of ``length`` rows or columns, or any list. Its size is only a claim, so it is checked."""
    count = len(dataset) if dataset.shape else 1
    if length is not None and count != length:
        raise source.error(f"{dataset.name} has {count:,} entries, but that side of the matrix has {length:,}")
    if count > MAX_SIDE or dataset.nbytes > MAX_NAME_BYTES:
        raise source.error(f"{dataset.name} is past the limit of {MAX_SIDE:,} names or {MAX_NAME_BYTES:,} bytes")
    return dataset[()]


def stored_details(
    source: Source, settings: Settings, titles: Iterable[str], load: Callable[[str], np.ndarray]
) -> Details:
    """Loaded while the file is open, and turned into text when asked for. A flaw only matters in a chosen column."""
    stored = {}
    for title in titles:
        try:
            stored[title] = load(title)
        except (InputError, *_DAMAGE) as error:
            if title in (*settings.labelling, *(settings.name_column or ()), *condition_titles(settings.where)):
                raise
            source.note(f"The column {title!r} was passed over: {error}.")
    return Details({title: partial(as_texts, values) for title, values in stored.items()})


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
    return checked_sparse(kind, [group[key][()] for key in keys], (n_rows, n_columns))
