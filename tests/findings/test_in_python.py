import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from matplotlib.figure import Figure
from result_helpers import two_blocks
from scipy import sparse

from bisslb import BinaryMatrix, InputError, annotate, describe, load, save
from bisslb.competitors import Bimax

ROWS, COLUMNS = [f"g{i}" for i in range(12)], [f"s{j}" for j in range(14)]
FRAME = pd.DataFrame(two_blocks(), ROWS, COLUMNS)


@pytest.fixture
def model():
    return Bimax().fit(FRAME)


@pytest.fixture
def adata():
    return AnnData(sparse.csr_matrix(3.5 * two_blocks()), pd.DataFrame(index=ROWS), pd.DataFrame(index=COLUMNS))


def test_names_come_with_the_matrix_survive_saving_and_go_with_the_next_fit(model, adata, tmp_path):
    save(model, tmp_path / "model.npz")
    for named in (load(tmp_path), Bimax().fit(adata), Bimax().fit(BinaryMatrix(two_blocks(), ROWS, COLUMNS))):
        assert (named.row_names_, named.feature_names_in_.tolist()) == (ROWS, COLUMNS)
        np.testing.assert_array_equal(named.biclusters_.cover(), two_blocks())
    assert not hasattr(model.fit(pd.DataFrame(two_blocks())), "feature_names_in_")
    assert adata.X.max() == 3.5


def test_new_columns_are_matched_by_name(model):
    new = FRAME.iloc[:2, ::-1].drop(columns="s2").assign(stranger=1)
    new.loc["g1", "s5"] = np.nan
    with pytest.warns(UserWarning, match="1 of the model's 14 columns, such as 's2'"):
        ones, missing = model._new_rows(new)
    expected = new.reindex(columns=COLUMNS)
    np.testing.assert_array_equal(ones.toarray(), expected == 1)
    np.testing.assert_array_equal(missing.toarray(), expected.isna())
    for other, message in (
        (FRAME.add_prefix("x"), "no column, such as 'xs0'"),
        (FRAME[["s1", "s1"]], "several columns are named 's1'"),
        (np.ones((1, 3)), "3 features, but Bimax is expecting 14"),
    ):
        with pytest.raises(InputError, match=message):
            model._new_rows(other)


@pytest.mark.parametrize("form", [np.array, sparse.coo_array, lambda values: pd.DataFrame(values).astype("Int8")])
def test_a_submatrix_keeps_its_missing_cells(model, form):
    values = two_blocks()
    values[2, 4] = np.nan
    block = model.get_submatrix(model.rows_[:, 0].argmax(), form(values))
    np.testing.assert_array_equal(block.toarray() if sparse.issparse(block) else block, values[:9:2, :11:2])


def test_labels_may_come_in_any_form(model, tmp_path):
    (tmp_path / "labels.csv").write_text("g0,a\ng2,a\ng1,b\n")
    series = pd.Series({"g1": "b", "stranger": "c", "g2": "a", "g0": "a"}, dtype="category")
    forms = ["a", "b", "a", *[None] * 9], series, {"a": ["g0", "g2"], "b": ["g1", "stranger"]}, tmp_path / "labels.csv"
    for labels in forms:
        assert sorted(describe(model, two_blocks(), labels=labels).summary["row_makeup"]) == ["a (2)", "b (1)"]


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (two_blocks()[:5], {}, "the model has 12 rows and X has 5"),
        (FRAME.add_prefix("x"), {}, "no column, such as 'xs0'"),
        (FRAME, {"labels": ["a", "b"]}, "expected 12 row labels"),
        (FRAME, {"annotations": {"set": ["g0"]}}, "such as 's0'"),
    ],
)
def test_another_matrix_or_stray_labels_are_refused(model, values, options, message):
    with pytest.raises(InputError, match=message):
        describe(model, values, **options)


def test_the_heat_map_keeps_to_its_axis(model):
    left, right = Figure().subplots(1, 2)
    assert describe(model, FRAME).plot_heatmap(right) is right
    names = {label.get_position()[1]: label.get_text() for label in right.get_yticklabels()}
    assert [names[place] for place in range(6)] == ["g0", "g2", "g4", "g6", "g8", "g1"]
    assert (left.figure.axes, len(left.images), left.figure.legends) == ([left, right], 0, [])


def test_memberships_are_written_back_by_name(adata):
    model = Bimax().fit(adata[::-1, :9])
    annotate(adata, model)
    k = adata.obsm["bisslb"].loc["g0"].idxmax()
    assert adata.obs_names[adata.obsm["bisslb"][k]].tolist() == ["g0", "g2", "g4", "g6", "g8"]
    assert adata.varm["bisslb_direction"][k].tolist() == [1, 0] * 5 + [0] * 4
    with pytest.raises(InputError, match="3 unnamed rows"):
        annotate(adata, Bimax().fit(np.ones((3, 14))))


def test_scaled_data_are_refused_and_raw_is_taken(adata):
    adata.raw = adata.copy()
    adata.X = adata.X.toarray() - 1
    with pytest.raises(InputError, match=r"negative values.*adata\.raw"):
        Bimax().fit(adata)
    assert Bimax().fit(adata.raw).row_names_ == ROWS
