import anndata
import numpy as np
import pytest
from nested_groups import f1, markers, nested, observed
from sklearn.metrics import adjusted_rand_score as ari

from bisslb import BiSSLBSearch, InputError
from bisslb.model.search.groups.main_groups import Node, leaf_labels, ordered_splits


def fitted(values, **settings):
    return BiSSLBSearch(random_state=0, **settings).fit(values)


@pytest.fixture(scope="module")
def case():
    """Four groups of unequal size. Each has 30 columns in which it alone is raised, and 280 columns mark none."""
    rng = np.random.default_rng(0)
    labels, marked = (
        rng.permutation(np.repeat(range(4), [200, 120, 50, 30])),
        np.repeat([0, 1, 2, 3, -1], [30] * 4 + [280]),
    )
    effects = (marked == np.arange(4)[:, None]) * rng.uniform(1, 5, 400)
    values = observed(rng, np.tile(effects[labels], (2, 1)) - 1)
    return fitted(values[:400], groups="rows"), values, labels, marked


def test_the_labels_are_the_groups_by_size_and_the_columns_that_mark_them(case):
    model, _, labels, marked = case
    assert np.mean(model.row_labels_ == labels) > 0.98
    assert np.mean(model.column_labels_ == marked) > 0.93
    np.testing.assert_array_equal(model.rows_[model.main_], model.row_labels_ == np.arange(4)[:, None])


def test_new_rows_get_the_labels_of_their_groups(case):
    model, values, labels, _ = case
    assert np.mean(model.predict(values[400:]) == labels) > 0.98
    again = BiSSLBSearch(random_state=0, groups="rows").fit_predict(anndata.AnnData(values[:400]))
    np.testing.assert_array_equal(again, model.row_labels_)


def test_each_cut_splits_one_group_of_the_cut_before():
    values, _, groups, _ = nested(0)
    model = fitted(values)
    assert not model.cut(1).any()
    assert ari(groups[0], model.cut(2)) > 0.98
    assert ari(groups[2:].argmax(axis=0), model.cut(4)) > 0.9
    for n in (2, 3, 4):
        assert len(set(zip(model.cut(n - 1), model.cut(n), strict=True))) == n
    for wrong in (0, 500, 2.5):
        with pytest.raises(InputError, match="whole number from 1 to"):
            model.cut(wrong)


def test_groups_of_columns_are_labelled_on_the_columns():
    values, _, groups, _ = nested(0)
    model = fitted(values.T)
    assert ari(groups[0], model.cut(2)) > 0.98
    np.testing.assert_array_equal(model.columns_[model.main_].argmax(axis=0), model.column_labels_)
    assert len(model.row_labels_) == values.shape[1]


def test_without_groups_a_line_has_its_strongest_block():
    values = np.zeros((60, 80))
    values[:12, :14] = values[9:16, 30:38] = 1
    model = fitted(values, groups=None)
    assert model.row_labels_.tolist() == [0] * 12 + [1] * 4 + [-1] * 44
    assert model.column_labels_.tolist() == [0] * 14 + [-1] * 16 + [1] * 8 + [-1] * 42
    with pytest.raises(InputError, match="no tree of groups"):
        model.cut(2)


def test_many_clean_groups_of_any_size_are_all_main():
    rng = np.random.default_rng(0)
    labels = np.repeat(range(12), np.linspace(12, 90, 12).astype(int))
    assert ari(labels, fitted(observed(rng, markers(rng, 12, size=2.5)[labels])).row_labels_) > 0.95


def test_pairs_of_relatives_come_after_the_broad_groups():
    rng = np.random.default_rng(0)
    labels = rng.integers(3, size=240)
    values = observed(rng, markers(rng, 3, 900, size=1)[labels])
    values[:20], labels[:20] = values[20:40], labels[20:40]
    model = fitted(values)
    assert len(model.main_) == 3
    assert ari(labels, model.row_labels_) > 0.98
    assert model.main_.max() < 4


def test_a_fit_with_little_effort_keeps_its_main_groups(case):
    _, values, labels, _ = case
    assert ari(labels, fitted(values[:400], effort=0.01, groups="rows").row_labels_) > 0.95


def test_a_weak_split_is_main_only_on_the_way_to_a_strong_one():
    def split(first, second, evidence):
        return Node(first.parts + second.parts, first.size + second.size, [first, second], evidence)

    leaves = [Node([part], size) for part, size in enumerate([100, 110, 300, 120, 130])]
    strong, weak = split(*leaves[:2], 1000), split(*leaves[3:], 20)
    passage = split(strong, leaves[2], 10)
    root = split(weak, passage, 1000)
    splits, (_, n_main, _) = ordered_splits(root)
    assert (splits, n_main) == ([root, passage, strong, weak], 3)
    sides = np.array([np.isin(range(5), node.children[0].parts) for node in splits])
    assert leaf_labels(sides, np.array([leaf.size for leaf in leaves]), 4).tolist() == [3, 2, 0, 1, 1]


def main_splits_of(evidence, size, separation=4.0):
    """How many splits are main: a first one of 1000 rows, and beneath it one that sets off ``size`` rows."""
    sides = [Node([0], size), Node([1], 500 - size)]
    lower = Node([0, 1], 500, sides, evidence, separation)
    return ordered_splits(Node([0, 1, 2], 1000, [lower, Node([2], 500)], 1000 - evidence))[1][1]


def test_a_rare_group_needs_less_evidence_to_be_main():
    assert (main_splits_of(40, size=50), main_splits_of(40, size=250)) == (2, 1)


def test_a_group_with_a_gap_needs_less_evidence_to_be_main():
    assert (main_splits_of(40, 250, separation=8), main_splits_of(40, 250, separation=3)) == (2, 1)


def test_a_few_relatives_are_no_main_group():
    assert (main_splits_of(40, size=20), main_splits_of(40, size=3)) == (2, 1)


def test_the_levels_are_nested_from_broad_to_fine():
    rng = np.random.default_rng(0)
    labels = rng.integers(8, size=800)
    shifts = [
        markers(rng, 2**depth, 900, share)[labels >> 3 - depth] for depth, share in ((1, 0.9), (2, 0.08), (3, 0.08))
    ]
    model = fitted(observed(rng, sum(shifts)))
    broad, main, fine = model.levels_
    assert broad <= main == model.n_main_groups_ <= fine
    assert ari(labels >> 2, model.cut(broad)) > 0.98
    assert ari(labels, model.cut(fine)) > 0.8


@pytest.mark.parametrize("most", range(1, 8))
def test_every_main_group_is_listed_whatever_the_cap(case, most):
    model = fitted(case[1][:400], max_biclusters=most)
    assert 0 < model.n_biclusters_ <= most
    assert model.main_.min() >= 0


def test_splits_that_look_like_blocks_get_a_search_for_blocks():
    rng = np.random.default_rng(0)
    rows, columns = rng.random((3, 200)) < 0.35, rng.random((3, 300)) < 0.3
    model = fitted(rng.random((200, 300)) < np.where(rows.T @ columns, 0.9, 0.1))
    assert model.group_axis_ is None
    assert f1(rows, model.rows_).max(axis=1).min() > 0.98
