"""The package installed outside the checkout. Dependencies are this environment's, so that no index is needed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from result_helpers import read_tsv, two_blocks, write_table

ROOT = Path(__file__).parents[2]
PACKAGE = Path("workflow/src/bisslb")
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]

# Run at start-up of the installed command: what a plain install lacks cannot be imported.
SITE_CUSTOMIZE = """
import atexit, sys
sys.modules.update(dict.fromkeys(["snakemake", "yaml", "cyvcf2", "bed_reader"]))
atexit.register(lambda: print(sys.modules["bisslb"].__file__))
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, target):
    run(*PIP, "install", *OFFLINE, "--target", target, source)
    return package_files(target / "bisslb")


def package_files(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
    return {file.relative_to(folder) for file in files}


@pytest.fixture
def source(tmp_path):
    pytest.importorskip("pip")
    copy = tmp_path / "source"
    shutil.copytree(ROOT / PACKAGE, copy / PACKAGE, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def test_fit_works_from_the_wheel_without_snakemake(source, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source)  # by way of the sdist
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    site = tmp_path / "site"
    assert install(wheel, site) == package_files(source / PACKAGE)

    (site / "sitecustomize.py").write_text(SITE_CUSTOMIZE)
    write_table(tmp_path / "genes.csv", two_blocks())
    command = [site / "bin" / "bisslb", "fit", "genes.csv", "--out", "out", "--method", "Bimax"]
    printed = run(*command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    assert Path(printed.splitlines()[-1]).is_relative_to(site)
    assert len(read_tsv(tmp_path / "out" / "biclusters.tsv")) == 2
    assert "function select(" in (tmp_path / "out" / "report.html").read_text()


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url_installs_the_whole_package(source, tmp_path):
    outside = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Add the package"]):
        run(*git, *step, cwd=source, env=outside)
    assert install(f"git+{source.as_uri()}", tmp_path / "site") == package_files(source / PACKAGE)
    assert (tmp_path / "site" / "bin" / "bisslb").is_file()
