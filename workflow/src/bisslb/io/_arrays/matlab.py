"""MATLAB's .mat files: through SciPy, or through h5py from version 7.3. A struct's field is named as in 'data.X'.

If no variable is a matrix, structs and cell arrays are searched. A list of distinct texts as long as a side names it.
Only MATLAB can read its string and table objects, so names must be saved with cellstr.
"""

import math
import re
import struct
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from bisslb.errors import InputError
from bisslb.io._arrays.hdf5 import dense_matrix, is_group, open_hdf5, sparse_matrix
from bisslb.io._arrays.stored import as_texts, checked_sparse, choose_array
from bisslb.io._columns import some
from bisslb.io._contents import AMOUNTS, Axis, Contents
from bisslb.io._limits import check_dense, check_sides
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.matrix import Details

_TEXT = ("cell", "char")
_NUMBERS = ("double", "single", "logical", "sparse", "int", "uint")
_OBJECTS = ("object", "string", "table", "categorical")
_DEEPEST_STRUCT = 5
_MOST_CELLS = 100  # of a cell array that is searched for matrices
_SIDE_WORDS = (re.compile(r"(^|[_.])row"), re.compile(r"(^|[_.])col(s|umn|name|_|$)"))


class _Variable(NamedTuple):
    """A struct loads as its fields, by name."""

    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any]

    @property
    def is_matrix(self) -> bool:
        return len(self.shape) == 2 and min(self.shape) > 1 and self.kind.startswith(_NUMBERS)

    def is_vector(self, length: int) -> bool:
        if self.kind == "char":
            return self.shape[0] == length
        return self.shape in ((length, 1), (1, length)) and self.kind.startswith(("cell", *_NUMBERS))


def recognises(source: Source) -> bool:
    """Version 4 has no mark, and starts with its first variable: a type, a size, whether it is complex, and a name."""
    for order in "<>":
        kind, _, _, is_complex, length = struct.unpack(f"{order}5I", source.head[:20].ljust(20, b"\xff"))
        if kind < 1053 and kind % 10 < 3 and is_complex < 2 and re.fullmatch(rb"\w+\0", source.head[20 : 20 + length]):
            return True
    return False


def read(source: Source, settings: Settings) -> Contents:
    variables = _hdf5_variables(source) if source.head.startswith(b"MATLAB 7.3") else _variables(source)
    if not any(variable.is_matrix and settings.array in (None, name) for name, variable in variables.items()):
        variables = dict(_with_fields(variables))  # only now, since a struct is loaded whole
    name = _choose(source, variables, settings.array)
    matrix = variables[name]
    (check_sides if matrix.kind in ("sparse", "logical") else check_dense)(source.name, *matrix.shape)
    values = matrix.load()
    if sparse.issparse(values):
        values = sparse.csc_array(values)
        values = checked_sparse("csc", (values.data, values.indices, values.indptr), values.shape)
    axes, used = [], [f"The variable {name!r} was read"]
    for side, kind in enumerate(("rows", "columns")):
        vectors = {
            key: other for key, other in variables.items() if key != name and other.is_vector(matrix.shape[side])
        }
        details = Details({key: partial(_texts, other.kind, other.load()) for key, other in vectors.items()})
        texts = [key for key, other in vectors.items() if other.kind in _TEXT and key not in settings.labelling]
        if key := _naming(source, {key: details[key] for key in texts}, side):
            used.append(f"{key!r} names its {kind}")
        axes.append(Axis(details[key] if key else None, details))
    source.note("; ".join(used) + ".")
    if any(variable.kind in _OBJECTS for variable in variables.values()):
        source.note("MATLAB's strings, tables and other objects cannot be read; to keep names, save them with cellstr.")
    return Contents(values, axes[0], axes[1], AMOUNTS)


def _with_fields(variables: dict[str, _Variable], prefix: str = "") -> Iterator[tuple[str, _Variable]]:
    """With each struct's fields in its place, and with the matrices in cell arrays, as 'views{1}'."""
    for name, variable in variables.items():
        is_struct = variable.kind == "struct" and variable.shape == (1, 1) and prefix.count(".") < _DEEPEST_STRUCT
        if is_struct and isinstance(fields := variable.load(), dict):  # SciPy has no fields for an empty one
            yield from _with_fields(fields, f"{prefix}{name}.")
            continue
        yield prefix + name, variable
        if variable.kind == "cell" and math.prod(variable.shape) <= _MOST_CELLS:
            inside = {f"{prefix}{name}{{{at}}}": _loaded(cell) for at, cell in enumerate(variable.load().flat, 1)}
            yield from ((key, found) for key, found in inside.items() if found.is_matrix)


def _choose(source: Source, variables: dict[str, _Variable], wanted: str | None) -> str:
    """A matrix that lies in fewer structs is preferred. A vector is only read if nothing else could hold the data."""
    asked = {name: found for name, found in variables.items() if wanted is None or f"{name}.".startswith(f"{wanted}.")}
    matrices = [name for name, variable in asked.items() if variable.is_matrix]
    if not matrices and all(variable.kind not in ("struct", *_OBJECTS) for variable in asked.values()):
        matrices = [name for name, (shape, kind, _) in asked.items() if len(shape) == 2 and kind.startswith(_NUMBERS)]
    depth = min((name.count(".") for name in matrices), default=0)
    shapes = {name: variable.shape for name, variable in variables.items()}
    if not matrices and any(variable.kind in _OBJECTS for variable in variables.values()):
        raise source.error("holds a table or another object, which only MATLAB can read; save it with writetable")
    return choose_array(source, shapes, [name for name in matrices if name.count(".") == depth], wanted)


def _naming(source: Source, texts: dict[str, Sequence[str]], side: int) -> str | None:
    """The one list of distinct texts, or else the one that is called after this side, as 'row_names' is."""
    distinct = [key for key, names in texts.items() if len(set(names)) >= 0.9 * len(names)]
    mostly_distinct = [key for key, names in texts.items() if len(set(names)) * 2 > len(names)]
    called = [key for key in mostly_distinct if _SIDE_WORDS[side].search(key.lower())]
    for keys in (distinct, called):
        if len(keys) == 1:
            return keys[0]
    if distinct:
        source.note(f"Any of {some(distinct)} could hold names; choose with {option('name_column')}.")
    return None


def _texts(kind: str, values: Any) -> list[str]:
    if kind == "cell":
        return ["".join(as_texts(np.ravel(cell))).strip() for cell in np.ravel(values)]
    return [text.strip() for text in as_texts(np.ravel(values.toarray() if sparse.issparse(values) else values))]


def _variables(source: Source) -> dict[str, _Variable]:
    from scipy.io import loadmat, whosmat

    def guarded(call: Callable[..., Any], **options: Any) -> Any:
        # SciPy has no one error class for a damaged file.
        complaint = "is not a readable MATLAB file; it may be damaged or cut short"
        with (
            source.blaming(complaint, Exception),
            warnings.catch_warnings(action="ignore"),
            source.unpacked.open("rb") as stream,
        ):
            return call(stream, **options)

    def load(name: str) -> Any:
        return _loaded(guarded(loadmat, variable_names=[name])[name]).load()

    try:
        variables = {name: _Variable(shape, kind, partial(load, name)) for name, shape, kind in guarded(whosmat)}
    except InputError:  # whosmat fails on a string or a table, whose size is not stored where it looks
        variables = {name: _loaded(value) for name, value in guarded(loadmat).items()}
    return {name: variable for name, variable in variables.items() if not name.startswith("__")}


def _loaded(value: Any) -> _Variable:
    """What SciPy has loaded. It gives objects as subclasses of arrays."""
    if sparse.issparse(value):
        return _Variable(value.shape, "sparse", lambda: value)
    if type(value) is not np.ndarray:
        return _Variable((), "object", lambda: value)
    if fields := value.dtype.names:
        return _Variable(value.shape, "struct", lambda: {field: _loaded(value[field].flat[0]) for field in fields})
    return _Variable(value.shape, {"O": "cell", "U": "char"}.get(value.dtype.kind, "double"), lambda: value)


def _hdf5_variables(source: Source) -> dict[str, _Variable]:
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

    def variables_in(group: Any) -> dict[str, _Variable]:
        variables = {}
        for name, node in group.items():
            kind = "".join(as_texts(node.attrs.get("MATLAB_class", [])))
            if "MATLAB_sparse" in node.attrs:
                shape = int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1
                load_sparse = partial(sparse_matrix, source, node, "csc", shape, ("data", "ir", "jc"))
                variables[name] = _Variable(shape, "sparse", load_sparse)
            elif kind == "struct" and is_group(node):
                variables[name] = _Variable((1, 1), kind, partial(variables_in, node))
            elif kind and not is_group(node):
                variables[name] = _Variable(node.shape[::-1], kind, partial(load, node, kind))
        return variables

    file = open_hdf5(source, "MATLAB")
    return variables_in(file)
