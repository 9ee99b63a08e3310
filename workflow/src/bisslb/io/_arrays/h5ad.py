"""AnnData's .h5ad, of cells × genes, in all its layouts since 2018. Only the matrix that is asked for is loaded."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.io._arrays.annotations import Annotations, annotated_matrix, as_texts
from bisslb.io._arrays.hdf5 import dense_matrix, is_group, is_hdf5_with, open_hdf5, sparse_matrix
from bisslb.io._result import AMOUNTS, binarise_array
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix


def recognises(source: Source) -> bool:
    return is_hdf5_with(source, lambda file: "obs" in file and "var" in file and "mod" not in file)


def read(source: Source, settings: Settings) -> BinaryMatrix:
    if settings.raw and settings.layer:
        raise source.error(f"give {option('raw', True)} or {option('layer')}, not both")
    with open_hdf5(source, "h5ad") as file:
        raw = next((prefix for prefix in ("raw/", "raw.") if f"{prefix}X" in file), None)
        layers = list(file["layers"]) if "layers" in file else []
        others = [option("raw", True)] * bool(raw) + [option("layer", layer) for layer in layers]
        choices = f"the file also holds {' and '.join(others)}" if others else "the file holds no other matrix"
        key = f"{raw or 'raw/'}X" if settings.raw else f"layers/{settings.layer}" if settings.layer else "X"
        if key not in file or getattr(file[key], "shape", (0, 0)) in (None, ()):
            raise source.error(f"has no {key}; {choices}")
        values = _matrix(source, file[key])
        stored = values if isinstance(values, np.ndarray) else values.data
        if settings.threshold is None and not settings.absolute and (stored < 0).any():
            counts = [
                name
                for name, at in zip(others, [f"{raw}X"] * bool(raw) + [f"layers/{n}" for n in layers], strict=True)
                if not _has_negatives(file[at])
            ]
            remedy = (
                f"read {' or '.join(counts)} instead"
                if counts
                else f"say from where a value is a 1 with {option('threshold')}"
            )
            raise source.error(f"{key} has negative values, so it holds scaled data rather than counts; {remedy}")
        source.note(f"{key} was read, with cells as rows{f'; {choices}' if others and key == 'X' else ''}.")
        source.presence = AMOUNTS
        (cells, cell_index), (genes, gene_index) = (
            _frame(file, name) for name in ("obs", f"{raw}var" if settings.raw else "var")
        )
        binary = binarise_array(source, values, settings)
        return annotated_matrix(source, binary, settings, cells, cell_index, genes[gene_index]())


def _matrix(source: Source, node: Any) -> np.ndarray | sparse.sparray:
    if not is_group(node):
        return dense_matrix(source, node)
    kind, shape = ("encoding-type", "shape") if "shape" in node.attrs else ("h5sparse_format", "h5sparse_shape")
    return sparse_matrix(source, node, _attribute(node, kind)[:3], node.attrs[shape])


def _has_negatives(node: Any) -> bool:
    return bool((node["data"][:100_000] if is_group(node) else node[:10]).min(initial=0) < 0)


def _attribute(node: Any, name: str) -> str:
    return as_texts(node.attrs[name])[0]


def _frame(file: Any, name: str) -> tuple[Annotations, str]:
    """A data frame's columns, and the title of its index."""
    frame = file[name]
    if not is_group(frame):  # before anndata 0.7, one array of records
        titles = list(frame.dtype.names)
        return {title: partial(_field, file, frame, title) for title in titles}, titles[0]
    index = _attribute(frame, "_index")
    titles = [index, *as_texts(frame.attrs.get("column-order", np.array([])))]
    return {title: partial(_column, file, frame[title]) for title in titles}, index


def _field(file: Any, records: Any, title: str) -> list[str]:
    categories = file.get(f"uns/{title}_categories")
    return as_texts(records[title]) if categories is None else _decoded(records[title], as_texts(categories[()]))


def _column(file: Any, node: Any) -> list[str]:
    if not is_group(node):
        if "categories" in node.attrs:  # anndata 0.7
            return _decoded(node[()], _column(file, file[node.attrs["categories"]]))
        return as_texts(node[()])
    if "codes" in node:
        return _decoded(node["codes"][()], _column(file, node["categories"]))
    return ["" if absent else text for text, absent in zip(as_texts(node["values"][()]), node["mask"][()], strict=True)]


def _decoded(codes: np.ndarray, categories: list[str]) -> list[str]:
    return [categories[code] if code >= 0 else "" for code in codes.tolist()]
