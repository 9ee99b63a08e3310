"""Files as other programs write them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from bisslb import InputError, read_matrix

VALUES = np.array([[1, 0, 1], [0, 1, 1], [1, 1, 0], [0, 0, 1]])
TABLE = pd.DataFrame(VALUES, ["s1", "s2", "s3", "s4"], ["KRAS", "MYC", "TP53"])
LONG = TABLE.stack().reset_index()
EDGES = LONG[LONG[0] == 1].iloc[:, :2]


def as_frame(matrix):
    values = matrix.values if isinstance(matrix.values, np.ndarray) else matrix.values.toarray()
    return pd.DataFrame(values.astype(int), matrix.row_names, matrix.column_names).sort_index().sort_index(axis=1)


@pytest.mark.parametrize(
    "header",
    [["level_0", "level_1"], ["Var1", "Var2"], ["Tumor_Sample_Barcode", "Hugo_Symbol"], ["Proband", "Merkmal"]],
)
def test_the_header_of_an_edge_list_is_no_edge(write, header):
    assert as_frame(read_matrix(write(EDGES.to_csv(index=False, header=header)))).equals(TABLE)


@pytest.mark.parametrize("index", [False, True])
def test_a_stacked_frame(write, index):
    assert as_frame(read_matrix(write(LONG.to_csv(index=index)))).equals(TABLE)


@pytest.mark.parametrize("first", ["s9,cell_cycle", "s9,Apc", "S,BRAF"])
def test_an_unusual_first_edge_is_no_header(write, first):
    assert read_matrix(write(f"{first}\n" + EDGES.to_csv(index=False, header=False))).shape == (5, 4)


def test_row_numbers_before_numbered_nodes(write):
    edges = pd.DataFrame({"user_id": [7, 7, 8], "item_id": [7, 21, 21]})
    for format in (None, "edges"):
        read = as_frame(read_matrix(write(edges.to_csv()), format))
        assert read.to_dict("index") == {"7": {"21": 1, "7": 1}, "8": {"21": 1, "7": 0}}


def test_numbered_triplets_are_not_taken_for_three_columns_of_counts(write):
    pairs = ["1 12", "1 13", "2 13", "2 14", "3 14"]
    for threshold in (None, 0):
        matrix = read_matrix(write("".join(f"{pair} 1\n" for pair in pairs)), threshold=threshold)
        assert (matrix.row_names, matrix.column_names, matrix.n_ones) == (["1", "2", "3"], ["12", "13", "14"], 5)
    weighted = write("".join(f"{pair} {weight}\n" for weight, pair in enumerate(pairs)))
    with pytest.raises(InputError, match=r"--format edges.*--format table"):
        read_matrix(weighted, threshold=2)
    assert read_matrix(weighted, "edges", threshold=2).n_ones == 2
    assert read_matrix(weighted, "table", threshold=2).shape == (5, 3)


@pytest.mark.parametrize("threshold", [None, 0])
@pytest.mark.parametrize(
    "columns",
    [
        {"Description": "na"},
        {"gene_name": ["a", "b", "c", "d"]},
        {"Entrez_Gene_Id": [7157, 1, 472, 672]},
        {"Chr": 1, "Start": [5, 9, 14, 30], "End": [8, 12, 20, 44], "Strand": ["+", "-", "+", "+"], "Length": 4},
    ],
)
def test_columns_that_describe_the_rows_are_not_data(write, columns, threshold):
    table = TABLE.rename({"s2": "#2"})
    described = pd.concat([pd.DataFrame(columns, table.index), table], axis=1).rename_axis("Geneid")
    matrix = read_matrix(write(described.to_csv(sep="\t")), threshold=threshold)
    assert as_frame(matrix).equals(table.sort_index())
    assert matrix.dropped == {"columns that describe the rows": len(columns)}


def test_the_targets_of_an_edge_list_do_not_describe_its_sources(write):
    with pytest.raises(InputError, match="--rows-from"):
        read_matrix(write("source_id,target_id,score,p\nu,v,5,1\nv,w,2,7\nw,x,8,2\n"), threshold=4)


@pytest.mark.parametrize("header", ["id,length,width,depth", "id,cell_number,a,b", "id,a_id,b_id,c_id"])
def test_measurements_with_such_titles_are_data(write, header):
    matrix = read_matrix(write(header + "\nx,5,1,9\ny,2,7,3\nz,8,2,2\n"), threshold=4)
    assert_array_equal(matrix.values, [[1, 0, 1], [0, 1, 0], [1, 0, 0]])


@pytest.mark.parametrize("threshold", [None, 0])
def test_the_margins_of_a_crosstab_are_left_out(write, threshold):
    text = pd.crosstab(EDGES["level_0"], EDGES["level_1"], margins=True).to_csv()
    assert as_frame(read_matrix(write(text), threshold=threshold)).equals(TABLE)


def test_a_row_and_column_that_are_merely_named_all_stay(write):
    assert read_matrix(write("id,a,b,All\nx,1,2,9\nAll,3,4,5\n"), threshold=2).shape == (2, 3)


def test_tick_marks_are_refused_with_a_remedy(write):
    with pytest.raises(InputError, match=r"line 2, column 2 .*--filled"):
        read_matrix(write(TABLE.replace({0: "", 1: "x"}).to_csv()))


def test_vcf_calls_with_a_phase_before_the_first_allele(write):
    header = "##fileformat=VCFv4.4\n#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c d\n"
    matrix = read_matrix(write((header + "1 5 . A G . . . GT |0|0 /0/1 |1 0/0\n").replace(" ", "\t")))
    assert_array_equal(matrix.values.ravel(), [0, 1, 1, 0])


def test_an_unreviewed_accession_names_an_interactor(write):
    ids = ["biogrid:1", "biogrid:2", "uniprot/swiss-prot:P45985", "uniprot/trembl:A0A024R161"]
    assert read_matrix(write("\t".join(ids + ["-"] * 11)), "mitab").row_names == ["P45985", "A0A024R161"]
