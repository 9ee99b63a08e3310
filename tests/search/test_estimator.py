import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import search_by_brute_force as brute
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from nested_groups import f1, nested
from scipy import sparse
from sklearn.base import clone

from bisslb import BiSSLBSearch
from bisslb.metrics import score
from bisslb.model.search import estimator, pattern
from bisslb.model.search.blocks import rounds
from bisslb.model.search.blocks.optimiser import Optimiser
from bisslb.simulate import simulation_one

SMALL = {"n_rows": 80, "n_columns": 150, "n_biclusters": 5, "row_sizes": (8, 16), "column_sizes": (15, 30)}


def assert_same_fit(first, second):
    assert first.n_biclusters_ > 0
    for name in ("A_", "B_", "parent_", "leaf_effects_", "mu_", "nu_", "evidence_", "objective_trace_"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))


def test_dense_sparse_and_data_frame_agree():
    values = simulation_one(0.1, random_state=0, **SMALL).values.astype(float)
    values[::7, ::5] = np.nan
    dense = BiSSLBSearch(random_state=0).fit(values)
    for form in (sparse.coo_matrix(values), pd.DataFrame(values)):
        assert_same_fit(dense, clone(dense).fit(form))


@pytest.mark.parametrize(("size", "noise"), [(700, 0.05), (4200, 0.001)])
def test_threads_do_not_change_the_result(size, noise):
    values = simulation_one(noise, n_rows=size, n_columns=size, n_biclusters=4, random_state=0).values
    assert_same_fit(*(BiSSLBSearch(random_state=3, n_jobs=n_jobs).fit(values) for n_jobs in (1, 3)))


def test_threads_do_not_change_the_groups(monkeypatch):
    monkeypatch.setattr(pattern, "_PIECE", 1000)
    values = nested(0)[0]
    assert_same_fit(*(BiSSLBSearch(random_state=3, n_jobs=n_jobs).fit(values) for n_jobs in (1, 3)))


@pytest.mark.parametrize("seed", range(3))
def test_accepted_steps_of_a_fit_never_lower_the_brute_force_objective(seed, monkeypatch):
    design = {"n_rows": 24, "n_columns": 30, "n_biclusters": 3, "row_sizes": (6, 9), "column_sizes": (8, 11)}
    values = simulation_one(0.05, random_state=seed, **design).values
    accepted, offer = {}, Optimiser.offer

    def recording(optimiser, state):
        offer(optimiser, state)
        if optimiser.state is state:
            accepted.setdefault(optimiser, []).append(brute.objective(values, state))

    monkeypatch.setattr(Optimiser, "offer", recording)
    # Dropping a block that the margins explain is no step of the search.
    monkeypatch.setattr(rounds, "judged", lambda state, has_groups: (state, [1.0] * len(state.blocks)))
    model = BiSSLBSearch(groups=None, random_state=0).fit(values)
    assert all((np.diff(objectives) > 0).all() for objectives in accepted.values())
    assert len(model.objective_trace_) > 2
    assert any(objectives == pytest.approx(model.objective_trace_[1:].tolist()) for objectives in accepted.values())


@pytest.mark.parametrize("seed", range(12))
def test_confirmed_exchanges_never_lower_the_brute_force_objective(seed):
    values, state = brute.random_case(seed, n_blocks=4)
    optimiser, objectives = Optimiser(state, np.inf), [brute.objective(values, state)]
    for other in range(8):
        old = optimiser.state.blocks[: other % 3]
        optimiser.exchange(old, brute.random_case(100 + other)[1].blocks[: other % 2])
        optimiser.confirm()
        objectives.append(brute.objective(values, optimiser.state))
    assert (np.diff(objectives) >= 0).all()
    assert objectives[-1] > objectives[0]


def test_reports_evidence_and_probabilities_strongest_first():
    values, truth = simulation_one(0.1, random_state=2, **SMALL)
    model = BiSSLBSearch(random_state=0).fit(values)
    assert (model.status_, model.converged_) == ("ok", True)
    assert (np.diff(model.evidence_) <= 0).all()
    assert model.evidence_[-1] > 0
    np.testing.assert_array_equal(model.A_.T != 0, model.rows_)
    np.testing.assert_array_equal(model.B_.T != 0, model.columns_)
    assert model.row_probabilities_[model.rows_].mean() > 0.95
    assert model.column_probabilities_[~model.columns_].mean() < 0.01
    assert np.abs(model.predict_proba() - np.where(truth.cover(), 0.9, 0.1)).mean() < 0.02


def test_limits_are_reported():
    values = simulation_one(0.05, random_state=0, **SMALL).values
    capped = BiSSLBSearch(max_biclusters=2, random_state=0).fit(values)
    assert (capped.n_biclusters_, capped.status_) == (2, "size_cap")
    assert BiSSLBSearch(max_rounds=1, random_state=0).fit(values).status_ == "iteration_cap"
    starved = BiSSLBSearch(effort=0.002, random_state=0).fit(values)
    assert (starved.status_, starved.converged_) == ("iteration_cap", False)


def test_a_cap_keeps_the_strongest_blocks():
    rng, sizes = np.random.default_rng(0), [20, 18, 16, *[10] * 20]
    rows, columns = (rng.permutation(np.repeat(range(23), sizes)) == np.arange(23)[:, None] for _ in range(2))
    values = rng.random((254, 254)) < np.where(rows.T @ columns, 0.9, 0.03)
    model = BiSSLBSearch(max_biclusters=3, random_state=0).fit(values)
    assert score((rows[:3], columns[:3]), model.biclusters_).cs > 0.95


def test_a_time_limit_returns_the_best_model_so_far(monkeypatch):
    values, _, groups, _ = nested(0)
    found = []
    for limit in (1, 60):
        monkeypatch.setattr(estimator, "time", SimpleNamespace(monotonic=itertools.count().__next__))  # a tick a look
        model = BiSSLBSearch(time_limit=limit, random_state=0).fit(values)
        assert (model.status_, model.converged_) == ("time_limit", False)
        found.append(f1(groups[:2], model.rows_).max(axis=1, initial=0).min())
    assert found[0] == 0 and found[1] > 0.95


@pytest.mark.parametrize("value", [0, 1, np.nan])
@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (30, 1), (2, 2), (20, 30)])
def test_constant_matrices_hold_nothing(shape, value):
    model = BiSSLBSearch(random_state=0).fit(np.full(shape, value))
    assert model.rows_.shape == (0, shape[0])
    assert np.abs(model.predict_proba() - np.nan_to_num(value, nan=0.5)).max() < 0.3


@given(arrays(float, st.tuples(st.integers(1, 14), st.integers(1, 14)), elements=st.sampled_from([0, 1, np.nan])))
def test_any_small_matrix_gives_a_valid_fit(values):
    model = BiSSLBSearch(random_state=0).fit(values)
    assert (model.rows_.sum(axis=1) >= 2).all()
    assert (model.columns_.sum(axis=1) >= 2).all()
    assert ((model.predict_proba() >= 0) & (model.predict_proba() <= 1)).all()
    assert ((model.transform(values) >= 0) & (model.transform(values) <= 1)).all()
