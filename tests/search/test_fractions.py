"""Values as fractions of trials, against SciPy's distributions and brute force."""

import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.special import logit

from bisslb.model.search.budget import Budget
from bisslb.model.search.codebook import Codebook
from bisslb.model.search.codes import chance_seen
from bisslb.model.search.groups.contrast import Contrast, Profile
from bisslb.model.search.groups.sample import Sample
from bisslb.model.search.pattern import Lines, Pattern
from bisslb.values import as_table


def coded(values, kind):
    table = as_table(values, kind)
    codebook = Codebook.fit(table)
    return codebook, codebook.fractions(table)


def fractions_of(values, kind):
    return coded(values, kind)[1].ones.toarray().astype(float)


def sample_of(values, kind):
    codebook, cells = coded(values, kind)
    matrix, batch_of = Lines(*map(Pattern.of, cells)), np.zeros(len(values), dtype=int)
    return Sample(matrix, batch_of, Budget(), codebook.traits.fitted(matrix, batch_of, Budget()))


def scores_under(sample, rates):
    """Each row's log likelihood under the first rates, less that under the second."""
    profiles = [Profile(logit(own) - sample.logits, np.zeros((2, 2, len(own)))) for own in rates]
    return np.subtract(*sample.log_likelihoods(profiles, np.zeros((2, len(sample)))))


def test_products_with_fractions_equal_dense_ones():
    rng = np.random.default_rng(0)
    ones = coded(rng.poisson(1, (30, 11)), "count")[1].ones
    rows, columns, vectors = np.array([7, 2, 20]), rng.random(11) < 0.6, rng.normal(size=(5, 30))
    pattern, dense = Pattern.of(ones), ones.toarray()
    assert pattern.sums(vectors, Budget()) == pytest.approx(vectors @ dense)
    part, across = pattern.part(rows, columns), vectors[:, : columns.sum()]
    assert part.dot(across, Budget()) == pytest.approx(across @ dense[rows][:, columns].T)


def test_the_chance_of_being_seen_is_the_hypergeometric_one():
    for depth in (10, 100, 100_000):
        steps = np.unique(np.geomspace(1, depth, 12).astype(int))
        counts, draws = np.array(list(itertools.product(steps, steps))).T
        exact = stats.hypergeom.sf(0, depth, counts, draws)
        assert chance_seen(counts, draws, depth) == pytest.approx(exact, abs=0.01)


def test_the_fractions_of_overdispersed_counts_do_not_depend_on_depth():
    rng = np.random.default_rng(0)
    depths = np.repeat([200, 20_000], 4000)
    shares = rng.dirichlet(np.geomspace(0.02, 3, 30), len(depths))
    shallow, deep = fractions_of(rng.multinomial(depths, shares), "count").reshape(2, -1, 30).mean(axis=1)
    assert shallow == pytest.approx(deep, abs=0.025)
    assert deep.min() < 0.1 and deep.max() < 0.5


def test_dosages_are_the_same_whichever_allele_is_counted():
    values = np.random.default_rng(0).binomial(2, 0.2, (50, 6)).astype(float)
    values[3, 1] = np.nan
    codebook, cells = coded(np.hstack((values, 2 - values)), "dosage")
    np.testing.assert_array_equal(cells.ones.toarray(), np.tile(np.nan_to_num(values) / 2, 2))
    assert codebook.signs.tolist() == [1] * 6 + [-1] * 6


def test_measurements_keep_their_order_their_zeros_and_a_gap():
    rng = np.random.default_rng(0)
    amounts, modes = rng.lognormal(0, 2, 500) * (rng.random(500) < 0.3), rng.normal(10 * (np.arange(500) < 250))
    values = np.column_stack((amounts, modes, rng.integers(-1, 2, 500)))
    fractions = fractions_of(values, "continuous")
    for own, raw in zip(fractions.T, values.T, strict=True):
        assert stats.spearmanr(own, raw).statistic == pytest.approx(1)
        assert (own.min(), own.max()) == pytest.approx((0, 1))
    assert fractions_of(np.array([[0, 1, 2, 1e9]]).T, "continuous")[:, 0] == pytest.approx([0, 1 / 3, 2 / 3, 1])
    np.testing.assert_array_equal(fractions[:, 0] == 0, amounts == 0)
    assert fractions[:250, 1].min() - fractions[250:, 1].max() > 20 / 500  # ranks would leave 1 / 500


@pytest.mark.parametrize(("inbreeding", "trials"), [(0, 2), (1 / 3, 1.5), (1, 1)])
def test_a_dosage_counts_for_two_trials_unless_the_rows_are_inbred(inbreeding, trials):
    rng = np.random.default_rng(0)
    first, second = rng.random((2, 2000, 60)) < 0.3
    values = 1.0 * first + np.where(rng.random(first.shape) < inbreeding, first, second)
    values[rng.random(values.shape) < 0.2] = np.nan
    assert np.median(sample_of(values, "dosage").traits.trials) == pytest.approx(trials, rel=0.06)


def test_trials_match_a_columns_variance_unless_its_tails_are_heavy():
    rng = np.random.default_rng(0)
    values = np.column_stack((rng.random(4000), rng.choice(3, 4000, p=[0.04, 0.92, 0.04])))
    fractions, trials = fractions_of(values, "continuous"), sample_of(values, "continuous").traits.trials
    assert trials[0] == pytest.approx(3, rel=0.05)  # ¼ over a uniform's variance
    rate = fractions[:, 1].mean()
    assert trials[1] < 0.8 * rate * (1 - rate) / fractions[:, 1].var()
    fewer, more = (
        stats.binom.expect(lambda k, n=n: (k / n - rate) ** 4, (n, rate)) for n in int(trials[1]) + np.arange(2)
    )
    assert more < stats.moment(fractions[:, 1], 4) < fewer


def test_the_likelihood_of_dosages_is_binomial():
    rng = np.random.default_rng(0)
    values, rates = rng.binomial(2, 0.3, (400, 5)), rng.uniform(0.1, 0.9, (2, 5))
    sample = sample_of(values, "dosage")
    exact = np.subtract(*(stats.binom.logpmf(values, 2, own) for own in rates)) @ sample.traits.trials / 2
    assert scores_under(sample, rates) == pytest.approx(exact)


def test_the_likelihood_of_a_category_is_that_of_one_variable():
    rng = np.random.default_rng(0)
    codes, chances = rng.integers(4, size=(60, 1)), rng.dirichlet(np.full(4, 3), 2)
    sample = sample_of(codes, "categorical")
    exact = np.subtract(*(stats.multinomial.logpmf(np.eye(4)[codes[:, 0]], 1, own) for own in chances))
    assert scores_under(sample, chances / sample.traits.trials) == pytest.approx(exact, abs=0.01)


def test_a_rows_own_pull_on_a_small_group_is_taken_off():
    rng = np.random.default_rng(0)
    inside = np.arange(60) < 6
    sample = sample_of(rng.normal(np.outer(inside, rng.normal(0, 0.6, 300))), "continuous")
    memberships = np.array([inside, ~inside], dtype=float)

    def ratios(counted, leaves_out):
        contrast = Contrast(*sample.counts(counted))
        profiles = [contrast.profile(side) for side in (0, 1)]
        profiles = [own._replace(left_out=own.left_out * leaves_out) for own in profiles]
        return np.subtract(*sample.log_likelihoods(profiles, memberships))[:6]

    refitted = np.mean([ratios(memberships * (np.arange(60) != row), False)[row] for row in range(6)])
    excess = ratios(memberships, False).mean() - refitted
    assert excess > 10
    assert ratios(memberships, True).mean() == pytest.approx(refitted, abs=0.25 * excess)
