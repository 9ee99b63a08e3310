"""Results that are right by their own definition, and would lead a reader to a wrong conclusion."""

import numpy as np
import pytest
from result_helpers import fitted_cell_types, nested_findings, plain_findings
from scipy.stats import binom

from bisslb import BiSSLBSearch, describe, read_matrix
from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.report.first_screen import brief, leading_lines
from bisslb.analysis.report.opening import opening


def test_a_label_that_is_better_known_in_one_group_is_not_enriched_there():
    rng = np.random.default_rng(0)
    is_known, is_male = rng.random(400) < np.repeat([0.95, 0.3], 200), rng.random(400) < 0.5
    sexes = {"M": is_known & is_male, "F": is_known & ~is_male}
    labels = {sex: [f"r{i}" for i in np.flatnonzero(rows)] for sex, rows in sexes.items()}
    findings = plain_findings(np.repeat(np.eye(2), 200, axis=0), [range(200), range(200, 400)], [[0], [1]], labels)
    assert findings.label_enrichment["q_value"].min() > 0.05
    assert findings.summary["n_unlabelled_rows"].tolist() == (~is_known).reshape(2, -1).sum(axis=1).tolist()


def test_a_make_up_is_of_the_labelled_rows_and_counts_the_others():
    frame, types, model = fitted_cell_types()
    findings = describe(model, frame, labels=types.drop(types.index[types == "B"][:25]))
    assert {line["labels"] for line in leading_lines(findings)} == {"100% T", "100% NK", "100% B; 25 unlabelled"}
    assert "ARI of 1.00 (1 is perfect, 0 is chance), over the 125 rows with one label; 25 have none" in "".join(
        brief(findings)
    )
    assert sorted(findings.groups_by_labels["no label"]) == [0, 0, 25]


def test_a_group_is_called_after_its_commonest_label_and_not_a_rare_one_that_it_exhausts():
    labels = {"Naive T": ["r0"], "B": [f"r{i}" for i in range(1, 100)]}
    (record,) = plain_findings(np.ones((100, 2)), [range(7)], [[0]], labels).summary.itertuples()
    assert (record.row_label, record.row_label_jaccard) == ("B", 6 / 100)


def test_a_marker_that_is_commoner_outside_the_parent_does_not_name_a_group():
    findings = nested_findings()
    values = findings.cells.ones.toarray()
    values[1::2, 12] = True  # as in all of group 3; so it tells 3 from 4, but hardly from all other rows
    values[8::8, 12] = False
    findings.cells = findings.cells._replace(ones=type(findings.cells.ones)(values))
    assert "gene12" in findings.members.query("bicluster == 3")["name"].tolist()
    markers = findings.markers.query("main_group == '3' and direction == 'raised'")["name"].tolist()
    assert markers[:3] == ["gene13", "gene14", "gene15"]
    assert "gene12" not in markers


def test_the_first_screen_has_the_main_groups_and_their_ari_and_no_scores_of_the_whole_tree():
    findings = nested_findings()
    assert [(line["number"], line["size"]) for line in leading_lines(findings)] == [(2, 20), (3, 10), (4, 10)]
    assert "the main groups have an ARI of 1.00" in opening(findings, "It")[0]
    assert findings.groups_by_labels.to_numpy().tolist() == [[0, 0, 20, 0], [10, 0, 0, 0], [0, 10, 0, 0]]


@pytest.mark.parametrize("is_group", [False, True])
def test_rows_chosen_for_their_ones_show_no_more_overlap_than_independent_columns(is_group):
    values = np.random.default_rng(0).random((2000, 4)) < 0.15
    chosen = values.any(axis=1)  # each column has 31% ones in these rows, and 0% in the others
    findings = plain_findings(values, [np.flatnonzero(chosen)], [range(4)])
    if is_group:
        findings.structure.graded = np.array([True])
        findings.main = MainGroups(chosen - 1, np.ones(2000), np.array([0]), in_tree=True)
    (record,) = findings.summary.itertuples()
    assert (record.overlap_ones, record.overlap_rows) == (2, (values.sum(axis=1) >= 2).sum())
    assert record.overlap_expected == pytest.approx(2000 * binom.sf(1, 4, values.mean()), rel=0.01)
    assert record.overlap_rows == pytest.approx(record.overlap_expected, rel=0.15)


def test_columns_that_only_share_a_batch_are_expected_to_overlap():
    findings = plain_findings(np.repeat([[1, 1], [0, 0]], 10, axis=0), [range(10)], [[0, 1]])
    assert findings._overlaps().loc[0].tolist() == [2, 10, 5]
    findings.structure.batches, findings.structure.row_batches = ["a", "b"], np.repeat([0, 1], 10)
    assert findings.summary.loc[0, "overlap_expected"] == 10


def test_real_nk_cells_are_named_by_their_own_genes(data_dir):
    cells = read_matrix(data_dir / "pbmc68k_reduced/10x_pbmc68k_reduced.h5ad", raw=True, label_column="bulk_labels")
    findings = describe(BiSSLBSearch(random_state=0).fit(cells), cells)
    groups = findings.summary.query("kind == 'group' and row_label == 'CD56+ NK'")
    markers = groups["markers"][groups["row_label_jaccard"].idxmax()].split(", ")
    assert len({"GNLY", "GZMB", "NKG7", "PRF1", "CST7"}.intersection(markers)) >= 2
    assert "CD3E" not in markers
