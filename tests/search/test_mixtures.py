"""Shares of groups, and whether groups are distinct or steps of a continuum."""

import numpy as np
import pytest
from nested_groups import markers, observed
from scipy import sparse
from scipy.optimize import minimize
from scipy.stats import norm, spearmanr

from bisslb import BiSSLBSearch, InputError, load, save
from bisslb.model.search.separation import separation
from bisslb.model.search.shares import least_squares_on_simplex
from bisslb.simulate import simulation_one


def fitted(values, **settings):
    return BiSSLBSearch(random_state=0, **settings).fit(values)


def error(truth, shares):
    return np.abs(shares[:, (truth.T @ shares).argmax(axis=1)] - truth).mean()


@pytest.fixture(scope="module")
def admixed():
    """Every other row is a mixture of three populations. The fit sees the first 300."""
    rng = np.random.default_rng(0)
    truth = np.eye(3)[rng.integers(3, size=400)]
    truth[::2] = rng.dirichlet(np.ones(3), 200)
    values = rng.binomial(1, truth @ rng.beta(0.6, 1.2, (3, 1200))).astype(float)
    return fitted(values[:300]), values, truth


@pytest.fixture(scope="module")
def gradient():
    rng = np.random.default_rng(0)
    position = rng.uniform(-1.5, 1.5, 400)
    values = observed(rng, np.outer(position, markers(rng, 1, share=0.4)))
    return fitted(values), values, position


def test_shares_are_the_parts_of_fitted_and_new_rows(admixed):
    model, values, truth = admixed
    shares = model.shares(values, 3)
    assert shares.min() >= 0
    assert shares.sum(axis=1) == pytest.approx(1)
    assert max(error(truth[:300], shares[:300]), error(truth[300:], shares[300:])) < 0.03
    assert error(truth[:300], np.eye(3)[model.cut(3)]) > 0.1
    np.testing.assert_array_equal(shares[1:300:2].argmax(axis=1), model.cut(3)[1::2])


def test_missing_cells_are_left_out_of_shares(admixed):
    model, values, truth = admixed
    gaps = np.random.default_rng(1).random(values.shape) < np.where(values.mean(axis=0) > 0.3, 0.7, 0.2)
    assert error(truth, model.shares(np.where(gaps, np.nan, values), 3)) < 0.04
    nothing_known = model.shares(np.full((1, 1200), np.nan), 3)[0]
    assert nothing_known == pytest.approx(np.bincount(model.cut(3)) / 300, abs=0.02)


def test_sparse_rows_and_a_reloaded_model_give_the_same_shares(admixed, tmp_path):
    model, values, _ = admixed
    save(model, tmp_path / "model.npz")
    assert load(tmp_path).shares(sparse.csr_array(values)) == pytest.approx(model.shares(values))


def test_shares_follow_a_gradient(gradient):
    model, values, position = gradient
    assert abs(spearmanr(model.shares(values, 2)[:, 0], position).statistic) > 0.95


def test_shares_need_groups_of_rows():
    values = simulation_one(0.02, n_rows=60, n_columns=80, n_biclusters=2, random_state=0).values
    with pytest.raises(InputError, match="found no groups"):
        fitted(values, groups=None).shares(values)


@pytest.mark.parametrize("seed", range(4))
def test_least_squares_on_the_simplex_equals_a_general_solver(seed):
    rng = np.random.default_rng(seed)
    design, target, start = rng.normal(size=(12, 4)), rng.normal(size=12), np.full(4, 0.25)
    expected = minimize(
        lambda weights: np.sum((design @ weights - target) ** 2),
        start,
        bounds=[(0, 1)] * 4,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-12,
    ).x
    ours = least_squares_on_simplex((design.T @ design)[None], (target @ design)[None], start)[0]
    assert ours == pytest.approx(expected, abs=1e-3)


def test_the_halves_of_a_line_and_of_a_bell_have_their_known_separations():
    upper, weights = np.linspace(0.5, 1, 20_001)[1:-1], [np.ones(19_999)] * 2
    assert separation([upper, 1 - upper], weights) == pytest.approx(np.sqrt(12), rel=1e-3)
    half_mean = np.sqrt(2 / np.pi)
    expected = 2 * half_mean / np.sqrt(1 - half_mean**2)
    assert separation([norm.ppf(upper), -norm.ppf(upper)], weights) == pytest.approx(expected, rel=1e-2)


def test_steps_of_a_gradient_are_not_distinct(gradient):
    model = gradient[0]
    assert model.n_biclusters_ >= 4
    assert not model.distinct_.any()


def test_groups_are_distinct_and_the_cuts_within_them_are_not():
    rng = np.random.default_rng(0)
    labels, position = rng.integers(3, size=600), rng.normal(size=600)
    model = fitted(observed(rng, markers(rng, 3, size=2)[labels] + np.outer(position, markers(rng, 1, size=1))))
    cuts = np.isin(model.parent_, model.main_) & model.graded_
    assert len(model.main_) == 3
    assert model.distinct_[model.main_].all()
    assert cuts.any()
    assert not model.distinct_[cuts].any()


def test_planted_blocks_are_distinct():
    model = fitted(simulation_one(0.02, n_rows=100, n_columns=300, n_biclusters=4, random_state=0).values)
    assert model.distinct_.tolist() == [True] * 4
