import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse, stats
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

import bisslb
from bisslb import BinaryMatrix, BiSSLBSignatures, InputError
from bisslb.metrics import signature_f1
from bisslb.model.signatures.evidence import _own_parts
from bisslb.model.signatures.likelihood import Catalogue
from bisslb.model.signatures.prior import ExposurePrior, slab_probabilities
from bisslb.model.signatures.resampling import consensus
from bisslb.model.signatures.solver import Loadings, take_round
from bisslb.simulate_signatures import simulate_catalogue
from bisslb.spectra import CHANNELS, cosines, found_again
from bisslb.values import as_table

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def fit(X, **settings):
    return BiSSLBSignatures(**{"n_resamples": 0, "random_state": 0} | settings).fit(X)


@pytest.fixture(scope="module")
def truth():
    return simulate_catalogue(80, 4, 3000, random_state=0)


@pytest.fixture(scope="module")
def frame(truth):
    return pd.DataFrame(truth.counts, index=[f"tumour{i}" for i in range(80)], columns=CHANNELS)


@pytest.fixture(scope="module")
def model(frame):
    return fit(frame, n_resamples=5)


def test_the_likelihood_is_scipys_over_the_observed_cells():
    rng = np.random.default_rng(0)
    means = rng.gamma(2, 20, (200, 30))
    cells = rng.negative_binomial(5, 5 / (5 + means)).astype(float)
    cells[rng.random(cells.shape) < 0.1] = np.nan
    expected = np.nansum(stats.nbinom.logpmf(cells, 5, 5 / (5 + means)))
    assert Catalogue(cells).log_likelihood(means, 0.2) == pytest.approx(expected)
    assert Catalogue(cells).likeliest_dispersion(means) == pytest.approx(0.2, rel=0.1)


def test_the_shrinkage_is_the_slope_of_a_mixture_of_two_exponentials():
    catalogue = Catalogue(np.array([[300.0, 100.0]]))
    prior = ExposurePrior(catalogue, np.array([[0.7, 0.3]]), 1 / catalogue.counts, 1.0)
    slab = prior.extra_rates.item() / (prior.rate_ratios.item() - 1)
    spike = slab + prior.extra_rates.item()

    def penalty(size):
        return -np.log(0.3 * stats.expon.pdf(size, scale=1 / slab) + 0.7 * stats.expon.pdf(size, scale=1 / spike))

    for size in (1.0, 50.0, 200.0):
        shrinkage = prior.shrinkage(slab_probabilities(prior.spike_odds(np.array([[size]])), np.array([0.3])))
        assert shrinkage.item() + slab == pytest.approx((penalty(size + 0.01) - penalty(size - 0.01)) / 0.02, rel=1e-3)


def test_steps_reach_the_optimum_that_scipy_finds(truth):
    catalogue, signatures = Catalogue(truth.counts[:1].astype(float)), truth.signatures.astype(np.float32)
    weights = np.random.default_rng(0).uniform(0.5, 1, (1, 96)).astype(np.float32)

    def loss(sizes):
        return -(weights * stats.poisson.logpmf(catalogue.counts, sizes @ truth.signatures)).sum() + 0.02 * sizes.sum()

    best = optimize.minimize(loss, np.full(4, 500.0), bounds=[(1e-6, None)] * 4, tol=1e-13)
    exposures = Loadings(np.full((1, 4), 500.0), 1e-6)
    for _ in range(20):
        take_round(catalogue, exposures, signatures, weights, 0.02)
    assert loss(exposures.values[0].astype(float)) == pytest.approx(best.fun, abs=0.01)


def test_an_exposures_own_part_is_what_regression_on_the_larger_ones_leaves(truth):
    precisions = np.random.default_rng(0).uniform(0.1, 1, (1, 96))
    parts = _own_parts(np.array([[5.0, 9.0, 1.0, 3.0]]), truth.signatures, precisions)[0]
    scaled = (truth.signatures * np.sqrt(precisions)).T
    for k, larger in ((0, [1]), (3, [1, 0]), (2, [1, 0, 3])):
        left = np.linalg.lstsq(scaled[:, larger], scaled[:, k], rcond=None)[1].item()
        assert parts[k] == pytest.approx(np.sqrt(left) / np.linalg.norm(scaled[:, k]), abs=0.005)


def test_it_finds_the_signatures_and_the_tumours_that_lack_them(model, truth):
    assert signature_f1(truth.signatures, model.components_, cosine=0.95) == 1
    true_exposures = truth.exposures[:, cosines(model.components_, truth.signatures).argmax(axis=1)]
    assert np.mean(model.exposures_[true_exposures == 0] == 0) > 0.95
    assert np.mean(model.exposures_[true_exposures > 0] > 0) > 0.85
    np.testing.assert_allclose(model.components_.sum(axis=1), 1)
    np.testing.assert_allclose(model.exposures_.sum(axis=1), truth.counts.sum(axis=1))
    np.testing.assert_array_equal(model.rows_, model.exposures_.T > 0)
    assert (np.diff((model.exposures_ / truth.counts.sum(axis=1, keepdims=True)).mean(axis=0)) <= 0).all()
    assert (model.status_, model.kinds_, model.is_consensus_) == ("ok", ["count"] * 96, False)
    assert model.structure().ranked and np.median(model.structure().support) >= 0.8


@pytest.mark.parametrize(
    ("n_rows", "depth", "dispersion"), [(20, 9000, 0), (100, 5000, 0.2), (100, 5, 0), (10, 5, 0), (1, 99, 0)]
)
def test_one_process_and_noise_give_one_signature(n_rows, depth, dispersion):
    assert fit(simulate_catalogue(n_rows, 1, depth, dispersion=dispersion, random_state=1).counts).n_biclusters_ == 1


def test_hypermutated_tumours_add_one_signature_and_spoil_none():
    truth = simulate_catalogue(80, 4, 3000, n_hypermutated=3, random_state=0)
    assert signature_f1(truth.signatures, fit(truth.counts).components_) == 1


def test_the_signature_of_one_tumour_has_a_support_of_a_half_at_most(truth):
    counts = truth.counts.copy()
    counts[0, 40:43] += 5000
    model = fit(counts, n_resamples=4)
    is_true = found_again(model.components_, truth.signatures, 0.9)
    assert is_true.sum() == 4 and model.support_[~is_true].item() <= 0.5


def test_a_consensus_keeps_what_several_refits_find():
    spectra = np.eye(12)
    refits = [np.array([spectra[0] + 0.01 * at * spectra[1], spectra[2 + at]]) for at in range(8)]
    np.testing.assert_allclose(consensus(refits), [spectra[0] + 0.035 * spectra[1]])


def test_every_container_and_order_of_rows_gives_the_same_signatures(truth):
    counts = truth.counts[:20]
    expected = fit(counts).components_
    matrix = BinaryMatrix(counts, [f"t{i}" for i in range(20)], list(CHANNELS), kinds=["count"] * 96)
    for X in (counts[::-1], sparse.csc_matrix(counts), matrix, as_table(counts, "count")):
        np.testing.assert_array_equal(fit(X).components_, expected)


def test_anndata_keeps_its_counts_and_names(model, frame):
    adata = pytest.importorskip("anndata").AnnData(frame.iloc[:, ::-1].astype(float))
    np.testing.assert_allclose(model.transform(adata), model.exposures_, rtol=1e-3)


def test_new_rows_are_matched_by_name_also_after_saving(model, frame, tmp_path):
    bisslb.save(model, tmp_path / "model.npz")
    loaded = bisslb.load(tmp_path / "model.npz")
    np.testing.assert_allclose(loaded.transform(frame.iloc[:5, ::-1]), model.exposures_[:5], rtol=1e-3)
    assert loaded.signature_table().columns.tolist() == list(CHANNELS)
    with pytest.warns(UserWarning, match="count as missing"):
        totals = loaded.transform(frame.iloc[:, ::2]).sum(axis=1)
    assert np.median(totals / frame.sum(axis=1)) == pytest.approx(1, abs=0.03)
    np.testing.assert_array_equal(clone(model).set_params(n_resamples=0).fit_transform(frame), model.exposures_)


def test_missing_cells_and_empty_lines_are_left_out(truth):
    counts = np.where(np.random.default_rng(0).random((80, 96)) < 0.2, np.nan, truth.counts)
    counts[0], counts[1] = 0, np.nan
    model = fit(np.column_stack([counts, np.zeros(80)]))
    assert signature_f1(truth.signatures, model.components_[:, :96], cosine=0.95) == 1
    assert not model.exposures_[:2].any() and not model.components_[:, 96].any()
    assert fit(np.zeros((3, 4))).components_.shape == (0, 4)
    assert fit(np.array([[1], [4], [0]])).exposures_.ravel() == pytest.approx([1, 4, 0])


def test_blocks_of_ones_are_small_counts():
    model = fit(np.kron(np.eye(2), np.ones((15, 20))))
    assert sorted(model.rows_.tolist()) == sorted(np.repeat(np.eye(2, dtype=bool), 15, axis=1).tolist())
    assert model.columns_.sum(axis=1).tolist() == [20, 20]


@pytest.mark.parametrize(
    ("setting", "value", "status"), [("max_biclusters", 2, "size_cap"), ("time_limit", 1e-9, "time_limit")]
)
def test_a_limit_is_reported(truth, setting, value, status):
    with pytest.warns(ConvergenceWarning, match=setting):
        model = fit(truth.counts, **{setting: value})
    assert model.status_ == status and model.n_biclusters_ <= 2 and np.isnan(model.support_).all()


@pytest.mark.parametrize("value", [-1, 0.5])
def test_what_is_no_count_is_refused(value):
    with pytest.raises(InputError, match="a count is a whole number"):
        fit(np.array([[1, 2], [3, value]]))


def test_processes_that_are_left_in_the_residuals_lead_to_a_consensus():
    truth = simulate_catalogue(200, 8, 5000, random_state=0)
    with pytest.warns(ConvergenceWarning, match="max_biclusters"):
        model = fit(truth.counts, max_biclusters=5)
    assert model.is_consensus_ and found_again(model.components_, truth.signatures, 0.9).sum() >= 3


def test_the_simulation_has_the_depth_and_the_dispersion_asked_for():
    truth = simulate_catalogue(300, 5, 2000, dispersion=0.1, random_state=0)
    means = truth.exposures @ truth.signatures
    assert np.median(means.sum(axis=1)) == pytest.approx(2000)
    assert np.mean((truth.counts - means) ** 2 / (means + 0.1 * means**2)) == pytest.approx(1, abs=0.05)
