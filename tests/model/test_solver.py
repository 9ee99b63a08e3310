from pathlib import Path

import numpy as np
import pytest
from competitor_runs import matrix
from scipy.special import expit

from bisslb import BiSSLB, InputError

pytestmark = pytest.mark.filterwarnings("ignore:BiSSLB (kept|had not)")
FOLDER = Path(__file__).parents[1] / "fixtures" / "bisslb"
Y = matrix("planted_60x100")


def stored(name):
    return np.loadtxt(FOLDER / f"{name}.tsv")


START = stored("start.A"), stored("start.B"), np.zeros(60)


def run(**settings):
    return BiSSLB(**{"learning_rate": 0.001, "tol": 0, "dtype": "float64", "init": START} | settings).fit(Y)


def algorithm_one(spike, step, n_iter):
    """The paper's formulas, one by one."""

    def update(ahead, gradient, current, tau):
        def p_star(x):
            return 1 / (1 + (1 - tau) / tau * spike * np.exp(-(spike - 1) * np.abs(x)))

        def rate(x):
            return p_star(x) + spike * (1 - p_star(x))

        g = (rate(0) - 1) ** 2 + 2 / step * np.log(p_star(0))
        delta = np.where(g > 0, np.sqrt(-2 * step * np.log(p_star(0))) + step, step * rate(0))
        z = ahead - step * gradient
        return np.sign(z) * np.maximum(np.abs(z) - step * rate(current), 0) * (np.abs(z) > delta)

    A, B, mu = START
    last_A, last_B, row_tau, column_tau = A, B, 0.5, 0.5
    for t in range(2, n_iter + 2):
        A_m, B_m = A + (t - 2) / (t + 1) * (A - last_A), B + (t - 2) / (t + 1) * (B - last_B)
        last_A, last_B = A, B
        A = update(A_m, (expit(mu[:, None] + A_m @ B.T) - Y) @ B, A, row_tau)
        B = update(B_m, (expit(mu[:, None] + A @ B_m.T) - Y).T @ A, B, column_tau)
        mu = mu + 4 * (Y - expit(mu[:, None] + A @ B.T)).mean(axis=1)
        row_tau, column_tau = ((1 / 6 + (X != 0).sum(axis=0)) / (7 / 6 + len(X)) for X in (A, B))
        c = np.sqrt(np.abs(A).sum(axis=0) / np.abs(B).sum(axis=0))
        A, B, last_A, last_B = A / c, B * c, last_A / c, last_B * c
    return mu[:, None] + A @ B.T


@pytest.mark.parametrize("n_iter", [2, 3, 30])
@pytest.mark.parametrize("spike", [5, 100])
def test_the_r_order_repeats_the_packages_iterates(spike, n_iter):
    model, name = run(spike=spike, max_iter=n_iter, update_order="r_package"), f"spike{spike}_iter{n_iter}"
    np.testing.assert_allclose(model.A_ @ model.B_.T, stored(f"{name}.A") @ stored(f"{name}.B").T, rtol=0, atol=1e-8)
    np.testing.assert_allclose(model.mu_, stored(f"{name}.mu"), rtol=0, atol=1e-8)


@pytest.mark.parametrize("spike", [5, 100])
def test_the_default_order_is_algorithm_one(spike):
    model = run(spike=spike, max_iter=15)
    np.testing.assert_allclose(model.cell_scores(), algorithm_one(spike, 0.001, 15), rtol=0, atol=1e-9)
    np.testing.assert_allclose(np.abs(model.A_).sum(axis=0), np.abs(model.B_).sum(axis=0))


def test_float32_stays_close_to_float64():
    single, double = (run(spike=3, max_iter=30, dtype=dtype) for dtype in ("float32", "float64"))
    np.testing.assert_allclose(single.cell_scores(), double.cell_scores(), atol=1e-3)


def test_the_r_order_drops_thin_factors_at_the_hundredth_iteration():
    data = np.zeros((6, 400))
    data[0, :150] = 1
    start = 3.0 * np.eye(6, 1), data[:1].T, np.full(6, -3.0)
    model = BiSSLB(spike=1, learning_rate=0.0001, tol=0, update_order="r_package", init=start)
    assert [model.set_params(max_iter=n).fit(data).n_biclusters_ for n in (99, 100)] == [1, 0]


def test_the_r_order_goes_on_after_dropping_a_factor_that_mattered():
    data = np.zeros((6, 400))
    data[0, :150] = 1
    start = 3.0 * np.eye(6, 1), data[:1].T, np.full(6, -3.0)
    model = BiSSLB(spike=1, learning_rate=0.0001, tol=0, max_iter=110, update_order="r_package", init=start).fit(data)
    assert (model.n_iter_, model.learning_rate_) == (110, 0.0001)


def test_too_long_a_step_is_halved_until_it_climbs():
    model = run(spike=1, learning_rate=8.0, max_iter=60)
    assert model.learning_rate_ <= 1
    assert np.diff(model.objective_trace_).min() > -1e-3 * abs(model.objective_trace_[0])
    assert model.log_likelihood_ > run(spike=1, max_iter=60).log_likelihood_


def test_hopeless_divergence_stops_with_advice():
    with pytest.raises(InputError, match=r"diverges.*smaller learning_rate"):
        run(spike=1, learning_rate=1e30)
