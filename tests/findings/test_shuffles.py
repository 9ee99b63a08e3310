from collections import Counter

import numpy as np
import pytest
from result_helpers import fitted_cell_types, plain_findings
from scipy.stats import poisson

from bisslb import describe
from bisslb.analysis.refits.shuffles import default_shuffles
from bisslb.analysis.refits.shuffling import shuffled_links, shuffled_rows
from bisslb.analysis.report.opening import shuffle_verdict
from bisslb.competitors import Bimax
from bisslb.validation import as_cells


def test_a_copy_keeps_its_margins_within_batches_and_its_missing_cells():
    rng = np.random.default_rng(0)
    values, batches = np.kron(np.eye(2), np.ones((20, 15))), rng.integers(3, size=40)
    values[rng.random(values.shape) < 0.05] = np.nan
    cells = as_cells(values)
    copy, ones = shuffled_rows(cells, rng, batches).ones.toarray(), values == 1
    np.testing.assert_array_equal(copy.sum(axis=1), ones.sum(axis=1))
    for batch in range(3):
        np.testing.assert_array_equal(copy[batches == batch].sum(axis=0), ones[batches == batch].sum(axis=0))
    assert not copy[np.isnan(values)].any()
    assert copy[ones].mean() < 0.62


def test_every_matrix_with_the_same_margins_is_as_likely():
    cells, rng = as_cells(np.array([[1, 1, 0], [1, 0, 0], [0, 0, 1]])), np.random.default_rng(0)
    counts = Counter(shuffled_rows(cells, rng).ones.toarray().tobytes() for _ in range(250))
    assert list(counts.values()) == pytest.approx([50] * 5, abs=20)


def test_a_network_keeps_its_degrees():
    links = np.kron(np.eye(6), np.ones((5, 5))) - np.diag(np.arange(30) > 0)
    copy = shuffled_links(as_cells(links), np.random.default_rng(0)).ones.toarray()
    np.testing.assert_array_equal(copy, copy.T)
    np.testing.assert_array_equal(copy.sum(axis=1), links.sum(axis=1))
    np.testing.assert_array_equal(copy.diagonal(), links.diagonal())
    assert copy[links == 1].mean() < 0.3


def test_planted_groups_stand_above_the_shuffles():
    frame, _, model = fitted_cell_types()
    findings = describe(model, frame, shuffles=1)
    assert findings.main_groups["above_shuffles"].all()
    assert default_shuffles(model, findings.cells) == 3
    assert default_shuffles(model, as_cells(np.ones((1001, 1000), dtype=bool))) == 0


def test_of_blocks_in_noise_only_the_planted_one_stands_above():
    values = np.random.default_rng(0).random((40, 40)) < 0.1
    values[:6, :6] = True
    summary = describe(Bimax(max_biclusters=None).fit(values), values, shuffles=3).summary
    assert summary.loc[summary["n_ones"].idxmax(), "above_shuffles"]
    assert summary.query("n_ones <= 8")["above_shuffles"].mean() < 0.05


def test_the_verdict_says_what_the_shuffles_gave():
    values = np.kron(np.eye(2), np.ones((5, 5)))
    findings = plain_findings(values, [range(5), range(10)], [range(5), range(10)])
    findings.shuffles = {"kept": "degrees", "measure": "surprise", "n_biclusters": [2, 0], "strongest": [4, None]}
    assert " ".join(shuffle_verdict(findings)).endswith(
        "gave 2 biclusters in all, the strongest with a surprise of 4. Above that stand 1 of the 2 biclusters."
    )
    # The whole matrix has more ones than the block, and just as many as its margins give.
    assert findings.summary["surprise"].tolist() == pytest.approx(
        [poisson.logpmf(25, 25) - poisson.logpmf(25, 12.5), 0]
    )
