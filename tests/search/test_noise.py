"""Nothing comes from a matrix whose margins are all its structure. benchmarks/search_noise.py has many more draws."""

import itertools

import numpy as np
import pytest
from noise import narrow_noise, noise
from scipy.optimize import minimize
from scipy.special import expit, log_expit

from bisslb import BiSSLBSearch
from bisslb.model.search.blocks.margins import LINKS, Table, naming_saving
from bisslb.model.search.budget import Budget
from bisslb.model.search.groups.contrast import Contrast
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.pattern import both_sides
from bisslb.validation import as_cells

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fitted(values, batch=None, **settings):
    return BiSSLBSearch(random_state=0, **settings).fit(values, batch=batch)


def test_hardly_any_draw_of_the_wide_family_gives_a_bicluster():
    draws = map(noise, range(30))
    found = [drawn.recipe for drawn in draws if fitted(drawn.values, drawn.batch).n_biclusters_]
    assert len(found) <= 1, found


def test_hardly_any_narrow_table_gives_a_bicluster():
    found = [drawn.recipe for drawn in map(narrow_noise, range(30)) if fitted(drawn.values).n_biclusters_]
    assert len(found) <= 1, found


def test_columns_with_equal_margins_and_the_differences_of_chance_are_no_evidence():
    """Two rows against four, and every way to put three ones among them, five times over."""
    columns = [np.isin(range(6), ones) for ones in itertools.combinations(range(6), 3)] * 5
    sample = Sample(both_sides(*as_cells(np.transpose(columns)))[0], np.zeros(6, dtype=int), Budget())
    first = np.arange(6) < 2
    assert Contrast(*sample.counts(np.array([first, ~first], dtype=float))).log_bayes_factor() < 1


def mutations(seed, common):
    """Independent genes: some with these rates, among thousands of rare ones, in tumours of very different loads."""
    rng = np.random.default_rng(seed)
    rates = np.concatenate((common, np.full(4000, 0.001)))
    values = rng.random((150, len(rates))) < rates * np.append(rng.uniform(0.5, 1.5, 148), [20, 100])[:, None]
    return values[:, values.any(axis=0)]


@pytest.mark.parametrize("common", [np.geomspace(0.3, 0.02, 15), [0.6, 0.08]], ids=["long tail", "one outlier"])
@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_common_columns_and_heavy_rows_among_rare_ones_are_no_bicluster(seed, common, transposed):
    values = mutations(seed, common)
    assert fitted(values.T if transposed else values).n_biclusters_ == 0


def test_one_common_column_among_rare_ones_keeps_its_own_rate():
    rng = np.random.default_rng(0)
    values = rng.random((100, 3000)) < np.append(0.3, np.full(2999, 0.002))
    assert fitted(values[:, values.any(axis=0)]).predict_proba()[:, 0].mean() == pytest.approx(values[:, 0].mean(), 0.1)


def test_rows_with_a_single_one_make_no_groups():
    rng = np.random.default_rng(0)
    assert fitted(np.eye(8)[rng.choice(8, 2000, p=np.arange(1, 9) / 36)]).n_biclusters_ == 0


@pytest.mark.parametrize("link", [lambda means: -np.expm1(-means), lambda means: np.minimum(means, 1)])
def test_depth_makes_no_groups_whether_it_multiplies_counts_or_rates(link):
    rng = np.random.default_rng(1)
    means = np.outer(rng.lognormal(0, 0.9, 1500), 0.1 * np.exp(rng.exponential(1, 80)))
    assert fitted(rng.random(means.shape) < link(means)).n_biclusters_ == 0


@pytest.mark.parametrize("stray", [0, 3])
def test_a_lone_full_block_is_found_though_its_margins_give_it_away(stray):
    values = np.zeros((60, 80))
    values[:10, :12], values[range(20, 20 + stray), range(30, 30 + stray)] = 1, 1
    model = fitted(values)
    assert (model.rows_.sum(axis=1).tolist(), model.columns_.sum(axis=1).tolist()) == ([10], [12])


def test_a_table_is_fitted_as_by_logistic_regression_with_free_offsets():
    rng = np.random.default_rng(0)
    observed, effects = rng.integers(5, 40, (6, 5)).astype(float), np.zeros((6, 5))
    ones, classes = rng.binomial(observed.astype(int), 0.3).astype(float), np.arange(6) % 2 == np.arange(2)[:, None]
    effects[:3, :2] = 1.5

    def logits(offsets):
        return offsets[:6, None] + classes.T @ offsets[6:].reshape(2, 5) + effects

    best = minimize(
        lambda x: -np.sum(ones * log_expit(logits(x)) + (observed - ones) * log_expit(-logits(x))), [0] * 16
    )
    rates = Table(ones, observed, classes.astype(float)).fit(LINKS[0], effects[:3, :2])[1]
    assert rates == pytest.approx(expit(logits(best.x))[:3, :2], abs=0.01)


def test_members_are_cheap_to_name_only_if_their_margins_stand_out():
    scores, naming = np.sort(np.random.default_rng(0).normal(size=200)), 37.65  # the log of 200 choose 10
    assert 0.7 * naming < naming_saving(scores, np.arange(190, 200)) < naming
    assert abs(naming_saving(scores, np.arange(10, 200, 20))) < 1
