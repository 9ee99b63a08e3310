"""Support is high for clear groups, and low where another sample would give other groups."""

import numpy as np
import pytest
from nested_groups import markers, observed
from scipy.cluster.hierarchy import linkage
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from bisslb import BiSSLBSearch
from bisslb.model.search.groups.main_groups import Node
from bisslb.model.search.groups.support import _ward, support_of
from bisslb.simulate import simulation_one


def fitted(values):
    return BiSSLBSearch(random_state=0).fit(values)


def test_clear_groups_of_unequal_size_hold():
    rng = np.random.default_rng(0)
    model = fitted(observed(rng, markers(rng, 4, size=2)[np.repeat(range(4), [200, 100, 50, 20])]))
    assert model.support_[model.main_].min() > 0.95
    assert np.mean(model.row_support_ > 0.9) > 0.97
    assert not model.close_calls_.any()


def test_rows_that_change_group_in_another_sample_mostly_lack_support():
    rng = np.random.default_rng(0)
    values = observed(rng, rng.normal(size=(700, 3)) @ markers(rng, 3))
    first, second = fitted(values[:630]), fitted(values[70:])
    labels, others = first.row_labels_[70:], second.cut(first.n_main_groups_)[:560]
    has_moved = linear_sum_assignment(contingency_matrix(others, labels), maximize=True)[1][others] != labels
    assert has_moved.sum() > 30
    assert np.mean(first.row_support_[70:][has_moved] > 0.9) < 1 / 3
    assert first.row_support_[70:][has_moved].mean() < first.row_support_[70:][~has_moved].mean()


@pytest.mark.parametrize(("evidence", "is_close"), [(1000, False), (9000, True), (90_000, False)])
def test_a_split_near_the_cost_of_the_main_level_is_a_close_call(evidence, is_close):
    # The second split has the importance 2 × evidence / total, which equals the cost, 0.13, at about 7,000.
    lower = Node([0, 1], 200, [Node([0], 100), Node([1], 100)], evidence)
    root = Node([0, 1, 2], 400, [lower, Node([2], 200)], 100_000)
    memberships = np.repeat(np.eye(3), [100, 100, 200], axis=1)
    main = [root, lower] if evidence > 7000 else [root]
    support = support_of(root, main, memberships, 50 * memberships, np.random.default_rng(0))
    assert support.close_calls == ({lower} if is_close else set())


def test_weighted_ward_equals_scipys_on_repeated_points():
    rng = np.random.default_rng(0)
    centres, weights = rng.normal(size=(9, 3)), rng.integers(1, 5, 9)
    members = [{centre} for centre in np.repeat(range(9), weights)]
    for first, second in linkage(np.repeat(centres, weights, axis=0), "ward")[:, :2].astype(int):
        members.append(members[first] | members[second])
    assert {frozenset(np.flatnonzero(clade)) for clade in _ward(centres, weights * 1.0)} == set(map(frozenset, members))


def test_blocks_and_their_lines_have_support_too():
    model = fitted(simulation_one(0.2, random_state=0).values)
    assert model.levels_.tolist() == [0, 0, 0]
    assert model.support_[0] > 0.95 > model.support_[-1] > 0
    for support, size in ((model.row_support_, 300), (model.column_support_, 1000)):
        assert support.shape == (size,)
        assert 0 <= support.min() < np.median(support) <= support.max() <= 1
