import anndata
import numpy as np
import pytest
from nested_groups import f1, markers, nested, observed
from sklearn.metrics import adjusted_rand_score as ari

from bisslb import BiSSLBSearch, InputError, read_matrix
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
    assert ari(labels, model.row_labels_) > 0.9  # some pairs join each other before their own groups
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
    splits, n_main = ordered_splits(root)
    assert (splits, n_main) == ([root, passage, strong, weak], 3)
    sides = np.array([np.isin(range(5), node.children[0].parts) for node in splits])
    assert leaf_labels(sides, np.array([leaf.size for leaf in leaves]), 4).tolist() == [3, 2, 0, 1, 1]


def test_splits_that_look_like_blocks_get_a_full_search_for_blocks(monkeypatch):
    monkeypatch.setattr("bisslb.model.search.constants.TRIAL_CELLS", 1)  # as in a matrix far larger than this
    rng = np.random.default_rng(0)
    rows, columns = rng.random((3, 200)) < 0.35, rng.random((3, 300)) < 0.3
    model = fitted(rng.random((200, 300)) < np.where(rows.T @ columns, 0.9, 0.1))
    assert model.group_axis_ is None
    assert f1(rows, model.rows_).max(axis=1).min() > 0.98


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("transposed", [False, True])
def test_a_few_common_columns_among_thousands_of_rare_ones_are_no_bicluster(seed, transposed):
    rng = np.random.default_rng(seed)
    rates = np.concatenate((np.geomspace(0.3, 0.02, 15), np.full(4000, 0.001)))
    values = rng.random((150, len(rates))) < rates * rng.uniform(0.5, 1.5, (150, 1))
    values = values[:, values.any(axis=0)]
    assert fitted(values.T if transposed else values).n_biclusters_ == 0


def test_leukaemia_has_its_known_genes_first_and_its_shuffles_have_nothing(data_dir):
    data = read_matrix(data_dir / "formats" / "tcga_laml.maf.gz")
    assert {"DNMT3A", "FLT3", "NPM1"} <= set(np.array(data.column_names)[fitted(data.values).columns_[0]])
    rng = np.random.default_rng(0)
    assert not any(fitted(rng.permuted(data.values.toarray(), axis=0)).n_biclusters_ for _ in range(5))
