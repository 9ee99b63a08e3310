"""The workflow as users run it: on a copy, under --directory, in folders with spaces, with the two cheapest methods."""

import hashlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
from workflow_runs import CHECKOUT, SMALL_DESIGN, copy_workflow, edit, fits, outputs, snakemake, start

from bisslb.study.cases.ppi.synthetic import write_interactions

pytest.importorskip("snakemake")

PACKAGE = "workflow/src/bisslb"
TABLE = "results/paper/tables/simulations.tsv"
SIMULATED_FITS = {"simulations/I/0.1/bimax/1-3.json", "simulations/I/0.1/bibit/1-3.json"}
BIMAX_FITS = {
    "simulations/I/0.1/bimax/1-3.json",
    "hapmap/bimax.default.json",
    "ppi/bimax.unlimited.json",
    "ppi/bimax.5.json",
    "ppi_split1/bimax.unlimited.json",
    "datasets/my genes/bimax",
    "readings/simulations/bimax.json",
    "readings/hapmap/bimax.json",
}
COMPARISON = "results/paper/tables/real_data.tsv"


class Study(NamedTuple):
    workflow: Path
    directory: Path
    config: dict

    def run(self, *changes, **keywords):
        return snakemake(self.workflow / "Snakefile", self.directory, self.config, *changes, **keywords)

    def dry_run(self, *changes):
        return self.run(*changes, arguments=["--dry-run"])

    def with_own_workflow(self, folder):
        return self._replace(workflow=copy_workflow(folder, self.workflow))

    def scores(self, table=TABLE):
        return pd.read_csv(self.directory / table, sep="\t", dtype=str)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Serves an interaction file and a table on loopback; any other name is not found."""
    folder = tmp_path_factory.mktemp("served")
    write_interactions(folder / "dip.txt", 0, n_proteins=40, n_complexes=2)
    shutil.copy(CHECKOUT / "resources/examples/mutations.csv", folder)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", hashlib.sha256((folder / "dip.txt").read_bytes()).hexdigest()
        http.shutdown()


@pytest.fixture(scope="module")
def study(tmp_path_factory, server):
    """A small study that has run every rule, ``publish`` included."""
    home, (address, checksum) = tmp_path_factory.mktemp("study"), server
    wider = {"params": {"bimax": {"min_columns": 5}}}
    config = {
        "methods": ["bimax"],
        "sources": {
            "Hsapi20140703.txt": {"url": f"{address}/dip.txt", "sha256": checksum},
            "RawSNPMatrix.csv": {"url": f"{address}/absent.csv"},
        },
        "data_dir": str(home / "no data"),
        "simulations": {
            "methods": ["bimax", "bibit"],
            "replicates": 3,
            "batch_size": 5,
            "design": SMALL_DESIGN,
            "one": {"noise": [0.1]},
            "two": {"mu": []},
        },
        "hapmap": {"source": "synthetic"},
        "ppi": {"sweep": {"bimax": [5]}, "held_out": {"svd_ranks": [3]}},
        "readings": {
            "collection": [],
            "entries": {"my reading": {"reason": "why", "changes": {"simulations": wider, "hapmap": wider}}},
        },
        "real_data": {
            "collection": [],
            "datasets": {
                "my set": {
                    "path": {"url": f"{address}/mutations.csv"},
                    "labels": str(CHECKOUT / "resources/examples/subtypes.csv"),
                }
            },
            "methods": ["kmeans"],
            "seeds": 1,
        },
        "counts": {
            "methods": ["kmeans"],
            "simulation": {"folds": [1, 8], "replicates": 1, "recodings": [], "design": SMALL_DESIGN},
            "collection": [],
        },
        "signatures": {
            "methods": ["poisson_nmf"],
            "collection": [],
            "datasets": {
                "my tumours": {
                    "path": str(CHECKOUT / "resources/examples/catalogue.tsv"),
                    "reference": str(CHECKOUT / "resources/examples/signatures.tsv"),
                }
            },
            "seeds": 1,
        },
        "datasets": {
            "my genes": {
                "path": str(home / "genes.csv"),
                "methods": ["bimax"],
                "annotations": str(home / "sets.gmt"),
                "stability": 2,
            }
        },
    }
    (home / "sets.gmt").write_text("a set\tna\tgene_01\tgene_02\n")
    shutil.copy(CHECKOUT / "resources/examples/mutations.csv", home / "genes.csv")
    study = Study(copy_workflow(home / "the workflow"), home / "my studies", config)
    edit(study.workflow / PACKAGE / "version.py", '__version__ = "', '__version__ = "1!')
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(home / "numba"))
        study.run(arguments=["study", "publish"])
        yield study


@pytest.fixture(scope="module")
def grown(study, tmp_path_factory):
    """The same study, copied and taken from 3 replicates to 5; and what that run printed."""
    copy = study._replace(directory=shutil.copytree(study.directory, tmp_path_factory.mktemp("grown") / "my studies"))
    return copy, copy.run({"simulations": {"replicates": 5}}, arguments=[TABLE])


def test_a_study_has_its_tables_and_figures(study):
    results = study.directory / "results/paper"
    for name in ("fig1_performance", "fig2_bicluster_count", "fig3_hapmap", "fig4_ppi"):
        assert (results / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (results / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    assert list(study.scores()["method"]) == ["BiBit", "Bimax"] * 3
    hapmap = pd.read_csv(results / "tables/table1_hapmap.tsv", sep="\t", index_col="method")
    assert hapmap.loc["Trivial baseline", "cs"] == pytest.approx(1 / 3, abs=1e-3)
    assert hapmap.loc["Bimax", "n_filled"] > 0
    assert list(study.scores("results/paper/tables/ppi_sweep.tsv")["status"]) == ["size_cap", "ok"]
    assert len(study.scores("results/paper/tables/ppi_held_out.tsv")) == 4
    assert (results / "datasets/my genes/bimax/report.html").is_file()
    assert {"stability", "annotation"} <= set(pd.read_table(results / "datasets/my genes/bimax/biclusters.tsv"))


def test_a_few_lines_of_config_add_a_set_to_the_comparison(study):
    (row,) = pd.read_csv(study.directory / COMPARISON, sep="\t").to_dict("records")
    assert [row[key] for key in ("dataset", "method", "seed", "n_biclusters")] == ["my set", "k-means", 1, 3]
    assert min(row["ari"], row["group_f1"]) > 0.8
    assert row["aupr"] > row["base_aupr"] + 0.2
    assert (study.directory / "results/paper/figures/real_data.png").read_bytes().startswith(b"\x89PNG")


def test_counts_and_signatures_are_published_with_their_provenance(study):
    snapshot = study.directory / "results/paper/published"
    assert list(study.scores(snapshot / "tables/counts.tsv")["fold"]) == ["1", "8"]
    (row,) = pd.read_table(snapshot / "tables/signatures.tsv").to_dict("records")
    assert [row[key] for key in ("dataset", "method", "n_found", "n_known")] == ["my tumours", "Poisson-NMF", 4, 4]
    assert all((snapshot / f"figures/{name}.png").is_file() for name in ("counts", "signatures"))
    assert {"counts", "signatures"} <= json.loads((snapshot / "provenance.json").read_text())["fits"].keys()


def test_a_few_lines_of_config_add_a_reading_and_the_main_tables_keep_ours(study):
    rows = study.scores("results/paper/tables/readings.tsv").set_index(["reading", "claim"])
    assert (len(rows.loc["ours"]), len(rows.loc["my reading"])) == (98, 98)
    ours, theirs = (rows.loc[(name, "T1 Bimax Relevance")] for name in ("ours", "my reading"))
    table = pd.read_table(study.directory / "results/paper/tables/table1_hapmap.tsv", index_col="method")
    assert float(ours["measurement"]) == round(table.loc["Bimax", "relevance"], 3) != float(theirs["measurement"])
    assert rows.loc["my reading", "affected"][["T1 Bimax K̂", "T2 Bimax K̂"]].tolist() == ["True", "False"]
    assert "| my reading | why | " in (study.directory / "results/paper/scorecard.md").read_text("utf-8")


def test_no_kernel_is_cached_outside_the_locked_folders(study):
    assert not list(study.workflow.rglob("*.nbi"))
    assert list(study.directory.parent.glob("numba/*/*/*.nbi"))


def test_synthetic_data_is_labelled(study):
    results = study.directory / "results/paper"
    for path in [*results.glob("*/*hapmap*.md"), *results.glob("*/*hapmap*.t[se][vx]"), results / "scorecard.md"]:
        assert "synthetic" in path.read_text().lower(), path


def test_synthetic_data_never_replaces_the_committed_snapshot(study):
    assert not (study.directory / "results/published").exists()
    snapshot = study.directory / "results/paper/published"
    assert {path.name for path in snapshot.iterdir()} == {"tables", "figures", "scorecard.md", "provenance.json"}
    assert {path.suffix for path in snapshot.glob("*/*.*")} == {".tsv", ".md", ".tex", ".pdf", ".png"}


def test_provenance_has_the_checksum_and_no_local_name(study, server):
    text = (study.directory / "results/paper/published/provenance.json").read_text()
    provenance = json.loads(text)
    assert {"file": "Hsapi20140703.txt", "sha256": server[1]} in provenance["data"]
    assert provenance["fits"]["ppi"]["n_jobs"] == 3
    for local in (str(study.directory.parent), "127.0.0.1", f'"{socket.gethostname()}"'):
        assert local not in text


def test_comments_dates_batching_plots_and_other_methods_redo_no_result(study, tmp_path):
    copy = study.with_own_workflow(tmp_path)
    edit(tmp_path / PACKAGE / "competitors/bimax.py", '"""', '# A comment.\n"""A longer docstring. ')
    edit(
        tmp_path / PACKAGE / "registry.py",
        '"bisslb.competitors.gbc:GBC", "#E69F00"',
        '"bisslb.competitors.gbc:GBC", "red"',
    )
    edit(tmp_path / PACKAGE / "competitors/gbc.py", "\nclass ", "\nEDITED = 1\n\nclass ")
    edit(tmp_path / PACKAGE / "__init__.py", "_HOMES = {", '_HOMES = {"New": "bisslb.new",')
    for module in [*(tmp_path / PACKAGE).glob("plots/*.py"), *(tmp_path / PACKAGE).glob("study/cases/*/figure*.py")]:
        module.write_text(module.read_text() + "\nEDITED = 1\n")
    for script in (tmp_path / "workflow/scripts").iterdir():
        script.touch()
    changes = {"data_dir": "elsewhere", "simulations": {"batch_size": 2}, "method_settings": {"gbc": {"time_limit": 5}}}
    changes["datasets"] = {"my genes": {"labels": str(CHECKOUT / "resources/examples/subtypes.csv")}}
    redone = outputs(copy.dry_run(changes))
    assert "datasets/my genes/bimax" in redone
    drawn = ("fig1_performance", "fig3_hapmap", "fig4_ppi", "real_data")
    assert {"provenance.json", *(f"figures/{name}.png" for name in drawn)} <= redone
    made_with_table_two = {"scores/ppi.tsv", "scores/ppi_sweep.tsv"}
    assert not [path for path in redone - made_with_table_two if path.startswith(("fits", "data/", "scores"))]


def test_a_code_edit_refits_its_method_only(study, tmp_path):
    copy = study.with_own_workflow(tmp_path)
    edit(tmp_path / PACKAGE / "competitors/bimax.py", "\nclass ", "\nEDITED = 1\n\nclass ")
    assert fits(copy.dry_run()) == BIMAX_FITS


def test_a_setting_refits_its_method_only_and_a_new_level_or_method_keeps_finished_work(study):
    more = {"simulations": {"one": {"noise": [0.2, 0.1]}}, "hapmap": {"methods": ["bimax", "bibit"]}}
    new = {path.replace("0.1", "0.2") for path in SIMULATED_FITS} | {"hapmap/bibit.default.json"}
    setting = {"method_settings": {"bimax": {"params": {"min_rows": 3}}}}
    assert fits(study.dry_run(more, setting)) == new | BIMAX_FITS


def test_more_replicates_keep_a_partial_batch(study, grown):
    copy, printed = grown
    assert fits(printed) == {path.replace("1-3", "4-5") for path in SIMULATED_FITS}
    assert len(copy.scores()) == 10
    assert copy.scores().head(6).equals(study.scores())  # the seconds too


def test_a_killed_study_beside_another_resumes_to_the_same_scores_on_other_cores_and_batches(grown):
    first, _ = grown
    before = (first.directory / TABLE).read_bytes()
    other = {"study": "second study", "simulations": {"methods": ["bimax"], "replicates": 5, "batch_size": 3}}
    table = TABLE.replace("paper", "second study")
    finished = partial((first.directory / "results/second study/fits").rglob, "[0-9]*.json")

    process = start(first.workflow / "Snakefile", first.directory, first.config, other, arguments=[table])
    for line in process.stdout:
        if "1 of 3 steps" in line:
            time.sleep(0.3)  # into the second job
            os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    kept = {path: path.read_bytes() for path in finished()}
    assert len(kept) == 1

    first.run(other, arguments=["--unlock"])
    first.run(other, arguments=[table, "--cores", "2"])
    assert any(path.read_bytes() == content for path, content in kept.items())
    resumed, unbroken = (
        first.scores(path).query("method == 'Bimax'").drop(columns="seconds") for path in (table, TABLE)
    )
    assert resumed.to_numpy().tolist() == unbroken.to_numpy().tolist()
    assert (first.directory / TABLE).read_bytes() == before


def test_missing_data_files_are_named_the_rest_finishes_and_a_mended_set_joins_the_table(study, server, tmp_path):
    copy = study._replace(directory=shutil.copytree(study.directory, tmp_path / "my studies"))
    partial_results = copy.directory / "results/paper/partial"
    lost = {"real_data": {"datasets": {"lost": {"path": {"url": f"{server[0]}/absent.tsv"}, "measures": "agreement"}}}}
    (copy.directory / TABLE).unlink()
    other_source = {"hapmap": {"source": "release16c"}}
    printed = copy.run(lost, other_source, arguments=["hapmap", "real_data", TABLE], succeeds=False)
    assert f"could not download RawSNPMatrix.csv from {server[0]}/absent.csv" in printed
    assert "no data/RawSNPMatrix.csv" in printed
    assert "no data/lost/absent.tsv" in printed
    assert len(copy.scores()) == 6
    assert list(copy.scores(partial_results / "real_data.tsv")["dataset"]) == ["my set"]
    assert "lost has no result" in (partial_results / "real_data.md").read_text()
    assert (partial_results / "real_data.png").read_bytes().startswith(b"\x89PNG")

    # Scored in a run of its own, the set is no longer a job that the table waits for: only dates can tell.
    mended = {"sources": {"lost/absent.tsv": {"url": f"{server[0]}/mutations.csv"}}}
    copy.run(lost, mended, arguments=["real_data", "--until", "score_real_data"])
    assert partial_results.exists()
    copy.run(lost, mended, arguments=["real_data"])
    assert list(copy.scores(COMPARISON)["dataset"]) == ["my set", "lost"]
    assert not partial_results.exists()
    copy.run(lost, mended, arguments=["real_data", "--report", tmp_path / "report.zip"])
    assert any(name.endswith("real_data.tsv") for name in zipfile.ZipFile(tmp_path / "report.zip").namelist())


def test_from_git_in_a_deployed_layout_it_fits_the_demos_example(tmp_path):
    """As Snakedeploy leaves it: a module that is no folder, and config/ without resources/."""
    repository, deployed = copy_workflow(tmp_path / "repository"), tmp_path / "deployed"
    shutil.rmtree(repository / "workflow/src")
    for command in (["init"], ["add", "."], ["commit", "-m", "Release"], ["tag", "v1"]):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *identity, *command], cwd=repository, check=True, capture_output=True)
    shutil.copytree(repository / "config", deployed / "config")
    (deployed / "Snakefile").write_text(
        f"configfile: 'config/demo.yaml'\n"
        f"module biclustering:\n"
        f"    snakefile: gitfile({str(repository)!r}, path='workflow/Snakefile', tag='v1')\n"
        f"    config: config\n\n"
        f"use rule * from biclustering\n"
    )
    record, brief = "results/demo/fits/real_data/tumours/kmeans.json", {"real_data": {"measures": ["groups"]}}
    snakemake(deployed / "Snakefile", deployed, brief, arguments=[record])
    rows = json.loads((deployed / record).read_text())["rows"]
    assert [(row["n_rows"], row["n_biclusters"]) for row in rows] == [(56, 3)] * 3


def test_as_a_module_it_runs_its_own_package(study, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module biclustering:\n"
        f"    snakefile: {str(study.workflow / 'workflow/Snakefile')!r}\n"
        f"    config: config['biclustering']\n"
        f"    prefix: 'theirs'\n\n"
        f"use rule * from biclustering as bisslb_*\n"
    )
    (tmp_path / "my python").symlink_to(sys.prefix)
    python = tmp_path / "my python" / Path(sys.executable).relative_to(sys.prefix)
    config = {"biclustering": study.config | {"simulations": study.config["simulations"] | {"methods": ["bimax"]}}}
    snakemake(tmp_path / "Snakefile", tmp_path, config, arguments=[f"theirs/{TABLE}"], python=python)

    planned = snakemake(tmp_path / "Snakefile", tmp_path, config, arguments=["bisslb_all", "--dry-run"])
    made = re.findall(r"^    output: (.*)$", planned, flags=re.MULTILINE)
    assert {path.split("/paper/")[0] for line in made for path in line.split(", ")} == {"theirs/results"}
    assert "rule bisslb_score_real_data:" in planned  # it inherits from another rule

    expected = study.scores().query("method == 'Bimax'")["cs"]
    assert list(study._replace(directory=tmp_path / "theirs").scores()["cs"]) == list(expected)
    record = json.loads((tmp_path / "theirs/results/paper/fits/simulations/I/0.1/bimax/1-3.json").read_text())
    assert record["job"]["versions"]["bisslb"].startswith("1!")


def test_the_report_has_captions(study, tmp_path):
    study.run(arguments=["--report", tmp_path / "report.html"])
    page = (tmp_path / "report.html").read_text()
    for caption in ("logarithm to the base of the 2", "HapMap (synthetic data)", "my genes", "Who wins where"):
        assert caption in page


def test_bad_method_settings_stop_the_run_before_any_job(study):
    bad = {"method_settings": {"gbc": {"params": {"max_biclusters": 0}}}, "ppi": {"params": {"bimax": {"min_rws": 3}}}}
    printed = study.run(bad, succeeds=False)
    assert "method_settings.gbc.params: The 'max_biclusters' parameter" in printed
    assert "ppi.params.bimax: Bimax has no setting 'min_rws'" in printed
    assert "Traceback" not in printed
    assert not outputs(printed)


def test_the_paper_takes_hundreds_of_jobs(study, tmp_path):
    planned = fits(snakemake(study.workflow / "Snakefile", tmp_path, arguments=["--dry-run"]))
    assert sum(path.startswith("real_data") for path in planned) == 10 * 13
    assert sum(path.startswith("simulations") and path.endswith("/1-50.json") for path in planned) == 32 * 7
    assert {"hapmap/ibbig.3.json", "hapmap/ibbig.10.json", "hapmap/gbc.3.json", "hapmap/gbc.10.json"} <= planned
    assert sum(path.startswith(("counts", "signatures")) for path in planned) == 7 + 6 * 4 + 2 * 2
    assert len(planned) < 500
