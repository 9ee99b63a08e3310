"""What the rules compute, without Snakemake."""

import json
import shutil
import time

import numba
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import expit
from sklearn.metrics import roc_auc_score
from workflow_runs import CHECKOUT, SMALL_DESIGN, checked

from bisslb.biclusters import Biclusters
from bisslb.competitors.bimax import Bimax
from bisslb.errors import InputError
from bisslb.registry import METHODS
from bisslb.storage import load
from bisslb.study.cases.datasets.drawing import draw_folder
from bisslb.study.cases.datasets.fitting import fit_into_folder
from bisslb.study.cases.hapmap import prepare as hapmap
from bisslb.study.cases.hapmap.figure import plot_hapmap
from bisslb.study.cases.hapmap.synthetic import write_genotypes
from bisslb.study.cases.hapmap.table import write_hapmap_table
from bisslb.study.cases.ppi.figure import plot_ppi
from bisslb.study.cases.ppi.prepare import prepare_dip
from bisslb.study.cases.ppi.synthetic import write_interactions
from bisslb.study.cases.ppi.tables import settled, write_ppi_table
from bisslb.study.cases.simulations.figures import plot_bicluster_count, plot_performance
from bisslb.study.cases.simulations.replicates import run_replicates
from bisslb.study.cases.simulations.table import simulation_scores
from bisslb.study.plan import own_files
from bisslb.study.plan.simulations import replicate_job
from bisslb.study.plan.slices import StudyPlan
from bisslb.study.reporting import frames
from bisslb.study.reporting.labels import TRIVIAL
from bisslb.study.reporting.publishing import publish
from bisslb.study.run.hiding import hide_interactions
from bisslb.study.run.measures import Known, scored_fits
from bisslb.study.run.prepared import load_known_groups, load_prepared, save_matrix, save_prepared
from bisslb.study.run.records import read_record, write_record
from bisslb.study.run.stored_fits import fit_and_store
from bisslb.study.run.timed_fit import run_fit

LABELS = [method.label for method in METHODS.values()]
REPORTED = CHECKOUT / "resources/paper_results.tsv"


@pytest.fixture(scope="module")
def plan():
    """Bimax hits its cap, BiBit2 finds nothing, and iBBiG runs out of time on the stored matrices."""
    settings = {method: {"params": {"max_biclusters": 3}} for method in ("bisslb", "bimax", "ibbig", "gbc")}
    settings["bibit2"] = {"params": {"min_rows": 1000}}
    return StudyPlan(checked({"method_settings": settings, "simulations": {"design": SMALL_DESIGN}}))


def matrix_job(plan, section, method, cap="default"):
    return {"name": section, "fit": plan.fit(plan.config[section], method, cap), "seed": 1}


def stored_fits(plan, section, folder):
    for method in METHODS:
        job, model = matrix_job(plan, section, method), folder / f"{method}.npz"
        if method == "ibbig":
            job["fit"]["time_limit"] = 1e-6
        write_record(model.with_suffix(".json"), fit_and_store(folder / "matrix.npz", model, **job))
        yield model


def check_limits(results):
    by_method = results.groupby("method").first()
    assert set(LABELS) <= set(by_method.index)
    assert by_method.loc["Bimax", ["status", "n_biclusters"]].tolist() == ["size_cap", 3]
    assert by_method.loc["BiBit2", ["status", "n_biclusters"]].tolist() == ["ok", 0]
    return by_method


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_method_goes_from_the_simulations_to_the_figures(plan, tmp_path):
    for method in METHODS:
        for simulation, level in (("I", 0.05), ("II", -3.0)):
            rows = run_replicates(simulation, level, [1, 2], **replicate_job(plan, simulation, method))
            write_record(tmp_path / f"{simulation}-{method}.json", rows)
    results = simulation_scores(tmp_path.glob("*.json"), replicates=2)
    assert len(results) == 2 * 2 * len(METHODS)
    assert sorted(set(results["noise"])) == pytest.approx([1 / (1 + np.exp(3)), 0.05])
    by_method = check_limits(results)
    assert by_method.loc["BiBit2", "cs"] == 0
    assert by_method.loc["BiSSLB-Search", "cs"] > 0.5
    plot_performance(results, [tmp_path / "1.png"])
    plot_bicluster_count(results, [tmp_path / "2.png"], n_true=2)
    assert len(list(tmp_path.glob("*.png"))) == 2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_method_goes_from_genotypes_to_table_and_figure(plan, tmp_path):
    write_genotypes(tmp_path / "calls.csv", 0, n_per_ancestry=10, n_snps=60)
    matrix = hapmap.read([tmp_path / "calls.csv"])
    save_matrix(tmp_path / "matrix.npz", matrix)
    data = load_prepared(tmp_path / "matrix.npz")
    np.testing.assert_array_equal(data.values, matrix.values)
    assert data.groups == [name[3:6] for name in matrix.row_names]

    models = list(stored_fits(plan, "hapmap", tmp_path))
    results = scored_fits(
        Known(data.values, load_known_groups(tmp_path / "matrix.npz")), models, {"labelled_blocks": {}}
    )
    by_method = check_limits(results)
    assert by_method.loc[["BiSSLB", "BiSSLB-Search", "GBC"], "n_filled"].tolist() == [0, 0, matrix.n_missing]
    assert by_method.loc[TRIVIAL, ["cs", "ce", "row_recovery"]].tolist() == pytest.approx([1 / 3] * 3)
    write_hapmap_table(results, [tmp_path / "1.md"], reported=REPORTED, shape=matrix.shape)
    assert all(
        text in (tmp_path / "1.md").read_text() for text in [*LABELS, "size cap", "time limit", "not applicable"]
    )
    plot_hapmap(data.values, data.groups, frames.tabulated_models(results, models[:4]), [tmp_path / "3.png"])
    assert (tmp_path / "3.png").is_file()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_method_goes_from_interactions_to_table_and_figure(plan, tmp_path):
    write_interactions(tmp_path / "dip.txt", 0, n_proteins=50, n_complexes=3)
    save_prepared(tmp_path / "matrix.npz", prepare_dip(tmp_path / "dip.txt").values)
    values = load_prepared(tmp_path / "matrix.npz").values

    models = list(stored_fits(plan, "ppi", tmp_path))
    results = scored_fits(Known(values), models, {"in_sample": {}})
    by_method = check_limits(results)
    assert by_method.loc["iBBiG", ["status", "auc"]].tolist() == ["time_limit", 0.5]
    assert by_method.loc["BiBit2", "aupr"] == pytest.approx(values.mean())
    write_ppi_table(results, [tmp_path / "2.md"], reported=REPORTED, shape=values.shape)
    assert all(label in (tmp_path / "2.md").read_text() for label in LABELS)
    plot_ppi(values, frames.tabulated_models(results, models[:4]), [tmp_path / "4.png"])
    assert (tmp_path / "4.png").is_file()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs Rscript (r-base-core on Debian)")
def test_an_original_program_is_fitted_stored_and_scored(tmp_path):
    settings = {"implementation": "original", "source_dir": str(CHECKOUT / "tests/fixtures/stand_ins")}
    job = matrix_job(StudyPlan(checked({"method_settings": {"gbc": settings}})), "ppi", "gbc", "2")
    values = sparse.eye_array(6, format="csr")
    save_prepared(tmp_path / "matrix.npz", values)
    write_record(tmp_path / "gbc.json", fit_and_store(tmp_path / "matrix.npz", tmp_path / "gbc.npz", **job))

    results = scored_fits(Known(values), [tmp_path / "gbc.npz"], {"in_sample": {}})
    assert results.loc[0, ["method", "max_biclusters", "n_biclusters"]].tolist() == ["GBC", 2, 2]
    assert frames.tabulated_models(results, [tmp_path / "gbc.npz"])["GBC"].arguments_["L"] == 2


def test_a_time_limit_stops_a_fit_that_would_never_end(plan, monkeypatch):
    def endless(self, cells):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr(Bimax, "_fit", endless)
    model, outcome = run_fit(plan.fit({}, "bimax") | {"time_limit": 0.05}, np.eye(3), seed=0)
    assert (outcome["status"], model.rows_.shape) == ("time_limit", (0, 3))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_method_that_keeps_time_itself_is_given_the_limit_in_every_kind_of_job(tmp_path):
    example = str(CHECKOUT / "resources/examples/mutations.csv")
    given = {"method_settings": {"bisslb_search": {"time_limit": 1e-6}}, "datasets": {"mine": {"path": example}}}
    plan = StudyPlan(checked(given))
    fit_into_folder([example], [], tmp_path, own_files.fit_job(plan, "mine", "bisslb_search"), 1)
    in_memory, _ = run_fit(plan.fit({}, "bisslb_search"), np.kron(np.eye(3), np.ones((9, 8))), seed=0)
    for model in (load(tmp_path), in_memory):
        assert (model.time_limit, model.status_) == (1e-6, "time_limit")
        assert 0 < model.predict_proba().mean() < 1  # a fit that is stopped from outside has no fitted values


def test_labels_belong_to_the_fit_only_if_they_are_in_the_matrixs_own_file():
    entries = {"own": {}, "same": {"labels": "x.csv"}, "sheet": {"labels": "y.csv"}}
    given = {name: {"path": "x.csv", "label_column": "type"} | entry for name, entry in entries.items()}
    plan = StudyPlan(checked({"datasets": given}))
    own, same, sheet = (
        (
            own_files.fit_job(plan, name, "bimax")["read_options"],
            own_files.known_files(plan, name),
            own_files.label_columns(plan, name),
        )
        for name in entries
    )
    assert own == same == ({"label_column": "type"}, {}, {})
    assert sheet == ({}, {"labels": ["y.csv"]}, {"label_column": "type"})


def test_a_result_folder_gets_its_labels_in_the_entrys_code_page(tmp_path):
    names = [f"s{at}" for at in range(8)]
    matrix, sheet, fit, folder = (str(tmp_path / name) for name in ("x.csv", "labels.csv", "fit", "folder"))
    pd.DataFrame(np.kron(np.eye(2, dtype=int), np.ones((4, 3), dtype=int)), names, list("abcdef")).to_csv(matrix)
    pd.Series(["Опухоль"] * 4 + ["Здоров"] * 4, names, name="group").to_csv(sheet, encoding="cp1251")
    plan = StudyPlan(checked({"datasets": {"own": {"path": matrix, "labels": sheet, "label_encoding": "cp1251"}}}))
    fit_into_folder([matrix], [], fit, own_files.fit_job(plan, "own", "bimax"), 1)
    draw_folder(fit, folder, own_files.label_columns(plan, "own"), labels=[sheet])
    assert "Опухоль" in (tmp_path / "folder" / "report.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_hidden_pairs_are_ranked_by_probabilities_not_logits(plan, tmp_path):
    write_interactions(tmp_path / "dip.txt", 0, n_proteins=50, n_complexes=3)
    values = prepare_dip(tmp_path / "dip.txt").values
    train = hide_interactions(values, 0.2, seed=0).train
    save_prepared(tmp_path / "train.npz", train)
    rows = fit_and_store(tmp_path / "train.npz", tmp_path / "fit.npz", **matrix_job(plan, "ppi", "bisslb"))
    write_record(tmp_path / "fit.json", rows)
    found = scored_fits(Known(values, splits=[train]), [tmp_path / "fit.npz"], {"hidden_interactions": {}})

    pairs, logits = np.triu(train.toarray() == 0, k=1), load(tmp_path / "fit.npz").cell_scores()
    by_probability, by_logit = (
        roc_auc_score(values.toarray()[pairs], (cells + cells.T)[pairs]) for cells in (expit(logits), logits)
    )
    assert found.loc[0, "auc"] == pytest.approx(by_probability) != by_logit


def test_compiling_counts_towards_neither_the_time_nor_its_limit(plan, monkeypatch):
    def identity(x):
        return x

    @numba.extending.overload(identity)
    def slow_to_compile(x):
        time.sleep(2)
        return lambda x: x

    def fit(self, cells):
        numba.njit(lambda x: identity(x))(1)
        return Biclusters.from_indices([], cells.shape)

    monkeypatch.setattr(Bimax, "_fit", fit)
    _, outcome = run_fit(plan.fit({}, "bimax") | {"time_limit": 1.9}, np.eye(3), seed=0)
    assert outcome["status"] == "ok"


def test_the_sweep_settles_where_the_count_stops_changing():
    counts = {"steady": [(10, 9), (20, 12), (30, 12), (40, 12)], "rising": [(20, 20), (10, 10)]}
    counts |= {"false start": [(10, 5), (20, 5), (30, 8)], "complete": [(None, 7), (5, 5), (9, 7)], "one": [(None, 4)]}
    rows = [(method, *fit) for method, fits in counts.items() for fit in fits]
    chosen = settled(pd.DataFrame(rows, columns=["method", "max_biclusters", "n_biclusters"]))
    assert chosen["max_biclusters"].fillna(-1).tolist() == [20, 20, 30, 9, -1]


@pytest.mark.parametrize(("content", "cause"), [(json.dumps({"format_version": 2}), "upgrade"), ("{", "damaged")])
def test_an_unreadable_record_says_why(content, cause, tmp_path):
    (tmp_path / "1-5.json").write_text(content)
    with pytest.raises(InputError, match=f"1-5.json .*{cause}"):
        read_record(tmp_path / "1-5.json")


def test_publishing_replaces_a_snapshot_unless_the_new_one_is_too_large(tmp_path):
    study, snapshot = tmp_path / "paper", tmp_path / "published"
    for path in (study / "tables/new.tsv", snapshot / "tables/old.tsv", snapshot / "README.md"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("x")
    (study / "tables/huge.tsv").write_bytes(bytes(10_000_000))

    with pytest.raises(InputError, match=r"huge\.tsv"):
        publish(study.glob("tables/*"), study, snapshot)
    assert {path.name for path in snapshot.rglob("*.*")} == {"old.tsv", "README.md"}
    publish([study / "tables/new.tsv"], study, snapshot)
    assert {path.name for path in snapshot.rglob("*.*")} == {"new.tsv", "README.md"}
