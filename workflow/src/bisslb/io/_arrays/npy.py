"""NumPy's .npy files. The header is checked before the data are read, and nothing is ever unpickled."""

import io
import math
import tokenize
from typing import IO

import numpy as np
from numpy.lib import format as npy

from bisslb.io._contents import Contents
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source

_LONGEST_HEADER = 1 << 14  # NumPy refuses a longer one, but only after reading it


def read(source: Source, settings: Settings) -> Contents:
    with source.open() as stream:
        return Contents(read_dense(source, stream))


def read_header(source: Source, stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    top = io.BytesIO(stream.read(_LONGEST_HEADER))
    try:
        read_fields = npy.read_array_header_1_0 if npy.read_magic(top) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_fields(top)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise source.error("does not have a valid .npy header") from None
    if min(shape, default=0) < 0:
        raise source.error(f"the declared shape {shape} is negative")
    stream.seek(top.tell())
    return shape, dtype


def read_dense(source: Source, stream: IO[bytes]) -> np.ndarray:
    shape, dtype = read_header(source, stream)
    if dtype.hasobject:
        raise source.error("holds pickled Python objects, which are never opened; save an array of numbers")
    if dtype.kind not in "biuf":
        raise source.error(f"holds values of type {dtype}, not real numbers")
    if len(shape) != 2:
        raise source.error(f"holds an array of shape {shape}, but a matrix has two dimensions")
    check_dense(source.name, *shape)
    return read_whole(source, stream, f"is cut short: it does not hold the {shape[0]} × {shape[1]} cells")


def read_whole(source: Source, stream: IO[bytes], complaint: str) -> np.ndarray:
    """NumPy takes an array's memory before it reads, so first see that the last byte is there."""
    stream.seek(0)
    shape, dtype = read_header(source, stream)
    if n_bytes := math.prod(shape) * dtype.itemsize:
        stream.seek(stream.tell() + n_bytes - 1)
        if not stream.read(1):
            raise source.error(f"{complaint} that its header declares")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
