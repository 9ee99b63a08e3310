"""AnnData's .h5ad, of cells × genes, in all its layouts since 2018. Only the matrix that is asked for is loaded.

An X with negative values holds scaled data, and is not taken for presence: it needs ``raw``, ``layer`` or
``threshold``.
"""

from typing import Any

import numpy as np

from bisslb.io._arrays.hdf5 import (
    dense_matrix,
    is_group,
    is_hdf5_with,
    open_hdf5,
    sparse_matrix,
    stored_details,
    vector,
)
from bisslb.io._arrays.stored import as_texts
from bisslb.io._contents import AMOUNTS, Axis, Contents
from bisslb.io._settings import KINDS_HINT, Settings, option
from bisslb.io._source import Source


def recognises(source: Source) -> bool:
    return is_hdf5_with(source, lambda file: "obs" in file and "var" in file and "mod" not in file)


def read(source: Source, settings: Settings) -> Contents:
    if settings.raw and settings.layer:
        raise source.error(f"give {option('raw', True)} or {option('layer')}, not both")
    file = open_hdf5(source, "h5ad")
    raw = next((prefix for prefix in ("raw/", "raw.") if f"{prefix}X" in file), None)
    others = {f"{raw}X": option("raw", True)} if raw else {}
    others |= {f"layers/{layer}": option("layer", layer) for layer in file.get("layers", ())}
    choices = f"the file also holds {' and '.join(others.values())}" if others else "the file holds no other matrix"
    key = f"{raw or 'raw/'}X" if settings.raw else f"layers/{settings.layer}" if settings.layer else "X"
    if key not in file or getattr(file[key], "shape", (0, 0)) in (None, ()):
        raise source.error(f"has no {key}; {choices}")
    node = file[key]
    shape = node.attrs.get("shape", node.attrs.get("h5sparse_shape")) if is_group(node) else node.shape
    cells = _axis(source, file, "obs", int(shape[0]), settings)
    genes = _axis(source, file, f"{raw}var" if settings.raw else "var", int(shape[1]), settings)
    if is_group(node):
        likely = "csr" if node["indptr"].size == shape[0] + 1 else "csc"
        kind = as_texts(node.attrs.get("h5sparse_format", node.attrs.get("encoding-type", likely)))[0]
        values = sparse_matrix(source, node, kind[:3], shape)
    else:
        values = dense_matrix(source, node)
    stored = values if isinstance(values, np.ndarray) else values.data
    if not settings.takes_numbers and not settings.absolute and (stored < 0).any():
        counts = [choice for at, choice in others.items() if not _has_negatives(file[at])]
        remedy = (
            f"read {' or '.join(counts)} instead"
            if counts
            else f"say from where a value is a 1 with {option('threshold')}"
        )
        raise source.error(
            f"{key} has negative values, so it holds scaled data rather than counts; {remedy}; {KINDS_HINT}"
        )
    source.note(f"{key} was read, with cells as rows{f'; {choices}' if others and key == 'X' else ''}.")
    if "feature_name" in genes.details and not settings.name_column:
        source.note(f"To name the genes by their symbols, set {option('name_column', 'feature_name')}.")
    return Contents(values, cells, genes, AMOUNTS)


def _has_negatives(node: Any) -> bool:
    return bool((node["data"][:100_000] if is_group(node) else node[:10]).min(initial=0) < 0)


def _axis(source: Source, file: Any, name: str, count: int, settings: Settings) -> Axis:
    """From the data frame ``name``. Other programs leave out the attributes that give its index and its order."""
    frame = file[name]
    if is_group(frame):
        named, ordered = (as_texts(frame.attrs.get(key, [])) for key in ("_index", "column-order"))
        titles = [title for title in dict.fromkeys((*named, *ordered, *frame)) if title in frame]
        index = next((title for title in (*named, "_index", "index") if title in titles), None)
    else:  # before anndata 0.7, one array of records
        frame = vector(source, frame, count)
        titles = list(frame.dtype.names or ())
        index = titles[0]

    def load(title: str) -> np.ndarray:
        if is_group(frame):
            return _column(source, frame[title], count)
        categories = file.get(f"uns/{title}_categories")
        return frame[title] if categories is None else _decoded(frame[title], _column(source, categories))

    if index is None:
        source.note(f"{name} has no index to take names from.")
    names = None if index is None else as_texts(load(index))
    # The index only repeats the names, unless an option replaces them or chooses by them.
    titles = [title for title in titles if title != "__categories" and (title != index or settings.asks_for_details)]
    return Axis(names, stored_details(source, settings, titles, load))


def _column(source: Source, node: Any, count: int | None = None) -> np.ndarray:
    if not is_group(node):
        if "categories" in node.attrs:  # anndata 0.7
            return _decoded(vector(source, node, count), _column(source, node.file[node.attrs["categories"]]))
        return vector(source, node, count)
    if "codes" in node:
        return _decoded(vector(source, node["codes"], count), _column(source, node["categories"]))
    values = vector(source, node["values"], count)
    if "levels" in node:  # a factor of R, which counts from 1
        return _decoded(values.astype(np.int64) - 1, _column(source, node["levels"]))
    return np.where(vector(source, node["mask"], count), "", values.astype(object))


def _decoded(codes: np.ndarray, categories: np.ndarray) -> np.ndarray:
    """A negative code is a missing value."""
    return np.array([*categories.tolist(), None], dtype=object)[np.maximum(codes.astype(np.int64), -1)]
