"""NumPy's .npz archives: a SciPy sparse matrix, or plain arrays.

String arrays called row_names and column_names give the names. Of several matrices, ``array`` must choose one.
"""

import math
import zipfile

import numpy as np
from scipy import sparse

from bisslb.io._arrays.npy import read_dense, read_header, read_whole
from bisslb.io._arrays.stored import as_texts, checked_sparse, choose_array
from bisslb.io._contents import Axis, Contents
from bisslb.io._limits import check_entries, check_sides
from bisslb.io._settings import Settings
from bisslb.io._source import Source

_NAME_KEYS = (("row_names", "rownames"), ("column_names", "col_names", "colnames"))
_Headers = dict[str, tuple[tuple[int, ...], np.dtype]]


def recognises(source: Source) -> bool:
    return any(name.endswith(".npy") for name in source.members)


def read(source: Source, settings: Settings) -> Contents:
    with source.archive() as archive:
        headers: _Headers = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    headers[member.removesuffix(".npy")] = read_header(source, stream)
        values: np.ndarray | sparse.sparray
        if {"format", "shape", "data"} <= headers.keys() and settings.array is None:
            values = sparse.csr_array(_sparse_matrix(source, archive, headers))
        else:
            with archive.open(_choose_array(source, headers, settings.array) + ".npy") as stream:
                values = read_dense(source, stream)
        row_names, column_names = (
            _names(source, archive, headers, keys, count) for keys, count in zip(_NAME_KEYS, values.shape, strict=True)
        )
    return Contents(values, Axis(row_names), Axis(column_names))


def _choose_array(source: Source, headers: _Headers, wanted: str | None) -> str:
    if wanted in headers:
        return wanted
    matrices = [name for name, (shape, dtype) in headers.items() if len(shape) == 2 and dtype.kind in "biuf"]
    if not matrices and any(dtype.hasobject for _, dtype in headers.values()):
        raise source.error("holds pickled Python objects, which are never opened; use scipy.sparse.save_npz or numbers")
    shapes = {name: shape for name, (shape, _) in headers.items()}
    name = choose_array(source, shapes, [] if wanted else matrices, wanted)
    if len(headers) > 1:
        source.note(f"The array {name!r} was read.")
    return name


def _load(source: Source, archive: zipfile.ZipFile, headers: _Headers, name: str) -> np.ndarray:
    shape, dtype = headers[name]
    if dtype.hasobject:
        raise source.error(f"the array {name!r} holds pickled Python objects, which are never opened")
    check_entries(source.name, math.prod(shape) * math.ceil(dtype.itemsize / 8))
    with archive.open(f"{name}.npy") as stream:
        return read_whole(source, stream, f"the array {name!r} is cut short: it does not hold the values")


def _sparse_matrix(source: Source, archive: zipfile.ZipFile, headers: _Headers) -> sparse.sparray:
    def load(name: str) -> np.ndarray:
        if name not in headers:
            raise source.error(f"is not a whole SciPy sparse matrix: the array {name!r} is absent")
        return _load(source, archive, headers, name)

    size = load("shape")
    if size.shape != (2,) or size.dtype.kind not in "iu":
        raise source.error("the sparse array does not have two dimensions")
    shape = int(size[0]), int(size[1])
    check_sides(source.name, *shape)
    kind = "".join(load("format").astype(str).ravel())
    data = load("data")
    if data.dtype.kind not in "biuf":
        raise source.error(f"holds values of type {data.dtype}, not real numbers")
    with source.blaming("is not a valid SciPy sparse matrix", ValueError, TypeError, ZeroDivisionError):
        if kind == "coo":
            return sparse.coo_array(
                (data, tuple(load("coords")) if "coords" in headers else (load("row"), load("col"))), shape
            )
        if kind == "dia":
            return sparse.dia_array((data, load("offsets")), shape)
        return checked_sparse(kind, (data, load("indices"), load("indptr")), shape)


def _names(
    source: Source, archive: zipfile.ZipFile, headers: _Headers, keys: tuple[str, ...], count: int
) -> list[str] | None:
    for key in (key for key in keys if key in headers):
        shape, dtype = headers[key]
        if shape == (count,) and dtype.kind in "USiu":
            return as_texts(_load(source, archive, headers, key))
        source.note(f"The array {key!r} was not used: it must hold {count} plain strings, not pickled objects.")
    return None
