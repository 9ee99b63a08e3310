"""Cell Ranger's .h5 matrices, of features × barcodes. Before version 3, each genome has a group of its own."""

from typing import Any

from bisslb.io._arrays.annotations import annotated_matrix, as_texts, note_feature_types
from bisslb.io._arrays.hdf5 import is_group, is_hdf5_with, open_hdf5, sparse_matrix
from bisslb.io._result import AMOUNTS, binarise_array
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

_FEATURES = {
    "id": ("features/id", "genes"),
    "name": ("features/name", "gene_names"),
    "feature_type": ("features/feature_type",),
    "genome": ("features/genome",),
}


def recognises(source: Source) -> bool:
    return is_hdf5_with(source, lambda file: bool(_matrices(file)))


def read(source: Source, settings: Settings) -> BinaryMatrix:
    with open_hdf5(source, "10x") as file:
        names = _matrices(file)
        chosen = [name for name in names if settings.array in (None, name)]
        if len(chosen) != 1:
            raise source.error(
                f"holds the 10x matrices {', '.join(names) or '(none)'}; choose one with {option('array')}"
            )
        group = file[chosen[0]]
        values = sparse_matrix(source, group, "csc", group["shape"][()])
        features = {
            title: as_texts(group[key][()]) for title, keys in _FEATURES.items() for key in keys if key in group
        }
        barcodes = as_texts(group["barcodes"][()])
    source.presence = AMOUNTS
    if not settings.where:
        note_feature_types(source, features.get("feature_type", ()))
    about = {title: cells.copy for title, cells in features.items()}
    naming = "name" if "name" in about else next(iter(about), None)
    return annotated_matrix(source, binarise_array(source, values, settings), settings, about, naming, barcodes)


def _matrices(file: Any) -> list[str]:
    return [name for name, node in file.items() if is_group(node) and {"barcodes", "indptr", "shape"} <= node.keys()]
