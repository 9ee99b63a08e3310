"""`make test-originals`: the real Bimax, BiBit and BiBit2 beside ours, through the workflow under `--sdm conda`.

pytest does not collect this file by itself, as it needs conda and downloads three environments. They are kept in the
checkout's .snakemake/conda, or in the folder that SNAKEMAKE_CONDA_PREFIX names.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from workflow_runs import CHECKOUT, copy_workflow, edit, fits, snakemake

from bisslb import load

METHODS = ["bimax", "bibit", "bibit2"]
PREFIX = Path(os.environ.get("SNAKEMAKE_CONDA_PREFIX") or CHECKOUT / ".snakemake/conda").resolve()
CONDA = ["--sdm", "conda", "--conda-prefix", PREFIX]
EXAMPLE = {"path": str(CHECKOUT / "resources/examples/mutations.csv")}
LABELS = {"labels": str(CHECKOUT / "resources/examples/subtypes.csv")}
CONFIG = {
    "parts": ["simulations", "datasets"],
    "methods": METHODS,
    "simulations": {
        "replicates": 2,
        "design": {"n_rows": 60, "n_columns": 150, "n_biclusters": 4, "row_sizes": [6, 14], "column_sizes": [10, 30]},
        "one": {"noise": [0.05]},
        "two": {"mu": [-3]},
    },
    "datasets": {"example": EXAMPLE | {"methods": METHODS}},
}


def originals(*methods):
    return {"method_settings": {method: {"implementation": "original"} for method in methods}}


class Study(NamedTuple):
    workflow: Path
    directory: Path

    def run(self, *changes, options=(), **keywords):
        snakefile, arguments = self.workflow / "Snakefile", [*options, "--cores", "2"]
        return snakemake(snakefile, self.directory, CONFIG, *changes, arguments=arguments, **keywords)

    def result(self, name):
        return self.directory / "results/paper" / name


@pytest.fixture(scope="module", autouse=True)
def conda():
    if not shutil.which("conda"):
        pytest.exit("conda is not on the PATH; Miniforge provides it", returncode=1)


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    """The study, run without conda."""
    study = Study(CHECKOUT, tmp_path_factory.mktemp("ours") / "study")
    study.run()
    return study


@pytest.fixture(scope="module")
def theirs(ours, tmp_path_factory):
    """A copy of it, run again with the originals."""
    study = Study(CHECKOUT, shutil.copytree(ours.directory, tmp_path_factory.mktemp("theirs") / "study"))
    study.run(originals(*METHODS), options=CONDA)
    return study


def test_the_originals_get_our_scores_in_both_simulations(ours, theirs):
    own, other = (
        pd.read_csv(study.result("tables/simulations.tsv"), sep="\t").drop(columns="seconds")
        for study in (ours, theirs)
    )
    assert len(own) == 12
    assert own["n_biclusters"].min() > 0
    pd.testing.assert_frame_equal(own, other, check_exact=True)


@pytest.mark.parametrize("method", METHODS)
def test_an_original_finds_our_biclusters_in_our_order(ours, theirs, method):
    own, other = (load(study.result(f"datasets/example/{method}")) for study in (ours, theirs))
    assert type(own) is not type(other)
    assert own.n_biclusters_ > 0
    np.testing.assert_array_equal(own.rows_, other.rows_)
    np.testing.assert_array_equal(own.columns_, other.columns_)


def test_the_provenance_names_the_pinned_r_and_its_packages(theirs):
    versions = json.loads(theirs.result("provenance.json").read_text())["fits"]["simulations"]["versions"]
    found = {(one["R"], one["r-biclust"], one.get("r-bibitr")) for one in versions}
    assert found == {("4.2.3", "2.0.3.1", None), ("4.2.3", "2.0.3.1", "0.3.1")}
    assert all(one["igraph"] for one in versions)


def test_switching_conda_on_or_off_redoes_nothing(ours, theirs):
    assert "Nothing to be done" in ours.run(options=[*CONDA, "--dry-run"])
    assert "Nothing to be done" in theirs.run(originals(*METHODS), options=["--dry-run"])


def test_a_comment_in_an_environment_refits_nothing(theirs, tmp_path):
    copy = theirs._replace(workflow=copy_workflow(tmp_path))
    for file in tmp_path.glob("envs/*.yaml"):
        edit(file, "dependencies:", "# A comment.\ndependencies:")
    assert fits(copy.run(originals(*METHODS), options=[*CONDA, "--dry-run"])) == set()


def test_switching_one_method_to_its_original_refits_that_method_alone(ours):
    assert fits(ours.run(originals("bibit"), options=[*CONDA, "--dry-run"])) == {
        "simulations/I/0.05/bibit/1-2.json",
        "simulations/II/-3.0/bibit/1-2.json",
        "datasets/example/bibit",
    }


def test_a_failed_run_leaves_partial_results_with_only_snakemake_installed(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "bare"], check=True)
    python = tmp_path / "bare/bin/python"
    subprocess.run([python, "-m", "pip", "install", "--quiet", f"snakemake=={version('snakemake')}"], check=True)
    (tmp_path / "empty.csv").touch()
    sets = {"good": EXAMPLE | LABELS, "bad": {"path": str(tmp_path / "empty.csv")} | LABELS}
    comparison = {"real_data": {"collection": [], "datasets": sets, "methods": ["kmeans"], "seeds": 1}}
    study = Study(CHECKOUT, tmp_path / "study")
    printed = study.run(comparison, options=["real_data", *CONDA], python=python, succeeds=False)
    assert "shows the 1 of 2 data sets that finished" in printed
    assert list(pd.read_csv(study.result("partial/real_data.tsv"), sep="\t")["dataset"]) == ["good"]


@pytest.mark.parametrize(
    ("config", "expected"),
    [({}, ["workflow"]), (originals(*METHODS), ["original-bibit", "original-bimax", "workflow"])],
    ids=["default", "originals"],
)
def test_a_container_has_the_environments_that_the_study_uses(tmp_path, config, expected):
    printed = snakemake(CHECKOUT / "Snakefile", tmp_path / "study", config, arguments=["--containerize"])
    assert re.findall(r"^COPY .*envs/([\w-]+)\.yaml ", printed, flags=re.MULTILINE) == expected
