from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import f1_score

from bisslb.metrics import agreement, ari, group_f1, row_labels, row_sets


def sets(*texts):
    return np.array([[mark == "x" for mark in text] for text in texts])


@given(st.integers(1, 2), st.integers(0, 5), st.integers(0, 1000))
def test_group_f1_is_the_best_of_all_matchings(n_groups, n_found, seed):
    rng = np.random.default_rng(seed)
    groups, found = (rng.random((count, 9)) < 0.5 for count in (n_groups, n_found))
    f1 = [[f1_score(group, one, zero_division=0) for one in found] + [0] * n_groups for group in groups]

    def best(n_allowed):
        choices = [*range(min(n_allowed, n_found)), *range(n_found, n_found + n_groups)]
        return max(sum(row[k] for row, k in zip(f1, order, strict=True)) for order in permutations(choices, n_groups))

    assert group_f1(groups, found) == pytest.approx(best(2 * n_groups) / n_groups)
    assert group_f1(groups, found, network=True) == pytest.approx(2 * best(n_found) / (n_groups + n_found))


def test_each_sign_is_a_set_and_a_network_joins_both_sides():
    A = np.array([[1, 0, 0], [-2, 0, 0], [0, 0, -1], [3, 0, -1]])
    model = SimpleNamespace(A_=A, factor_index_=[0, 2], rows_=A.T[[0, 2]] != 0, columns_=sets("x...", ".x.."))
    np.testing.assert_array_equal(row_sets(model), sets("x..x", ".x..", "..xx"))
    np.testing.assert_array_equal(row_sets(model, network=True), sets("xx.x", ".xxx"))


def test_gbcs_signs_survive_a_factor_below_its_cutoff():
    W, Z = np.array([[0.1, 2], [0.1, -2]]), np.ones((2, 3))
    model = SimpleNamespace(W_=W, Z_=Z, cutoff=0.5, rows_=sets("xx"))
    np.testing.assert_array_equal(row_sets(model), sets("x.", ".x"))


def test_a_row_takes_its_own_label_or_its_strongest_signed_factor_or_its_first_bicluster():
    members = sets("xxx..", ".xxx.")
    assert row_labels(SimpleNamespace(rows_=members)).tolist() == [0, 0, 0, 1, -1]
    assert row_labels(SimpleNamespace(rows_=members[:0])).tolist() == [-1] * 5
    A = np.array([[1, 0], [-5, 1], [2, 1], [9, -1], [9, 9]])  # the second factor acts three times as much
    B = np.array([[1, 0], [0, 3]])
    assert row_labels(SimpleNamespace(rows_=members, A_=A, B_=B)).tolist() == [0, 1, 2, 3, -1]
    assert row_labels(SimpleNamespace(rows_=members, W_=A, Z_=B.T, cutoff=0.5)).tolist() == [0, 1, 2, 3, -1]
    for name in ("row_labels_", "labels_"):
        assert row_labels(SimpleNamespace(rows_=members, A_=A, B_=B, **{name: np.arange(5)})).tolist() == [*range(5)]


def test_ari_by_hand_on_the_rows_that_are_in_one_group():
    groups = sets("xx..x.", "..xxx.")
    assert ari(groups, np.array([7, 7, -1, -1, 3, 7])) == 1
    assert ari(groups, np.array([0, 0, 1, 2, 0, 0])) == pytest.approx((1 - 1 / 3) / (3 / 2 - 1 / 3))
    assert ari(groups, np.full(6, -1)) == 0
    assert np.isnan(ari(groups[:1], np.zeros(6)))


def test_agreement_by_hand():
    found = sets("xx..", "..xx")
    assert agreement(found, [found[::-1], sets("xxx.")]) == pytest.approx((1 + 0.8 / 2) / 2)
    assert agreement(np.eye(12, dtype=bool), [np.eye(12, dtype=bool)[:10]]) == 1
    assert np.isnan([agreement(found, []), agreement(found[:0], [found])]).all()
