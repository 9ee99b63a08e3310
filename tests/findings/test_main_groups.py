import numpy as np
import pandas as pd
import pytest
from anndata import AnnData, read_h5ad
from result_helpers import fitted_cell_types, nested_findings, two_blocks
from scipy import sparse

from bisslb import BiSSLBSearch, InputError, annotate, describe
from bisslb.analysis.report.first_screen import leading_lines
from bisslb.analysis.tables.markers import find_markers
from bisslb.analysis.tables.members import countable
from bisslb.competitors import Bimax
from bisslb.validation import as_cells


@pytest.fixture
def adata():
    frame, types, _ = fitted_cell_types()
    return AnnData(
        sparse.csr_matrix(frame, dtype=float),
        pd.DataFrame({"bulk_labels": types.astype("category"), "leiden": "0"}),
        pd.DataFrame({"gene_symbols": frame.columns.str.lower()}, index=frame.columns),
    )


def test_the_two_tables_hold_the_planted_types_and_their_own_genes():
    frame, types, model = fitted_cell_types()
    findings = describe(model, frame)
    groups = findings.groups.set_index("name")
    type_of = dict(zip(groups["main_group"], types, strict=True))
    assert groups["main_group"].map(type_of).equals(types)
    assert groups["probability"].min() > 0.99
    shares = groups.filter(like="share_")
    assert shares.idxmax(axis=1).equals("share_" + groups["main_group"])
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert findings.main_groups["distinct"].all()
    for marker in findings.markers.itertuples():
        inside, ones = types == type_of[marker.main_group], frame[marker.name]
        assert (marker.rate_inside, marker.rate_outside) == pytest.approx((ones[inside].mean(), ones[~inside].mean()))
        assert (marker.direction == "raised") == (marker.rate_inside > marker.rate_outside)
        if marker.direction == "raised" and marker.rank <= 10:
            assert marker.name.startswith(f"{type_of[marker.main_group]}_")
    assert findings.markers["name"].str.startswith("HK").mean() < 0.02


def test_groups_of_columns_are_marked_by_rows():
    findings = nested_findings(turned=True)
    assert findings.groups.iloc[:3, :3].to_numpy().tolist() == [[f"cell{i}", "column", "324"[i]] for i in range(3)]
    assert findings.main_groups["top_raised"][0] == "gene6, gene7, gene8, gene9, gene10"


def test_a_column_that_follows_the_batch_is_no_marker():
    batches = np.repeat([0, 1], 100)
    group = np.r_[np.arange(100) < 80, np.arange(100) < 20]
    counts = countable(as_cells(np.c_[group, batches == 0, np.random.default_rng(0).random((200, 20)) < 0.5]))
    assert find_markers(group[None], counts, None)["line"].tolist() == [0, 1]
    assert find_markers(group[None], counts, batches)["line"].tolist() == [0]


def test_a_group_that_lies_in_one_batch_is_flagged():
    findings = nested_findings()
    findings.structure.batches = ["2024", "new"]
    findings.structure.row_batches = (np.arange(40) % 4 == 0) | (np.arange(40) % 8 == 1)
    findings.structure.row_batches = findings.structure.row_batches.astype(int)
    found = [(line["batches"], line["in_one_batch"]) for line in leading_lines(findings)]
    assert found[:2] == [('75% "2024", 25% new', False), ("100% new", True)]


def test_other_methods_have_no_main_groups():
    model = Bimax().fit(two_blocks())
    findings = describe(model, two_blocks())
    assert (findings.groups, findings.markers, findings.ari) == (None, None, None)
    for attempt in (findings.plot_markers, lambda: describe(model, two_blocks(), n_groups=2)):
        with pytest.raises(InputError, match="only BiSSLB-Search"):
            attempt()


def test_without_a_tree_a_row_goes_with_its_block():
    values = np.pad(np.kron(np.eye(2), np.ones((10, 10))), ((0, 20), (0, 20)))
    findings = describe(BiSSLBSearch(groups=None, random_state=0).fit(values), values)
    found = findings.groups["main_group"]
    assert ({found[0], found[10]}, found[:10].nunique(), found[20:].count()) == ({"1", "2"}, 1, 0)
    with pytest.raises(InputError, match="no shares"):
        findings.plot_shares()


def test_an_anndata_gives_labels_by_a_column_and_symbols_from_var(adata):
    model = fitted_cell_types()[2]
    findings = describe(model, adata, labels="bulk_labels", group_names={model.main_[0] + 1: "<i>T"})
    assert findings.ari == 1
    assert findings.markers["gene_symbols"].equals(findings.markers["name"].str.lower())
    shown = findings._repr_html_()
    assert "&lt;i&gt;T" in shown
    assert findings.markers["gene_symbols"][0] in shown
    assert "<script" not in shown
    with pytest.raises(InputError, match="neither a file nor a column of the AnnData's obs, which has bulk_labels"):
        describe(model, adata, labels="bulk")
    with pytest.raises(InputError, match="one for each column, so the matrix may need transposing"):
        describe(model, adata, labels=["a"] * adata.n_vars)


def test_an_annotated_object_can_be_saved_and_read_back(adata, tmp_path):
    _, types, model = fitted_cell_types()
    names = {model.main_[model.row_labels_[types == kind][0]] + 1: f"{kind}/x" for kind in ("T", "NK", "B")}
    adata = adata[::-1].copy()
    before = adata.obs.copy()
    annotate(adata, model, group_names=names)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    back = read_h5ad(tmp_path / "cells.h5ad")
    pd.testing.assert_frame_equal(back.obs[before.columns].astype(str), before.astype(str))
    assert back.obs["bisslb_main"].tolist() == [f"{kind}/x" for kind in before["bulk_labels"]]
    assert back.obsm["bisslb_shares"].idxmax(axis=1).tolist() == [f"{kind}_x" for kind in before["bulk_labels"]]
    assert back.obs["bisslb_main_probability"].min() > 0.99
    assert set(back.obs["bisslb"]) <= {str(k + 1) for k in range(model.n_biclusters_)}
    np.testing.assert_array_equal(back.obsm["bisslb"], model.rows_.T[::-1])


def test_shares_come_from_raw_if_the_object_is_scaled(adata):
    frame, _, model = fitted_cell_types()
    adata.raw = adata.copy()
    adata.X = adata.X.toarray() - 0.5
    annotate(adata, model, n_groups=2)
    np.testing.assert_allclose(adata.obsm["bisslb_shares"], model.shares(frame, 2))
    adata.raw = None
    with pytest.warns(UserWarning, match="shares are left out"):
        annotate(adata, model)
    assert "bisslb_shares" not in adata.obsm
