"""The workflow as users run it: on a copy, under --directory, in folders with spaces, with the two cheapest methods."""

import hashlib
import json
import os
import shutil
import signal
import socket
import sys
import threading
import time
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
from workflow_runs import CHECKOUT, SMALL_DESIGN, copy_workflow, edit, fits, outputs, snakemake, start

from bisslb.datasets.synthetic import write_interactions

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
}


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
    """Serves an interaction file on loopback; any other name is not found."""
    folder = tmp_path_factory.mktemp("served")
    write_interactions(folder / "dip.txt", 0, n_proteins=40, n_complexes=2)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", hashlib.sha256((folder / "dip.txt").read_bytes()).hexdigest()
        http.shutdown()


@pytest.fixture(scope="module")
def study(tmp_path_factory, server):
    """A small study that has run every rule, ``publish`` included."""
    home, (address, checksum) = tmp_path_factory.mktemp("study"), server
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
        "datasets": {"my genes": {"path": str(home / "genes.csv"), "methods": ["bimax"]}},
    }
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
    assert {path.suffix for path in snapshot.glob("*/*")} == {".tsv", ".md", ".tex", ".pdf", ".png"}


def test_provenance_has_the_checksum_and_no_local_name(study, server):
    text = (study.directory / "results/paper/published/provenance.json").read_text()
    provenance = json.loads(text)
    assert {"file": "Hsapi20140703.txt", "sha256": server[1]} in provenance["data"]
    assert provenance["fits"]["ppi"]["n_jobs"] == 3
    for local in (str(study.directory.parent), "127.0.0.1", f'"{socket.gethostname()}"'):
        assert local not in text


def test_comments_dates_batching_and_other_methods_redo_no_result(study, tmp_path):
    copy = study.with_own_workflow(tmp_path)
    edit(tmp_path / PACKAGE / "competitors/bimax.py", '"""', '# A comment.\n"""A longer docstring. ')
    edit(
        tmp_path / PACKAGE / "registry.py",
        '"bisslb.competitors.gbc:GBC", "#E69F00"',
        '"bisslb.competitors.gbc:GBC", "red"',
    )
    edit(tmp_path / PACKAGE / "competitors/gbc.py", "\nclass ", "\nEDITED = 1\n\nclass ")
    edit(tmp_path / PACKAGE / "__init__.py", "_HOMES = {", '_HOMES = {"New": "bisslb.new",')
    for script in (tmp_path / "workflow/scripts").iterdir():
        script.touch()
    changes = {"data_dir": "elsewhere", "simulations": {"batch_size": 2}, "method_settings": {"gbc": {"time_limit": 5}}}
    redone = outputs(copy.dry_run(changes))
    assert "provenance.json" in redone
    assert not [path for path in redone if path.startswith(("fits", "data", "scores"))]


def test_editing_the_plots_redraws_and_refits_nothing(study, tmp_path):
    copy = study.with_own_workflow(tmp_path)
    for module in (tmp_path / PACKAGE / "plots").glob("*.py"):
        module.write_text(module.read_text() + "\nEDITED = 1\n")
    printed = copy.dry_run()
    assert {"figures/fig1_performance.png", "figures/fig3_hapmap.png", "figures/fig4_ppi.png"} <= outputs(printed)
    assert fits(printed) == set()


def test_a_setting_refits_its_method_only(study):
    assert fits(study.dry_run({"method_settings": {"bimax": {"params": {"min_rows": 3}}}})) == BIMAX_FITS


def test_a_code_edit_refits_its_method_only(study, tmp_path):
    copy = study.with_own_workflow(tmp_path)
    edit(tmp_path / PACKAGE / "competitors/bimax.py", "\nclass ", "\nEDITED = 1\n\nclass ")
    assert fits(copy.dry_run()) == BIMAX_FITS


def test_a_new_noise_level_or_method_keeps_finished_work(study):
    more = {"simulations": {"one": {"noise": [0.2, 0.1]}}, "hapmap": {"methods": ["bimax", "bibit"]}}
    new = {path.replace("0.1", "0.2") for path in SIMULATED_FITS} | {"hapmap/bibit.default.json"}
    assert fits(study.dry_run(more)) == new


def test_more_replicates_keep_a_partial_batch(study, grown):
    copy, printed = grown
    assert fits(printed) == {path.replace("1-3", "4-5") for path in SIMULATED_FITS}
    assert len(copy.scores()) == 10
    assert copy.scores().head(6).equals(study.scores())  # the seconds too


def test_a_killed_study_beside_another_resumes_to_the_same_scores_on_other_cores_and_batches(grown):
    first, _ = grown
    before = (first.directory / TABLE).read_bytes()
    other = {"study": "second study", "simulations": {"replicates": 5, "batch_size": 3}}
    table = TABLE.replace("paper", "second study")
    finished = partial((first.directory / "results/second study/fits").rglob, "[0-9]*.json")

    process = start(first.workflow / "Snakefile", first.directory, first.config, other, arguments=[table])
    for line in process.stdout:
        if "1 of 5 steps" in line:
            time.sleep(0.5)  # into the second job
            os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    kept = {path: path.read_bytes() for path in finished()}
    assert 0 < len(kept) < 4

    first.run(other, arguments=["--unlock"])
    first.run(other, arguments=[table, "--cores", "2"])
    assert any(path.read_bytes() == content for path, content in kept.items())
    assert first.scores(table).drop(columns="seconds").equals(first.scores().drop(columns="seconds"))
    assert (first.directory / TABLE).read_bytes() == before


def test_a_missing_data_file_is_named_and_the_other_branch_finishes(study, server, tmp_path):
    fresh = study._replace(directory=tmp_path / "work")
    changes = {"hapmap": {"source": "release16c"}, "simulations": {"methods": ["bimax"]}}
    printed = fresh.run(changes, arguments=["hapmap", TABLE], succeeds=False)
    assert f"could not download RawSNPMatrix.csv from {server[0]}/absent.csv" in printed
    assert "no data/RawSNPMatrix.csv" in printed
    assert len(fresh.scores()) == 3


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

    expected = study.scores().query("method == 'Bimax'")["cs"]
    assert list(study._replace(directory=tmp_path / "theirs").scores()["cs"]) == list(expected)
    record = json.loads((tmp_path / "theirs/results/paper/fits/simulations/I/0.1/bimax/1-3.json").read_text())
    assert record["job"]["versions"]["bisslb"].startswith("1!")


def test_the_report_has_captions(study, tmp_path):
    study.run(arguments=["--report", tmp_path / "report.html"])
    page = (tmp_path / "report.html").read_text()
    for caption in ("logarithm to the base of the 2", "HapMap (synthetic data)", "my genes"):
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
    assert sum(path.startswith("simulations") and path.endswith("/1-50.json") for path in planned) == 32 * 7
    assert {"hapmap/ibbig.3.json", "hapmap/ibbig.10.json", "hapmap/gbc.3.json", "hapmap/gbc.10.json"} <= planned
    assert len(planned) < 500
