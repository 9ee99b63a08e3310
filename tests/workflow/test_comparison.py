"""The real_data part, from a prepared matrix to its table and figure, without Snakemake."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.metrics import adjusted_rand_score, average_precision_score
from workflow_runs import CHECKOUT, checked

from bisslb import load
from bisslb.datasets.assembly import assemble
from bisslb.study.cases.real_data.figure import plot_comparison
from bisslb.study.cases.real_data.summary import gathered
from bisslb.study.cases.real_data.table import write_comparison_table
from bisslb.study.plan import real_data
from bisslb.study.plan.slices import StudyPlan
from bisslb.study.run.hiding import write_split
from bisslb.study.run.measures import write_scores
from bisslb.study.run.prepared import load_prepared, save_matrix
from bisslb.study.run.stored_fits import fit_each_seed

EXAMPLES = CHECKOUT / "resources/examples"
FILES = {"007": ("mutations.csv", "subtypes.csv"), "net_work": ("network.tsv", "complexes.tsv")}
SETS = [{"dataset": name, "tuned": name == "007", "synthetic": name == "net_work"} for name in (*FILES, "lost")]
METHODS = ["mcl", "kmeans", "nmf", "leiden"]  # NMF runs out of time


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("comparison")
    plan = StudyPlan(checked({"method_settings": {"nmf": {"time_limit": 1e-6}}}))
    for name, (path, labels) in FILES.items():
        matrix, splits = home / name / "matrix.npz", [home / name / f"split{number}.npz" for number in (1, 2)]
        save_matrix(matrix, assemble([EXAMPLES / path], [EXAMPLES / labels]))
        for number, split in enumerate(splits, 1):
            write_split(matrix, split, {"what": "cells", "fraction": 0.2, "seed": 1, "split": number})
        folders, records = ([home / name / (method + suffix) for method in METHODS] for suffix in ("", ".json"))
        for method, folder, record in zip(METHODS, folders, records, strict=True):
            job = {"name": name, "fit": plan.fit({}, method), "seed": 1, "seeds": 2}
            fit_each_seed(matrix, splits, folder, record, job, 1)
        measures = {"ari": {}, "groups": {}, "prediction": {}, "agreement": {}}
        write_scores(matrix, folders, records, home / f"{name}.tsv", measures, {"dataset": name}, splits)
    return home


@pytest.fixture(scope="module")
def results(home):
    return gathered([home / f"{name}.tsv" for name in FILES], SETS)


def test_there_is_a_row_for_each_set_method_and_seed_with_its_status(results):
    rows = results.set_index(["dataset", "method", "seed"])
    assert list(rows.index) == [(d, m, s) for d in FILES for m in ("k-means", "NMF", "MCL", "Leiden") for s in (1, 2)]
    assert rows.loc[("007", "MCL", 1), "status"] == "not_applicable"
    assert rows.loc[("007", "MCL", 1), ["group_f1", "auc"]].isna().all()
    assert rows.loc[("007", "NMF", 2), ["status", "group_f1", "auc"]].tolist() == ["time_limit", 0, 0.5]
    assert rows.loc[("net_work", "k-means", 1), ["told_groups", "n_biclusters"]].tolist() == [True, 5]
    assert rows.loc[("net_work", "MCL", 1), ["told_groups", "agreement", "data"]].tolist() == [False, 1, "synthetic"]
    assert min(rows.loc[key, "group_f1"] for key in (("007", "k-means", 1), ("net_work", "MCL", 2))) > 0.75


def test_labels_are_scored_where_their_names_say_they_are_and_leiden_is_not_told(home, results):
    rows = results.set_index(["dataset", "method", "seed"]).sort_index()
    groups = assemble(*([EXAMPLES / file] for file in FILES["007"])).row_labels
    model = load(home / "007/leiden/seed2.npz")
    found = dict(zip(model.row_names_, model.labels_, strict=True))
    known, labels = zip(*((group, found[name]) for group in groups for name in groups[group]), strict=True)
    leiden = rows.loc[("007", "Leiden", 2)]
    assert leiden["ari"] == pytest.approx(adjusted_rand_score(known, labels))
    assert leiden["ari"] > 0.5
    assert leiden[["n_labels", "told_groups"]].tolist() == [len(set(model.labels_)), False]
    assert rows.loc[("007", "NMF", 1), ["ari", "n_labels"]].tolist() == [0, 1]
    assert rows.loc["net_work", ["ari", "n_labels"]].isna().all(axis=None)


@pytest.mark.parametrize("name", FILES)
def test_hidden_cells_are_scored_where_their_names_say_they_are(home, results, name):
    whole = assemble([EXAMPLES / FILES[name][0]])
    truth, train = (
        pd.DataFrame(
            values if isinstance(values, np.ndarray) else values.toarray(), whole.row_names, whole.column_names
        )
        for values in (whole.values, load_prepared(home / name / "split2.npz").values)
    )
    model = load(home / name / "kmeans/split2.npz")
    assert model.row_names_ != whole.row_names
    ranks = pd.DataFrame(model.cell_scores(), model.row_names_, model.column_names_).reindex_like(truth).to_numpy()
    hidden = (train.isna() & truth.notna()).to_numpy()
    expected = average_precision_score(truth.to_numpy()[hidden], (ranks + ranks.T if name != "007" else ranks)[hidden])
    assert results.query("dataset == @name and method == 'k-means' and seed == 2")["aupr"].item() == pytest.approx(
        expected
    )


def test_the_table_marks_leaders_limits_and_lost_sets(results, tmp_path):
    scores = results["method"].map({"k-means": 0.9, "Leiden": 0.8}).where(results["dataset"] == "007")
    write_comparison_table(results.assign(ari=scores, group_f1=1 - scores), SETS, [tmp_path / "table.md"], fraction=0.2)
    text = (tmp_path / "table.md").read_text()
    assert r"| 007§ | 0.80 Leiden | 0.90 k-means\* |" in text
    assert "| 007§ | 0.20 Leiden |" in text
    for expected in (
        "lost has no result",
        "| not applicable |",
        "| time limit |",
        r"net\_work (synthetic): 57 × 57, 5",
    ):
        assert expected in text


def test_the_figure_frames_each_winner(results, tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda self, path, **_: (figures.append(self), path.touch()))
    winners = (results["dataset"] + results["method"]).isin(["007k-means", "net_workMCL"])
    plot_comparison(
        results.assign(group_f1=(results["group_f1"] / 2).mask(winners, 1)), SETS, [tmp_path / "a.png"], fraction=0.2
    )
    titles = [axes.get_title("left") for axes in figures[0].axes]
    assert (titles[0], titles[2]) == ("(a) One label a row: ARI", "(c) Known groups: F1")
    assert [label.get_text() for label in figures[0].axes[1].get_yticklabels()] == ["3", "5", ""]
    assert len({axes.get_ylim() for axes in figures[0].axes}) == 1  # the right-hand panels have no names of their own
    assert [axes.get_xticklabels()[-1].get_text() for axes in figures[0].axes] == ["Leiden"] * 6
    axes = figures[0].axes[2]
    assert [tuple(np.round(patch.get_center())) for patch in axes.patches if not patch.get_fill()] == [(0, 0), (2, 1)]
    words = [text.get_text() for text in axes.texts]
    assert (words[:3], words[-4:]) == (["1", "time", "n/a"], ["1", "0", "1", "0"])
    assert words[-5].startswith("no result")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles_and_fits_its_pages(results, tmp_path):
    write_comparison_table(results, SETS, [tmp_path / "a.tex"], fraction=0.2)
    (tmp_path / "all.tex").write_text(r"\documentclass{article}\textwidth=16cm\begin{document}\input{a}\end{document}")
    result = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all"], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stdout
    assert b"Overfull" not in result.stdout


def test_a_set_with_kinds_is_fitted_with_its_values_by_the_methods_that_take_them(tmp_path):
    rng = np.random.default_rng(0)
    is_large = rng.random(150) < 0.5
    frame = pd.DataFrame({f"size{j}": rng.normal(10 + 5 * is_large) for j in range(5)}).rename("b{}".format)
    frame.assign(site=rng.choice(["x", "y"], 150), kind=is_large).to_csv(tmp_path / "birds.csv", index_label="bird")
    entry = {"path": "birds.csv", "kinds": "auto", "label_column": "kind"}
    plan = StudyPlan(checked({"real_data": {"datasets": {"birds": entry}}}))
    planned = real_data.datasets(plan)["birds"]
    assert "prediction" not in planned.measures
    save_matrix(
        matrix := tmp_path / "matrix.npz", assemble([tmp_path / "birds.csv"], [], **planned.preparation["options"])
    )
    methods = ["bisslb_search", "kmeans", "ward", "poisson_nmf"]
    folders, records = ([tmp_path / (method + suffix) for method in methods] for suffix in ("", ".json"))
    for method, folder, record in zip(methods, folders, records, strict=True):
        fit_each_seed(matrix, [], folder, record, planned.fit_job(method) | {"seeds": 2}, 1)
    write_scores(
        matrix, folders, records, tmp_path / "birds.tsv", {name: {} for name in planned.measures}, {"dataset": "birds"}
    )
    scores = gathered([tmp_path / "birds.tsv"], [{"dataset": "birds", "tuned": False, "synthetic": True}])
    assert scores.query("method == 'BiSSLB-Search'")["ari"].tolist() == [1, 1]
    assert scores.query("method == 'k-means'")["ari"].tolist() == [1, 1]
    assert set(scores.query("method in ['Ward', 'Poisson-NMF']")["status"]) == {"not_applicable"}
