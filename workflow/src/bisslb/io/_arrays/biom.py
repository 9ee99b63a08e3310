"""BIOM tables of observations × samples: JSON in version 1, HDF5 in version 2.

Only the counts and the names are required. The library biom-format refuses sound files that lack the rest.
"""

import json
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.io._arrays.hdf5 import is_group, is_hdf5_with, open_hdf5, sparse_matrix, stored_details, vector
from bisslb.io._arrays.stored import as_text, as_texts
from bisslb.io._contents import AMOUNTS, Axis, Contents
from bisslb.io._formats import HDF5_MAGIC
from bisslb.io._limits import check_sides
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.matrix import Details

_KEYS = (b"Biological Observation Matrix", b"biom-format.org", b'"matrix_type"', b'"matrix_element_type"')


def recognises(source: Source) -> bool:
    if source.first_lines and source.first_lines[0].lstrip().startswith("{"):
        return source.suffix == ".biom" or any(key in source.head.replace(b"\0", b"") for key in _KEYS)
    return is_hdf5_with(source, lambda file: "observation/ids" in file and "sample/ids" in file)


def read(source: Source, settings: Settings) -> Contents:
    if source.head.startswith(HDF5_MAGIC):
        return _from_hdf5(source, open_hdf5(source, "BIOM"), settings)
    with source.blaming("is not a valid BIOM table", TypeError, IndexError, ValueError, OverflowError, RecursionError):
        try:
            return _from_json(source, json.loads("".join(source.lines())))
        except KeyError as error:
            raise source.error(f"is not a valid BIOM table: it lacks the entry {error}") from error


def _from_hdf5(source: Source, file: Any, settings: Settings) -> Contents:
    shape = file["observation/ids"].size, file["sample/ids"].size
    by, kind = ("observation", "csr") if "observation/matrix" in file else ("sample", "csc")
    cells = sparse_matrix(source, file[f"{by}/matrix"], kind, shape)
    rows = _hdf5_axis(source, file["observation"], shape[0], settings)
    return Contents(cells, rows, _hdf5_axis(source, file["sample"], shape[1], settings), AMOUNTS)


def _hdf5_axis(source: Source, group: Any, count: int, settings: Settings) -> Axis:
    metadata = group["metadata"] if is_group(group.get("metadata")) else {}
    details = stored_details(source, settings, metadata, lambda title: vector(source, metadata[title], count))
    return Axis(as_texts(vector(source, group["ids"], count)), details)


def _from_json(source: Source, document: dict[str, Any]) -> Contents:
    shape = len(document["rows"]), len(document["columns"])
    check_sides(source.name, *shape)
    cells = np.array(document["data"], dtype=np.float64)
    if as_text(document["matrix_type"]).lower() == "dense":
        if cells.shape != shape and not (cells.ndim == 1 and 1 in shape and cells.size == max(shape)):
            raise ValueError(f"its data are not {shape[0]} rows of {shape[1]} numbers")
        matrix = sparse.csr_array(cells.reshape(shape))
    else:
        rows, columns, values = cells.reshape(len(cells), 3).T
        if not (np.isin(rows, np.arange(shape[0])) & np.isin(columns, np.arange(shape[1]))).all():
            raise ValueError(f"an entry's position is not in a {shape[0]} × {shape[1]} matrix, counting from 0")
        matrix = sparse.csr_array((values, (rows.astype(np.int64), columns.astype(np.int64))), shape)
    return Contents(matrix, _json_axis(document["rows"]), _json_axis(document["columns"]), AMOUNTS)


def _json_axis(entries: list[dict[str, Any]]) -> Axis:
    # R writes a taxonomy as a bare list.
    metadata = [
        found if isinstance(found := entry.get("metadata") or {}, dict) else {"metadata": found} for entry in entries
    ]

    def texts(title: str) -> list[str]:
        return [as_text(facts.get(title)) for facts in metadata]

    titles = dict.fromkeys(title for facts in metadata for title in facts)
    return Axis(
        [as_text(entry["id"]) for entry in entries], Details({title: partial(texts, title) for title in titles})
    )
