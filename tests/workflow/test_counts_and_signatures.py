"""The parts counts and signatures, from their settings to their tables and figures, without Snakemake."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from workflow_runs import CHECKOUT, checked

from bisslb import InputError
from bisslb.study.cases.counts import figure as counts_figure
from bisslb.study.cases.counts import table as counts_table
from bisslb.study.cases.counts.replicates import fit_folds, run_folds
from bisslb.study.cases.real_data.prepare import write_matrix
from bisslb.study.cases.signatures import figure as signatures_figure
from bisslb.study.cases.signatures import table as signatures_table
from bisslb.study.plan import counts, real_data
from bisslb.study.plan.slices import StudyPlan
from bisslb.study.run.measures import write_scores
from bisslb.study.run.prepared import load_known_signatures, load_prepared
from bisslb.study.run.stored_fits import fit_each_seed

EXAMPLES = CHECKOUT / "resources/examples"
CATALOGUE = {
    "path": str(EXAMPLES / "catalogue.tsv"),
    "reference": str(EXAMPLES / "signatures.tsv"),
    "label_before": "::",
}
DESIGN = {"n_rows": 60, "n_columns": 150, "n_biclusters": 4, "row_sizes": [6, 14], "column_sizes": [10, 30]}
SIMULATION = {"folds": [8, 1], "replicates": 2, "recodings": ["above_zero"], "design": DESIGN}


def planned(part, section=None, entry=None, **others):
    own = {"collection": [], "datasets": {"mine": CATALOGUE | (entry or {})}, "seeds": 1}
    return StudyPlan(checked({part: own | (section or {}), **others}))


def prepared(plan, part, folder):
    data, matrix = real_data.datasets(plan, part)["mine"], folder / "matrix.npz"
    write_matrix(**data.files, beside=[], matrix=matrix, account=folder / "account.md", settings=data.preparation)
    return matrix


def scored(plan, part, folder):
    data, matrix = real_data.datasets(plan, part)["mine"], prepared(plan, part, folder)
    models, records = ([folder / (method + suffix) for method in data.methods] for suffix in ("", ".json"))
    for method, model, record in zip(data.methods, models, records, strict=True):
        fit_each_seed(matrix, [], model, record, data.fit_job(method), 1)
    measures = {name: {} for name in data.measures}
    write_scores(matrix, models, records, folder / "scores.tsv", measures, {"dataset": "mine"})
    return [folder / "scores.tsv"]


@pytest.fixture
def figures(monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda self, path, **_: (drawn.append(self), path.touch()))
    return drawn


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_counts_go_from_the_simulation_and_a_file_to_one_table_and_figure(tmp_path, figures):
    plan = planned("counts", {"methods": ["bisslb", "kmeans", "bimax"], "simulation": SIMULATION})
    records = []
    for method, given in counts.simulated_fits(plan):
        records.append(tmp_path / f"{method}.{given}.json")
        fit_folds(records[-1], counts.simulation_job(plan, method, given), 1)
    scores, sets, table = scored(plan, "counts", tmp_path), real_data.marks(plan, "counts"), tmp_path / "counts.tsv"
    counts_table.tabulate(records, scores, table, sets)
    results = pd.read_table(table)
    means = results.groupby(["method", "input", "fold"])[["cs", "n_biclusters"]].mean()
    assert means.loc[("BiSSLB", "counts", 8), "cs"] > 0.5 > means.loc[("BiSSLB", "above_zero", 8), "cs"]
    assert means.loc[("BiSSLB", "counts", 1), "n_biclusters"] == 0
    assert means.loc[("k-means", "counts", 8), "n_biclusters"] == DESIGN["n_biclusters"] + 1
    assert set(results.query("told_groups")["method"]) == {"k-means"}
    assert set(results.query("method == 'Bimax'")["status"]) == {"not_applicable"}
    assert results.query("dataset == 'mine' and method == 'k-means'")["n_labels"].item() == 2

    counts_figure.draw(table, scores, [tmp_path / "counts.png"], sets)
    curves = {line.get_label(): line.get_xydata().tolist() for line in figures[0].axes[0].lines}
    assert curves["BiSSLB†"] == [[8, pytest.approx(means.loc[("BiSSLB", "counts", 8), "cs"])]]
    assert figures[0].axes[3].get_title("left") == "(d) One label a row: ARI"


def test_a_replicate_is_the_same_whichever_others_are_run():
    job = counts.simulation_job(planned("counts", {"simulation": SIMULATION}), "kmeans", "counts")
    *_, among_others, last = (row["cs"] for row in run_folds(**job))
    (alone,) = (row["cs"] for row in run_folds(**job | {"folds": [8], "replicates": 1}))
    assert alone == among_others != last


def test_settings_of_the_papers_model_reach_the_recodings_and_not_the_counts():
    settings = {"bisslb": {"params": {"transpose": True}, "implementation": "original"}}
    plan = planned("counts", method_settings=settings)
    fits = [counts.simulation_job(plan, "bisslb", given)["fit"] for given in ("counts", "above_zero")]
    assert [(fit["params"]["transpose"], fit["implementation"]) for fit in fits] == [
        (False, "native"),
        (True, "native"),
    ]


def test_signatures_are_scored_over_the_right_channels_and_only_nmf_is_told_their_number(tmp_path, figures):
    plan = planned("signatures")
    scores, sets = scored(plan, "signatures", tmp_path), real_data.marks(plan, "signatures")
    signatures_table.tabulate(scores, tmp_path / "signatures.tsv", sets)
    results = pd.read_table(tmp_path / "signatures.tsv", index_col="method")
    assert results["told_number"].to_dict() == {"BiSSLB-Signatures": False, "Poisson-NMF": True}
    assert results.loc["Poisson-NMF", ["n_found", "n_known"]].tolist() == [4, 4]
    assert results["f1"].min() >= 0.75

    signatures_figure.draw(scores, [tmp_path / "signatures.png"], sets)
    bars, cosines = figures[0].axes
    assert [bar.get_height() for bar in bars.patches] == pytest.approx(results["f1"].tolist())
    assert [name.get_text() for name in cosines.get_xticklabels()] == ["SYN_A", "SYN_B", "SYN_C", "SYN_D"]


def test_a_fit_that_ran_out_of_time_found_no_signature(tmp_path):
    (scores,) = scored(planned("signatures", {"methods": ["poisson_nmf"], "time_limit": 1e-6}), "signatures", tmp_path)
    row = pd.read_table(scores).iloc[0]
    assert row[["status", "f1", "n_found", "nearest_SYN_A"]].tolist() == ["time_limit", 0, 0, 0]


def test_reference_names_choose_the_known_signatures(tmp_path):
    matrix = prepared(planned("signatures", entry={"reference_names": ["SYN_C", "SYN_A"]}), "signatures", tmp_path)
    known = load_known_signatures(matrix)
    assert list(known) == ["SYN_C", "SYN_A"]
    np.testing.assert_allclose(known["SYN_C"], pd.read_table(CATALOGUE["reference"])["SYN_C"], rtol=1e-3)
    with pytest.raises(InputError, match="has no signature 'SBS1'"):
        prepared(planned("signatures", entry={"reference_names": ["SBS1"]}), "signatures", tmp_path)


def test_counts_are_drawn_from_expectations_by_the_seed_alike_in_both_parts(tmp_path):
    def values(part, seed, expected=True):
        plan = planned(part, entry={"expected_counts": expected, "kinds": "count"}, seed=seed)
        return load_prepared(prepared(plan, part, tmp_path)).values

    means, drawn = values("counts", 1, expected=False), values("counts", 1)
    assert ((drawn - means) ** 2).sum() / means.sum() == pytest.approx(1, abs=0.2)
    np.testing.assert_array_equal(drawn, values("signatures", 1))
    assert (drawn != values("counts", 2)).any()
