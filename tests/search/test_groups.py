import itertools

import numpy as np
import pytest
from nested_groups import f1, nested
from scipy.special import expit, logsumexp
from scipy.stats import nchypergeom_fisher

from bisslb import BiSSLBSearch
from bisslb.model.search.budget import Budget
from bisslb.model.search.groups.contrast import Contrast, Profile, fit_tables
from bisslb.model.search.groups.mixture import Mixture
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.pattern import both_sides
from bisslb.validation import as_cells


def sample_of(values):
    return Sample(both_sides(*as_cells(values))[0], np.zeros(len(values), dtype=int), Budget())


@pytest.fixture(scope="module")
def case():
    values, *truth = nested(0)
    return BiSSLBSearch(random_state=0).fit(values), values, *truth


@pytest.mark.parametrize("table", [(3, 10, 7, 12), (0, 8, 5, 9), (1, 40, 0, 60), (50, 200, 20, 300), (6, 6, 1, 5)])
def test_likelihood_of_a_table_is_close_to_fishers_exact_one(table):
    y1, n1, y2, n2 = table
    effects = np.array([0, -2, -0.5, 0.3, 1, 2.0])
    exact = nchypergeom_fisher.logpmf(y1, n1 + n2, n1, y1 + y2, np.exp(effects))
    ours = fit_tables(np.array(table, dtype=float)[:, None], effects[:, None])[0][:, 0]
    assert ours - ours[0] == pytest.approx(exact - exact[0], abs=0.2)


def test_likelihood_of_a_line_given_its_ones_is_close_to_the_sum_over_all_lines():
    lines = np.array(list(itertools.product([0, 1], repeat=12)))
    logits = np.random.default_rng(0).normal(-0.5, 1, 12)
    sample = sample_of(lines)
    profile = Profile(logits - sample.logits, np.zeros((2, 2, 12)))
    ours = sample.log_likelihoods([profile], np.ones((1, len(lines))))[0]
    for total in range(2, 11):
        chosen = lines.sum(axis=1) == total
        exact = lines[chosen] @ logits - logsumexp(lines[chosen] @ logits)
        assert ours[chosen] + np.log(2 * np.pi) / 2 == pytest.approx(exact, abs=0.25)


def test_counts_equal_dense_sums():
    rng = np.random.default_rng(0)
    values, memberships = rng.choice([0, 1, np.nan], (30, 11)), rng.dirichlet(np.ones(6), 30).T
    for weights, counts in zip(memberships, sample_of(values).counts(memberships), strict=True):
        weights = weights * ((values == 1).any(axis=1) & (values == 0).any(axis=1))  # constant rows do not count
        assert counts.ones == pytest.approx(weights @ (values == 1))
        assert counts.observed == pytest.approx(weights @ ~np.isnan(values))


@pytest.mark.parametrize("seed", range(3))
def test_the_split_found_is_the_best_of_all_splits(seed):
    rng = np.random.default_rng(seed)
    rates = expit(rng.normal(0, 2.5, (2, 60)))[rng.permutation(7) % 2]
    mixture = Mixture(sample_of(rng.random(rates.shape) < rates))
    splits = [np.array([1, *rest]) for rest in itertools.product([0, 1], repeat=6) if 1 <= sum(rest) <= 4]

    def evidence(first):
        memberships = np.array([first, 1.0 - first])
        return mixture.evidence(memberships, Contrast(*mixture.sample.counts(memberships)))

    best = max(splits, key=evidence)
    found = mixture.split(rng, thorough=False).memberships.argmax(axis=0)
    np.testing.assert_array_equal(found == found[0], best)


def test_nested_groups_come_back_as_their_tree(case):
    model, _, _, groups, _ = case
    assert (model.n_biclusters_, model.group_axis_, model.status_) == (6, "rows", "ok")
    assert model.graded_.all()
    scores = f1(groups, model.rows_)
    places = scores.argmax(axis=1)
    assert scores.max(axis=1).min() > 0.9
    assert set(places[:2]) == {0, 1}
    assert model.parent_[places].tolist() == [-1, -1, *places[[0, 0, 1, 1]]]
    assert (np.diff(model.objective_trace_) > 0).all()


def test_loadings_carry_the_effects_with_their_signs(case):
    model, _, rates, groups, effects = case
    first, second = f1(groups, model.rows_).argmax(axis=1)[2:4]
    truth, found = effects[2] - effects[3], model.B_[:, first] - model.B_[:, second]
    assert np.corrcoef(truth, found)[0, 1] > 0.7
    assert (truth * found > 0).sum() >= 10
    assert not (truth * found < 0).any()
    np.testing.assert_array_equal(model.A_[:, first], model.rows_[first])
    assert np.abs(model.predict_proba() - rates).mean() < 0.04


def test_groups_of_columns_are_found_alike(case):
    by_rows, values, _, groups, _ = case
    model = BiSSLBSearch(random_state=1).fit(values.T)
    assert (model.n_biclusters_, model.group_axis_) == (6, "columns")
    assert f1(groups, model.columns_).max(axis=1).min() > 0.9
    assert np.abs(model.predict_proba().T - by_rows.predict_proba()).mean() < 0.01


def test_blocks_that_cut_across_the_groups_are_mostly_found_beside_them():
    def finds_both(seed):
        values, _, groups, _ = nested(seed)
        rng = np.random.default_rng(seed)
        planted = rng.random((2, 240)) < 0.08, rng.random((2, 300)) < 0.08
        values[planted[0].T @ planted[1]] = 1
        values[rng.random(values.shape) < 0.1] = np.nan
        model = BiSSLBSearch(random_state=0).fit(values)
        blocks = ~model.graded_
        sides = (f1(truth, found[blocks]) for truth, found in zip(planted, model.biclusters_, strict=True))
        has_blocks = all(scores.max(axis=1, initial=0).min() > 0.85 for scores in sides)
        has_groups = f1(groups, model.rows_[:6]).max(axis=1).min() > 0.9
        return has_groups and has_blocks and (model.parent_[blocks] == -1).all()

    # Now and then the rows of a block become a group instead.
    assert sum(map(finds_both, range(1, 7))) >= 4


def test_a_cap_keeps_the_broadest_groups(case):
    _, values, _, groups, _ = case
    model = BiSSLBSearch(max_biclusters=2, random_state=0).fit(values)
    assert (model.n_biclusters_, model.status_) == (2, "size_cap")
    assert f1(groups[:2], model.rows_).max(axis=1).min() > 0.98


def test_groups_can_be_ruled_out(case):
    model = BiSSLBSearch(groups=None, effort=0.03, random_state=0).fit(case[1])
    assert model.n_biclusters_ > 0
    assert not model.graded_.any()


def test_equal_siblings_come_before_the_unions_that_join_them():
    rng = np.random.default_rng(0)
    types = np.arange(240) % 8
    effects = rng.normal(0, 2, (10, 400)) * (rng.random((10, 400)) < 0.3)
    model = BiSSLBSearch(random_state=0).fit(rng.random((240, 400)) < expit(effects[types] + effects[8 + types // 4]))
    assert model.rows_.sum(axis=1)[:10].tolist() == [120] * 2 + [30] * 8
    assert f1(types == np.arange(8)[:, None], model.rows_[:10]).max(axis=1).min() == 1
    assert model.graded_.sum() == 14
    assert set(model.parent_[2:14]) == {0, 1}
    assert model.union_[:14].tolist() == [False] * 10 + [True] * 4
    assert sorted(model.main_) == list(range(2, 10))
