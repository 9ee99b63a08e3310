"""MATLAB's .mat files: through SciPy, or through h5py from version 7.3."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.io._arrays.annotations import annotated_matrix, as_texts
from bisslb.io._arrays.compressed import checked_sparse
from bisslb.io._arrays.hdf5 import dense_matrix, is_group, open_hdf5, sparse_matrix
from bisslb.io._columns import some
from bisslb.io._limits import check_dense, check_sides
from bisslb.io._result import AMOUNTS, binarise_array
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

_TEXT = ("cell", "char")
_NUMBERS = ("double", "single", "logical", "sparse", "int", "uint")


class _Variable(NamedTuple):
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any]

    def is_vector(self, length: int) -> bool:
        if self.kind == "char":
            return self.shape[0] == length
        return self.shape in ((length, 1), (1, length)) and self.kind.startswith(("cell", *_NUMBERS))


def read(source: Source, settings: Settings) -> BinaryMatrix:
    with (_hdf5_variables if source.head.startswith(b"MATLAB 7.3") else _variables)(source) as variables:
        name = _choose(source, variables, settings)
        matrix = variables[name]
        (check_sides if matrix.kind in ("sparse", "logical") else check_dense)(source.name, *matrix.shape)
        values = matrix.load()
        if sparse.issparse(values):
            values = sparse.csc_array(values)
            values = checked_sparse("csc", (values.data, values.indices, values.indptr), values.shape)
        source.presence = AMOUNTS
        binary = binarise_array(source, values, settings)
        beside = [
            {key: partial(_texts, other) for key, other in variables.items() if key != name and other.is_vector(length)}
            for length in matrix.shape
        ]
        row_key, column_key = (_naming(variables, vectors, settings) for vectors in beside)
        used = [f"{key!r} names its {side}" for key, side in ((row_key, "rows"), (column_key, "columns")) if key]
        source.note("; ".join([f"The variable {name!r} was read", *used]) + ".")
        return annotated_matrix(
            source, binary, settings, beside[0], row_key, beside[1][column_key]() if column_key else None
        )


def _choose(source: Source, variables: dict[str, _Variable], settings: Settings) -> str:
    listed = some([f"{name!r} {variable.shape}" for name, variable in variables.items()]) or "no variables"
    arrays = [name for name, (shape, kind, _) in variables.items() if len(shape) == 2 and kind.startswith(_NUMBERS)]
    if settings.array is not None:
        if settings.array not in arrays:
            raise source.error(f"has no matrix of numbers called {settings.array!r}; it holds {listed}")
        return settings.array
    matrices = [name for name in arrays if min(variables[name].shape) > 1] or arrays
    if not matrices:
        raise source.error(f"has no two-dimensional array of numbers; it holds {listed}")
    if len(matrices) > 1:
        raise source.error(f"holds several matrices ({listed}); choose one with {option('array')}")
    return matrices[0]


def _naming(variables: dict[str, _Variable], vectors: dict[str, Any], settings: Settings) -> str | None:
    """The one list of mostly distinct texts that has the length of this side."""
    texts = [key for key in vectors if variables[key].kind in _TEXT and key != settings.label_column]
    distinct = [key for key in texts if len(set(names := vectors[key]())) >= 0.9 * len(names)]
    return distinct[0] if len(distinct) == 1 else None


def _texts(variable: _Variable) -> list[str]:
    values = variable.load()
    if variable.kind == "cell":
        return ["".join(as_texts(cell)).strip() for cell in np.ravel(values)]
    return [text.strip() for text in as_texts(values.toarray() if sparse.issparse(values) else values)]


@contextmanager
def _variables(source: Source) -> Iterator[dict[str, _Variable]]:
    from scipy.io import loadmat, whosmat

    def guarded(call: Callable[..., Any], **options: Any) -> Any:
        try:
            with path.open("rb") as stream, warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return call(stream, **options)
        except MemoryError:
            raise
        except Exception as error:  # SciPy has no one error class for a damaged file
            raise source.error(f"is not a readable MATLAB file; it may be damaged or cut short ({error})") from error

    def load(name: str) -> Any:
        return guarded(loadmat, variable_names=[name])[name]

    with source.unpacked() as path:
        yield {name: _Variable(shape, kind, partial(load, name)) for name, shape, kind in guarded(whosmat)}


@contextmanager
def _hdf5_variables(source: Source) -> Iterator[dict[str, _Variable]]:
    """MATLAB stores arrays by columns, so HDF5 shows them transposed."""

    def characters(node: Any) -> np.ndarray:
        rows = [] if "MATLAB_empty" in node.attrs else node[()].T.astype("<u2")
        return np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])

    def load(node: Any, kind: str) -> Any:
        if kind == "cell":
            cells = np.empty(node.size, dtype=object)
            for at, reference in enumerate(node[()].ravel()):
                cells[at] = load(file[reference], as_texts(file[reference].attrs["MATLAB_class"])[0])
            return cells
        return characters(node) if kind == "char" else dense_matrix(source, node).T

    with open_hdf5(source, "MATLAB") as file:
        variables = {}
        for name, node in file.items():
            if "MATLAB_sparse" in node.attrs:
                shape = int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
                load_sparse = partial(sparse_matrix, source, node, "csc", shape, ("data", "ir", "jc"))
                variables[name] = _Variable(shape, "sparse", load_sparse)
            elif "MATLAB_class" in node.attrs and not is_group(node):
                kind = as_texts(node.attrs["MATLAB_class"])[0]
                variables[name] = _Variable(node.shape[::-1], kind, partial(load, node, kind))
        yield variables
