"""Matrix Market files. NumPy parses the body, because SciPy's reader cuts 0.5 to 0 in a file declared as integer."""

import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from bisslb.io._limits import check_dense, check_entries, check_sides
from bisslb.io._result import binarise, binarise_array, build_matrix, pair_matrix
from bisslb.io._settings import Settings
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import CellValues
from bisslb.matrix import BinaryMatrix

_SIGN_OF_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def read(source: Source, settings: Settings) -> BinaryMatrix:
    banner = next((line for line in source.lines() if line.strip()), "").lower().split()
    if len(banner) < 5 or banner[0].lstrip("%") != "matrixmarket" or banner[1] != "matrix":
        raise source.error("does not start with a line such as '%%MatrixMarket matrix coordinate integer general'")
    layout, field, symmetry = banner[2:5]
    if layout not in ("coordinate", "array") or field == "complex" or symmetry not in _SIGN_OF_MIRROR:
        raise source.error(f"a Matrix Market file of the kind '{layout} {field} {symmetry}' is not read")
    number, line = next(_content(source), (1, ""))
    sizes = line.split()
    if len(sizes) != (3 if layout == "coordinate" else 2) or not all(s.isdecimal() and len(s) < 20 for s in sizes):
        raise source.error(f"expected the matrix's size, got {shown(line.strip())}", f"line {number}")
    shape = int(sizes[0]), int(sizes[1])
    mirror = _SIGN_OF_MIRROR[symmetry]
    if mirror and shape[0] != shape[1]:
        raise source.error(f"a {symmetry} matrix must be square", f"line {number}")
    if layout == "array":
        check_dense(source.name, *shape)
        return build_matrix(source, binarise_array(source, _dense(source, shape, mirror, number), settings.threshold))

    check_sides(source.name, *shape)
    check_entries(source.name, int(sizes[2]))
    entries = _numbers(source, int(sizes[2]), 2 if field == "pattern" else 3, number)
    at = entries[:, :2]
    outside = ~((at >= 1) & (at <= shape) & (at == np.floor(at))).all(axis=1)
    if outside.any():
        cause = f"the position is not in a {shape[0]} × {shape[1]} matrix, counting from 1"
        raise source.error(cause, f"line {_line_of(source, int(outside.argmax()))}")
    i, j = (at - 1).astype(np.int32).T
    values = np.ones(len(i)) if field == "pattern" else entries[:, 2]
    origin = np.arange(len(i))
    if mirror:
        off = np.flatnonzero(i != j)
        i, j, origin = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[origin, off]
        values = np.r_[values, mirror * values[off]]
    if settings.threshold is not None:  # repeated entries add up, as the format's other readers have it
        return build_matrix(
            source, binarise_array(source, sparse.coo_array((values, (i, j)), shape), settings.threshold)
        )

    def place(entry: int) -> str:
        return f"line {_line_of(source, origin[entry])} (row {i[entry] + 1}, column {j[entry] + 1})"

    return build_matrix(source, pair_matrix(i, j, binarise(source, values, None, place), shape))


def _dense(source: Source, shape: tuple[int, int], mirror: int, size_line: int) -> np.ndarray:
    if not mirror:
        return _numbers(source, shape[0] * shape[1], 1, size_line).reshape(shape[::-1]).T
    offset = int(mirror < 0)
    stored = _numbers(source, (shape[0] - offset) * (shape[0] - offset + 1) // 2, 1, size_line).ravel()
    upper = np.triu(np.ones(shape, dtype=bool), offset)
    values = np.zeros(shape)
    values[upper] = mirror * stored
    values.T[upper] = stored
    return values


def _content(source: Source) -> Iterator[tuple[int, str]]:
    """The size line and the entries, with their line numbers."""
    return ((number, line) for number, line in enumerate(source.lines(), 1) if line.lstrip()[:1] not in ("", "%"))


def _line_of(source: Source, entry: int) -> int:
    return next(islice(_content(source), entry + 1, None))[0]


def _numbers(source: Source, n_entries: int, width: int, size_line: int) -> np.ndarray:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy warns about blank lines and an empty body
            lines = islice(source.lines(), size_line, None)
            entries = np.loadtxt(lines, comments="%", ndmin=2, max_rows=min(n_entries + 1, source.n_lines))
    except ValueError:
        entries = None
    if entries is None or entries.shape[1] != width:
        entries = _numbers_line_by_line(source, width)
    if len(entries) != n_entries:
        found = len(entries) if len(entries) < n_entries else "more"
        raise source.error(f"declares {n_entries} entries but holds {found}", f"line {size_line}")
    return entries


def _numbers_line_by_line(source: Source, width: int) -> np.ndarray:
    """The slow way, which knows NA and can name the line of a mistake."""
    lookup = CellValues(decimal=".")

    def numbers() -> Iterator[float]:
        for number, line in islice(_content(source), 1, None):
            cells = line.partition("%")[0].split()
            try:
                values = [lookup[cell] for cell in cells]
            except KeyError:
                values = []
            if len(values) != width:
                raise source.error(f"expected {width} number(s), got {shown(line.strip())}", f"line {number}")
            yield from values

    return np.fromiter(numbers(), np.float64).reshape(-1, width)
