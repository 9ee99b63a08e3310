"""Cell Ranger's .h5 matrices, of features × barcodes. Before version 3, each genome has a group of its own."""

from functools import partial
from typing import Any

from bisslb.io._arrays.hdf5 import is_group, is_hdf5_with, open_hdf5, sparse_matrix, vector
from bisslb.io._arrays.stored import as_texts, note_feature_types
from bisslb.io._contents import AMOUNTS, Axis, Contents
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.matrix import Details

_FEATURES = {
    "id": ("features/id", "genes"),
    "name": ("features/name", "gene_names"),
    "feature_type": ("features/feature_type",),
    "genome": ("features/genome",),
}


def recognises(source: Source) -> bool:
    return is_hdf5_with(source, lambda file: bool(_matrices(file)))


def read(source: Source, settings: Settings) -> Contents:
    file = open_hdf5(source, "10x")
    names = _matrices(file)
    chosen = [name for name in names if settings.array in (None, name)]
    if len(chosen) != 1:
        raise source.error(f"holds the 10x matrices {', '.join(names) or '(none)'}; choose one with {option('array')}")
    group = file[chosen[0]]
    values = sparse_matrix(source, group, "csc", vector(source, group["shape"]))

    n_features, n_barcodes = values.shape
    stored = {title: group[key] for title, keys in _FEATURES.items() for key in keys if key in group}
    details = Details({title: partial(as_texts, vector(source, node, n_features)) for title, node in stored.items()})
    if "feature_type" in details and not settings.where:
        note_feature_types(source, details["feature_type"])
    features = Axis(details.get("name") or details.get("id"), details)
    return Contents(values, features, Axis(as_texts(vector(source, group["barcodes"], n_barcodes))), AMOUNTS)


def _matrices(file: Any) -> list[str]:
    return [name for name, node in file.items() if is_group(node) and {"barcodes", "indptr", "shape"} <= node.keys()]
