import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy.special import expit
from scipy.stats import laplace

from bisslb.model.elementary import logistic, softplus
from bisslb.model.penalty import SpikeAndSlab, ibp_weights


def slab_density(x, weight, prior):
    return weight * laplace.pdf(x, scale=1 / prior.slab)


def density(x, weight, prior):
    return slab_density(x, weight, prior) + (1 - weight) * laplace.pdf(x, scale=1 / prior.spike)


def test_the_float32_functions_are_accurate_over_the_whole_range():
    both = njit(lambda values: [(logistic(x), softplus(x)) for x in values])
    x = np.r_[np.linspace(-39, 39, 2001), 1e4].astype(np.float32)
    expected = np.c_[expit(x.astype(float)), np.logaddexp(0, x.astype(float))]
    np.testing.assert_allclose(both(x), expected, rtol=5e-6)
    np.testing.assert_allclose(both(np.float32([-1e4, -np.inf])), 0, atol=1e-15)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("spike", [1.0, 5.0, 1e4])
def test_penalty_and_slab_probability_follow_the_mixture_density(spike, dtype):
    prior, weights = SpikeAndSlab(spike, 1.0), np.array([0.5, 0.01])
    x = np.array([[0, 0.001, -0.3, 2], [0, 0, 1.5, -0.05]], dtype)
    mixture = density(x, weights[:, None], prior)
    assert prior.penalty(x, weights) == pytest.approx(np.log(mixture[:, :1] / mixture).sum(), rel=1e-5)
    np.testing.assert_allclose(
        prior.slab_probability(x, weights), slab_density(x, weights[:, None], prior) / mixture, rtol=1e-5
    )


@given(st.floats(1.01, 1e4), st.floats(1e-4, 0.99), st.floats(1e-5, 0.1))
def test_the_threshold_is_the_papers_two_cases(spike, weight, step):
    prior = SpikeAndSlab(spike, 1.0)
    p = slab_density(0, weight, prior) / density(0, weight, prior)
    rate = p + spike * (1 - p)
    g = (rate - 1) ** 2 + 2 / step * np.log(p)
    expected = np.sqrt(2 * step * np.log(1 / p)) + step if g > 0 else step * rate
    assert prior.threshold(np.array([weight]), step)[0] == pytest.approx(expected)


def test_a_sharp_spike_gives_the_global_minimum_of_the_proximal_problem():
    prior, weight, step = SpikeAndSlab(1000.0, 1.0), 0.1, 0.01
    proposals, grid = np.linspace(-1, 1, 41)[None], np.linspace(-1, 1, 20001)
    cost = (proposals.T - grid) ** 2 / (2 * step) - np.log(density(grid, weight, prior))
    found = prior.proximal_step(proposals, np.zeros_like(proposals), proposals, np.array([weight]), step)
    np.testing.assert_allclose(found[0], grid[cost.argmin(axis=1)], atol=1e-4)


def test_equal_rates_give_the_lasso():
    point, gradient = np.array([[1.0, -1.0, 0.1]]), np.array([[2.0, 0.0, 0.5]])
    found = SpikeAndSlab(2.0, 2.0).proximal_step(point, gradient, point, np.array([0.3]), 0.1)
    np.testing.assert_allclose(found, [[0.6, -0.8, 0]])


def test_ibp_weights_are_beta_posterior_means():
    np.testing.assert_allclose(ibp_weights(np.array([0, 3]), 8, 0.5, 1.5), [0.05, 0.35])
