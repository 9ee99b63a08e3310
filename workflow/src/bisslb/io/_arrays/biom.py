"""BIOM tables of observations × samples through biom-format: JSON in version 1, HDF5 in version 2."""

import json
from typing import Any

from bisslb.errors import InputError
from bisslb.io._arrays.hdf5 import is_hdf5_with, open_hdf5
from bisslb.io._formats import HDF5_MAGIC
from bisslb.io._limits import check_entries, check_sides
from bisslb.io._result import AMOUNTS, binarise_array, build_matrix
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

_KEYS = (b"Biological Observation Matrix", b"biom-format.org", b'"matrix_type"', b'"matrix_element_type"')
# Often absent from files written by other programs, and of no bearing on the counts.
_OPTIONAL = {"type": None, "id": None, "date": None, "generated_by": None}


def recognises(source: Source) -> bool:
    if source.first_lines and source.first_lines[0].lstrip().startswith("{"):
        return source.suffix == ".biom" or any(key in source.head.replace(b"\0", b"") for key in _KEYS)
    return is_hdf5_with(source, lambda file: "observation/matrix" in file and "sample/ids" in file)


def read(source: Source, settings: Settings) -> BinaryMatrix:
    biom = source.library("biom", "biom-format", "biom")
    try:
        if source.head.startswith(HDF5_MAGIC):
            with open_hdf5(source, "BIOM") as file:
                check_sides(source.name, file["observation/ids"].size, file["sample/ids"].size)
                check_entries(source.name, file["sample/matrix/data"].size)
                table = biom.Table.from_hdf5(file)
        else:
            table = biom.Table.from_json(_document(source))
        table.matrix_data.check_format(full_check=True)
    except (biom.exception.BiomException, KeyError, TypeError, IndexError, AttributeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise source.error(f"is not a valid BIOM table ({type(error).__name__}: {error})") from error
    source.presence = AMOUNTS
    rows, columns = (list(map(str, table.ids(axis))) for axis in ("observation", "sample"))
    return build_matrix(source, binarise_array(source, table.matrix_data, settings), rows, columns)


def _document(source: Source) -> dict[str, Any]:
    document = json.loads("".join(source.lines()))
    for axis in ("rows", "columns"):
        document[axis] = [{"id": entry["id"], "metadata": None} for entry in document[axis]]
    return _OPTIONAL | document
