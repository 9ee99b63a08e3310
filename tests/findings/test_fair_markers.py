"""Markers and shares that would mislead: depth for a marker, a rare gene for a name, and a label with no share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from marker_depth import LINKS, drawn, errors
from result_helpers import cell_types, skip_drawing

from bisslb import BiSSLBSearch, InputError, describe, load, read_matrix, save
from bisslb.analysis import Findings, assign_file, fit_file
from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.tables.markers import find_markers
from bisslb.analysis.tables.members import countable
from bisslb.analysis.tables.pairs import find_pairs
from bisslb.structure import Side, Structure
from bisslb.validation import as_cells


@pytest.mark.parametrize("depth", [1 / 3, 3])
@pytest.mark.parametrize("link", LINKS)
def test_a_deeper_or_shallower_group_has_only_its_own_markers(link, depth):
    found = errors(*drawn(np.random.default_rng(0), link, depth, 800, 1000))
    assert found["raised, wrongly"] < 0.15
    assert found["lowered, marking nothing"] < 0.1
    assert found["found"] > 0.75


def test_ones_that_markers_add_do_not_make_all_else_lowered():
    group = np.arange(600) < 300
    values = np.random.default_rng(0).random((600, 200)) < np.where(np.outer(group, np.arange(200) < 50), 0.8, 0.1)
    found = find_markers(group[None], countable(as_cells(values)), None)
    assert set(found.query("direction > 0")["line"]) >= set(range(50))
    assert len(found) < 60


def test_a_leftover_group_is_known_by_what_it_lacks():
    labels = np.repeat([0, 1], [2000, 1000])
    rates = np.c_[np.array([[0.9, 0.0], [0.02, 0.03]])[labels], np.full((3000, 30), 0.2)]
    members, names = labels == np.arange(2)[:, None], ["IDH1", "RARE", *map(str, range(30))]
    sides = Side("row", list(map(str, range(3000))), members), Side("column", names, np.eye(2, 32, dtype=bool))
    findings = Findings(
        as_cells(np.random.default_rng(0).random(rates.shape) < rates),
        Structure(sides, np.full(2, -1), np.ones(2, bool)),
        main=MainGroups(labels, np.ones(3000), np.arange(2), in_tree=True),
    )
    assert findings.main_groups[["top_raised", "marked_by"]].to_numpy().tolist() == [
        ["IDH1", "IDH1"],
        ["RARE", "lacks IDH1"],
    ]


def test_an_admixed_row_is_never_sure_of_a_group_that_it_has_little_of():
    rng = np.random.default_rng(0)
    truth = np.eye(3)[rng.integers(3, size=300)]
    truth[::2] = rng.dirichlet(np.ones(3), 150)
    values = rng.binomial(1, truth @ rng.beta(0.6, 1.2, (3, 1200)))
    findings = describe(BiSSLBSearch(random_state=0).fit(values), values, n_groups=3)
    groups, shares = findings.groups, findings.main.shares
    own = shares[np.arange(300), findings.main.labels]
    assert (own < 0.2).any()
    assert groups["probability"][own < 0.2].max() < 0.2
    assert groups["larger_share"].notna().tolist() == (own < shares.max(axis=1)).tolist()


@pytest.fixture(scope="module")
def maize(data_dir, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, pytest.warns(UserWarning, match="duplicates"):
        skip_drawing(patch)
        return fit_file(data_dir / "formats/mdp_numeric.txt.gz", tmp_path_factory.mktemp("maize"), shuffles=0).folder


def test_every_maize_line_has_a_fair_share_of_its_own_group(maize):
    groups = pd.read_table(maize / "groups.tsv")
    own = np.array([line[f"share_{line['main_group']}"] for _, line in groups.iterrows()])
    assert own.min() > 0.1
    assert groups["larger_share"].notna().mean() < 0.1  # seeds give 2% to 7%


def test_a_file_of_one_groups_lines_stays_in_that_group(maize, data_dir, tmp_path):
    groups = pd.read_table(maize / "groups.tsv", index_col="name")["short_name"]
    calls = pd.read_table(data_dir / "formats/mdp_numeric.txt.gz", index_col=0)
    calls[(groups == "C").to_numpy()].to_csv(path := Path(tmp_path, "few.txt"), sep="\t", na_rep="NA")
    assert set(assign_file(maize, path)["short_name"]) == {"C"}
    model = load(maize)
    assert set(model.predict(read_matrix(path, coding=model.coding_))) == {2}
    with pytest.warns(UserWarning, match="coded otherwise"):
        model.predict(read_matrix(path))
    model.coding_ = None  # as an earlier release stored it
    save(model, tmp_path / "model.npz")
    with pytest.warns(UserWarning, match="does not hold which homozygote"):
        assign_file(tmp_path / "model.npz", path)


def test_copies_of_rows_are_counted_but_are_no_evidence_for_a_pair():
    values = np.repeat(np.random.default_rng(0).random((100, 60)) < 0.2, 6, axis=0)
    naive = find_pairs(as_cells(values), None, None)
    fair = find_pairs(as_cells(values), None, None, duplicates=np.repeat(np.arange(100), 6))
    assert naive["q_value"].min() < 0.001 < 0.05 < fair["q_value"].min()
    assert fair["observed"].tolist() == (values[:, fair["first"]] & values[:, fair["second"]]).sum(axis=0).tolist()


def test_a_broad_group_of_distinct_ones_has_all_of_their_rows():
    rng = np.random.default_rng(0)
    labels = np.repeat(range(5), [110, 80, 60, 50, 30])
    values = rng.random((330, 200)) < np.where(labels[:, None] == np.arange(200) // 25, 0.7, 0.08)
    model = BiSSLBSearch(random_state=0).fit(values)
    for count in (2, 3, 4):
        own = model.shares(values, count)[np.arange(330), model.cut(count)]
        assert pd.Series(own).groupby(labels).mean().min() > 0.85


def test_a_model_keeps_its_threshold_for_an_anndata_and_doubts_a_file_that_was_cut_otherwise(tmp_path):
    frame = cell_types()[0] * 6 + np.random.default_rng(0).integers(4, size=(150, 120))
    frame.to_csv(path := tmp_path / "counts.csv", index_label="cell")
    matrix = read_matrix(path, threshold=5)
    model, adata = BiSSLBSearch(random_state=0).fit(matrix), AnnData(frame.astype("float32"))
    for data in (adata, AnnData((frame > 5).astype("float32"))):
        np.testing.assert_array_equal(model.predict(data), model.row_labels_)
        pd.testing.assert_frame_equal(describe(model, data).markers, describe(model, matrix).markers)
    with pytest.raises(InputError, match=r"coded otherwise.*coding=model\.coding_"):
        model.predict(read_matrix(path, threshold=2))
