"""What a file says of its rows and columns reaches the matrix, and stays in step with the names."""

import gzip
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from bisslb import read_matrix
from bisslb.matrix import BinaryMatrix

COUNTS = np.array([[1, 0, 2, 0], [0, 0, 3, 1], [4, 0, 0, 1]])
TAXA = [["Bacteria", "Firmicutes"], ["Bacteria", "Bacteroidota"], ["Archaea", "Euryarchaeota"]]
LINEAGES = ["; ".join(taxon) for taxon in TAXA]
PLACES = {"chromosome": ["1", "X"], "position": ["100", "250"]}
VCF = (
    "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc\n"
    "1\t100\trs1\tA\tG\t.\t.\t.\tGT\t0/0\t0/0\t0/1\nX\t250\trs2\tC\tT\t.\t.\t.\tGT\t1/1\t0/1\t1/1\n"
)
HAPMAP = (
    "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode a b c\n"
    "rs1 A/G 1 100 + . . . . . . AA AA AG\nrs2 C/T X 250 + . . . . . . TT CT TT\n"
)


def test_a_plain_table_and_the_plain_constructor_have_none(write):
    for matrix in read_matrix(write("id,a,b\nx,1,0\ny,0,1\n")), BinaryMatrix(np.eye(2), ["x", "y"], ["a", "b"]):
        assert (matrix.row_details, matrix.column_details) == ({}, {})


def test_var_follows_filters_and_transposition_and_outlives_the_file(tmp_path, write):
    anndata = pytest.importorskip("anndata")
    var = pd.DataFrame({"symbol": list("ABCD"), "kind": pd.Categorical(["x", "y", None, "x"])}, index=list("abcd"))
    anndata.AnnData(sparse.csr_matrix(COUNTS), var=var).write_h5ad(tmp_path / "m.h5ad")
    path = write(gzip.compress((tmp_path / "m.h5ad").read_bytes()))
    matrix = read_matrix(path, transpose=True, min_row_ones=1)
    path.unlink()
    expected = {"symbol": ["A", "C", "D"], "kind": ["x", "", "x"]}
    assert (matrix.row_details, matrix.column_details) == (expected, {})
    assert pickle.loads(pickle.dumps(matrix)).row_details == expected


def test_a_flawed_column_is_passed_over_with_a_note(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "m.h5ad", "w") as file:
        file.update({"X": COUNTS, "obs/_index": list("xyz"), "var/_index": list("abcd"), "var/short": [1, 2]})
    matrix = read_matrix(tmp_path / "m.h5ad")
    assert matrix.column_details == {}
    assert any("'short' was passed over" in note for note in matrix.notes)


def test_10x_features(tmp_path, write):
    features = {"id": ["E1", "E2"], "name": ["A", "B"], "feature_type": ["Gene Expression"] * 2}
    write("%%MatrixMarket matrix coordinate integer general\n2 3 2\n1 1 4\n2 3 1\n", "matrix.mtx")
    write("".join("\t".join(line) + "\n" for line in zip(*features.values(), strict=True)), "features.tsv")
    assert read_matrix(tmp_path, transpose=True).column_details == features
    with pytest.importorskip("h5py").File(tmp_path / "m.h5", "w") as file:
        stored = {"data": [4, 1], "indices": [0, 1], "indptr": [0, 1, 1, 2], "shape": [2, 3], "barcodes": list("xyz")}
        file.create_group("matrix").update(stored | {f"features/{key}": texts for key, texts in features.items()})
    assert read_matrix(tmp_path / "m.h5").row_details == features


def test_taxonomy_in_biom_and_qiime(tmp_path, write):
    biom, h5py = pytest.importorskip("biom"), pytest.importorskip("h5py")
    table = biom.Table(COUNTS, ["o1", "o2", "o3"], list("abcd"), [{"taxonomy": taxon} for taxon in TAXA])
    with h5py.File(tmp_path / "hdf5", "w") as file:
        table.to_hdf5(file, "test")
    text = table.to_tsv("taxonomy", "taxonomy", "; ".join)
    for path in tmp_path / "hdf5", write(table.to_json("test"), "json"), write(text):
        assert read_matrix(path).row_details == {"taxonomy": LINEAGES}
    assert read_matrix(write(text), keep_columns="a,c,d").row_details == {"taxonomy": LINEAGES}


@pytest.mark.parametrize("text", [VCF, HAPMAP])
def test_positions_of_snps(write, text):
    assert read_matrix(write(text)).column_details == PLACES
    assert read_matrix(write(text), drop_columns="rs1").column_details == {"chromosome": ["X"], "position": ["250"]}


def test_positions_in_plink(tmp_path, write):
    write("1 rs1 0 100\nX rs2 0 250\n", "m.map")
    assert read_matrix(write("f a 0 0 1 1 A A T T\nf b 0 0 1 1 A G C T\n", "m.ped")).column_details == PLACES
    properties = {"chromosome": PLACES["chromosome"], "bp_position": [100, 250]}
    pytest.importorskip("bed_reader").to_bed(tmp_path / "m.bed", np.array([[0, 2], [0, 1], [1, 2.0]]), properties)
    assert read_matrix(tmp_path / "m.bed").column_details == PLACES
