"""Matrix Market files, and with the names beside them the folders of 10x.

A file may be pattern, integer or real, and general, symmetric or skew-symmetric. An entry that is listed twice counts
once; with ``threshold``, its values are added first.
"""

import inspect
import io
import warnings
from collections.abc import Iterator
from functools import cache, partial
from itertools import chain, islice

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from bisslb.io._arrays.mtx_names import axes_beside
from bisslb.io._arrays.stored import note_feature_types
from bisslb.io._contents import AMOUNTS, Contents
from bisslb.io._limits import check_dense, check_entries, check_sides
from bisslb.io._settings import Settings
from bisslb.io._source import Source, shown
from bisslb.io._tables.cells import CellValues

_SIGN_OF_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_BLOCK_BYTES = 1 << 22
_Entries = tuple[np.ndarray, np.ndarray, np.ndarray]


def recognises(source: Source) -> bool:
    return source.opens_with(lambda line: line.lstrip().lower().startswith(("%%matrixmarket", "%matrixmarket")))


def read(source: Source, settings: Settings) -> Contents:
    top, body = _split_at_the_entries(source)
    banner = next((line for line in top if line.strip()), "").lower().split()
    if len(banner) < 5 or banner[0].lstrip("%") != "matrixmarket" or banner[1] != "matrix":
        raise source.error("does not start with a line such as '%%MatrixMarket matrix coordinate integer general'")
    layout, field, symmetry = banner[2:5]
    if layout not in ("coordinate", "array") or field == "complex" or symmetry not in _SIGN_OF_MIRROR:
        raise source.error(f"a Matrix Market file of the kind '{layout} {field} {symmetry}' is not read")
    number, sizes = len(top), top[-1].split()
    if len(sizes) != (3 if layout == "coordinate" else 2) or not all(s.isdecimal() and len(s) < 20 for s in sizes):
        raise source.error(f"expected the matrix's size, got {shown(top[-1].strip())}", f"line {number}")
    shape = int(sizes[0]), int(sizes[1])
    mirror = _SIGN_OF_MIRROR[symmetry]
    if mirror and shape[0] != shape[1]:
        raise source.error(f"a {symmetry} matrix must be square", f"line {number}")
    (check_dense if layout == "array" else check_sides)(source.name, *shape)
    (rows, columns), is_single_cell = axes_beside(source, shape)
    if "feature_type" in rows.details and not settings.where:
        note_feature_types(source, rows.details["feature_type"])
    presence = AMOUNTS if is_single_cell else None
    if layout == "array":
        return Contents(_dense(source, shape, mirror, number), rows, columns, presence)
    n_entries, width = int(sizes[2]), 2 if field == "pattern" else 3
    check_entries(source.name, n_entries)
    entries = _plain_entries(body, shape, n_entries, width) or _any_entries(source, shape, n_entries, width, number)
    cells = _sparse(entries, shape, mirror, adds_up=is_single_cell or settings.threshold is not None)
    return Contents(cells, rows, columns, presence, cell_error=partial(_cell_error, source, bool(mirror)))


def _split_at_the_entries(source: Source) -> tuple[list[str], Iterator[bytes]]:
    """The lines up to that of the size, and the rest in blocks."""
    top = []
    blocks = source.blocks(_BLOCK_BYTES)
    for block in blocks:
        stream = io.BytesIO(block)
        for line in stream:
            top.append(line.decode(errors="replace"))
            if line.lstrip()[:1] not in (b"", b"%"):
                return top, chain([stream.read()], blocks)
    return [*top, ""], blocks


def _plain_entries(body: Iterator[bytes], shape: tuple[int, int], n_entries: int, width: int) -> _Entries | None:
    """Parse with SciPy, or give None if anything is unusual."""
    rows, columns = np.empty(n_entries, dtype=np.int32), np.empty(n_entries, dtype=np.int32)
    values = np.empty(n_entries, dtype=np.uint8)  # widened when a value needs it
    # Once it has freed a large piece, glibc keeps the memory of smaller ones for reuse, which saves many page faults.
    bytes(7 * _BLOCK_BYTES)
    end = 0
    for block in body:
        if block.isspace() or not block:
            continue
        part = _parse_block(block.rstrip() + b"\n" if block[-2:].isspace() else block, shape, width)
        if part is None or (end := end + part.nnz) > n_entries:
            return None
        kind = np.min_scalar_type(part.data.max()) if part.dtype.kind == "i" or width == 2 else part.dtype
        if not np.can_cast(kind if width == 3 else bool, values.dtype):
            values = values.astype(kind if kind == np.uint16 else np.float64)
        span = slice(end - part.nnz, end)
        rows[span], columns[span], values[span] = part.row, part.col, part.data
    return (rows, columns, values) if end == n_entries else None


def _parse_block(block: bytes, shape: tuple[int, int], width: int) -> sparse.coo_array | None:
    """SciPy passes over what follows a number, and so cuts 0.5 to 0 in a file declared as integer.

    It is therefore given only lines that hold nothing but numbers, under a banner that fits them.
    """
    from scipy.io import mmread

    marks = block.translate(None, b"0123456789")
    is_whole = marks.isspace()
    marks = marks if is_whole else marks.translate(None, b".eE+-")
    line, n_lines = marks[:width], len(marks) // width
    if not line.isspace() or line.find(b"\n") != width - 1 or marks != line * n_lines:
        return None
    field = "pattern" if width == 2 else "integer" if is_whole else "real"
    top = f"%%MatrixMarket matrix coordinate {field} general\n{shape[0]} {shape[1]} {n_lines}\n"
    # Later releases of SciPy warn unless this is chosen, and those before 1.15 do not take it.
    as_array = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}
    try:
        with _scipy_threads().limit(limits=1):  # starting threads for each block costs more than they save
            return mmread(io.BytesIO(top.encode() + block), **as_array)
    except (ValueError, OverflowError):
        return None


@cache
def _scipy_threads() -> ThreadpoolController:
    from scipy.io import mminfo

    mminfo(io.BytesIO(b"%%MatrixMarket matrix array real general\n1 1\n0\n"))  # SciPy loads its parser on first use
    return ThreadpoolController().select(user_api="scipy")


def _any_entries(source: Source, shape: tuple[int, int], n_entries: int, width: int, size_line: int) -> _Entries:
    entries = _numbers(source, n_entries, width, size_line)
    at = entries[:, :2]
    outside = ~((at >= 1) & (at <= shape) & (at == np.floor(at))).all(axis=1)
    if outside.any():
        cause = f"the position is not in a {shape[0]} × {shape[1]} matrix, counting from 1"
        line, _ = next(islice(source.records("%"), int(outside.argmax()) + 1, None))
        raise source.error(cause, f"line {line}")
    i, j = (at - 1).astype(np.int32).T
    return i, j, entries[:, 2] if width == 3 else np.ones(len(i))


def _sparse(entries: _Entries, shape: tuple[int, int], mirror: int, adds_up: bool) -> sparse.sparray:
    """Counts that are listed twice are added, as other readers have it. Otherwise they stay a list of pairs."""
    i, j, values = entries
    if mirror:
        off = np.flatnonzero(i != j)
        i, j, values = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[values, float(mirror) * values[off]]
    cells = sparse.csr_array((values, (i, j)), shape)
    if cells.nnz == len(values):
        return cells
    listed = sparse.coo_array((values.astype(np.float64), (i, j)), shape)  # a sum may not fit the values' type
    return listed.tocsr() if adds_up else listed


def _cell_error(source: Source, is_mirrored: bool, row: int, column: int, cell: str, cause: str) -> Exception:
    position = [str(row + 1), str(column + 1)]
    wanted = [position, position[::-1]] if is_mirrored else [position]
    lines = (f"line {at} " for at, line in islice(source.records("%"), 1, None) if line.split()[:2] in wanted)
    return source.error(cause, f"{next(lines, '')}(row {row + 1}, column {column + 1})")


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


def _numbers(source: Source, n_entries: int, width: int, size_line: int) -> np.ndarray:
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy warns about blank lines and an empty body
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
        for number, line in islice(source.records("%"), 1, None):
            cells = line.partition("%")[0].split()
            try:
                values = [lookup[cell] for cell in cells]
            except KeyError:
                values = []
            if len(values) != width:
                raise source.error(f"expected {width} number(s), got {shown(line)}", f"line {number}")
            yield from values

    return np.fromiter(numbers(), np.float64).reshape(-1, width)
