"""Place the rows of a new file in the biclusters of a stored model."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bisslb.analysis.folder.stored import RECORD_FILE, result_folder
from bisslb.analysis.known.files import AnyPath
from bisslb.analysis.structure import Structure
from bisslb.errors import InputError
from bisslb.io import read_matrix
from bisslb.io.parts import FILE_FORMATS, LAYOUTS, option
from bisslb.matrix import BinaryMatrix
from bisslb.storage import load

_BINARISING = ("threshold", "absolute")


def assign_file(model: AnyPath, path: AnyPath, *, read_options: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """One line for each row of the file ``path``, with its probability of being in each bicluster.

    ``model`` is a result folder or a model file. Columns are matched by name, and absent ones count as missing.
    """
    fitted, options = load(model), dict(read_options or {})
    if not hasattr(fitted, "transform"):
        raise InputError(f"{model} holds a {type(fitted).__name__} model, and only BiSSLB-Search can assign new rows")
    matrix = read_matrix(path, **options)
    try:
        probabilities = fitted.transform(matrix)
    except InputError as error:
        is_turned = not set(matrix.row_names).isdisjoint(getattr(fitted, "column_names_", ()))
        advice = f"; its rows are, so try {option('transpose', not options.get('transpose'))}" * is_turned
        raise InputError(f"{path}: {error}{advice}") from error
    for doubt in _doubts(Path(model), matrix, options):
        warnings.warn(f"{path}: {doubt}", stacklevel=2)
    table = pd.DataFrame({"name": pd.Series(matrix.row_names, dtype=object)})
    structure = Structure.of(fitted, (), ())
    if structure.is_group.any() and structure.grouped == 0:
        finest = structure.finest_groups(probabilities.T)
        table["group"] = pd.Series(finest + 1, dtype="Int64").mask(finest < 0)
    table["biclusters"] = [" ".join(map(str, np.flatnonzero(row > 0.5) + 1)) for row in probabilities]
    return table.join(pd.DataFrame(probabilities, columns=[f"bicluster_{k + 1}" for k in range(len(structure))]))


def _doubts(model: Path, matrix: BinaryMatrix, options: Mapping[str, Any]) -> Iterator[str]:
    """Signs that a 1 in the new file does not mean what it meant in the fitted one."""
    if (model / RECORD_FILE).is_file():
        fitted_with = result_folder(model).read().get("read_options", {})
        for name in _BINARISING:
            if fitted_with.get(name) not in (None, False) and options.get(name) is None:
                yield f"the model's matrix was read with {option(name, fitted_with[name])}, and this one without"
    reader = (FILE_FORMATS | LAYOUTS).get(matrix.format)
    if reader and reader.module.startswith("_genotypes"):
        yield "a SNP's 0 is the commonest homozygote of its own file, which may not be that of the fitted file"
