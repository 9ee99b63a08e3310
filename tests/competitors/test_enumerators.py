import math
from itertools import combinations

import numpy as np
import pytest
from competitor_runs import assert_repeats, listed, matrix, run_id, runs, settings
from hypothesis import given
from hypothesis import strategies as st

from bisslb import read_matrix
from bisslb.competitors import BiBit, Bimax, bibit, bimax
from bisslb.metrics import ranking_scores


@st.composite
def matrices(draw, most_rows):
    shape = draw(st.integers(1, most_rows)), draw(st.sampled_from([1, 2, 5, 9, 63, 64, 65, 130]))
    return np.random.default_rng(draw(st.integers(0, 999))).random(shape) < draw(st.sampled_from([0.1, 0.5, 0.9]))


def indices(mask):
    return tuple(np.flatnonzero(mask).tolist())


@pytest.mark.parametrize("run", runs("bimax"), ids=run_id)
def test_bimax_repeats_the_original(run):
    assert_repeats(run, Bimax(**settings(run)).fit(matrix(run["input"])).biclusters_)


@pytest.mark.parametrize("run", [r for r in runs("bibit", "bibit2") if r["input"] != "collision_4x20"], ids=run_id)
def test_bibit_repeats_the_original(run):
    assert_repeats(run, BiBit(**settings(run)).fit(matrix(run["input"])).biclusters_)


def test_bibit_tells_apart_patterns_that_the_original_confuses():
    Y = matrix("collision_4x20")
    found = listed(BiBit().fit(Y).biclusters_)
    assert len(found) == 2
    assert set(found) == set(listed(Bimax().fit(Y).biclusters_))


@given(matrices(most_rows=8), st.integers(1, 3), st.integers(1, 3))
def test_bimax_lists_every_maximal_block_once(Y, min_rows, min_columns):
    Y = np.pad(Y, ((0, 0), (0, 1)))  # the original does not check the size of a block that spans all columns
    expected = set()
    for size in range(1, len(Y) + 1):
        for rows in combinations(range(len(Y)), size):
            columns = Y[list(rows)].all(axis=0)
            closure = Y[:, columns].all(axis=1)
            if closure.sum() >= min_rows and columns.sum() >= min_columns:
                expected.add((indices(closure), indices(columns)))
    model = Bimax(None, min_rows=min_rows, min_columns=min_columns).fit(Y)
    assert sorted(listed(model.biclusters_)) == sorted(expected)


@given(matrices(most_rows=70), st.sampled_from([0, 0.1, 0.5, 1, 2.5, 7, 8, 1e30]), st.integers(1, 4), st.integers(1, 3))
def test_bibit_follows_its_definition(Y, noise, min_rows, min_columns):
    expected = {}
    for first, second in combinations(Y, 2):
        pattern = first & second
        tolerance = math.ceil(noise * pattern.sum()) if noise < 1 else noise
        rows = (pattern & ~Y).sum(axis=1) <= tolerance
        if pattern.sum() >= min_columns and rows.sum() >= min_rows:
            expected[indices(rows), indices(pattern)] = None
    assert listed(BiBit(noise, min_rows=min_rows, min_columns=min_columns).fit(Y).biclusters_) == list(expected)


@pytest.mark.parametrize("method", [Bimax, BiBit])
def test_caps_keep_the_first_biclusters_and_say_so(method):
    Y = matrix("rand_40x60_d30")
    whole = method(max_biclusters=None).fit(Y)
    assert whole.status_ == "ok"
    assert method(max_biclusters=whole.n_biclusters_).fit(Y).status_ == "ok"
    for capped, count in [
        (method(max_biclusters=whole.n_biclusters_ - 1), whole.n_biclusters_ - 1),
        (method(max_biclusters=None, max_result_gb=1050e-9), 10),
        (method(max_result_gb=1e-9), 0),
    ]:
        assert listed(capped.fit(Y).biclusters_) == listed(whole.biclusters_)[:count]
        assert capped.status_ == "size_cap"


@pytest.mark.parametrize("method", [Bimax, BiBit])
def test_a_huge_result_stops_at_the_memory_cap(method):
    Y = np.random.default_rng(0).random((3000, 1000)) < 0.5
    model = method(max_biclusters=None, max_result_gb=0.02).fit(Y)
    assert (model.status_, model.rows_.nbytes + model.columns_.nbytes) == ("size_cap", 20_000_000)


@pytest.mark.parametrize(("method", "module"), [(Bimax, bimax), (BiBit, bibit)])
def test_batches_do_not_change_the_result(method, module, monkeypatch):
    Y = matrix("rand_40x60_d30")
    expected = listed(method(max_biclusters=None).fit(Y).biclusters_)
    monkeypatch.setattr(module, "_BATCH", 3)
    assert listed(method(max_biclusters=None).fit(Y).biclusters_) == expected


@pytest.mark.parametrize(("model", "count"), [(Bimax(None), 2729), (BiBit(), 2046)], ids=["bimax", "bibit"])
def test_dip_gives_the_papers_figures(data_dir, model, count):
    Y = read_matrix(data_dir / "Hsapi20140703.txt").values
    assert model.fit(Y).n_biclusters_ == count
    assert ranking_scores(Y, model.cell_scores()).auc == pytest.approx(0.756, abs=5e-4)
