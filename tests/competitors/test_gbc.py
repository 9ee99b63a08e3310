import numpy as np
import pytest
from competitor_runs import FOLDER, assert_repeats, matrix, run_id, runs, settings
from scipy import sparse
from scipy.special import logit

from bisslb import InputError
from bisslb.competitors import GBC, gbc
from bisslb.competitors._gbc_kernels import lasso_step

PLANTED = matrix("planted_60x100")


@pytest.fixture(scope="module")
def draws():
    return np.loadtxt(FOLDER / "gbc_uniform_draws.txt.gz")


@pytest.mark.parametrize("run", runs("gbc"), ids=run_id)
def test_repeats_the_original_from_its_draws(run, draws):
    model = GBC(**settings(run), initial_rates=draws).fit(matrix(run["input"]))
    assert_repeats(run, model.biclusters_)
    assert model.n_iter_ == run["iterations"]
    assert model.objective_ == pytest.approx(run["objective"], rel=1e-9)
    assert model.status_ == ("ok" if run["converged"] else "iteration_cap")
    if run["input"] == "planted_60x100":
        logits = np.loadtxt(FOLDER / run["file"].replace(".json", ".mu.tsv"))
        np.testing.assert_allclose(model.cell_scores(), logits, atol=1e-5)
        np.testing.assert_allclose(logit(model.predict_proba()), logits, atol=1e-4)


@pytest.mark.parametrize("n_rows", [1, 32, 64, 75])
@pytest.mark.parametrize("collinear", [False, True])
def test_a_step_meets_the_lassos_optimality_conditions(n_rows, collinear):
    rng = np.random.default_rng(n_rows)
    Y = rng.random((n_rows, 50)) < 0.3
    before, columns, rows = (rng.normal(size=(n, 5)) * (rng.random((n, 5)) < 0.4) for n in (50, 50, n_rows))
    before[:, -1] = columns[:, -1] = 1
    if collinear:
        columns[:, 1] = 2 * columns[:, 0]
    rates, logits, intercepts = rng.uniform(0.1, 1, (n_rows, 4)), rows @ before.T, rows[:, -1:].copy()
    weights = np.divide(np.tanh(logits / 2), 2 * logits, out=np.full(Y.shape, 0.25), where=logits != 0)
    starts, indices = gbc._index_arrays(sparse.csr_array(Y.T))

    objective = lasso_step(columns, before, rows, rates, starts, indices, (Y - 0.5).sum(axis=1))

    W, Z, logits = rows[:, :-1], columns[:, :-1].T, rows @ columns.T
    gradient = (Y - 0.5 - weights * (W @ Z + intercepts)) @ Z.T
    assert W.any()
    np.testing.assert_allclose(gradient[W != 0], (rates * np.sign(W))[W != 0], atol=1e-8)
    assert np.all(np.abs(gradient) <= rates + 1e-8)
    np.testing.assert_allclose((Y - 0.5 - weights * logits).sum(axis=1), 0, atol=1e-9)
    assert objective == pytest.approx(np.sum((Y - 0.5) * logits - weights * logits**2 / 2))


@pytest.mark.parametrize("Y", [PLANTED, PLANTED.T, 1 - PLANTED, np.pad(np.ones((9, 12)), 20)], ids=lambda Y: Y.sum())
def test_the_start_for_large_matrices_gives_the_same_fit(Y, monkeypatch):
    expected = GBC(4, max_iter=10, random_state=0).fit(Y)
    monkeypatch.setattr(gbc, "_DENSE_SVD_CELLS", 0)
    assert expected.n_biclusters_
    np.testing.assert_allclose(
        GBC(4, max_iter=10, random_state=0).fit(Y).cell_scores(), expected.cell_scores(), atol=1e-6
    )


def test_transposing_inside_equals_transposing_outside():
    Y = matrix("planted_60x100")
    inside, outside = GBC(4, transpose=True, random_state=0).fit(Y), GBC(4, random_state=0).fit(Y.T)
    assert inside.n_biclusters_ > 1
    np.testing.assert_allclose(inside.cell_scores(), outside.cell_scores().T)
    assert (inside.rows_.tolist(), inside.columns_.tolist()) == (outside.columns_.tolist(), outside.rows_.tolist())


def test_a_random_start_finds_structure():
    gentle = np.full(800, 0.1)  # the usual penalties wipe out so small a start
    scores = GBC(5, nu1=1, nu4=1, init="random", initial_rates=gentle, random_state=0).fit(PLANTED).cell_scores()
    assert np.mean((scores > 0) == PLANTED) > np.mean(PLANTED == 0) + 0.03


def test_initial_rates_are_checked_and_left_unchanged(draws):
    rates = draws.copy()
    GBC(5, max_iter=2, initial_rates=rates).fit(PLANTED)
    np.testing.assert_array_equal(rates, draws)
    for bad in (draws[:799], -draws):
        with pytest.raises(InputError, match="at least 800 positive"):
            GBC(5, initial_rates=bad).fit(PLANTED)
