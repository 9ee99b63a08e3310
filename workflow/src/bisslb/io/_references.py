"""Read known signatures, to compare found ones with."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bisslb.errors import InputError
from bisslb.io._dispatch import read as read_matrix
from bisslb.matching import places_by_name
from bisslb.spectra import respelled


def read(path: str | os.PathLike[str], channels: Sequence[str] | None, options: Mapping[str, Any]) -> pd.DataFrame:
    matrix = read_matrix(path, {"kinds": "continuous", **options})
    values = matrix.values if isinstance(matrix.values, np.ndarray) else matrix.values.toarray()
    table = pd.DataFrame(values.astype(float), index=matrix.row_names, columns=matrix.column_names)
    if channels is None:
        table = table.set_axis(respelled(matrix.column_names), axis=1)
    else:
        table = _over_channels(path, table, channels)
    is_unusable = ~(table >= 0).all(axis=1) | (table.sum(axis=1) == 0)
    if is_unusable.any():
        raise InputError(
            f"{path}: the signature {is_unusable.idxmax()!r} has a negative or missing value, or only zeros; "
            "a reference holds each channel's share of each signature"
        )
    return table.div(table.sum(axis=1), axis=0)


def _over_channels(path: str | os.PathLike[str], table: pd.DataFrame, channels: Sequence[str]) -> pd.DataFrame:
    """With ``channels`` as its columns, from whichever axis names more of them."""
    in_rows, in_columns = (places_by_name(respelled(channels), respelled(names)) for names in table.axes)
    table, places = (table.T, in_rows) if np.sum(in_rows >= 0) > np.sum(in_columns >= 0) else (table, in_columns)
    if (absent := np.flatnonzero(places < 0)).size:
        raise InputError(
            f"{path} lacks {absent.size:,} of the matrix's {len(channels):,} columns, such as {channels[absent[0]]!r}; "
            f"its rows are named like {table.index[0]!r} and its columns like {table.columns[0]!r}"
        )
    if n_extra := table.shape[1] - len(channels):
        warnings.warn(
            f"{path} has {n_extra:,} channel(s) that the matrix lacks; they are left out of the signatures",
            stacklevel=4,
        )
    return table.iloc[:, places].set_axis(list(channels), axis=1)
