"""Findings of counts, dosages, measurements and categories are in the data's own terms."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from matplotlib.figure import Figure
from result_helpers import skip_drawing, visible_files
from scipy import sparse
from sklearn.metrics import adjusted_rand_score as ari

from bisslb import BiSSLBSearch, InputError, annotate, describe
from bisslb.analysis import assign_file, fit_file, redraw
from bisslb.analysis.refits.shuffling import shuffled_values
from bisslb.analysis.tables.variables import distinct_figures
from bisslb.values import as_table

pytestmark = pytest.mark.filterwarnings("ignore:Kinds were chosen")


def birds(seed=0):
    """Two kinds of bird that differ in five sizes, in their island and in a crest; sex and age say nothing."""
    rng = np.random.default_rng(seed)
    is_large = rng.random(240) < 0.4
    sizes = {f"size{j}": (10.0**j * rng.normal(10 + 4 * is_large)).round(2) for j in range(5)}
    frame = pd.DataFrame(sizes, pd.Index([f"b{i}" for i in range(240)], name="bird")).assign(
        island=np.where(is_large, "Far", rng.choice(["Near", "=Mid"], 240)),
        sex=rng.choice(["f", "m"], 240),
        crest=(rng.random(240) < np.where(is_large, 0.9, 0.1)).astype(int),
        age=rng.lognormal(1, 0.5, 240).round(2),
    )
    frame.iloc[::40, 0] = frame.iloc[1::40, 5] = np.nan
    return frame, is_large


def counts(seed=0):
    """The first 120 of 300 cells have four times the mean of 15 genes, and three times the depth."""
    rng = np.random.default_rng(seed)
    is_first = np.arange(300) < 120
    means = rng.lognormal(2, 0.7, 200) * np.where(np.outer(is_first, np.arange(200) < 15), 4, 1)
    means *= (np.where(is_first, 3, 1) * rng.lognormal(0, 0.3, 300))[:, None]
    return pd.DataFrame(rng.poisson(means * rng.gamma(5, 0.2, means.shape))).add_prefix("g").rename(
        "c{}".format
    ), is_first


@cache
def fitted(table):
    frame, truth = table()
    return frame, truth, BiSSLBSearch(kinds="auto", random_state=0).fit(frame)


def test_a_mixed_table_has_means_and_categories_for_markers():
    frame, is_large, model = fitted(birds)
    findings = describe(model, frame, labels=is_large, stability=2)
    assert findings.ari == 1
    markers = findings.markers.query("short_name == 'B'").set_index("name")
    assert set(markers.query("direction == 'raised'").index) == {*frame.columns[:5], "island=Far", "crest"}
    assert set(markers.query("direction == 'lowered'").index) == {"island=Near", "island==Mid"}
    for name in frame.columns[:5]:
        expected = frame[name][is_large].mean(), frame[name][~is_large].mean()
        assert tuple(markers.loc[name, ["mean_inside", "mean_outside"]]) == pytest.approx(expected)
    near = markers.loc["island=Near"]
    assert (near["kind"], near["rate_inside"]) == ("categorical", 0)
    assert near["rate_outside"] == pytest.approx((frame["island"][~is_large].dropna() == "Near").mean())
    assert "high size" in findings.main_groups["marked_by"][1]
    assert not findings.members.columns.str.startswith("rate_").any()
    assert set(findings.members.query("name == 'island=Far'")["position"]) == {6}
    assert findings.pairs is None


def test_an_outlier_takes_no_marker_away():
    frame, is_large, model = fitted(birds)
    frame = frame.copy()
    frame.loc[frame.index[~is_large][1], "size1"] = 1e6
    (marker,) = describe(model, frame).markers.query("short_name == 'B' and name == 'size1'").itertuples()
    assert (marker.direction, marker.difference < 0) == ("raised", True)


def test_counts_have_fold_changes_that_depth_does_not_move():
    frame, is_first, model = fitted(counts)
    markers = describe(model, frame).markers.query("short_name == 'B' and direction == 'raised'")
    assert set(markers["name"]) == set(frame.columns[:15])
    shares = frame.div(frame.sum(axis=1), axis=0)[markers["name"]]
    expected = shares[is_first].mean() / shares[~is_first].mean()
    assert markers["fold_change"].tolist() == pytest.approx(expected.tolist(), rel=0.01)
    assert markers["rate_outside"].tolist() == pytest.approx((shares[~is_first] > 0).mean().tolist())


def test_dosages_have_allele_frequencies_and_bars_of_shares():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=150)
    calls = rng.binomial(2, rng.beta(2, 2, (2, 120))[labels])
    findings = describe(BiSSLBSearch(kinds="dosage", random_state=0).fit(calls), calls)
    best = findings.markers.iloc[0]
    inside = findings.groups["short_name"] == best["short_name"]
    assert best["rate_inside"] == pytest.approx(calls[inside, int(best["name"].removeprefix("column")) - 1].mean() / 2)
    assert findings.share_panels is not None
    mirrored = describe(BiSSLBSearch(kinds="dosage", random_state=0).fit(2 - calls), 2 - calls).markers
    assert set(mirrored["name"]) == set(findings.markers["name"])
    assert len(mirrored) > 100


@pytest.mark.parametrize("table", [birds, counts])
def test_every_figure_is_drawn_and_any_two_groups_compare(table):
    frame, _, model = fitted(table)
    findings = describe(model, frame[::-1].iloc[:, ::-1])
    for plot in (findings.plot_markers, findings.plot_heatmap, findings.plot_tree, findings.plot_shares):
        assert plot(Figure().subplots()).has_data()
    own = findings.markers.query("short_name == 'A'")
    assert findings.markers_between("A", "B")["name"].tolist() == own["name"].tolist()
    with pytest.raises(InputError, match="this fit is of values"):
        findings.plot_oncoprint()


def test_an_anndata_of_counts_is_annotated_from_raw_once_it_is_scaled():
    frame, is_first, model = fitted(counts)
    adata = AnnData(sparse.csr_matrix(frame, dtype="float32"), frame[[]], frame.T[[]])
    adata.raw = adata.copy()
    adata.X = np.log1p(adata.X)
    annotate(adata, model)
    assert ari(is_first, adata.obs["bisslb_short_name"]) == 1
    np.testing.assert_allclose(adata.obsm["bisslb_shares"], model.shares(frame), atol=1e-6)


def test_a_folder_of_values_is_drawn_again_and_places_new_rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)
    birds()[0].to_csv("birds.csv")
    result = fit_file("birds.csv", "out", read_options={"kinds": "auto"}, stability=2)
    assert result.record["shuffles"]["kept"] == "values"
    assert result.summary.query("main")["above_shuffles"].tolist() == [True, True]
    Path("birds.csv").unlink()
    redraw("out", "copy")
    assert visible_files(Path("copy")) == visible_files(Path("out"))
    new, is_large = birds(seed=1)
    new[is_large].iloc[:, ::-1].to_csv("large.csv")  # one island, and nothing to tell the kinds from
    assert set(assign_file("out", "large.csv")["short_name"]) == {"B"}
    with pytest.raises(InputError, match="takes only 0 and 1"):
        fit_file("large.csv", "other", method="bimax", read_options={"kinds": "auto"})


def test_a_shuffle_keeps_each_column_within_batches_and_each_rows_depth():
    frame = counts()[0][:240].reset_index(drop=True).join(birds()[0].reset_index(drop=True))
    table = as_table(frame, dict.fromkeys(frame.columns[:200], "count"))
    batches = np.arange(240) % 2
    before, after = table.toarray(), shuffled_values(table, np.random.default_rng(0), batches).toarray()
    for rows in (batches == 0, batches == 1):
        np.testing.assert_array_equal(np.sort(after[rows, 200:], axis=0), np.sort(before[rows, 200:], axis=0))
    np.testing.assert_array_equal(np.isnan(after), np.isnan(before))
    assert abs(np.corrcoef(after[:, 201:203].T)[0, 1]) < 0.2 < 0.7 < np.corrcoef(before[:, 201:203].T)[0, 1]
    old, new = (values[:, :200] / values[:, :200].sum(axis=1, keepdims=True) for values in (before, after))
    assert after[:, :200].sum(axis=1) == pytest.approx(before[:, :200].sum(axis=1), rel=0.25)
    assert np.median(new.std(axis=0) / old.std(axis=0)) == pytest.approx(1, abs=0.05)
    # The deep rows were the group, and are one no more.
    assert new[:120, :15].mean() / new[120:, :15].mean() < 1.2 < 2.5 < old[:120, :15].mean() / old[120:, :15].mean()


def test_two_means_get_the_digits_that_tell_them_apart():
    assert distinct_figures(5076.02, 3710.7) == ("5,080", "3,710")
    assert distinct_figures(2008.4, 2007.6) == ("2,008.4", "2,007.6")
