"""Series, sheets, new columns and AnnData all go by name where both sides have names, and else by position."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from hypothesis import given
from hypothesis import strategies as st
from result_helpers import cell_types, fitted_cell_types, skip_drawing

from bisslb import BiSSLBSearch, InputError, annotate, describe
from bisslb.analysis import fit_file, redraw
from bisslb.analysis.known.row_facts import read_with_batches
from bisslb.batches import batch_doubts, batch_names
from bisslb.io import _dispatch
from bisslb.matching import line_up

INDICES = {
    "text": pd.Index([f"s{i}" for i in range(12)]),
    "numbers": pd.Index(range(1000, 1012)),
    "default": pd.RangeIndex(12),
    "floats": pd.Index(np.arange(5.0, 17)),
    "dates": pd.date_range("2020-01-01", periods=12),
    "pairs": pd.MultiIndex.from_product([["a", "b"], range(6)]),
}
PLATES = list("abcabcaabbcc")


@pytest.mark.filterwarnings("ignore:.*out of order", "error:.*absent")
@pytest.mark.parametrize("kind", INDICES)
@given(st.permutations(range(12)), st.permutations(range(12)))
def test_a_series_goes_by_its_index_of_any_type(kind, rows, order):
    frame, batch = pd.DataFrame(np.eye(12), INDICES[kind]).iloc[rows], pd.Series(PLATES, INDICES[kind]).iloc[order]
    assert batch_names(batch, frame, 12).tolist() == [PLATES[row] for row in rows]


@pytest.mark.parametrize("kind", ["text", "numbers"])
def test_without_names_on_one_side_it_goes_by_position_at_equal_length(kind):
    named, plain = pd.DataFrame(np.eye(12), INDICES[kind]), pd.DataFrame(np.eye(12))
    for X, batch in ((named, pd.Series(PLATES)), (plain, pd.Series(PLATES, INDICES[kind])), (np.eye(12), named[0] * 0)):
        assert len(batch_names(batch, X, 12)) == 12
        with pytest.raises(InputError, match=r"has 12 .*rows and batch has 11"):
            batch_names(batch.iloc[:11], X, 12)
    assert batch_names(pd.Series(PLATES), named, 12).tolist() == PLATES


def test_one_name_that_differs_is_named_and_moves_no_other():
    frame = pd.DataFrame(np.eye(12), INDICES["text"])
    batch = pd.Series(PLATES, INDICES["text"]).rename({"s3": "S3"})[::-1]
    with pytest.warns(UserWarning, match="1 of the matrix's 12 rows, such as 's3'.*such as 'S3'"):
        assert batch_names(batch, frame, 12).tolist() == [*PLATES[:3], "(missing)", *PLATES[4:]]
    with pytest.raises(InputError, match="no row, such as 'xs11'"):
        batch_names(batch.add_prefix("x"), frame, 12)


@pytest.mark.parametrize("stem", ["", "column"])
def test_columns_that_are_only_numbered_must_be_as_many(stem):
    first = len(stem) > 0
    fitted, wider = ([f"{stem}{at}" for at in range(first, first + count)] for count in (20, 22))
    with pytest.raises(InputError, match="20 unnamed columns and X has 22"):
        line_up(fitted, wider, "column", "the model", "X")


def test_new_columns_with_numbers_for_names_are_matched():
    frame = cell_types()[0].set_axis(range(5000, 5120), axis=1).reset_index(drop=True)
    model = BiSSLBSearch(random_state=0).fit(frame)
    np.testing.assert_array_equal(model.predict(frame.iloc[:, ::-1]), model.row_labels_)
    findings = describe(model, frame, annotations={"first": range(5000, 5025)})
    pd.testing.assert_frame_equal(describe(model, frame[::-1]).markers, findings.markers)
    assert set(findings.markers["name"]) <= set(map(str, frame.columns))
    assert "first" in set(findings.marker_enrichment["annotation"])


def test_a_shuffled_default_index_is_ambiguous_and_gets_a_warning():
    order = np.random.default_rng(0).permutation(12)
    with pytest.warns(UserWarning, match="so they go by position"):
        batch_names(pd.Series(PLATES).iloc[order], np.eye(12), 12)
    with pytest.warns(UserWarning, match="matched with them by number"):
        batch_names(pd.Series(PLATES), pd.DataFrame(np.eye(12)).iloc[order], 12)


def test_column_info_may_have_the_names_in_a_column():
    frame, _, model = fitted_cell_types()
    info = pd.DataFrame({"symbol": frame.columns.str.lower(), "id": frame.columns})[::-1].reset_index(drop=True)
    markers = describe(model, frame, column_info=info).markers
    assert markers["symbol"].tolist() == markers["name"].str.lower().tolist()


@pytest.mark.filterwarnings("ignore:.*names are not unique")
def test_a_barcode_of_two_donors_is_not_taken_for_the_other_donors_cell():
    frame = cell_types()[0].rename({f"cell{i + 100}": f"cell{i}" for i in range(10)})
    adata = AnnData(frame.astype("float32"))
    model, second = BiSSLBSearch(random_state=0).fit(adata), adata[100:].copy()
    with pytest.warns(UserWarning, match="10 rows, such as 'cell0'.*left out"):
        annotate(second, model)
    assert second.obs["bisslb_main"].cat.codes.tolist() == [-1] * 10 + model.row_labels_[110:].tolist()
    with pytest.warns(UserWarning, match="count as missing in the shares"):
        annotate(adata[:, 50:].copy(), model)


def test_describe_takes_an_anndata_that_was_reordered_widened_renamed_or_scaled():
    frame, types, model = fitted_cell_types()
    expected = describe(model, frame, labels=types)
    whole = AnnData(frame.assign(extra=1).astype("float32"), pd.DataFrame({"type": types}))
    renamed, scaled = whole.copy(), whole.copy()
    renamed.var["symbol"], renamed.var_names = whole.var_names.astype(object), [f"ENSG{j}" for j in range(121)]
    scaled.raw, scaled.X = whole, whole.X - 0.5
    for adata in (whole, whole[::-1, ::-1], renamed, scaled):
        found = describe(model, adata, labels="type")
        pd.testing.assert_frame_equal(found.groups, expected.groups)
        pd.testing.assert_frame_equal(found.groups_by_labels, expected.groups_by_labels)
    with pytest.warns(UserWarning, match="10 of the model's 150 rows, such as 'cell0', are absent"):
        assert describe(model, whole[10:], labels="type").ari == 1


@pytest.mark.parametrize(
    ("batch", "doubt"),
    [
        (["a"] * 6 + [None] * 6, "6 of the 12 rows have no batch"),
        (["a"] * 6 + ["NA"] * 6, "6 of the 12 rows have no batch"),
        ([["a", "x"]] * 8 + [["a", ""]] * 4, "4 of the 12 rows have no batch"),
        ([0.5, 0.5, *range(10)], "10 have one row"),
        (["P1"] * 6 + ["p1 "] * 6, "taken for two batches"),
        (["1"] * 6 + ["01"] * 6, "taken for two batches"),
    ],
)
def test_batches_that_were_hardly_meant_get_a_warning(batch, doubt):
    (found,) = batch_doubts(batch_names(batch, None, 12))
    assert doubt in found


def test_a_whole_number_is_one_batch_however_it_is_written():
    names = batch_names(["1", "1.0", "1.00", "1.0", "1.1", "1.10"] * 4, None, 24)
    assert set(names) == {"1", "1.1", "1.10"}
    assert list(batch_doubts(names)) == []
    assert batch_names(["2", "2.0"], None, 2, known=["1.0", "2.0"]).tolist() == ["2.0", "2.0"]


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)


@pytest.mark.usefixtures("in_a_folder")
def test_a_file_is_opened_once_for_its_matrix_labels_and_two_batches(monkeypatch):
    frame, types = cell_types()
    frame.assign(type=types, donor=["a", "b"] * 75, day=[1, 2, 3] * 50).to_csv("cells.csv", index_label="cell")
    opened, open_source = [], _dispatch.open_source
    monkeypatch.setattr(_dispatch, "open_source", lambda *given: opened.append(given) or open_source(*given))
    result = fit_file("cells.csv", "out", label_column="type", batch_column=["donor", "day"], shuffles=0)
    assert (len(opened), len(result.model.batches_), result.record["scores"][0]["ari"]) == (1, 6, 1)


@pytest.mark.usefixtures("in_a_folder")
def test_repeats_of_a_name_take_a_sheets_lines_in_their_order():
    Path("m.csv").write_text("id,x,y\nAAC,0,1\nGGT,1,0\nAAC,1,1\nGGT,0,0\n")
    Path("s.csv").write_text("id,donor\nAAC,a\nAAC,b\nGGT,c\n")
    with pytest.warns(UserWarning, match="'AAC'.*in their order"), pytest.warns(UserWarning, match="'GGT'.*the same"):
        assert read_with_batches(Path("m.csv"), {}, "donor", Path("s.csv"))[1] == [["a"], ["c"], ["b"], ["c"]]


@pytest.mark.usefixtures("in_a_folder")
def test_doubtful_batches_are_told_of_before_the_fit(monkeypatch):
    frame = cell_types()[0]
    frame.assign(depth=[0, *range(149)]).to_csv("cells.csv", index_label="cell")
    monkeypatch.setattr(BiSSLBSearch, "_checked", lambda *_: pytest.fail("the fit began"))
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="148 have one row"):
        fit_file("cells.csv", "out", batch_column="depth")


@pytest.mark.usefixtures("in_a_folder")
def test_a_sheet_that_gave_only_batches_gives_labels_later():
    frame, types = cell_types()
    frame.to_csv("cells.csv", index_label="cell")
    pd.DataFrame({"type": types, "plate": ["a", "b"] * 75}).to_csv("sheet.csv")
    fit_file("cells.csv", "out", labels="sheet.csv", batch_column="plate", shuffles=0)
    assert redraw("out", label_column="type").record["scores"][0]["ari"] == 1
