import numpy as np
import pytest
from competitor_runs import listed, matrix, runs, truth
from scipy import sparse
from scipy.special import entr

from bisslb._bits import pack
from bisslb.competitors import IBBiG, ibbig
from bisslb.competitors._ibbig_fitness import UNIT, fitness, move_anchor
from bisslb.metrics import score

PLANTED = matrix("planted_60x100")


def row_weights(X, columns, alpha):
    share = X[:, columns].mean(axis=1)
    entropy = (entr(share) + entr(1 - share)) / np.log(2)
    return np.where(share > 0.5, np.maximum(1 - entropy, 0) ** alpha, 0)


@pytest.mark.parametrize("seed", range(3))
def test_finds_the_originals_first_three_modules(seed):
    expected = next(run for run in runs("ibbig") if run["input"] == "planted_60x100")["module_scores"][:3]
    model = IBBiG(5, random_state=seed).fit(PLANTED)
    assert model.n_biclusters_ == 5
    np.testing.assert_allclose(sorted(model.module_scores_, reverse=True)[:3], expected, atol=1e-4)


@pytest.mark.parametrize("name", ["sim1_noise000", "sim1_noise005", "sim1_noise015"])
def test_mean_consensus_score_is_near_the_originals(name):
    original = np.mean([run["scores"]["cs"] for run in runs("ibbig") if run["input"] == name])
    ours = [score(truth(name), IBBiG(random_state=seed).fit(matrix(name)).biclusters_).cs for seed in range(6)]
    assert np.mean(ours) == pytest.approx(original, abs=0.05)


@pytest.mark.parametrize("alpha", [0.3, 1.5])
def test_scores_and_damping_follow_the_definition(alpha):
    X = matrix("rand_40x60_d30").astype(float)
    model = IBBiG(12, alpha=alpha, random_state=0).fit(X)
    assert model.n_biclusters_ == 12
    for columns, scores in zip(model.columns_, model.row_scores_, strict=True):
        weights = row_weights(X, columns, alpha)
        np.testing.assert_allclose(scores, X[:, columns].sum(axis=1) * weights, atol=1e-5)
        X[:, columns] *= 1 - weights[:, None]


@pytest.mark.parametrize("dense_from", [0, 2], ids=["dense", "sparse"])
def test_fitness_follows_the_definition_wherever_the_anchor_is(dense_from, monkeypatch):
    monkeypatch.setattr(ibbig, "_DENSE_FROM", dense_from)
    rng = np.random.default_rng(0)
    X = rng.random((70, 130)) < 0.5
    landscape = ibbig._landscape(sparse.csr_array(X), 0.3)
    for density in np.linspace(0.05, 0.9, 30):
        anchor = rng.random(130) < density
        columns = anchor ^ (rng.random(130) < rng.choice([0.02, 0.5]))
        move_anchor(landscape, pack(anchor[None])[0])
        expected = X[:, columns].sum(axis=1) @ row_weights(X, columns, 0.3)
        assert fitness(landscape, pack(columns[None])[0]) / UNIT == pytest.approx(expected, abs=1e-6)


def test_dense_and_sparse_storage_give_the_same_modules(monkeypatch):
    expected = listed(IBBiG(8, random_state=1).fit(PLANTED).biclusters_)
    monkeypatch.setattr(ibbig, "_DENSE_FROM", 2)
    assert listed(IBBiG(8, random_state=1).fit(PLANTED).biclusters_) == expected


def test_ends_when_nothing_is_left():
    model = IBBiG(20, random_state=0).fit(np.pad(np.ones((4, 6)), 5))
    assert listed(model.biclusters_) == [(tuple(range(5, 9)), tuple(range(5, 11)))]
    assert model.status_ == "ok"


def test_finds_a_pair_too_rare_for_blind_draws():
    Y = sparse.coo_array(([1] * 4, ([3, 3, 8, 8], [17, 4000, 17, 4000])), shape=(10, 5000))
    assert listed(IBBiG(3, random_state=0).fit(Y).biclusters_) == [((3, 8), (17, 4000))]


@pytest.mark.parametrize("weak", [{"min_columns": 4}, {"min_score": 10}])
def test_the_filter_only_drops_modules(weak):
    whole, filtered = (IBBiG(5, random_state=0, **options).fit(PLANTED) for options in ({}, weak))
    assert listed(filtered.biclusters_) == listed(whole.biclusters_)[:3]
    np.testing.assert_array_equal(filtered.module_scores_, whole.module_scores_[:3])


@pytest.mark.parametrize(
    "extremes",
    [
        {"mutation_rate": 0, "selection_pressure": 2, "success_ratio": 1},
        {"mutation_rate": 1, "selection_pressure": 1, "success_ratio": 0},
        {"population_size": 2, "max_selection_pressure": 1, "stagnation": 1, "alpha": 10},
    ],
)
def test_extreme_settings_still_give_modules(extremes):
    assert IBBiG(3, random_state=0, **extremes).fit(PLANTED).n_biclusters_ == 3
