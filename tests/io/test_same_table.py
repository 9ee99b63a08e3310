"""One table gives one matrix with the same names, or a refusal for the same cause, from every container."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from reading_helpers import dense
from scipy import sparse

from bisslb import InputError, read_matrix

anndata, biom, h5py = (pytest.importorskip(name) for name in ("anndata", "biom", "h5py"))
pytest.importorskip("pyarrow")

NAME_STYLES = ["s{}", "TCGA-0{}", "Zoë {}", "00{}", "опыт_{}", "a,b {}"]
KINDS = ["flags", "missing", "counts", "amounts", "age", "age and threshold", "age dropped", "total", "repeats"]


def generate(kind, seed):
    """A table, the options to read it with, and the matrix that they should give."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n_rows, n_columns = rng.integers(9, 15), rng.integers(6, 10)
    ones = rng.random((n_rows, n_columns)) < 0.5
    ones[range(n_rows), np.arange(n_rows) % n_columns] = True
    rows = [rng.choice(NAME_STYLES).format(at) for at in range(n_rows)]
    columns = [rng.choice(NAME_STYLES).format(at) + "g" for at in range(n_columns)]
    expected = pd.DataFrame(ones * 1.0, pd.Index(rows, name="sample", dtype=object), pd.Index(columns, dtype=object))
    table, options = expected.astype(int), {}
    if kind == "missing":
        table = expected = expected.mask(rng.random(ones.shape) < 0.1)
    elif kind == "counts":
        table, options = table * rng.integers(3, 500, ones.shape) + rng.integers(3, size=ones.shape), {"threshold": 2}
    elif kind == "amounts":  # the ones are above the threshold by less than float32 can show
        table, options = expected * 1e-9 + 0.1, {"threshold": 0.1}
    elif kind.startswith("age"):
        table.insert(rng.integers(1, n_columns + 1), "age", rng.integers(20, 90, n_rows))
        options = {"age and threshold": {"threshold": 0}, "age dropped": {"drop_columns": "age"}}.get(kind, {})
        expected = expected if kind == "age dropped" else (table > 0) * 1.0
    elif kind == "total":
        table["Total"] = table.sum(axis=1)
    elif kind == "repeats":
        table, expected = table.rename({rows[3]: rows[0]}), expected.rename({rows[3]: f"{rows[0]}#2"})
    if rng.random() < 0.5:
        options, expected = options | {"transpose": True}, expected.T
    return table, options, expected


def write_arff(table, path):
    """None of the libraries that we use writes ARFF."""
    top = ["@relation r", "@attribute sample string", *(f"@attribute '{title}' numeric" for title in table)]
    cells = table.to_csv(index=False, header=False, na_rep="?").splitlines()
    lines = [f"'{name}',{line}" for name, line in zip(table.index, cells, strict=True)]
    path.write_text("\n".join([*top, "@data", *lines]), encoding="utf-8")


def write_h5ad(table, path, form=np.asarray):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of repeated names
        data = anndata.AnnData(form(table.to_numpy(float)), table[[]], table.T[[]])
        with anndata.settings.override(allow_write_nullable_strings=True):
            data.write_h5ad(path)


def write_biom(table, path, version):
    if not table.index.is_unique or (version == 1 and table.isna().any(axis=None)):
        return False
    data = biom.Table(table.to_numpy(float), list(table.index), list(table.columns))
    if version == 1:
        if not np.array_equal(table, table.round(6)):  # the library writes six decimals
            return False
        return path.write_text(data.to_json("a test"), encoding="utf-8")
    with h5py.File(path, "w") as file:
        return data.to_hdf5(file, "a test")


def write_matlab(table, path, in_struct=False):
    names = {"rows": table.index.to_numpy(object), "columns": table.columns.to_numpy(object)}
    variables = {"X": table.to_numpy(float), **names}
    scipy.io.savemat(path, {"data": variables} if in_struct else variables, appendmat=False)


# A writer returns False if its container cannot hold the table.
WRITERS = {
    "csv": lambda table, path: table.to_csv(path),
    "xlsx": lambda table, path: table.to_excel(path),
    "index.parquet": lambda table, path: table.to_parquet(path),
    "column.parquet": lambda table, path: table.reset_index().to_parquet(path),
    "arff": write_arff,
    "dense.h5ad": write_h5ad,
    "sparse.h5ad": lambda table, path: write_h5ad(table, path, sparse.csr_matrix),
    "json.biom": lambda table, path: write_biom(table, path, 1),
    "hdf5.biom": lambda table, path: write_biom(table, path, 2),
    "mat": write_matlab,
    "struct.mat": lambda table, path: write_matlab(table, path, in_struct=True),
}
ODD_AGE = r"the column\(s\) \d+ 'age' are unlike the rest.*--drop-columns age"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_every_container_agrees(tmp_path, kind, seed):
    table, options, expected = generate(kind, seed)
    paths = [path for ending, write in WRITERS.items() if write(table, path := tmp_path / f"t.{ending}") is not False]
    assert len(paths) >= len(WRITERS) - 2
    for path in paths:
        if kind == "age":
            with pytest.raises(InputError, match=ODD_AGE):
                read_matrix(path, **options)
            continue
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            matrix = read_matrix(path, **options)
        doubts = [bool(re.search(ODD_AGE, str(warning.message))) for warning in caught]
        assert doubts == [True] * (kind == "age and threshold"), path.name
        assert (matrix.row_names, matrix.column_names) == (list(expected.index), list(expected.columns)), path.name
        assert_array_equal(dense(matrix), expected, path.name)
