"""The options that say what a file's columns are, against what pandas makes of the same table."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from reading_helpers import dense, ones_of, text_of
from scipy import sparse

from bisslb import InputError, read_matrix
from bisslb.io import read_labels

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RNG = np.random.default_rng(1)
NAMES = [f"s{at}" for at in range(10)]
MARKS = pd.DataFrame(RNG.integers(2, size=(10, 6)), NAMES, ["GSM1", "GSM2", "GSM3", "a,b", "7", "z"])
SHEET = pd.concat([pd.DataFrame({"ward": list("ew") * 5, "code": NAMES, "age": range(40, 50)}, NAMES), MARKS], axis=1)
VISITS = pd.DataFrame(
    {
        "year": RNG.integers(2018, 2023, 80),
        "insect": RNG.choice(["bee", "fly", "moth", "wasp", "ant"], 80),
        "site": RNG.choice(["old wood", "fen", "moor"], 80),
        "plant": RNG.choice(NAMES, 80),
        "visits": RNG.integers(4, size=80),
    }
)


def same(matrix, frame):
    assert (matrix.row_names, matrix.column_names) == (list(frame.index), list(frame.columns))
    assert_array_equal(dense(matrix), frame.to_numpy(float))


@pytest.fixture(params=["csv", "xlsx", "parquet"])
def save(request, tmp_path):
    def save(frame):
        path = tmp_path / f"table.{request.param}"
        if request.param == "parquet":
            pytest.importorskip("pyarrow")
        {"csv": frame.to_csv, "xlsx": frame.to_excel, "parquet": frame.to_parquet}[request.param](path, index=False)
        return path

    return save


def test_columns_by_title_number_range_and_pattern(save):
    path = save(SHEET)
    for options, columns in [
        ({"drop_columns": "ward,age"}, MARKS.columns),
        ({"drop_columns": [1, "AGE", "gsm*"]}, ["a,b", "7", "z"]),
        ({"keep_columns": "4-"}, MARKS.columns),
        ({"keep_columns": "5-6,-1"}, ["GSM2", "GSM3", "z"]),
        ({"keep_columns": ["a,b", "7"]}, ["a,b", "7"]),  # a title comes before a list or a number
        ({"keep_columns": "GSM*", "drop_columns": "GSM2"}, ["GSM1", "GSM3"]),
    ]:
        same(read_matrix(path, name_column="code", **options), MARKS[columns])


def test_labels_and_conditions_from_the_same_table(save):
    matrix = read_matrix(save(SHEET), name_column=2, label_column="ward", where="age>=44", transpose=True)
    same(matrix, MARKS[4:].T)
    assert (matrix.row_labels, matrix.column_labels) == ({}, {"e": ["s4", "s6", "s8"], "w": ["s5", "s7", "s9"]})


def test_a_long_table(save):
    path = save(VISITS)
    for options, query in [
        ({"values_from": "none"}, "visits >= 0"),
        ({"values_from": "visits", "threshold": 1}, "visits > 1"),
        ({"where": ["visits>0", "year<=2020"]}, "visits > 0 and year <= 2020"),
        ({"where": ["site=old wood,fen", "insect!=w*"], "values_from": "none"}, "site != 'moor' and insect != 'wasp'"),
    ]:
        kept = VISITS.query(query)
        matrix = read_matrix(path, rows_from="plant", columns_from=2, **options)
        assert ones_of(matrix) == set(zip(kept.plant, kept.insect, strict=True))
        assert sparse.issparse(matrix.values)


def test_categories_become_columns(save):
    traits = VISITS[["insect", "site", "visits"]].astype(str)
    expected = pd.get_dummies(traits, prefix_sep="=").astype(float)
    traits.loc[5, "site"] = "?"
    expected.loc[5, expected.columns.str.startswith("site")] = np.nan
    same(read_matrix(save(traits), one_hot="*"), expected.rename(lambda at: f"row{at + 1}"))


def test_any_filled_cell_is_a_one(save):
    same(read_matrix(save(MARKS.replace({0: "", 1: "V600E; amp"}).reset_index()), filled=True), MARKS)


def test_pandas_index_in_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    (MARKS * 3).to_parquet(tmp_path / "counts")
    same(read_matrix(tmp_path / "counts"), MARKS)


@pytest.mark.parametrize("store", [np.save, lambda file, values: sparse.save_npz(file, sparse.csr_array(values))])
@pytest.mark.parametrize(
    ("options", "rows", "columns"),
    [
        ({"min_column_ones": 3}, [1, 2, 3, 4], [1]),
        ({"max_column_ones": "50%"}, [1, 2, 3, 4], [2, 4]),  # the third has 2 ones in 3 observed cells
        ({"min_row_ones": 0.5, "max_row_ones": 3}, [2, 3], [1, 2, 3, 4]),
        ({"min_row_ones": 2, "min_column_ones": 4}, [1, 2, 3], [1]),  # both on the whole matrix
    ],
)
def test_filters_by_count_and_share(tmp_path, store, options, rows, columns):
    values = np.array([[1, 1, 1, 1], [1, 1, 1, 0], [1, 0, np.nan, 1], [1, 0, 0, 0]])
    with (tmp_path / "m").open("wb") as file:
        store(file, values)
    matrix = read_matrix(tmp_path / "m", **options)
    assert matrix.row_names == [f"row{at}" for at in rows]
    assert_array_equal(dense(matrix), values[np.ix_(np.subtract(rows, 1), np.subtract(columns, 1))])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name_column": "nme"}, "asks for a column 'nme', but the columns are 1 'ward', 2 'code'"),
        ({"label_column": "GSM*"}, "takes one column, but matches 4 'GSM1'"),
        ({"rows_from": "code"}, "needs both --rows-from"),
        ({"name_column": 2, "keep_columns": "4-", "where": "ward=n"}, "no record is left.*holds 'e', 'w'"),
        ({"name_column": 2, "keep_columns": "4-", "where": "ward>1"}, "compares numbers, but the column holds 'e'"),
        ({"name_column": 2, "keep_columns": "4-", "min_row_ones": 7}, "no row is left by --min-row-ones 7"),
        ({"where": "age"}, "must be a condition"),
        ({"min_row_ones": "2.5"}, "must be a count"),
    ],
)
def test_a_choice_that_cannot_be_met(write, options, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(SHEET.to_csv(index=False)), **options)


def test_labels_from_a_sheet_and_from_sets(save, write):
    expected = {"e": NAMES[::2], "w": NAMES[1::2]}
    assert read_labels(save(SHEET), NAMES, label_column="ward") == expected
    assert read_labels(save(SHEET), ["41", "42"], label_column=1, label_name_column="age") == {"w": ["41"], "e": ["42"]}
    assert (
        read_labels(write(text_of([name, "", *items] for name, items in expected.items()), "a.gmt"), NAMES) == expected
    )


@pytest.mark.parametrize("title", ["total", "n_samples", "baseMean", "Percent"])
def test_a_summary_is_left_out_if_its_cells_bear_out_its_title(write, title):
    summary = {"baseMean": MARKS.mean(axis=1), "Percent": 100 * MARKS.mean(axis=1)}.get(title, MARKS.sum(axis=1))
    same(read_matrix(write(MARKS.assign(**{title: summary}).to_csv()), threshold=0), MARKS)


@pytest.mark.parametrize("separator", ["\t", ";", " ", "::"])
def test_weights_with_any_separator(write, separator):
    mark = "." if separator == "::" else ","
    records = [(at % 4 + 1, at + 11, f"{at % 3}{mark}5") for at in range(9)]
    matrix = read_matrix(write(text_of(records, separator)), format="edges", threshold=1)
    assert ones_of(matrix) == {(str(a), str(b)) for a, b, weight in records if weight[0] != "0"}


def test_positions_name_the_rows_however_they_are_spelled(write):
    matrix = read_matrix(write("chr,start,end,a,b\n1,5000,1e+05,1,0\n1,1e+05,200000.0,0,1\n2,7,9,1,1\n"))
    assert (matrix.row_names[::2], matrix.column_names) == (["1:5000-1e+05", "2:7-9"], ["a", "b"])


def test_a_last_row_is_left_out_only_if_it_counts_the_ones(write):
    table = MARKS.copy()
    table.loc["Frequency"] = MARKS.sum()
    same(read_matrix(write(table.to_csv())), MARKS)
    table.loc["Frequency"] += 1
    same(read_matrix(write(table.to_csv()), threshold=0), table > 0)
