"""Hand-built cases, each of which needs one kind of move."""

import numpy as np
import pytest
from scipy import sparse
from scipy.special import expit

from bisslb import Biclusters, BiSSLBSearch, read_matrix
from bisslb.metrics import score
from bisslb.simulate import Simulation, shuffled, simulation_one, simulation_two


def planted(spans, shape=(120, 200), inside=0.97, outside=0.03, seed=0):
    rng = np.random.default_rng(seed)
    truth = Biclusters.from_indices([(range(a, b), range(c, d)) for a, b, c, d in spans], shape)
    return shuffled(Simulation((rng.random(shape) < np.where(truth.cover(), inside, outside)) * 1.0, truth), rng)


def fit(values):
    return BiSSLBSearch(random_state=0).fit(values)


CASES = {
    "most columns shared": planted([(0, 12, 0, 30), (40, 52, 8, 38)]),
    "most rows shared": planted([(0, 20, 0, 20), (6, 26, 100, 120)]),
    "cells shared": planted([(0, 24, 0, 40), (12, 36, 20, 60)]),
    "disjoint without noise": planted([(0, 10, 0, 20), (20, 30, 40, 60), (40, 50, 80, 100)], inside=1, outside=0),
    "a quarter of the matrix": planted([(0, 60, 0, 100)]),
    "two halves of the diagonal": planted([(0, 60, 0, 100), (60, 120, 100, 200)], inside=0.8, outside=0.2),
    "large and weak": planted([(0, 100, 0, 200)], shape=(300, 600), inside=0.42, outside=0.2),
    "a hole in a full matrix": planted([(0, 15, 0, 30)], inside=0.02, outside=0.9),
    "sparse community": planted([(0, 150, 0, 150)], shape=(1500, 1500), inside=0.12, outside=0.003),
}


@pytest.mark.parametrize("name", CASES)
def test_recovers(name):
    values, truth = CASES[name]
    assert score(truth, fit(values).biclusters_).cs > 0.85


def test_signed_biclusters_come_back_whole_with_their_signs():
    values, truth = simulation_two(-2, n_biclusters=4, row_sizes=(18, 20), column_sizes=(40, 50), random_state=0)
    model = fit(values)
    assert score(truth, model.biclusters_).cs > 0.85
    effects = model.A_ @ model.B_.T
    assert values[effects > 0].mean() > 0.8
    assert values[effects < 0].mean() < 0.03


def test_many_sparse_blocks_are_not_paired_by_chance():
    spans = [(20 * k, 20 * k + 20, 20 * k, 20 * k + 20) for k in range(40)]
    values, truth = planted(spans, shape=(2000, 2000), inside=0.7, outside=0.003)
    assert score(truth, fit(sparse.csr_array(values)).biclusters_).cs > 0.9


def test_simulation_one():
    simulations = [simulation_one(0.05, shuffle=True, random_state=seed) for seed in range(3)]
    assert np.mean([score(truth, fit(values).biclusters_).cs for values, truth in simulations]) > 0.8


def test_missing_cells_are_not_zeros():
    values, truth = planted([(0, 20, 0, 40)])
    values[np.random.default_rng(0).random(values.shape) < 0.4] = np.nan
    model = fit(values)
    assert score(truth, model.biclusters_).cs > 0.9
    assert model.predict_proba()[truth.cover() & np.isnan(values)].mean() > 0.9


@pytest.mark.parametrize("spread", [0, 1])
@pytest.mark.parametrize("level", [-4, -2, 0])
def test_invents_nothing(level, spread):
    rng = np.random.default_rng(1)
    rates = expit(level + spread * (rng.normal(size=(150, 1)) + rng.normal(size=300)))
    model = fit(rng.random(rates.shape) < rates)
    assert model.n_biclusters_ == 0
    assert np.abs(model.predict_proba() - rates).mean() < 0.04


def test_columns_with_two_base_rates_are_no_bicluster():
    rng = np.random.default_rng(0)
    assert fit(rng.random((100, 200)) < np.where(rng.random(200) < 0.1, 0.8, 0.05)).n_biclusters_ == 0


def test_biclusters_among_very_different_base_rates():
    rng = np.random.default_rng(0)
    truth = simulation_one(0, n_biclusters=6, row_sizes=(15, 20), column_sizes=(30, 50), random_state=0).truth
    for _ in range(4):
        rates = expit(-2.2 + 0.8 * (rng.normal(size=(300, 1)) + rng.normal(size=1000)))
        assert fit(rng.random(rates.shape) < np.where(truth.cover(), 0.95, rates)).n_biclusters_ == 6


def test_effects_add_up_only_where_the_data_say_so():
    rng = np.random.default_rng(0)
    first, second = (np.outer(rng.random(200) < 0.3, rng.random(400) < 0.3) for _ in range(2))
    assert fit(rng.random(first.shape) < expit(-3 + 3 * first + 3 * second)).overlap_ == "sum"
    assert fit(rng.random(first.shape) < expit(-3 + 3 * (first | second))).overlap_ == "max"


def test_hapmap_ancestries_are_among_the_strongest(data_dir):
    data = read_matrix(data_dir / "SNPBinaryMatrix.csv")
    # Every third SNP, and a cap, keep this quick; the study fits the whole matrix.
    model = BiSSLBSearch(max_biclusters=10, random_state=0).fit(data.values[:, ::3])
    for ancestry in ("CEU", "YRI", "ASN"):
        members = np.array([name.startswith(ancestry) for name in data.row_names])
        assert max((rows & members).sum() / (rows | members).sum() for rows in model.rows_[:5]) >= 0.95
    ancestries = [name[:3] for name in data.row_names]
    assert len(set(zip(ancestries, model.cut(3), strict=True))) == len(set(model.cut(3))) == 3
