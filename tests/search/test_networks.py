import numpy as np
import pytest
from nested_groups import f1

from bisslb import BiSSLBSearch, InputError


def network(seed=0, n=150):
    """Three communities and two sets that link only to each other."""
    rng = np.random.default_rng(seed)
    sets = rng.permutation(n) // 10 == np.arange(5)[:, None]
    inside = sets[:3].T @ sets[:3] | np.outer(sets[3], sets[4]) | np.outer(sets[4], sets[3])
    links = np.triu(rng.random((n, n)) < np.where(inside, 0.85, 0.02), 1)
    return (links | links.T).astype(float), sets, inside


@pytest.fixture(scope="module")
def model():
    return BiSSLBSearch(random_state=0).fit(network()[0])


def test_a_mirrored_pair_is_one_bicluster(model):
    sets = network()[1]
    assert (model.network_, model.n_biclusters_) == (True, 4)
    assert (model.rows_ == model.columns_).all(axis=1).sum() == 3
    assert f1(np.array([*sets[:3], sets[3] | sets[4]]), model.rows_ | model.columns_).max(axis=1).min() > 0.95


def test_predictions_are_symmetric_and_the_diagonal_is_unobserved(model):
    values, sets, _ = network()
    probabilities = model.predict_proba()
    np.testing.assert_allclose(probabilities, probabilities.T, rtol=1e-12)
    assert probabilities.diagonal()[sets[:3].any(axis=0)].min() > 0.6
    for diagonal in ([0, 1], np.nan):
        np.fill_diagonal(values, diagonal)
        np.testing.assert_array_equal(BiSSLBSearch(random_state=0).fit(values).predict_proba(), probabilities)


def test_the_detection_can_be_overridden(model):
    values = network()[0]
    plain = BiSSLBSearch(network=False, random_state=0).fit(values)
    assert (plain.network_, plain.n_biclusters_) == (False, 5)
    half = BiSSLBSearch(network=True, random_state=0).fit(np.triu(values))
    np.testing.assert_array_equal(half.rows_, model.rows_)
    with pytest.raises(InputError, match=r"square matrix.*150 × 20"):
        BiSSLBSearch(network=True).fit(values[:, :20])


def test_top_links_are_the_missing_pairs_of_the_communities(model):
    values, _, inside = network()
    missing = np.argwhere(np.triu(inside & (values == 0), 1))
    rows, columns, _ = model.top_links(values, len(missing))
    assert sorted(zip(rows, columns, strict=True)) == list(map(tuple, missing))


def test_a_node_is_placed_by_its_links(model):
    assert ((model.transform(network()[0]) > 0.5) != (model.rows_ | model.columns_).T).sum() <= 1


@pytest.mark.parametrize("seed", range(3))
def test_a_random_network_with_hubs_holds_nothing(seed):
    rng = np.random.default_rng(seed)
    weights = rng.pareto(2.5, 600) + 1
    links = np.triu(rng.random((600, 600)) < np.outer(weights, weights) * 0.003, 1)
    assert BiSSLBSearch(random_state=seed).fit(links | links.T).n_biclusters_ == 0
