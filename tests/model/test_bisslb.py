import numpy as np
import pandas as pd
import pytest
from competitor_runs import matrix, truth
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from bisslb import BiSSLB, InputError, load, save
from bisslb.metrics import score
from bisslb.model.bisslb import BiclusterLimitWarning
from bisslb.simulate import Simulation, shuffled

pytestmark = pytest.mark.filterwarnings("ignore:BiSSLB (kept|had not)")
Y = matrix("planted_60x100")


@pytest.fixture(scope="module")
def fitted():
    return BiSSLB(8).fit(Y)


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize(("name", "r_package"), [("000", 0.397), ("005", 0.095), ("015", 0.121)])
def test_the_defaults_score_no_lower_than_the_r_package(name, r_package, shuffle):
    case = Simulation(matrix(f"sim1_noise{name}"), truth(f"sim1_noise{name}"))
    values, planted = shuffled(case, np.random.default_rng(0)) if shuffle else case
    assert score(planted, BiSSLB().fit(values).biclusters_).cs >= r_package


@pytest.mark.parametrize(("name", "count", "cs"), [("000", 11, 0.397), ("005", 20, 0.095)])
def test_the_r_packages_course_gives_the_r_packages_result(name, count, cs):
    course = dict.fromkeys(["init", "update_order", "rung"], "r_package")
    model = BiSSLB(spike=[1, 5, 10, 50, 100, 1000, 10000], learning_rate=0.001, max_iter=142, tol=0, **course)
    found = model.fit(matrix(f"sim1_noise{name}")).biclusters_
    assert (found.n_biclusters, score(truth(f"sim1_noise{name}"), found).cs) == (count, pytest.approx(cs, abs=0.003))


def test_the_record_of_a_fit(fitted):
    p, path = fitted.predict_proba().astype(float), pd.DataFrame(fitted.path_)
    log_likelihood = np.log(np.where(Y, p, 1 - p)).sum()
    n_nonzero = np.count_nonzero(fitted.A_) + np.count_nonzero(fitted.B_)
    assert fitted.log_likelihood_ == pytest.approx(log_likelihood, rel=1e-4)
    assert fitted.bic_ == path["bic"].min() == pytest.approx(-2 * log_likelihood + np.log(6000) * n_nonzero, rel=1e-4)
    assert fitted.spike_ == path["spike"][path["bic"].idxmin()]
    assert fitted.n_iter_ == len(fitted.objective_trace_) == path["n_iter"].sum()
    assert (fitted.converged_, fitted.status_) == (True, "ok")
    np.testing.assert_array_equal(fitted.rows_, fitted.A_.T != 0)
    np.testing.assert_allclose(fitted.row_weights_, (1 / 8 + fitted.rows_.sum(axis=1)) / (1 / 8 + 1 + 60))


@pytest.mark.parametrize("form", [sparse.csc_array, pd.DataFrame, np.asfortranarray])
def test_every_form_of_input_gives_the_same_fit(fitted, form):
    np.testing.assert_array_equal(clone(fitted).fit(form(Y)).cell_scores(), fitted.cell_scores())


def test_missing_cells_are_predicted_rather_than_read_as_zeros():
    block = np.zeros((40, 60))
    block[:15, :20] = 1
    hidden = np.random.default_rng(0).random(block.shape) < 0.3
    hidden[-1] = hidden[:, -1] = True
    left_out, zeroed = (BiSSLB(3).fit(np.where(hidden, fill, block)).predict_proba() for fill in (np.nan, 0))
    assert left_out[hidden & (block == 1)].mean() > 0.9 > zeroed[hidden & (block == 1)].mean()
    assert np.isfinite(left_out).all()


@pytest.mark.parametrize("init", ["svd", "varimax"])
@pytest.mark.parametrize("data", [np.zeros((5, 6)), np.ones((5, 6)), np.full((3, 4), np.nan), [[1]], [[1], [0]]])
def test_a_matrix_without_structure_has_no_biclusters(data, init):
    model = BiSSLB(init=init).fit(data)
    assert (model.n_biclusters_, model.biclusters_.shape) == (0, np.shape(data))
    assert np.isfinite(model.predict_proba()).all()


def test_the_automatic_ladder_starts_lower_on_sparser_data(fitted):
    assert BiSSLB(2).fit(np.eye(60, 100)).path_[0]["spike"] == 1 < fitted.path_[0]["spike"]
    assert fitted.path_[-1]["spike"] == 10_000


def test_a_grid_of_steps_keeps_the_lowest_bic_of_separate_ladders():
    rates = (0.001, 0.02, 0.005)
    alone = [BiSSLB(6, spike=(3, 50), learning_rate=rate).fit(Y).bic_ for rate in rates]
    assert BiSSLB(6, spike=(3, 50), learning_rate=rates).fit(Y).bic_ == min(alone) < max(alone)


def test_the_last_rung_is_kept_on_request_and_the_r_package_stalls_once_loadings_grow():
    Y, ladder = matrix("planted_60x100"), [20, 1, 5, 50]
    by_bic, last, as_r = (BiSSLB(6, spike=ladder, rung=rung).fit(Y) for rung in ("bic", "last", "r_package"))
    assert [rung["spike"] for rung in last.path_] == ladder
    assert (last.spike_, last.bic_) == (50, by_bic.path_[-1]["bic"])
    assert as_r.path_[1]["n_nonzero"] > as_r.path_[0]["n_nonzero"]
    assert ([rung["spike"] for rung in as_r.path_], as_r.spike_) == ([20, 1, 1, 1], 1)


def test_transposing_inside_equals_transposing_outside(tmp_path):
    Y, settings = matrix("planted_60x100"), {"membership": "slab", "max_iter": 30}
    inside = BiSSLB(4, spike=[3, 9], row_spike=[2, 7], transpose=True, **settings).fit(Y)
    outside = BiSSLB(4, spike=[2, 7], row_spike=[3, 9], **settings).fit(Y.T)
    save(inside, tmp_path / "model.npz")
    np.testing.assert_allclose(load(tmp_path / "model.npz").cell_scores(), outside.cell_scores().T, atol=1e-5)
    assert inside.n_biclusters_ > 1
    assert (inside.rows_.tolist(), inside.columns_.tolist()) == (outside.columns_.tolist(), outside.rows_.tolist())
    assert inside.set_params(warm_start=True).fit(Y).A_.shape[0] == len(Y)


def test_rows_can_have_a_ladder_of_their_own():
    mild, harsh = (BiSSLB(6, spike=3, row_spike=rate).fit(Y) for rate in (1, 100))
    assert harsh.rows_.sum() < mild.rows_.sum()


def test_a_warm_start_continues_the_ladder():
    ladder = BiSSLB(6, spike=(2, 5), dtype="float64").fit(Y)
    model = BiSSLB(6, spike=2, dtype="float64", warm_start=True).fit(Y).set_params(spike=5).fit(Y)
    assert model.bic_ == pytest.approx(ladder.path_[1]["bic"])
    with pytest.raises(InputError, match="need the shapes"):
        model.fit(Y.T)


def test_slab_members_are_the_larger_loadings():
    model = BiSSLB(6, spike=3, membership="slab").fit(Y)
    A, weights = model.A_.T[model.factor_index_], model.row_weights_[model.factor_index_, None]
    slab_is_likelier = weights * np.exp(-np.abs(A)) > (1 - weights) * 3 * np.exp(-3 * np.abs(A))
    np.testing.assert_array_equal(model.rows_, slab_is_likelier & (A != 0))
    assert 0 < model.rows_.sum() < np.count_nonzero(A)


def test_signs_separate_two_blocks_that_share_a_factor():
    data = np.kron(np.eye(2), np.ones((10, 15)))
    assert BiSSLB(1).fit(data).rows_.sum(axis=1).tolist() == [20]
    assert score((data[:, ::15].T, data[::10]), BiSSLB(1, membership="sign").fit(data).biclusters_).cs == 1


def test_warnings_come_only_when_a_limit_was_met(recwarn):
    BiSSLB(20, spike=(5, 50)).fit(Y)
    assert not recwarn.list
    with pytest.warns(BiclusterLimitWarning, match="larger max_biclusters"):
        BiSSLB(1).fit(Y)
    with pytest.warns(ConvergenceWarning, match="max_iter=2"):
        model = BiSSLB(max_iter=2).fit(Y)
    assert (model.converged_, model.status_) == (False, "iteration_cap")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"spike": []}, "spike must be a positive number"),
        ({"spike": [5, "x"]}, "spike must be a positive number"),
        ({"spike": 0.5}, "below slab"),
        ({"row_spike": 5}, "not 'auto'"),
        ({"spike": [5, 10], "row_spike": 5}, "must match"),
        ({"learning_rate": [0.1, np.nan]}, "learning_rate must be"),
        ({"init": (np.ones((60, 2)), np.ones((100, 2)))}, "three arrays"),
        ({"init": (np.ones((60, 2)), np.ones((100, 3)), np.ones(60))}, "need the shapes"),
        ({"init": (np.ones((60, 2)), np.ones((100, 2)), np.full(60, np.inf))}, "finite"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        BiSSLB(**settings).fit(Y)


def test_a_fit_can_be_stored(fitted, tmp_path):
    save(fitted, tmp_path / "model.npz")
    again = load(tmp_path / "model.npz")
    assert again.path_ == fitted.path_
    np.testing.assert_array_equal(again.predict_proba(), fitted.predict_proba())


def test_prediction_needs_a_fit():
    with pytest.raises(NotFittedError):
        BiSSLB().predict_proba()


def test_progress_goes_to_stderr(capsys):
    BiSSLB(3, spike=(5, 10), verbose=True).fit(Y)
    out, err = capsys.readouterr()
    assert not out
    assert "2/2" in err
