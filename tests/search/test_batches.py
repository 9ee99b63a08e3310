import anndata
import numpy as np
import pandas as pd
import pytest
from nested_groups import markers, observed
from sklearn.metrics import adjusted_rand_score as ari

from bisslb import BiSSLBSearch, InputError

N_ROWS = 450


def fitted(values, batch=None, **settings):
    return BiSSLBSearch(random_state=0, **settings).fit(values, batch=batch)


@pytest.fixture(scope="module")
def case():
    """Three groups crossed by batches that differ more. The fit sees batches 0 to 2; batch 3 comes later."""
    rng = np.random.default_rng(0)
    labels, batch = rng.integers(3, size=600), np.append(rng.integers(3, size=N_ROWS), [3] * 150)
    values = observed(rng, markers(rng, 3)[labels] + markers(rng, 4, share=0.6)[batch])
    return fitted(values[:N_ROWS], batch[:N_ROWS]), values, labels, batch


def test_groups_are_found_beneath_stronger_batches(case):
    model, values, labels, batch = case
    assert ari(labels[:N_ROWS], model.row_labels_) > 0.95
    assert ari(batch[:N_ROWS], fitted(values[:N_ROWS]).cut(3)) > 0.95


def test_predictions_have_each_batchs_base_rates(case):
    model, values, _, batch = case
    errors = model.predict_proba() - values[:N_ROWS]
    for own in range(3):
        assert np.abs(errors[batch[:N_ROWS] == own].mean(axis=0)).mean() < 0.015


def test_new_rows_may_bring_a_batch_seen_or_not(case):
    model, values, labels, batch = case
    assert ari(labels, model.predict(values, batch=batch)) > 0.93
    shares = model.shares(values, batch=batch)
    assert ari(labels, shares.argmax(axis=1)) > 0.9
    new = slice(N_ROWS, None)
    told, untold = (np.mean((model.predict_proba(values[new], batch=b) - values[new]) ** 2) for b in (batch[new], None))
    assert told < 0.9 * untold


def test_a_group_that_one_batch_alone_has_is_found():
    rng = np.random.default_rng(0)
    labels, batch = rng.integers(3, size=600), rng.integers(3, size=600)
    labels[(batch == 0) & (rng.random(600) < 0.3)] = 3
    values = observed(rng, markers(rng, 4)[labels] + markers(rng, 3, share=0.6)[batch])
    assert ari(labels == 3, fitted(values, batch).row_labels_ == 3) > 0.9


def test_a_batch_that_means_nothing_changes_nothing():
    rng = np.random.default_rng(0)
    values = observed(rng, markers(rng, 3)[rng.integers(3, size=300)])
    model = fitted(values, rng.integers(4, size=300))
    np.testing.assert_array_equal(model.leaf_probabilities_, fitted(values).leaf_probabilities_)
    assert not model.batch_effects_.any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("n_groups", "own_effect"), [(2, 0), (2, 1), (3, 0), (4, 0)])
def test_groups_are_found_in_plates_that_mostly_hold_one_each(n_groups, own_effect):
    rng = np.random.default_rng(0)
    labels = rng.integers(n_groups, size=200 * n_groups)
    plates = np.where(
        rng.random(len(labels)) < 0.9, labels, (labels + rng.integers(1, n_groups, len(labels))) % n_groups
    )
    values = observed(rng, markers(rng, n_groups)[labels] + own_effect * markers(rng, n_groups)[plates])
    model = fitted(values, plates)
    assert ari(labels, model.row_labels_) > 0.95
    assert model.batch_overlap_ == pytest.approx(np.mean(plates == labels), abs=0.02)


def test_plates_that_are_the_groups_get_a_warning_with_the_overlap():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=300)
    with pytest.warns(UserWarning, match="cannot be told apart.*100% of the rows"):
        assert fitted(observed(rng, markers(rng, 2)[labels]), labels).n_biclusters_ == 0


def test_a_plate_that_one_group_fills_is_named():
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=450)
    plates = np.where(labels == 2, "c", rng.choice(["a", "b"], 450))
    with pytest.warns(UserWarning, match="cannot be told apart in 'c':"):
        fitted(observed(rng, markers(rng, 3)[labels]), plates)


@pytest.mark.filterwarnings("ignore:batch and group")
def test_batches_alone_are_no_bicluster():
    rng = np.random.default_rng(0)
    batch = rng.integers(3, size=300)
    assert fitted(observed(rng, markers(rng, 3, share=0.6)[batch]), batch).n_biclusters_ == 0


def test_labels_a_frame_and_names_of_obs_columns_agree():
    values = np.random.default_rng(0).random((40, 30)) < 0.3
    obs = pd.DataFrame({"plate": [1, 2, None, 1] * 10, "donor": ["a"] * 20 + ["b"] * 20}, index=map(str, range(40)))
    data = anndata.AnnData(values.astype(float), obs=obs)
    assert fitted(data, "plate").batches_ == fitted(values, [1, 2, None, 1] * 10).batches_ == ["(missing)", "1", "2"]
    by_names, by_frame = fitted(data, ["plate", "donor"]), fitted(data, obs[::-1])
    assert [by_names.batches_[number] for number in by_names.row_batches_[[0, 22]]] == ["1, a", "(missing), b"]
    np.testing.assert_array_equal(by_names.row_batches_, by_frame.row_batches_)


@pytest.mark.parametrize(
    ("batch", "settings", "message"),
    [
        ([0, 1] * 3, {}, "each of the 8 rows, and has 6"),
        (range(8), {}, "another label for each row"),
        ("plate", {}, "AnnData's obs"),
        ([0, 1] * 4, {"groups": "columns"}, "cannot be combined with groups='columns'"),
        ([0, 1] * 4, {"network": True}, "cannot be combined with network=True"),
    ],
)
def test_wrong_batches_are_explained(batch, settings, message):
    with pytest.raises(InputError, match=message):
        fitted(np.eye(8), batch, **settings)


def test_new_rows_cannot_have_a_batch_if_the_fit_had_none():
    with pytest.raises(InputError, match="fitted without batch"):
        fitted(np.tri(8)).predict(np.tri(8), batch=[0, 1] * 4)
