"""The search on counts, dosages, measurements, categories and mixed tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from nested_groups import nested
from planted_values import KINDS, clinic, planted
from scipy import sparse
from scipy.special import expit, softmax
from sklearn.metrics import adjusted_rand_score as ari
from valued_noise import FAMILIES, cloud, valued_noise

import bisslb
from bisslb import BiSSLBSearch, InputError
from bisslb.matrix import BinaryMatrix
from bisslb.values import as_table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def fit(X, kinds, batch=None, **settings):
    return BiSSLBSearch(kinds=kinds, random_state=0, **settings).fit(X, batch=batch)


def with_gaps(values, share):
    return np.where(np.random.default_rng(0).random(values.shape) < share, np.nan, values)


@pytest.fixture(scope="module")
def patients():
    frame, is_ill = clinic(0, 300)
    with pytest.warns(UserWarning, match=r"2 columns as categorical \('ward', 'cough'\)"):
        return fit(frame[:200], "auto"), frame, is_ill


@pytest.mark.parametrize("kind", KINDS)
def test_groups_their_markers_and_new_rows_are_found_despite_gaps(kind):
    values, group, _ = planted(kind, 0, 260)
    values = with_gaps(values, 0.1)
    model = fit(values[:180], kind)
    assert (model.group_axis_, model.n_main_groups_, model.status_) == ("rows", 3, "ok")
    assert model.kinds_ == [kind] * 60 and model.graded_.all()
    assert ari(group[:180], model.row_labels_) > 0.95
    label_of = np.array([np.bincount(model.row_labels_[group[:180] == g]).argmax() for g in range(3)])
    assert np.mean(model.column_labels_[:30] == np.repeat(label_of, 10)) > 0.9
    assert np.mean(model.predict(values[180:]) == label_of[group[180:]]) > 0.95
    assert model.transform(values[:180]) == pytest.approx(model.row_probabilities_.T, abs=0.35)
    assert model.shares(values[180:])[np.arange(80), label_of[group[180:]]].mean() > 0.8
    assert model.support_[model.main_].min() > 0.8


@pytest.mark.parametrize("kind", KINDS)
def test_batches_are_told_from_groups_and_a_new_one_is_estimated(kind):
    values, group, batch = planted(kind, 1, 400, batch_effect=1.0)
    assert ari(batch[:300], fit(values[:300], kind).cut(2)) > 0.5
    model = fit(values[:300], kind, batch[:300])
    assert ari(group[:300], model.row_labels_) > 0.85
    assert ari(group[300:], model.predict(values[300:], batch=batch[300:] + 7)) > 0.8


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("family", FAMILIES)
def test_noise_gives_nothing(family):
    draws = (valued_noise(family, seed, most_rows=300) for seed in range(20))
    assert sum(fit(draw.values, draw.kinds, draw.batch).n_biclusters_ > 0 for draw in draws) <= 1


@pytest.mark.parametrize(("n_columns", "correlation"), [(2, 0.98), (5, 0.9), (40, 0.5), (40, 0.95)])
@pytest.mark.parametrize("shape", [np.asarray, np.exp])
def test_one_cloud_of_correlated_measurements_has_no_distinct_group(n_columns, correlation, shape):
    rng = np.random.default_rng(n_columns)
    normal = np.sqrt(correlation) * rng.normal(size=(300, 1)) + rng.normal(
        0, np.sqrt(1 - correlation), (300, n_columns)
    )
    assert not fit(shape(normal), "continuous").distinct_.any()


def test_clouds_of_any_shape_rarely_have_one():
    assert sum(fit(cloud(seed, most_rows=200).values, "continuous").distinct_.any() for seed in range(20)) <= 1


def test_units_and_one_outlier_do_not_matter():
    values = np.log(planted("continuous", 2)[0])
    changed = values * np.geomspace(1e-6, 1e6, 60) + 273
    changed[changed[:, 0].argmax(), 0] = 1e12
    assert ari(fit(values, "continuous").row_labels_, fit(changed, "continuous").row_labels_) == 1


def test_one_category_or_one_measurement_with_two_modes_is_no_group():
    rng = np.random.default_rng(0)
    values = np.column_stack(
        (rng.integers(6, size=500), rng.normal(50 * (rng.random(500) < 0.2)), rng.normal(size=500))
    )
    model = fit(values, ["categorical", "continuous", "continuous"])
    assert model.n_biclusters_ == 0 and (model.row_labels_ == -1).all()
    assert (model.predict(values[:5]) == -1).all() and model.transform(values[:5]).shape == (5, 0)


def test_a_few_columns_of_one_kind_are_heard_beside_many_of_another_with_a_warning():
    rng = np.random.default_rng(0)
    group = rng.integers(2, size=150)
    values = np.hstack((rng.poisson(2, (150, 1500)), rng.normal(4 * group[:, None], 1, (150, 6))))
    with pytest.warns(UserWarning, match="1,500 count columns outweigh the 6 continuous"):
        model = fit(values, ["count"] * 1500 + ["continuous"] * 6)
    assert ari(group, model.row_labels_) > 0.95


@pytest.mark.parametrize("kind", ["count", "dosage"])
def test_shares_are_the_parts_of_mixed_rows(kind):
    rng = np.random.default_rng(0)
    parts = np.vstack((np.eye(3)[np.arange(150) % 3], rng.dirichlet(np.ones(3), 60)))
    if kind == "count":
        values = rng.poisson(rng.lognormal(9, 0.7, (210, 1)) * (parts @ softmax(rng.normal(0, 1, (3, 400)), axis=1)))
    else:
        values = rng.binomial(2, parts @ expit(rng.normal(0, 1.5, (3, 400))))
    shares = fit(values[:150], kind).shares(values[150:], 3)
    order = np.corrcoef(parts[150:].T, shares.T)[:3, 3:].argmax(axis=1)
    assert np.abs(shares[:, order] - parts[150:]).mean() < 0.05


def test_a_mixed_frame_has_one_result_for_each_of_its_columns(patients):
    model, frame, is_ill = patients
    assert ari(is_ill[:200], model.row_labels_) > 0.95 and model.distinct_[model.main_].all()
    assert model.categories_ == {0: ["east", "north", "west"], 4: ["dry", "none", "wet"]}
    assert model.columns_.shape == model.column_probabilities_.shape == model.B_.T.shape == (model.n_biclusters_, 7)
    ill = model.main_[1]
    assert frame.columns[model.columns_[ill]].tolist() == ["fever", "crp", "pulse", "cough", "admitted"]
    assert (model.B_[1:6, ill] > 0).all()
    assert model.column_labels_.tolist() == [-1, 1, 1, 1, 1, 1, -1]
    assert model.structure().sides[1].names == list(frame.columns)


def test_new_rows_are_matched_by_the_names_of_columns_and_levels(patients):
    model, frame, is_ill = patients
    new = frame[200:][is_ill[200:]].iloc[:, ::-1]
    assert (model.predict(new) == 1).all()
    assert model.transform(new[:1]) == pytest.approx(model.transform(new)[:1])
    with pytest.warns(UserWarning, match="'ward', have a category that the fit has not seen"):
        unseen = model.transform(new.assign(ward="south"))
    with pytest.warns(UserWarning, match="'ward', are absent"):
        assert model.transform(new.drop(columns="ward")) == pytest.approx(unseen)
    with pytest.raises(InputError, match="column 'admitted' has 2"):
        model.predict(new.assign(admitted=2))


def test_a_model_with_values_is_stored_and_refuses_probabilities_of_ones(patients, tmp_path):
    model, frame, _ = patients
    bisslb.save(model, tmp_path / "model.npz")
    loaded = bisslb.load(tmp_path / "model.npz")
    assert (loaded.kinds_, loaded.categories_, loaded.kinds_note_) == (
        model.kinds_,
        model.categories_,
        model.kinds_note_,
    )
    np.testing.assert_array_equal(loaded.shares(frame), model.shares(frame))
    for call in (
        loaded.predict_proba,
        loaded.cell_scores,
        lambda: loaded.top_links(frame),
        lambda: loaded.predict_cells(0, 0),
    ):
        with pytest.raises(InputError, match="fitted to values"):
            call()


def test_a_stored_model_with_all_kinds_places_rows_as_it_did_when_it_was_written():
    stem = Path(__file__).parents[1] / "fixtures" / "storage" / "format5_BiSSLBSearch_values"
    loaded = bisslb.load(f"{stem}.npz")
    with np.load(f"{stem}_placed.npz") as placed:
        rows, batch = placed["rows"], placed["batch"]
        np.testing.assert_allclose(loaded.transform(rows, batch=batch), placed["memberships"], atol=1e-6)
        np.testing.assert_allclose(loaded.shares(rows, batch=batch), placed["shares"], atol=1e-3)
    assert set(loaded.kinds_) == {"binary", *KINDS} and loaded.n_main_groups_ == 2


def test_a_model_of_an_earlier_format_is_of_binary_columns():
    loaded = bisslb.load(Path(__file__).parents[1] / "fixtures/storage/format4_BiSSLBSearch_duplicates_groups.npz")
    assert (loaded.kinds, loaded.kinds_, loaded.codebook_) == (None, ["binary"] * loaded.n_features_in_, {})


def test_containers_and_threads_do_not_change_the_fit():
    values = planted("count", 3)[0]
    matrix = BinaryMatrix(values, [f"r{i}" for i in range(180)], [f"c{j}" for j in range(60)])
    matrix.kinds = ["count"] * 60
    expected = fit(values, "count")
    for model in (
        fit(sparse.csc_array(values), "count", n_jobs=2),
        fit(matrix, None),
        fit(as_table(values, "count"), None),
    ):
        np.testing.assert_array_equal(model.leaf_probabilities_, expected.leaf_probabilities_)


def test_binary_kinds_give_the_fit_without_kinds_even_after_a_fit_to_values():
    ones, reused = nested(0)[0], fit(planted("count", 0)[0], "count")
    with pytest.warns(UserWarning, match="300 columns as binary"):
        reused.set_params(kinds="auto").fit(ones)
    np.testing.assert_array_equal(reused.predict_proba(), fit(ones, None).predict_proba())


def test_a_new_row_without_counts_has_only_the_groups_sizes_to_go_by():
    model = fit(planted("count", 0)[0], "count")
    chances = model.transform(np.zeros((1, 60)))[0, model.main_]
    assert chances == pytest.approx(np.bincount(model.row_labels_) / 180, abs=0.01)


def test_markers_of_dosages_are_in_the_direction_of_the_counted_allele():
    values, group, _ = planted("dosage", 0)
    model = fit(2 - values, "dosage")
    label = np.bincount(model.row_labels_[group == 2]).argmax()
    assert (model.B_[20:30, model.main_[label]] < 0).all() and not (model.column_labels_[20:30] == label).any()


def test_normalised_counts_at_uneven_depths_give_nothing():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(0, 0.5, (300, 1)) * rng.lognormal(-1.5, 1, 400))
    assert fit(sparse.csr_array(np.log1p(1e4 * counts / counts.sum(axis=1)[:, None])), "continuous").n_biclusters_ == 0


@pytest.mark.parametrize("kind", KINDS)
def test_copies_of_a_row_count_once_and_similar_rows_do_not(kind):
    values = planted(kind, 4)[0]
    values = np.hstack((values, planted(kind, 5)[0], planted(kind, 6)[0]))
    with pytest.warns(UserWarning, match="6 rows are duplicates"):
        model = fit(np.vstack((values, values[[7] * 5])), kind)
    assert np.flatnonzero(model.duplicates_ == 0).tolist() == [7, *range(180, 185)]


def test_values_without_kinds_are_refused_with_the_remedy():
    for X in (planted("count", 0)[0], clinic(0)[0]):
        with pytest.raises(InputError, match='kinds="auto"'):
            BiSSLBSearch().fit(X)


def test_deep_counts_in_an_anndata_are_binarised_with_a_warning():
    anndata = pytest.importorskip("anndata")
    with pytest.warns(UserWarning, match='Nearly all values are above 0.*kinds="auto"'):
        assert fit(anndata.AnnData(planted("count", 0)[0] + 1), None).kinds_ == ["binary"] * 60


@pytest.mark.parametrize("setting", [{"groups": "columns"}, {"groups": None}, {"network": True}])
def test_settings_that_need_ones_are_refused(setting):
    with pytest.raises(InputError, match="needs a matrix of 0 and 1"):
        fit(planted("count", 0)[0], "count", **setting)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "values", [np.zeros((30, 8)), np.full((30, 8), np.nan), np.ones((1, 8)), np.arange(30.0)[:, None] % 3, np.eye(6)]
)
def test_tables_with_nothing_in_them_give_nothing(kind, values):
    model = fit(pd.DataFrame(values), kind)
    assert model.n_biclusters_ == 0 and (model.predict(values) == -1).all()
