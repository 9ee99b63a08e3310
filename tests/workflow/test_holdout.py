import itertools

import numpy as np
import pytest
from scipy import sparse
from sklearn.metrics import average_precision_score, roc_auc_score

from bisslb.competitors import link_prediction
from bisslb.errors import InputError
from bisslb.metrics import held_out_scores
from bisslb.study.run.hiding import hide_cells, hide_interactions


@pytest.fixture
def network():
    upper = np.triu(np.random.default_rng(1).random((14, 14)) < 0.35)
    return sparse.csr_array(upper | upper.T, dtype=np.float32)


def test_split_is_symmetric_and_keeps_the_diagonal(network):
    train, hidden = (part.toarray() for part in hide_interactions(network, 0.25, seed=0))
    assert (train + hidden == network.toarray()).all()
    assert (hidden == hidden.T).all()
    assert train.min() == hidden.trace() == 0 < train.trace()
    assert hidden.sum() == 2 * round(0.25 * np.triu(network.toarray(), 1).sum())


def test_split_follows_its_seed(network):
    first, again, other = (hide_interactions(network, 0.25, seed).hidden.toarray() for seed in (0, 0, 1))
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize(("values", "cause"), [([[0, 1], [0, 0]], "symmetric"), (np.eye(3), "no interaction")])
def test_split_refuses_what_it_cannot_split(values, cause):
    with pytest.raises(InputError, match=cause):
        hide_interactions(np.array(values), 0.1, seed=0)


def test_only_hidden_pairs_and_non_edges_are_ranked(network):
    split = hide_interactions(network, 0.25, seed=0)
    scores = np.random.default_rng(2).random(network.shape)
    pairs = [(i, j) for i, j in itertools.combinations(range(14), 2) if not split.train[i, j]]
    labels, ranks = [network[i, j] for i, j in pairs], [scores[i, j] + scores[j, i] for i, j in pairs]
    expected = roc_auc_score(labels, ranks), average_precision_score(labels, ranks)
    assert held_out_scores(split, scores) == pytest.approx(expected)


def test_baselines_on_a_path_of_four():
    path = sparse.csr_array(np.eye(4, k=1) + np.eye(4, k=-1))
    assert link_prediction.degree_product(path)[0].tolist() == [1, 2, 2, 1]
    assert link_prediction.paths_of_length_three(path)[0, 2:] == pytest.approx([0, 1 / 2])


def test_truncated_svd_equals_the_dense_one(network):
    U, D, Vt = np.linalg.svd(network.toarray())
    assert link_prediction.truncated_svd(network, 3) == pytest.approx((U[:, :3] * D[:3]) @ Vt[:3], abs=1e-5)


def test_hidden_cells_are_missing_and_a_network_stays_symmetric(network):
    values = (np.random.default_rng(0).random((100, 200)) < 0.3).astype(np.float32)
    train = hide_cells(values, 0.1, seed=0)
    hidden = np.isnan(train)
    assert (train[~hidden] == values[~hidden]).all()
    assert [hidden[values == value].mean() for value in (0, 1)] == pytest.approx([0.1, 0.1], abs=0.015)
    hidden = np.isnan(hide_cells(network, 0.3, seed=0).toarray())
    assert (hidden == hidden.T).all()
    assert hidden.trace() == 0 < hidden.sum()
