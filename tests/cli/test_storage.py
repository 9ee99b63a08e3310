import json
from pathlib import Path

import numpy as np
import pytest
from result_helpers import two_blocks
from scipy import sparse

from bisslb import InputError, load, read_matrix, save
from bisslb.competitors import Bimax
from bisslb.fitting import build_estimator
from bisslb.registry import METHODS

FIXTURES = Path(__file__).parents[1] / "fixtures" / "storage"


@pytest.fixture
def model():
    return Bimax().fit(two_blocks())


def rewrite(path, change, **extra_arrays):
    with np.load(path) as stored:
        arrays = dict(stored)
    header = json.loads(arrays["header"].tobytes())
    change(header)
    np.savez(path, **arrays | extra_arrays | {"header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)})


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("method", METHODS)
def test_every_method_comes_back_as_it_was(method, tmp_path):
    values = np.kron(np.eye(2), np.ones((4, 4))) if method == "mcl" else two_blocks()  # MCL takes networks only
    fitted = build_estimator(method, seed=3).fit(values)
    save(fitted, tmp_path / "model")
    loaded = load(tmp_path / "model")
    assert type(loaded) is type(fitted)
    np.testing.assert_equal(vars(loaded), {name: value for name, value in vars(fitted).items() if name[0] != "_"})
    np.testing.assert_array_equal(loaded.cell_scores(), fitted.cell_scores())


def test_plain_data_of_every_kind_survives(model, tmp_path):
    model.extra_ = {1: (np.inf, None), "array": [np.float32(0.5), np.arange(3, dtype=np.int8)], "nan": np.nan}
    model.sparse_ = sparse.csr_array(np.eye(3))
    save(model, tmp_path / "model.npz")
    loaded = load(tmp_path)
    np.testing.assert_equal(loaded.extra_, model.extra_)
    assert isinstance(loaded.extra_[1], tuple)
    assert loaded.extra_["array"][1].dtype == np.int8
    np.testing.assert_array_equal(loaded.sparse_.toarray(), np.eye(3))


def test_names_are_kept_exactly_and_through_a_second_save(model, tmp_path):
    names = ["007", "NA", "a\tb", "trailing\0", "基因", *"abcdefg"]
    save(model, tmp_path / "first.npz", row_names=names)
    save(load(tmp_path / "first.npz"), tmp_path / "second.npz")
    assert load(tmp_path / "second.npz").row_names_ == names
    assert not hasattr(model, "row_names_")


def test_what_cannot_be_saved_is_refused_and_leaves_no_file(model, tmp_path):
    impostor = type("Bimax", (Bimax,), {})().fit(two_blocks())
    with pytest.raises(InputError, match="own estimators"):
        save(impostor, tmp_path / "model.npz")
    with pytest.raises(InputError, match="not been fitted"):
        save(Bimax(), tmp_path / "model.npz")
    with pytest.raises(InputError, match="2 column names for a model of 14"):
        save(model, tmp_path / "model.npz", column_names=["a", "b"])
    model.odd_ = np.array([object()])
    with pytest.raises(InputError, match="odd_"):
        save(model, tmp_path / "model.npz")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda header: header.update(format_version=6), "format 6.*upgrade"),
        (lambda header: header.update(format="other"), "not a bisslb model"),
        (lambda header: header.update(estimator="collections:Counter"), "names the estimator"),
        (lambda header: header["params"].update(later=1), "sets later.*upgrade"),
        (lambda header: header["fitted"].update(__class__=1), "damaged"),
        (lambda header: header["fitted"].pop("rows_"), "damaged"),
        (lambda header: header["fitted"].update(rows_={"array": "objects"}), "damaged.*allow_pickle"),
    ],
)
def test_a_foreign_or_newer_header_is_explained(model, tmp_path, change, message):
    path = tmp_path / "model.npz"
    save(model, path)
    rewrite(path, change, objects=np.array([{}], dtype=object))
    with pytest.raises(InputError, match=message):
        load(path)


def test_damage_anywhere_is_an_input_error_or_harmless(model, tmp_path):
    path = tmp_path / "model.npz"
    save(model, path)
    whole = path.read_bytes()
    for place in range(0, len(whole), 7):
        path.write_bytes(whole[:place])
        with pytest.raises(InputError, match=r"model\.npz"):
            load(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :])
        try:
            loaded = load(path)
        except InputError:
            continue
        np.testing.assert_equal(vars(loaded), vars(model))


def test_other_files_are_not_models(tmp_path):
    np.savez(tmp_path / "matrix.npz", values=np.eye(2))
    with pytest.raises(InputError, match="not a bisslb model"):
        load(tmp_path / "matrix.npz")
    with pytest.raises(InputError, match="No such file"):
        load(tmp_path)


@pytest.mark.parametrize("name", ["Bimax", "BiSSLB", "BiSSLBSearch"])
def test_files_of_format_1_still_open(name):
    """Never regenerate these files: they stand for results that users have stored."""
    loaded = load(FIXTURES / f"format1_{name}.npz")
    assert type(loaded).__name__ == name
    assert loaded.row_names_[:2] == ["g0", "g1"]
    np.testing.assert_array_equal(loaded.biclusters_.cover(), two_blocks())
    scores = loaded.cell_scores()
    assert scores[two_blocks() == 1].min() > scores[two_blocks() == 0].max()


@pytest.mark.parametrize(
    "name",
    [
        "format1_BiSSLBSearch_signed",
        "format2_BiSSLBSearch_groups",
        "format3_BiSSLBSearch_batches_groups",
        "format4_BiSSLBSearch_duplicates_groups",
    ],
)
def test_a_stored_search_predicts_as_it_did_when_it_was_written(name, tmp_path):
    loaded, predicted = load(FIXTURES / f"{name}.npz"), np.load(FIXTURES / f"{name}_predicted.npy")
    save(loaded, tmp_path / "model.npz")
    for model in (loaded, load(tmp_path)):
        np.testing.assert_allclose(model.predict_proba()[:, :40], predicted, rtol=1e-12)
        assert model.graded_.any() == name.endswith("groups")
        assert model.parent_[0] == -1
        assert model.transform(np.ones((2, model.n_features_in_))).shape == (2, model.n_biclusters_)


def test_searches_of_earlier_formats_get_main_groups_and_labels():
    grouped, blocks = (load(FIXTURES / f"format{name}.npz") for name in ("2_BiSSLBSearch_groups", "1_BiSSLBSearch"))
    np.testing.assert_array_equal(grouped.row_labels_, grouped.rows_[0])  # the smaller of its two groups
    np.testing.assert_array_equal(grouped.cut(2), grouped.row_labels_)
    assert grouped.main_.tolist() == [1, 0]
    assert np.isnan(grouped.separation_).all()
    np.testing.assert_array_equal(blocks.row_labels_ == np.arange(2)[:, None], blocks.rows_)


def test_a_stored_search_keeps_its_batches_and_main_groups():
    loaded = load(FIXTURES / "format3_BiSSLBSearch_batches_groups.npz")
    assert [loaded.batches_[number] for number in loaded.row_batches_] == ["a", "b"] * 20
    assert loaded.row_labels_.tolist() == [0] * 24 + [1] * 16
    assert loaded.distinct_[loaded.main_].all()


def test_a_search_of_format_3_has_one_level_and_no_support():
    loaded = load(FIXTURES / "format3_BiSSLBSearch_batches_groups.npz")
    assert (loaded.levels_.tolist(), loaded.batch_overlap_) == ([2, 2, 2], 0.6)
    assert np.isnan(np.concatenate((loaded.support_, loaded.row_support_))).all()
    assert loaded.duplicates_.tolist() == [-1] * 40


def test_a_stored_search_keeps_its_levels_support_and_duplicates():
    loaded = load(FIXTURES / "format4_BiSSLBSearch_duplicates_groups.npz")
    assert loaded.row_labels_.tolist() == [0] * 24 + [1] * 16 + [0]
    assert loaded.duplicates_.tolist() == [0] + [-1] * 39 + [0]
    assert loaded.levels_.tolist() == [2, 2, 2]
    assert min(loaded.support_.min(), loaded.row_support_.min()) > 0.9


def test_a_stored_search_keeps_the_coding_of_its_genotypes(tmp_path):
    loaded = load(FIXTURES / "format5_BiSSLBSearch_genotypes.npz")
    header, of_the_smallest_group = ",".join(f"rs{j}" for j in range(30)), ",".join("220" * 10)
    (tmp_path / "new.csv").write_text(f"id,{header}\nnew,{of_the_smallest_group}\n")
    assert loaded.predict(read_matrix(tmp_path / "new.csv", coding=loaded.coding_)).tolist() == [2]
