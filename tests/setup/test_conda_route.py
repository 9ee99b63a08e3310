"""What the environment files do to the workflow, as far as that shows without conda. See also `make test-originals`."""

import json
from importlib.metadata import PackageNotFoundError, version

import pytest
from workflow_runs import copy_workflow, edit, fits, snakemake

from bisslb.study.cases.summary.provenance import write_provenance
from bisslb.study.run import records

pytest.importorskip("snakemake")

FITS = {method: f"simulations/I/0.1/{method}/1-1.json" for method in ("bisslb", "bimax", "bibit", "bibit2", "gbc")}
TARGETS = [f"results/paper/fits/{path}" for path in FITS.values()]
ORIGINALS = {
    "method_settings": {method: {"implementation": "original"} for method in ("bisslb", "bimax", "bibit", "bibit2")}
}


def test_only_a_pin_of_an_original_program_refits_and_then_only_its_methods(tmp_path):
    envs, study = copy_workflow(tmp_path / "workflow") / "envs", tmp_path / "study"

    def run(*options):
        return snakemake(envs.parent / "Snakefile", study, ORIGINALS, arguments=[*TARGETS, *options])

    for target in TARGETS:
        (study / target).parent.mkdir(parents=True)
        (study / target).touch()
    run("--touch", "--force")  # as if they had been fitted

    for file in envs.glob("*.yaml"):
        edit(file, "dependencies:\n", "dependencies:\n  # A comment.\n")
        edit(file, "numpy==", "numpy==1")
    edit(envs / "workflow.yaml", "python=3.11", "python=3.12")
    edit(envs / "original-gbc.yaml", "r-base=", "r-base=1")  # GBC runs as our own code
    edit(envs / "original-bisslb.post-deploy.sh", "set -e", "# A comment.\nset -e")
    assert fits(run("--dry-run")) == set()

    edit(envs / "original-bibit.yaml", "r-base=", "r-base=1")
    edit(envs / "original-bisslb.post-deploy.sh", "BiSSLB@", "BiSSLB@1")
    assert fits(run("--dry-run")) == {FITS["bibit"], FITS["bibit2"], FITS["bisslb"]}


def test_records_with_and_without_igraph_go_into_one_provenance(tmp_path, monkeypatch):
    def without_igraph(name):
        if name == "igraph":
            raise PackageNotFoundError(name)
        return version(name)

    pytest.importorskip("igraph")
    paths = [tmp_path / "with.json", tmp_path / "without.json"]
    records.write_record(paths[0], [])
    monkeypatch.setattr(records, "version", without_igraph)
    records.write_record(paths[1], [])
    study = {"config": {"study": "mine"}, "synthetic": True, "snakemake_version": "9"}
    write_provenance(tmp_path / "provenance.json", records={"ppi": paths}, data_files=[], **study)
    versions = json.loads((tmp_path / "provenance.json").read_text())["fits"]["ppi"]["versions"]
    assert [one.get("igraph") for one in versions] == [version("igraph"), None]
