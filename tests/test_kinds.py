"""The kinds of column, and the table that carries them."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from bisslb.errors import InputError
from bisslb.kinds import resolve_kinds
from bisslb.matrix import BinaryMatrix
from bisslb.values import as_table, with_levels


def birds(n: int = 90) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "island": rng.choice(["Dream", "Biscoe", None], n),
            "bill": rng.normal(44, 5, n),
            "grams": rng.integers(2700, 6300, n),
            "age": pd.array([None, *rng.integers(20, 80, n - 1)], dtype="Int64"),
            "year": rng.integers(2007, 2010, n),
            "ringed": rng.random(n) < 0.5,
            "nested": pd.array([None, *(rng.random(n - 1) < 0.5)], dtype="boolean"),
            "stage": pd.Categorical(rng.choice([3, 10, 7], n)),
        }
    )


def genes(level: float) -> np.ndarray:
    rng = np.random.default_rng(0)
    return rng.poisson(np.exp(rng.normal(level, 1.5, 400) + rng.normal(0, 0.4, (100, 1))))


def genotypes() -> np.ndarray:
    rng = np.random.default_rng(0)
    return rng.binomial(2, rng.uniform(0.005, 0.5, 60), (80, 60)).astype(float)


def test_kinds_come_as_one_a_list_or_a_dict():
    assert resolve_kinds("count", 2) == ["count", "count"]
    assert resolve_kinds(np.array(["count", "auto"]), 2) == ["count", "auto"]
    assert resolve_kinds({"b": "dosage", 2: "count"}, 3, ["a", "b", "c"]) == ["auto", "dosage", "count"]
    assert resolve_kinds(pd.Series({"b": "dosage", "a": "count"}), 2, ["a", "b"]) == ["count", "dosage"]


@pytest.mark.parametrize(
    ("kinds", "message"),
    [("counts", "no kind 'counts'"), (["count"], "1 kinds for 2 columns"), ({"z": "count"}, "the column 'z'")],
)
def test_kinds_that_do_not_fit_the_columns_are_refused(kinds, message):
    with pytest.raises(InputError, match=message):
        resolve_kinds(kinds, 2, ["a", "b"])


def test_auto_reads_a_mixed_frame_and_says_what_it_chose():
    frame = birds()
    table = as_table(frame)
    assert table.kinds == ["categorical", *["continuous"] * 3, "categorical", "binary", "binary", "categorical"]
    assert "3 columns as continuous ('bill', 'grams', 'age')" in table.note
    cells = table.toarray()
    assert np.array_equal(np.isnan(cells), frame.isna())
    assert np.array_equal(cells[:, 2], frame["grams"])
    for column in table.columns_of("categorical"):
        observed = frame.iloc[:, column].dropna()
        assert [table.levels[column][int(code)] for code in cells[observed.index, column]] == list(map(str, observed))


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (genes(-4), "count"),
        (sparse.csr_array(genes(-1)), "count"),
        (genes(6), "count"),
        (genes(1)[:, :30], "count"),
        (genotypes(), "dosage"),
        (genes(-1) > 0, "binary"),
        (np.log1p(genes(1) + 1), "continuous"),
        (np.random.default_rng(0).normal(170, 15, (100, 18)).round(), "continuous"),
        (np.random.default_rng(0).integers(0, 5, (100, 40)), "categorical"),
    ],
    ids=["shallow", "sparse", "deep", "narrow", "genotypes", "ones", "logs", "centimetres", "ratings"],
)
def test_auto_judges_a_table_of_one_kind_as_a_whole(values, kind):
    assert set(as_table(values).kinds) == {kind}


def test_auto_keeps_a_flag_apart_from_the_counts_beside_it():
    sex = np.random.default_rng(1).random((400, 1)) < 0.5
    assert as_table(np.hstack((sex, np.tile(genes(-1), (4, 1))))).kinds[:3] == ["binary", "count", "count"]


@pytest.mark.parametrize(
    ("kind", "value", "message"),
    [
        ("count", -1, "has -1, but a count.*raw counts"),
        ("count", 0.5, "has 0.5, but a count.*continuous"),
        ("dosage", 3, "has 3, but a dosage.*polyploid"),
        ("dosage", 9, "has 9, but a dosage.*failed call"),
        ("auto", 9, "has 9, but a dosage.*failed call"),
        ("auto", -1, "has -1, but a dosage.*failed call"),
        ("continuous", -np.inf, "has an infinite value.*missing"),
        ("auto", np.inf, "has an infinite value"),
    ],
)
def test_a_value_that_its_kind_cannot_hold_names_the_column_and_the_remedy(kind, value, message):
    frame = pd.DataFrame(genotypes()).add_prefix("snp")
    frame.loc[5, "snp7"] = value
    with pytest.raises(InputError, match=f"column 'snp7' {message}"):
        as_table(frame, kind)


@pytest.mark.parametrize(
    ("cells", "kind", "message"),
    [
        ([f"N{row}" for row in range(90)], "auto", "identifier.*leave it out"),
        (np.arange(90) * 7, "categorical", "identifier.*continuous"),
        (np.arange(90) + 1, "auto", "numbers the rows"),
        (["?", *np.arange(89) / 7], "auto", r"text '\?' among its numbers.*missing"),
        (["low", "high"] * 45, "count", "text 'high', but its kind is count"),
        ([0, 2] * 45, "binary", "has 2, but a binary"),
    ],
)
def test_a_column_that_is_not_of_its_kind_is_refused(cells, kind, message):
    with pytest.raises(InputError, match=f"column 'odd'.*{message}"):
        as_table(birds().assign(odd=cells), {"odd": kind})


def test_every_container_gives_the_same_table_and_is_left_as_it_was():
    values = genes(0)[:, :20].astype(float)
    values[3, 4] = np.nan
    stored = sparse.csr_array(values)
    frame = pd.DataFrame(values)
    for X in (
        values,
        stored,
        sparse.coo_matrix(values),
        frame,
        frame.astype(pd.SparseDtype(float, 0)),
        values.tolist(),
    ):
        assert np.array_equal(as_table(X, "count").toarray(), values, equal_nan=True)
    assert np.isnan(stored[3, 4])


def test_an_anndata_keeps_its_counts():
    anndata = pytest.importorskip("anndata")
    assert np.array_equal(as_table(anndata.AnnData(sparse.csr_matrix(genes(0)))).toarray(), genes(0))


def test_a_matrix_that_was_read_with_kinds_keeps_them():
    matrix = BinaryMatrix(np.array([[1, 3], [0, 0], [np.nan, 2]]), ["a", "b", "c"], ["colour", "reads"])
    matrix.kinds, matrix.categories = ["categorical", "count"], {"colour": ["red", "blue"]}
    table = as_table(matrix)
    assert (table.kinds, table.levels, table.note) == (matrix.kinds, {0: ["red", "blue"]}, None)


def test_rows_and_columns_can_be_chosen_and_levels_matched():
    table = as_table(birds())
    part = table.with_rows(np.array([4, 2])).with_columns(np.array([4, -1, 1]))
    assert np.array_equal(part.toarray()[:, [0, 2]], table.toarray()[np.ix_([4, 2], [4, 1])])
    assert part.missing.toarray()[:, 1].all() and part.levels == {0: ["2007", "2008", "2009"]}
    recoded = with_levels(table, {4: ["2009", "2007"]}).toarray()[:, 4]
    assert np.array_equal(recoded, birds()["year"].map({2009: 0, 2007: 1}), equal_nan=True)
