import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist
from sklearn.metrics import roc_auc_score

from bisslb import InputError
from bisslb.competitors.baselines import MCL, NMF, KMeans, Leiden, Spectral, Ward, leiden
from bisslb.competitors.baselines._values import centred_features
from bisslb.errors import MissingDependencyError
from bisslb.fitting import build_estimator, fit_estimator
from bisslb.values import as_table

COUNTED = [Ward, KMeans, NMF, Spectral]
ROWS, COLUMNS = np.repeat([0, 1, 2], [30, 20, 10]), np.repeat([0, 1, 2], 20)
PLANTED = ROWS[:, None] == COLUMNS


def drawn(seed):
    return np.random.default_rng(seed).random(PLANTED.shape) < np.where(PLANTED, 0.85, 0.03)


def as_sets(masks):
    return {frozenset(np.flatnonzero(mask)) for mask in masks}


@pytest.mark.parametrize("method", COUNTED)
def test_planted_groups_are_found_with_their_columns_and_predict_a_fresh_draw(method):
    model = method(3, random_state=0).fit(sparse.csr_array(drawn(0)))
    found = as_sets(np.hstack(model.biclusters_))
    assert as_sets(np.r_[ROWS, COLUMNS] == np.arange(3)[:, None]) <= found
    assert len(found) == (6 if method is Ward else 3)
    assert roc_auc_score(drawn(1).ravel(), model.cell_scores().ravel()) > 0.9


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("method", COUNTED)
@pytest.mark.parametrize("values", [np.zeros((4, 3)), np.ones((4, 3)), np.eye(4, 3), np.eye(4, 1)])
def test_more_clusters_than_the_matrix_can_hold_is_no_error(method, values):
    model = method(8, random_state=0).fit(values)
    assert model.rows_.any() == values.any()
    assert np.isfinite(model.cell_scores()).all()


@pytest.mark.parametrize("model", [MCL(), Ward(3, random_state=0), Leiden(random_state=0)], ids=repr)
def test_a_ring_of_cliques_falls_apart_at_its_bridges(model):
    cliques = np.repeat([0, 1, 2], [7, 6, 5])
    network = (cliques[:, None] == cliques) & ~np.eye(18, dtype=bool)
    for a, b in ((6, 7), (12, 13), (17, 0)):
        network[a, b] = network[b, a] = True
    for side in model.fit(network).biclusters_:
        np.testing.assert_array_equal(side, cliques == np.arange(3)[:, None])


def test_mcl_drops_pairs_says_when_it_stops_early_and_refuses_other_matrices():
    network = sparse.block_diag([np.ones((4, 4)), np.ones((2, 2)), np.eye(5, k=1) + np.eye(5, k=-1)]).tocsr()
    assert not MCL().fit(network).rows_[:, 4:6].any()
    assert [MCL(max_iter=n).fit(network).status_ for n in (1, 200)] == ["iteration_cap", "ok"]
    with pytest.raises(InputError, match="not symmetric"):
        MCL().fit(drawn(0))


def test_leiden_finds_the_planted_groups_untold():
    model = Leiden(n_neighbours=8, random_state=0).fit(sparse.csr_array(drawn(0)))
    assert model.labels_.tolist() == ROWS.tolist()
    assert roc_auc_score(drawn(1).ravel(), model.cell_scores().ravel()) > 0.9
    assert Leiden(20, n_neighbours=8, random_state=0).fit(drawn(0)).n_biclusters_ > 3


def test_leiden_depends_on_its_seed_alone():
    ring = np.roll(np.eye(90), 1, axis=0) + np.roll(np.eye(90), -1, axis=0)  # it can be cut anywhere
    first, again, other = (Leiden(0.05, random_state=seed).fit(ring).labels_.tolist() for seed in (0, 0, 1))
    assert first == again != other


@pytest.mark.parametrize("values", [np.zeros((4, 3)), np.ones((4, 3)), np.eye(4, 3), np.eye(4, 1), np.eye(1, 4)])
def test_leiden_takes_a_matrix_with_fewer_rows_than_neighbours(values):
    assert Leiden(random_state=0).fit(values).rows_.any(axis=0).tolist() == [values.any()] * len(values)


def test_only_leiden_needs_igraph(monkeypatch):
    monkeypatch.setattr(leiden, "igraph", None)
    with pytest.raises(MissingDependencyError, match=r"bisslb\[leiden\]"):
        Leiden().fit(drawn(0))
    others = "import sys, bisslb.cli, bisslb.storage, bisslb.competitors.baselines; assert 'igraph' not in sys.modules"
    subprocess.run([sys.executable, "-c", others], check=True)


def two_groups_of_values(kind):
    """Depth, or one column's units, would swamp the groups if the values were taken as they are."""
    rng, groups = np.random.default_rng(0), np.arange(80) % 2
    effects = np.outer(groups, np.arange(50) < 20)
    if kind == "count":
        values = rng.poisson(30 * rng.lognormal(0, 1, (80, 1)) * 3**effects)
    elif kind == "continuous":
        values = rng.normal(3 * effects) * np.where(np.arange(50) == 49, 1e6, 1)
    else:
        values = np.where(effects, 1, 2 * rng.integers(0, 2, (80, 50)))  # the codes' mean is the same in both
    return np.where(rng.random((80, 50)) < 0.05, np.nan, values), groups


@pytest.mark.parametrize("kind", ["count", "continuous", "categorical"])
@pytest.mark.parametrize(("method", "params"), [("kmeans", {"n_clusters": 2}), ("leiden", {})])
def test_values_reach_leiden_and_kmeans_whole(method, params, kind):
    values, groups = two_groups_of_values(kind)
    fit = fit_estimator(build_estimator(method, params, seed=0), as_table(values, kind))
    model = fit.model
    assert (fit.n_filled, model.kinds_) == (0, [kind] * 50)
    np.testing.assert_array_equal(model.labels_ == model.labels_[1], groups)
    assert model.columns_[model.labels_[1], :20].all()
    told = fit_estimator(build_estimator(method, params | {"kinds": kind}, seed=0), values).model
    np.testing.assert_array_equal(told.labels_, model.labels_)
    with pytest.raises(InputError, match="needs a fit to 0 and 1"):
        model.cell_scores()


def test_two_levels_put_rows_as_far_apart_as_zero_and_one_do():
    values = np.column_stack([np.arange(6) % 2, np.arange(6.0)])
    features = (centred_features(as_table(values, [kind, "continuous"]))[0] for kind in ("binary", "categorical"))
    np.testing.assert_allclose(*map(pdist, features))
