import os
import shutil
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def pins(lines):
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pairs}


PINNED = pins((ROOT / "envs/requirements.txt").read_text().splitlines())


def unmet(requirements, versions):
    wanted = {canonicalize_name(need.name): need.specifier for need in map(Requirement, requirements)}
    wanted.pop("bisslb", None)
    return [name for name, allowed in wanted.items() if name not in versions or versions[name] not in allowed]


def test_the_pins_meet_the_packages_requirements():
    assert unmet(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"], PINNED) == []
    for extra in PROJECT["optional-dependencies"]:
        assert unmet(PROJECT["optional-dependencies"][extra], PINNED) == []


def test_conda_jobs_get_the_same_versions():
    conda = pins(yaml.safe_load((ROOT / "envs/workflow.yaml").read_text())["dependencies"][-1]["pip"])
    assert conda.items() <= PINNED.items()
    assert unmet(PROJECT["dependencies"], conda) == []


def libraries(extra, platform):
    """What pip installs for an extra, which may name other extras."""
    found = set()
    for need in map(Requirement, PROJECT["optional-dependencies"][extra]):
        if need.marker is None or need.marker.evaluate({"sys_platform": platform}):
            found |= {name for inner in need.extras for name in libraries(inner, platform)} or {need.name}
    return found


def test_the_formats_install_on_windows_without_the_library_that_has_no_wheel_there():
    assert libraries("formats", "linux") - libraries("formats", "win32") == {"cyvcf2"}
    assert libraries("formats", "darwin") == libraries("formats", "linux")


def test_the_pinned_anndata_writes_a_file_with_the_pinned_pandas(tmp_path):
    anndata = pytest.importorskip("anndata")
    cells = pd.DataFrame({"type": ["T", "B"]}, index=["first", "second"])
    anndata.AnnData(np.eye(2), cells).write_h5ad(tmp_path / "cells.h5ad")
    assert list(anndata.read_h5ad(tmp_path / "cells.h5ad").obs_names) == ["first", "second"]


@pytest.mark.parametrize("file", sorted(ROOT.glob("envs/*.yaml")), ids=lambda file: file.stem)
def test_each_channel_is_a_real_one(file):
    """Behind a mirror, conda asks the server for "nodefaults" too, and fails."""
    assert set(yaml.safe_load(file.read_text())["channels"]) <= {"conda-forge", "bioconda"}


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "a folder with spaces"
    (folder / "envs").mkdir(parents=True)
    for name in ("Makefile", "envs/requirements.txt"):
        shutil.copy(ROOT / name, folder / name)
    return folder


def make(folder, *arguments):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))}
    return subprocess.run(["make", *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def program(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def test_an_old_python_is_named(checkout):
    old = program(checkout / "old python", '[ "$1" = --version ] && echo Python 3.9.2')
    result = make(checkout, "install", f"PYTHON={old}")
    assert result.returncode != 0
    assert f"needs Python 3.11 or later, but {old} is Python 3.9.2" in result.stderr
    assert not (checkout / ".venv").exists()


def test_the_demo_installs_once_and_finds_the_environment_in_a_path_with_spaces(checkout):
    (checkout / ".venv/bin").mkdir(parents=True)
    for name in ("pip", "python", "bisslb"):
        program(checkout / ".venv/bin" / name, 'echo "$@" >> calls')
    program(checkout / ".venv/bin/snakemake", 'python snakemake "$@"')
    assert [make(checkout, "demo").returncode for _ in range(2)] == [0, 0]
    install, *runs = (checkout / "calls").read_text().splitlines()
    assert install.endswith("--requirement envs/requirements.txt")
    assert runs == ["snakemake --cores 2 --configfile config/demo.yaml"] * 2
