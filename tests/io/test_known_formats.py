"""One table of counts, as many programs write it, gives one matrix."""

import gzip
import sys

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from reading_helpers import both_ways, dense, ones_of, text_of
from scipy import sparse

from bisslb import InputError, read_matrix
from bisslb.errors import MissingDependencyError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

COUNTS = np.array([[0, 3, 0, 1, 0], [300, 0, 0, 2, 1], [0, 0, 1, 0, 0], [1, 70_000, 0, 0, 2]])
ROWS, COLUMNS, KINDS = ["ra", "rb", "rc", "rd"], ["c1", "c2", "c3", "c4", "c5"], ["T", "B", "T", "B"]
LABELS = {"T": ["ra", "rc"], "B": ["rb", "rd"]}


def check(path, is_sparse=True, **options):
    for threshold in (None, 1):
        matrix = read_matrix(path, threshold=threshold, **options)
        assert (matrix.row_names, matrix.column_names) == (ROWS, COLUMNS)
        assert_array_equal(dense(matrix), np.greater(COUNTS, threshold or 0))
        assert sparse.issparse(matrix.values) == is_sparse
    return matrix


def lines(layout):
    return [layout(name, counts.tolist()) for name, counts in zip(ROWS, COUNTS, strict=True)]


@pytest.fixture
def h5py():
    return pytest.importorskip("h5py")


def store_sparse(group, matrix, keys=("data", "indices", "indptr")):
    for key, part in zip(keys, (matrix.data, matrix.indices, matrix.indptr), strict=True):
        group[key] = part


@pytest.mark.parametrize(("features", "prefix", "packed"), [("genes", "", ""), ("features", "GSM1_", ".gz")])
def test_a_10x_folder(tmp_path, features, prefix, packed):
    def opened(name):
        return (gzip.open if packed else open)(tmp_path / f"{prefix}{name}{packed}", "wb")

    with opened("matrix.mtx") as matrix, opened(f"{features}.tsv") as genes, opened("barcodes.tsv") as cells:
        scipy.io.mmwrite(matrix, sparse.coo_array(COUNTS))
        genes.write(text_of((f"id_{name}", name, kind) for name, kind in zip(ROWS, KINDS, strict=True)).encode())
        cells.write("\n".join(COLUMNS).encode())
    check(tmp_path)
    check(tmp_path / f"{prefix}matrix.mtx{packed}")
    assert read_matrix(tmp_path, name_column="id", where="feature_type=B").row_names == ["id_rb", "id_rd"]


def test_names_of_the_wrong_length_are_not_used(tmp_path, write):
    scipy.io.mmwrite(tmp_path / "matrix.mtx", sparse.coo_array(COUNTS))
    write("a\nb\n", "barcodes.tsv")
    with pytest.warns(UserWarning, match="barcodes.tsv was not used"):
        assert read_matrix(tmp_path).column_names[0] == "column1"


@pytest.mark.parametrize(("group", "names"), [("matrix", "features/name"), ("GRCh38", "gene_names")])
def test_10x_h5(tmp_path, h5py, group, names):
    with h5py.File(tmp_path / "m", "w") as file:
        store_sparse(file.create_group(group), sparse.csc_array(COUNTS))
        file[group].update({"shape": COUNTS.shape, "barcodes": np.bytes_(COLUMNS), names: np.bytes_(ROWS)})
    check(tmp_path / "m")


@pytest.mark.parametrize("kind", ["csr", "csc"])
def test_h5ad_with_scaled_values_a_layer_and_raw(tmp_path, h5py, kind):
    path = tmp_path / "m"
    with h5py.File(path, "w") as file:
        file["X"] = COUNTS - 0.5
        for key in ("layers/counts", "raw/X"):
            store_sparse(file.create_group(key), sparse.coo_array(COUNTS).asformat(kind))
            file[key].attrs.update({"encoding-type": f"{kind}_matrix", "shape": COUNTS.shape})
        for key, names in (("obs", ROWS), ("var", COLUMNS), ("raw/var", COLUMNS)):
            file[f"{key}/_index"] = names
            file[key].attrs["_index"] = "_index"
        file["obs"].attrs["column-order"] = ["kind"]
        file.update({"obs/kind/codes": [1, 0, 1, 0], "obs/kind/categories": ["B", "T"]})
    with pytest.raises(InputError, match=r"scaled data.*--raw.*--layer counts"):
        read_matrix(path)
    with pytest.raises(InputError, match=r"has no layers/count;.*--layer counts"):
        read_matrix(path, layer="count")
    check(path, layer="counts")
    assert check(path, raw=True, label_column="kind").row_labels == LABELS
    assert read_matrix(path, threshold=0, where="kind=T").row_names == LABELS["T"]


def test_biom_in_both_versions(tmp_path, h5py, write):
    table = pytest.importorskip("biom").Table(COUNTS, ROWS, COLUMNS)
    with h5py.File(tmp_path / "m", "w") as file:
        table.to_hdf5(file, "a test")
    check(tmp_path / "m")
    check(write(table.to_json("a test")))


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
def test_matlab(tmp_path, form):
    path = tmp_path / "m.mat"
    variables = {"X": form(COUNTS * 1.0), "docs": ROWS, "terms": np.array(COLUMNS, object), "gnd": [1, 2, 1, 2]}
    scipy.io.savemat(path, variables)
    labels = check(path, form is not np.asarray, label_column="gnd").row_labels
    assert labels == {"1": LABELS["T"], "2": LABELS["B"]}
    scipy.io.savemat(path, variables | {"W": np.eye(2)})
    with pytest.raises(InputError, match=r"several matrices.*--array"):
        read_matrix(path)
    check(path, form is not np.asarray, array="X")


def test_matlab_7_3(tmp_path, h5py):
    path = tmp_path / "m.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["full"] = COUNTS.T
        file["full"].attrs["MATLAB_class"] = b"double"
        store_sparse(file.create_group("thin"), sparse.csc_array(COUNTS), ("data", "ir", "jc"))
        file["thin"].attrs["MATLAB_sparse"] = len(COUNTS)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    for name in ("full", "thin"):
        assert_array_equal(dense(read_matrix(path, array=name)), COUNTS > 0)


@pytest.mark.parametrize(
    ("start", "module", "package"),
    [(b"\x89HDF\r\n", "h5py", "h5py"), (b"PAR1\x15", "pyarrow", "pyarrow")],
)
def test_a_file_that_is_cut_short_or_lacks_its_library(write, monkeypatch, start, module, package):
    pytest.importorskip(module)
    with pytest.raises(InputError, match=r"input: is not a (readable|valid)"):
        read_matrix(write(start))
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingDependencyError, match=f"pip install {package}"):
        read_matrix(write(start))


def test_qiime(write):
    rows = lines(lambda name, counts: [name, *map(float, counts), "k__A; p__B"])
    check(write(text_of([["# Constructed from biom file"], ["#OTU ID", *COLUMNS, "taxonomy"], *rows])), is_sparse=False)


def test_mothur_shared_takes_one_label(write):
    rows = [["label", "Group", "numOtus", *COLUMNS], *lines(lambda name, counts: [0.03, name, 5, *counts])]
    path = write(text_of([*rows, [0.05, "ra", 2, 0, 4], [0.05, "rb", 2, 1, 0]]))
    check(path)
    assert ones_of(read_matrix(path, where="label=0.05")) == {("ra", "c2"), ("rb", "c1")}


def test_mothur_compressed_counts(write):
    rows = lines(lambda name, counts: [name, sum(counts), *(f"{at},{n}" for at, n in enumerate(counts, 1) if n)])
    check(write(text_of([["#Compressed Format: groupIndex"], ["Representative_Sequence", "total", *COLUMNS], *rows])))


def test_arff_dense_and_sparse(write):
    top = "% a note\n@RELATION r\n@attribute 'the name' string\n"
    top += "".join(f"@attribute {name} numeric\n" for name in COLUMNS) + "@data\n"
    check(write(top + text_of(lines(lambda name, counts: [f"'{name}'", *counts]), ",")), is_sparse=False)
    rows = lines(lambda name, counts: ", ".join(f"{at} {cell}" for at, cell in enumerate([name, *counts]) if cell))
    check(write(top + "".join(f"{{{row}}}\n" for row in rows)))


def test_arff_items_categories_and_class(write):
    top = "@relation r\n@attribute tea {t}\n@attribute cup {red,blue}\n@attribute class {p,q}\n@data\n"
    matrix = read_matrix(write(top + "t,red,p\n?,blue,q\nt,?,q\n"), label_column="class")
    assert (matrix.column_names, matrix.row_labels["q"]) == (["tea", "cup=blue", "cup=red"], ["row2", "row3"])
    assert_array_equal(dense(matrix), [[1, 0, 1], [0, 1, 0], [1, np.nan, np.nan]])


@pytest.mark.parametrize("titles", [("Hugo_Symbol", "Entrez_Gene_Id"), ("Gene Symbol", "Locus ID", "Cytoband")])
def test_copy_number_calls(write, titles):
    calls = np.array([[0, -2, 1, 0], [2, 0, -1, 0], [0, 0, 0, 1]])
    rows = [[*(name, 7157, "1p36")[: len(titles)], *row] for name, row in zip(ROWS, calls, strict=False)]
    path = write(text_of([[*titles, *COLUMNS[:4]], *rows]))
    assert_array_equal(read_matrix(path).values, calls != 0)
    assert_array_equal(read_matrix(path, threshold=1, absolute=True).values, abs(calls) == 2)


def test_a_maf_leaves_out_silent_mutations_unless_asked(write):
    records = [("TP53", "Nonsense_Mutation", "a"), ("TTN", "Silent", "a"), ("KRAS", "Missense_Mutation", "b")]
    path = write(
        text_of([["#version 2.4"], ("Hugo_Symbol", "Variant_Classification", "Tumor_Sample_Barcode"), *records])
    )
    assert ones_of(read_matrix(path)) == {("a", "TP53"), ("b", "KRAS")}
    assert ones_of(read_matrix(path, where="Variant_Classification=*")) == {(s, gene) for gene, _, s in records}


EDGES = [("1", "2"), ("2", "3"), ("4", "1")]
BIOGRID = ["#BioGRID Interaction ID", "Official Symbol Interactor A", "Official Symbol Interactor B", "Score"]


@pytest.mark.parametrize(
    "text",
    [
        text_of([BIOGRID, *((9, a, b, "-") for a, b in EDGES), (9, "1", "-", "-")]),
        text_of([("protein1", "protein2", "fusion", "combined_score"), *((*edge, 0, 400) for edge in EDGES)], " "),
        "% sym unweighted\n% 3 4 4\n" + text_of(EDGES, " "),
        "1 pp 2 4\n2 pd 3\n",
    ],
    ids=["BioGRID", "STRING", "KONECT", "SIF"],
)
def test_networks(write, text):
    assert ones_of(read_matrix(write(text, "a.sif" if "pp" in text else "a"))) == both_ways(EDGES)


def test_a_gmt_under_another_name(write):
    sets = {"up": ["A", "B", "C"], "down": ["B", "D"], "flat": ["A"]}
    path = write(text_of([name, f"genes that go {name}", *genes] for name, genes in sets.items()))
    assert ones_of(read_matrix(path)) == {(name, gene) for name, genes in sets.items() for gene in genes}
