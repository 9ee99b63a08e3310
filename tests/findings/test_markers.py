import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from result_helpers import nested_findings

from bisslb.analysis import Findings
from bisslb.structure import Side, Structure
from bisslb.validation import as_cells


def findings_of(values, rows, columns, **structure):
    """``rows`` and ``columns`` hold -1, 0 and 1."""
    sides = tuple(
        Side(axis, [f"{axis}{i}" for i in range(signs.shape[1])], signs != 0, np.where(signs < 0, -1, 1))
        for axis, signs in (("row", np.array(rows)), ("column", np.array(columns)))
    )
    return Findings(as_cells(values), Structure(sides, np.full(len(rows), -1), **structure))


def mean(values):
    observed = values[~np.isnan(values)]
    return pytest.approx(observed.mean() if observed.size else np.nan, nan_ok=True, abs=1e-6)


@pytest.mark.filterwarnings("error")
@settings(max_examples=15)
@example(24)  # all columns lowered, across rows of both signs
@given(st.integers(0, 1000))
def test_counts_and_rates_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    values = rng.choice([0, 1, np.nan], (5, 6))
    rows, columns = rng.integers(-1, 2, (3, 5)), rng.integers(-1, 2, (3, 6))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bisslb.analysis.tables.members._CHUNK_CELLS", 12)
        findings = findings_of(values, rows, columns)
        summary, members = findings.summary, findings.members
    for record, row_signs, column_signs in zip(summary.itertuples(), rows, columns, strict=True):
        signs = np.outer(row_signs, column_signs)
        block = values[signs != 0]
        assert (record.n_ones, record.n_missing) == (np.nansum(block), np.isnan(block).sum())
        assert (record.density, record.rate_raised) == (mean(block), mean(values[signs > 0]))
        assert record.rate_lowered == mean(values[signs < 0])
    assert len(members) == np.count_nonzero(rows) + np.count_nonzero(columns)
    for member in members.itertuples():
        k, at = member.bicluster - 1, member.position - 1
        line, across = (values[at], columns[k]) if member.axis == "row" else (values[:, at], rows[k])
        assert (member.rate_inside, member.rate_outside) == (mean(line[across != 0]), mean(line[across == 0]))
        assert member.rate_raised == mean(line[across * member.sign > 0])
    for _, scores in members.groupby(["bicluster", "axis"])["marker_score"]:
        assert scores.dropna().is_monotonic_decreasing


def test_effects_and_the_background_recover_a_logistic_model():
    """Member rows are fuller everywhere, and columns differ; neither may pass for an effect."""
    rng = np.random.default_rng(0)
    rows, effects = np.arange(8000) < 3000, np.r_[1, 2, -1.5, np.zeros(20)]
    background = 0.7 * rows[:, None] + np.r_[-2, -1, 0.5, np.full(20, -1)]
    chances, expected = (1 / (1 + np.exp(-logits)) for logits in (background + np.outer(rows, effects), background))
    findings = findings_of(rng.random(chances.shape) < chances, [rows.astype(int)], [np.sign(effects)])
    markers = findings.members.query("axis == 'column'").sort_values("position")
    assert markers["effect"].tolist() == pytest.approx(effects[:3], abs=0.15)
    (record,) = findings.summary.itertuples()
    assert record.expected_raised == pytest.approx(expected[0, :2].mean(), abs=0.02)
    assert record.expected_lowered == pytest.approx(expected[0, 2], abs=0.02)
    assert (record.top_raised, record.top_lowered) == ("column1, column0", "column2")


def test_flipping_every_sign_changes_nothing_but_the_signs():
    values = np.random.default_rng(0).random((6, 6)) < 0.5
    rows, columns = np.array([[1, 1, -1, 0, 0, 0]]), np.array([[1, -1, -1, 1, 0, 0]])
    one, other = (findings_of(values, sign * rows, sign * columns) for sign in (1, -1))
    pd.testing.assert_frame_equal(one.members.drop(columns="sign"), other.members.drop(columns="sign"))
    assert sorted(other.ordered_members(1, 1)[0]) == [0, 3]


def test_a_hole_has_only_lowered_members():
    values = np.ones((6, 6))
    values[:2, :3] = 0
    findings = findings_of(values, [[1, 1, 0, 0, 0, 0]], [[-1, -1, -1, 0, 0, 0]])
    assert (findings.members["effect"] < 0).all()
    assert (findings.members["marker_score"] == 1).all()
    assert [findings.ordered_members(axis, -1)[0].size for axis in (0, 1)] == [2, 3]


@pytest.mark.parametrize("turned", [False, True])
def test_a_nested_group_is_measured_against_the_rest_of_its_parent(turned):
    findings = nested_findings(turned)
    summary = findings.summary.set_index("bicluster")
    assert summary["parent"].fillna(0).tolist() == [0, 0, 1, 1, 3]
    assert set(summary["marker_axis"]) == {"row" if turned else "column"}
    assert summary.loc[3, ["rate_raised", "expected_raised", "rate_lowered", "expected_lowered"]].tolist() == [
        1,
        0,
        0,
        1,
    ]
    assert summary.loc[3, "top_lowered"] == "gene16, gene17, gene18, gene19"
    (lowered,) = findings.members.query("bicluster == 3 and name == 'gene16'").itertuples()
    assert (lowered.rate_inside, lowered.rate_rest_of_parent) == (0, 1)
    assert lowered.rate_outside == lowered.marker_score == pytest.approx(10 / 30)


def test_a_union_is_told_from_the_groups_that_it_joins():
    rows = np.vstack([np.eye(3, dtype=int), [[1, 1, 0]]])
    findings = findings_of(np.eye(3), rows, rows, graded=np.ones(4, dtype=bool), unions=np.arange(4) == 3)
    assert findings.summary["kind"].tolist() == ["group", "group", "group", "union"]
    assert findings.structure.finest_groups(rows).tolist() == [0, 1, 2]


def test_a_node_is_not_expected_to_link_to_itself():
    values = np.zeros((8, 8))
    values[:3, :3] = 1 - np.eye(3)
    clique = [[1, 1, 1, 0, 0, 0, 0, 0]]
    findings = findings_of(values, clique, clique, network=True)
    assert (findings.members["rate_inside"] == 1).all()
    assert findings.summary.loc[0, ["density", "rate_raised"]].tolist() == [6 / 9, 1]


def test_a_bicluster_of_all_rows_still_ranks_its_columns():
    values = np.array([[1, 1, 0, 0], [0, 1, 0, 1], [1, 1, 0, 0], [0, 1, 0, 0]])
    assert findings_of(values, [[1] * 4], [[1, 1, 0, 0]]).summary.loc[0, "top_raised"] == "column1, column0"


def test_the_whole_matrix_has_no_background():
    findings = findings_of(np.ones((2, 2)), [[1, 1]], [[1, 1]])
    assert findings.members[["effect", "rate_outside"]].isna().all(axis=None)
    assert findings.summary["expected_raised"].isna().all()
