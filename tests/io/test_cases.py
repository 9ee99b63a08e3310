"""Small files in the layouts of real programs."""

import json

import pytest
from numpy.testing import assert_array_equal
from reading_helpers import CASES, ones_of

from bisslb import InputError, read_matrix
from bisslb.io import read_labels

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_shape_counts_and_names(name):
    case = EXPECTED[name]
    matrix = read_matrix(CASES / name, **case["options"])
    assert (list(matrix.shape), matrix.n_ones, matrix.n_missing) == (case["shape"], case["ones"], case["missing"])
    assert (matrix.row_names[:3], matrix.column_names[:3]) == (case["rows"], case["columns"])


@pytest.mark.parametrize("name", ["konect-weighted.txt", "mothur.count_table", "otu-taxonomy-last.tsv", "tenx"])
def test_counts_in_a_known_format_become_presence_with_a_note(name):
    matrix, cut = read_matrix(CASES / name), read_matrix(CASES / name, threshold=0)
    assert ones_of(matrix) == ones_of(cut)
    assert ["above 0 is a 1" in " ".join(read.notes) for read in (matrix, cut)] == [True, False]


def test_biom_without_its_optional_fields():
    pytest.importorskip("biom")
    assert_array_equal(read_matrix(CASES / "table.biom").values.toarray(), [[0, 1, 1, 1], [0, 1, 1, 1], [1, 0, 0, 1]])


def test_a_ped_file_without_its_map():
    assert_array_equal(
        read_matrix(CASES / "spaced.ped").values, [[0, 0, 0, 0], [0, 0, 1, 1], [0, 0, 0, 1], [1, 0, 1, 1]]
    )


def test_a_truncated_array_is_no_lack_of_memory(monkeypatch):
    def no_memory(*_, **__):
        raise MemoryError

    for name in ("load", "empty", "ndarray", "fromfile"):
        monkeypatch.setattr(f"numpy.{name}", no_memory)
    with pytest.raises(InputError, match=r"truncated\.npy: is cut short"):
        read_matrix(CASES / "truncated.npy")


def test_a_no_break_space_makes_no_second_name(write):
    sites = ["Old Wood", "Low Fen", "High Moor"]
    assert read_labels(CASES / "labels-nbsp.csv", sites) == {"dry": ["Old Wood", "High Moor"], "wet": ["Low Fen"]}
    matrix = read_matrix(write("site,species\nOld Wood,oak\nOld\xa0Wood,ash\nLow Fen\xa0,oak\nLow Fen,elm\n"))
    assert matrix.row_names == sites[:2]


def test_a_sample_sheet_lists_its_columns_until_one_is_chosen():
    path, names = CASES / "labels-clinical.tsv", ["T1", "T2", "T3", "T4"]
    with pytest.raises(InputError, match=r"1 'sample', 2 'subtype', 3 'days'.*--label-column"):
        read_labels(path, names)
    for column in ("subtype", 2):
        assert read_labels(path, names, label_column=column) == {"A": ["T1", "T3"], "B": ["T2", "T4"]}
