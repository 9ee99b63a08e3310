import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from bisslb.model.likelihood import Likelihood
from bisslb.validation import as_cells


def assert_follows_definition(shape, rank, share, missing, seed, route, dtype):
    rng = np.random.default_rng(seed)
    Y = np.where(rng.random(shape) < missing, np.nan, rng.random(shape) < 0.3)
    A, B = (rng.normal(0, 2, (rank, n)) * (rng.random((rank, n)) < share) for n in shape)
    mu = rng.normal(-1, 2, shape[0])
    logits = mu[:, None] + A.T @ B
    residuals = np.nan_to_num(expit(logits) - Y)
    likelihood, point = Likelihood(as_cells(Y), dtype, route), [part.astype(dtype) for part in (A, B, mu)]
    close = dict.fromkeys(["rtol", "atol"], 1e-3 if dtype == "float32" else 1e-9)
    loss, mu_gradient, _ = likelihood.evaluate(*point)
    np.testing.assert_allclose(loss, np.nansum(np.logaddexp(0, logits) - Y * logits), **close)
    np.testing.assert_allclose(mu_gradient, residuals.sum(axis=1), **close)
    np.testing.assert_allclose(likelihood.row_gradient(*point).slopes, B @ residuals.T, **close)
    np.testing.assert_allclose(likelihood.column_gradient(*point).slopes, A @ residuals, **close)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("route", ["dense", "sparse"])
@given(
    shape=st.tuples(st.integers(1, 12), st.integers(1, 40)),
    rank=st.integers(0, 4),
    share=st.sampled_from([0, 0.3, 1]),
    missing=st.sampled_from([0, 0.2, 1]),
    seed=st.integers(0, 1000),
)
def test_both_routes_follow_the_definition(shape, rank, share, missing, seed, route, dtype):
    assert_follows_definition(shape, rank, share, missing, seed, route, dtype)


def test_a_matrix_of_several_blocks():
    assert_follows_definition((150, 2100), 3, 0.5, 0.1, 0, "dense", "float64")
