"""NumPy's .npy files. The header is checked before the data are read, and nothing is ever unpickled."""

import tokenize
from typing import IO

import numpy as np
from numpy.lib import format as npy

from bisslb.io._limits import check_dense
from bisslb.io._result import binarise_array, build_matrix
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix


def read(source: Source, settings: Settings) -> BinaryMatrix:
    with source.open() as stream:
        values = read_dense(source, stream)
    return build_matrix(source, binarise_array(source, values, settings.threshold))


def read_header(source: Source, stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    try:
        read_fields = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_fields(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise source.error("does not have a valid .npy header") from None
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
    stream.seek(0)
    try:
        return npy.read_array(stream, allow_pickle=False)
    except ValueError:
        raise source.error(f"is cut short: it does not hold the {shape[0]} × {shape[1]} cells it declares") from None
