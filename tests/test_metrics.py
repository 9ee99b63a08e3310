import tracemalloc
from itertools import permutations

import competitor_runs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import average_precision_score, consensus_score, roc_auc_score

from bisslb import Biclusters, InputError
from bisslb.competitors import BiBit
from bisslb.metrics import ranking_scores, score


def blocks(*members, shape=(6, 3)):
    return Biclusters.from_indices(members, shape)


def random_blocks(rng, count, shape, density):
    rows, columns = (rng.random((count, length)) < density for length in shape)
    for side in (rows, columns):
        side[np.arange(count), rng.integers(side.shape[1], size=count)] = True
    return Biclusters(rows, columns)


def best_by_trying_all(weights):
    weights = weights if len(weights) <= weights.shape[1] else weights.T
    return max(
        weights[range(len(weights)), chosen].sum() for chosen in permutations(range(weights.shape[1]), len(weights))
    )


def best_by_assignment(weights):
    return weights[linear_sum_assignment(-weights)].sum()


def cell_by_cell(truth, estimate, best):
    true, found = (
        np.array([np.outer(*pair).ravel() for pair in zip(*side, strict=True)]) for side in (truth, estimate)
    )
    shared = np.array([(cells & found).sum(axis=1) for cells in true])
    jaccard = shared / np.array([(cells | found).sum(axis=1) for cells in true])
    union = np.maximum(true.sum(axis=0), found.sum(axis=0)).sum()
    return (
        best(shared) / union,
        best(jaccard) / max(jaccard.shape),
        jaccard.max(axis=0).mean(),
        jaccard.max(axis=1).mean(),
    )


TRUTH = blocks(([0, 1, 2], [0, 1]), ([2, 3, 4], [1, 2]))
ESTIMATE = blocks(([1, 2], [0, 1]), ([2, 3, 4, 5], [1, 2]))


def test_worked_example():
    assert score(TRUTH, ESTIMATE) == pytest.approx((10 / 14, 17 / 24, 17 / 24, 17 / 24))
    assert score(TRUTH, TRUTH) == (1, 1, 1, 1)


def test_a_missed_bicluster_costs_recovery_and_a_spurious_one_relevance():
    one = blocks(([0, 1, 2], [0, 1]))
    assert score(TRUTH, one) == pytest.approx((1 / 2, 1 / 2, 1, (1 + 1 / 11) / 2))
    assert score(one, TRUTH) == pytest.approx((1 / 2, 1 / 2, (1 + 1 / 11) / 2, 1))


def test_duplicates_count_against_ce_and_cs_only():
    block = ([0, 1], [0, 1])
    assert score(blocks(block), blocks(block, block, block)) == pytest.approx((1 / 3, 1 / 3, 1, 1))


def test_the_plain_union_counts_overlaps_once():
    truth = Biclusters.from_indices([([0, 1], [0, 1])], (3, 3))
    found = Biclusters.from_indices([([0, 1], [0, 1, 2])] * 2, (3, 3))
    assert (score(truth, found).ce, score(truth, found, union="set").ce) == (4 / 12, 4 / 6)
    with pytest.raises(InputError, match="union must be"):
        score(truth, found, union="bag")


def test_matching_is_optimal_not_greedy():
    truth, estimate = blocks(([0, 1, 2, 3, 4], [0]), ([0, 1], [0])), blocks(([0, 1, 2], [0]), ([3, 4], [0]))
    assert score(truth, estimate).ce == pytest.approx(4 / 7)  # greedy takes the overlap of 3 and is left with 0


def test_rows_only_and_columns_only():
    assert score(TRUTH, ESTIMATE, on="rows") == pytest.approx((5 / 7, 17 / 24, 17 / 24, 17 / 24))
    assert score(TRUTH, ESTIMATE, on="columns") == (1, 1, 1, 1)
    wider = Biclusters(TRUTH.rows, np.ones((2, 9), dtype=bool))
    assert score(TRUTH, wider, on="rows") == (1, 1, 1, 1)


@pytest.mark.parametrize("nothing", [blocks(), ([], []), blocks(([], [0]), ([1], []))])
def test_empty_sets(nothing):
    assert score(TRUTH, nothing) == score(nothing, TRUTH) == (0, 0, 0, 0)
    assert score(nothing, nothing) == (1, 1, 1, 1)


def test_empty_biclusters_are_dropped():
    assert score(TRUTH, blocks(([0, 1, 2], [0, 1]), ([], [0]), ([2, 3, 4], [1, 2]))) == (1, 1, 1, 1)


@pytest.mark.parametrize("convert", [np.ndarray.tolist, np.asfortranarray, np.float32, sparse.csr_array])
def test_memberships_may_come_in_any_form(convert):
    assert score(TRUTH, [convert(side) for side in ESTIMATE]) == score(TRUTH, ESTIMATE)


@pytest.mark.parametrize(
    ("estimate", "on", "message"),
    [
        (blocks(([0], [0]), shape=(5, 3)), "cells", "shape"),
        ((ESTIMATE.rows, ESTIMATE.columns[:1]), "cells", "one row a bicluster"),
        (([[0, 1, 2]], [[0, 1]]), "cells", "from_indices"),
        (ESTIMATE, "row", "on must be"),
    ],
)
def test_bad_biclusters_are_refused(estimate, on, message):
    with pytest.raises(InputError, match=message):
        score(TRUTH, estimate, on=on)


@given(st.integers(0, 999), st.tuples(*[st.integers(1, 5)] * 2), st.tuples(*[st.integers(1, 70)] * 2), st.floats(0, 1))
def test_against_brute_force(seed, counts, shape, density):
    rng = np.random.default_rng(seed)
    truth, estimate = (random_blocks(rng, count, shape, density) for count in counts)
    scores = score(truth, estimate)
    assert scores == pytest.approx(cell_by_cell(truth, estimate, best_by_trying_all))
    assert scores.cs == pytest.approx(consensus_score(truth, estimate))


@pytest.mark.parametrize("counts", [(64, 128), (200, 65), (3, 700)])
@pytest.mark.parametrize("density", [0.03, 0.6])
def test_many_biclusters(counts, density):
    rng = np.random.default_rng(0)
    truth, estimate = (random_blocks(rng, count, (65, 128), density) for count in counts)
    assert score(truth, estimate) == pytest.approx(cell_by_cell(truth, estimate, best_by_assignment))


def test_memory_does_not_grow_with_the_number_of_cells():
    shape = (500_000, 500_000)
    truth, estimate = (blocks((range(start, start + 100), range(40)), shape=shape) for start in (0, 50))
    score(TRUTH, ESTIMATE)
    tracemalloc.start()
    scores, (_, peak) = score(truth, estimate), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert scores == pytest.approx([1 / 3] * 4)
    assert peak < 50e6


@pytest.mark.parametrize("run", [run for run in competitor_runs.RUNS if "scores" in run], ids=competitor_runs.run_id)
def test_stored_scores_of_the_originals(run):
    if run["file"]:
        found = competitor_runs.output(run)
    else:  # BiBit's long lists are not stored
        found = BiBit(**competitor_runs.settings(run)).fit(competitor_runs.matrix(run["input"])).biclusters_
    scores = score(competitor_runs.truth(run["input"]), found)._asdict()
    assert scores == pytest.approx({name: run["scores"][name] for name in scores}, abs=1e-6)


@given(st.integers(0, 999), st.integers(2, 300), st.sampled_from([1, 2, 5, 10**6]))
def test_ranking_scores_match_scikit_learn(seed, size, levels):
    rng = np.random.default_rng(seed)
    labels, ranks = np.r_[0, 1, rng.random(size) < 0.3], rng.integers(levels, size=size + 2)
    assert ranking_scores(labels, ranks) == pytest.approx(
        (roc_auc_score(labels, ranks), average_precision_score(labels, ranks))
    )


def test_ranking_scores_of_a_cover_with_missing_and_sparse_labels():
    labels, cover = np.array([[1, 1, 0], [0, 0, np.nan]]), [[1, 0, 0], [0, 0, 1]]
    for given_labels in (labels, sparse.csr_array(labels)):
        assert ranking_scores(given_labels, cover) == pytest.approx((3 / 4, 1 / 2 + 1 / 2 * 2 / 5))


def test_undefined_ranking_scores_are_nan():
    assert np.isnan(ranking_scores([0, 0], [1, 2])).all()
    assert ranking_scores([1, 1], [1, 2]) == pytest.approx((np.nan, 1), nan_ok=True)


@pytest.mark.parametrize(
    ("labels", "ranks", "message"), [([0, 1], [1], "shape"), ([0, 2], [1, 2], "labels"), ([0, 1], [1, np.nan], "NaN")]
)
def test_bad_rankings_are_refused(labels, ranks, message):
    with pytest.raises(InputError, match=message):
        ranking_scores(labels, ranks)
