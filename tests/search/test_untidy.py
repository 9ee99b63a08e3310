"""Duplicates, empty rows, rare columns and plain tables must not hide clear groups."""

import numpy as np
import pandas as pd
import pytest
from nested_groups import f1, markers, observed
from sklearn.metrics import adjusted_rand_score as ari

from bisslb import BiSSLBSearch, read_matrix
from bisslb.simulate import simulation_one

pytestmark = pytest.mark.filterwarnings("ignore:.*duplicates")


def fitted(values, **settings):
    return BiSSLBSearch(random_state=0, **settings).fit(values)


def table(sizes, n_columns=200, n_markers=20, low=0.08, high=0.6, seed=0):
    """Groups that each have their own markers, and the rows' labels."""
    labels = np.repeat(np.arange(len(sizes)), sizes)
    rates = np.where(np.arange(n_columns) // n_markers == labels[:, None], high, low)
    return (np.random.default_rng(seed).random(rates.shape) < rates).astype(float), labels


@pytest.mark.parametrize(("copies", "flipped", "missing"), [(2, 0, 0), (3, 0.01, 0), (6, 0, 0), (2, 0, 0.1)])
def test_copies_of_all_rows_count_once(copies, flipped, missing):
    values, labels = table([30, 30, 30])
    rng, original = np.random.default_rng(1), np.random.default_rng(2).permutation(np.repeat(range(90), copies))
    values = np.abs(values[original] - (rng.random((len(original), 200)) < flipped))
    values[rng.random(values.shape) < missing] = np.nan
    model = fitted(values)
    assert ari(original, np.where(model.duplicates_ < 0, 100 + np.arange(len(original)), model.duplicates_)) > 0.95
    assert ari(labels[original], model.row_labels_) > 0.95


def test_a_fit_with_exact_copies_is_the_fit_without_them():
    values, _ = table([40, 40, 40])
    values[5::12, 150:175] = 1
    rows = np.append(np.arange(120), [5, 5, 70] + [90] * 12)
    plain, names = fitted(values), [f"s{i}" for i in range(len(rows))]
    with pytest.warns(UserWarning, match="18 rows are duplicates .* in 3 sets, such as 's5' and 's120'"):
        model = fitted(pd.DataFrame(values[rows], index=names))
    assert model.duplicates_[[4, 5, 70, 90, 121, 122, 134]].tolist() == [-1, 0, 1, 2, 0, 1, 2]
    assert not plain.graded_.all()
    np.testing.assert_array_equal(model.rows_, plain.rows_[:, rows])
    np.testing.assert_array_equal(model.row_support_, plain.row_support_[rows])
    assert model.predict_proba() == pytest.approx(plain.predict_proba()[rows])


def test_two_tumours_of_one_patient_are_listed_and_are_no_bicluster():
    rng = np.random.default_rng(0)
    values = rng.random((200, 5000)) < 0.006
    values[100:105] |= values[:5] & (rng.random((5, 5000)) < 0.7)
    model = fitted(values)
    assert model.duplicates_.tolist() == ([0, 1, 2, 3, 4] + [-1] * 95) * 2
    assert model.n_biclusters_ == 0


def test_groups_and_blocks_without_noise_are_no_duplicates():
    values, labels = table([30, 30, 30], low=0, high=1)
    assert ari(labels, fitted(values).row_labels_) == 1
    assert fitted(values).duplicates_.max() == -1
    assert np.sum(fitted(simulation_one(0, random_state=0).values).duplicates_ >= 0) < 20


@pytest.mark.parametrize(
    ("design", "n_empty"),
    [
        ({"sizes": [30] * 3, "n_columns": 60}, 0),
        ({"sizes": [30] * 3, "n_columns": 60, "low": 0.03, "high": 0.95}, 0),
        ({"sizes": [10] * 10, "n_columns": 100, "n_markers": 8, "low": 0.03, "high": 0.9}, 0),
        ({"sizes": [100] * 3}, 30),
        ({"sizes": [60] * 3}, 200),
    ],
)
def test_rows_that_fall_into_groups_have_a_tree(design, n_empty):
    values, labels = table(**design)
    values = np.pad(values, ((0, n_empty), (0, 0)))
    model, count = fitted(values), len(design["sizes"])
    assert (model.group_axis_, model.n_main_groups_) == ("rows", count)
    assert ari(labels, model.cut(count)[: len(labels)]) > 0.95
    assert ari(labels, model.shares(values).argmax(axis=1)[: len(labels)]) > 0.9
    assert not model.row_support_[len(labels) :].any()


@pytest.mark.parametrize(("value", "count"), [(0, 30), (1, 5)])
def test_failed_samples_leave_clear_groups_distinct_and_supported(value, count):
    values, labels = table([30] * 3, n_columns=45, n_markers=15, low=0.1, high=0.8)
    model = fitted(np.pad(values, ((0, count), (0, 0)), constant_values=value))
    assert ari(labels, model.cut(3)[:90]) == 1
    assert model.distinct_[model.main_].all()
    assert model.support_[model.main_].min() > 0.95


def test_groups_that_are_blocks_are_found_in_plates_that_follow_them():
    values, labels = table([60] * 3, n_columns=90, n_markers=30, low=0.1, high=0.8)
    plates = (labels + np.tile([1, 1, 1, 2, 2, 2] + [0] * 54, 3)) % 3
    assert ari(labels, BiSSLBSearch(random_state=0).fit(values, batch=plates).row_labels_) == 1


def test_groups_that_are_blocks_have_those_blocks_as_their_biclusters():
    values, labels = table([40, 50, 60], n_columns=90, n_markers=30, high=0.8)
    model = fitted(values)
    assert model.n_biclusters_ == 3
    assert f1(labels == np.arange(3)[:, None], model.rows_).max(axis=1).min() == 1
    assert f1(np.arange(90) // 30 == np.arange(3)[:, None], model.columns_).max(axis=1).min() == 1


@pytest.mark.parametrize("noise", [0.01, 0.1])
def test_planted_blocks_that_overlap_stay_blocks(noise):
    assert not any(fitted(simulation_one(noise, random_state=seed).values).group_axis_ for seed in range(2))


def test_subtypes_of_tumours_are_found_among_thousands_of_rare_genes():
    rng = np.random.default_rng(0)
    labels = rng.choice(3, 400, p=[0.45, 0.35, 0.2])
    drivers = np.array([[0.95, 0.9, 0.75, 0, 0, 0], [0.95, 0, 0, 0.6, 0.3, 0], [0, 0.1, 0, 0, 0, 0.4]])[labels]
    passengers = np.outer(np.append(rng.lognormal(0, 0.5, 398), [30, 100]), rng.exponential(0.002, 9000))
    values = rng.random((400, 9006)) < np.hstack((drivers, passengers))
    for least in (1, 5):
        model = fitted(values[:, values.sum(axis=0) >= least])
        assert model.group_axis_ == "rows"
        assert ari(labels, model.row_labels_) > 0.8


def test_every_split_has_evidence():
    rng = np.random.default_rng(0)
    assert fitted(observed(rng, rng.normal(size=(400, 4)) @ markers(rng, 4, size=0.8))).evidence_.min() > 0


@pytest.mark.parametrize("least", [1, 5])
def test_leukaemia_has_its_known_genes_whether_or_not_rare_ones_are_filtered(data_dir, least):
    data = read_matrix(data_dir / "formats" / "tcga_laml.maf.gz", min_column_ones=least)
    model, genes = fitted(data.values), np.array(data.column_names)
    assert model.group_axis_ == "rows"
    assert {"FLT3", "NPM1"} <= set(genes[model.columns_[0]])
    rng = np.random.default_rng(0)
    assert not any(fitted(rng.permuted(data.values.toarray(), axis=0)).n_biclusters_ for _ in range(3))
