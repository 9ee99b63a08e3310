import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from workflow_runs import checked

from bisslb import InputError, load, save
from bisslb.competitors.original import Original
from bisslb.errors import MissingDependencyError
from bisslb.fitting import build_estimator, fit_estimator
from bisslb.registry import METHODS
from bisslb.study.plan.slices import StudyPlan
from bisslb.study.run.records import read_record, write_record
from bisslb.study.run.timed_fit import run_fit

ROOT = Path(__file__).parents[2]
STAND_INS = ROOT / "tests/fixtures/stand_ins"
Y = np.array([[1, 1, 1, 0], [0, 1, 0, 0], [0, 1, 0, 1]])


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("needs Rscript (r-base-core on Debian)")
    folder = tmp_path_factory.mktemp("r")
    (folder / "library").mkdir()
    names = ["biclust", "BiBitR", "iBBiG", "BiSSLB"]
    for name in names:
        (folder / name / "R").mkdir(parents=True)
        shutil.copy(STAND_INS / f"{name}.R", folder / name / "R")
        (folder / name / "DESCRIPTION").write_text(f"Package: {name}\nVersion: 0.0\n")
        imports = {"biclust": "exportClasses(Biclust)", "iBBiG": "import(biclust)"}.get(name, "")
        (folder / name / "NAMESPACE").write_text(f'import(methods)\nexportPattern("^[a-zA-Z]")\n{imports}\n')
    install = ["R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "--no-test-load", "-l", "library", *names]
    subprocess.run(install, cwd=folder, check=True)
    (folder / "java").touch(0o755)  # the bridge only looks for it
    return folder


@pytest.fixture
def stand_ins(library, monkeypatch, tmp_path):
    monkeypatch.setenv("R_LIBS", str(library / "library"))
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}{os.pathsep}{library}")
    monkeypatch.setenv("PID_FILE", str(tmp_path / "pids"))
    return tmp_path / "pids"


def fit(method, options=None, data=Y, **params):
    model = build_estimator(method, params, seed=0, implementation="original", original_options=options)
    return fit_estimator(model, data).model


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def have_ended(pid_file):
    pids = ",".join(pid_file.read_text().split())
    states = subprocess.run(["ps", "-o", "stat=", "-p", pids], capture_output=True, text=True).stdout.split()
    return all(state.startswith("Z") for state in states)


@pytest.mark.parametrize(
    ("method", "params", "rows", "status"),
    [
        ("bimax", {"max_biclusters": 2}, [0, 2], "ok"),
        ("bimax", {"max_biclusters": 1}, [0], "size_cap"),
        ("bimax", {"max_biclusters": None, "min_rows": 2501}, [0, 2] * 2500, "ok"),
        ("bimax", {"min_columns": 4}, [], "ok"),
        ("bibit", {"min_columns": 3}, [0], "ok"),
        ("bibit", {"min_columns": 4}, [], "ok"),
        ("bibit2", {}, [0, 1, 2], "ok"),
        ("bibit2", {"max_biclusters": 2}, [0, 1], "size_cap"),
        ("ibbig", {"max_biclusters": 3}, [0, 2], "ok"),
        ("ibbig", {"alpha": 2, "min_score": 5}, [0], "ok"),
    ],
)
def test_lists_of_biclusters_come_back_in_order(stand_ins, method, params, rows, status):
    model = fit(method, **params)
    np.testing.assert_array_equal(model.rows_, np.eye(3)[rows])
    np.testing.assert_array_equal(model.columns_, Y[rows])
    np.testing.assert_array_equal(model.cell_scores(), Y * np.isin(range(3), rows)[:, None])
    assert model.status_ == status


@pytest.mark.parametrize("method", ["bibit", "bibit2"])
def test_the_partial_list_of_a_dead_java_is_an_error(stand_ins, monkeypatch, method):
    monkeypatch.setenv("JAVA_DIES", "1")
    with pytest.raises(RuntimeError, match=r"(?s)result is incomplete.*OutOfMemoryError"):
        fit(method)


def test_bisslb_climbs_the_papers_ladder_and_keeps_the_last_rung(stand_ins, tmp_path):
    model = fit("bisslb", data=np.where(Y, 1, np.nan), max_biclusters=2)
    assert model.arguments_["lambda_0s"] == [1, 5, 10, 50, 100, 1000, 10000]
    assert model.rows_.tolist() == [[1, 1, 1], [1, 0, 0]]
    save(model, tmp_path / "model.npz")
    np.testing.assert_allclose(load(tmp_path / "model.npz").cell_scores(), 0.001 + 10000 * Y * [1, 1, 0, 0])


def test_bisslb_takes_the_settings_that_are_given(stand_ins):
    model = fit("bisslb", max_biclusters=1, spike=7, learning_rate=1e-5, max_iter=9)
    np.testing.assert_allclose(model.cell_scores(), 1e-5 + 7 * Y * [1, 0, 0, 0])
    assert model.arguments_["max_iter"] == 9


def test_bisslb_survives_with_one_factor_left_of_more_than_the_matrix_can_hold(stand_ins):
    model = fit("bisslb", data=Y * [0, 1, 0, 0], max_biclusters=20)
    assert (model.arguments_["K_init"], model.arguments_["alpha"]) == (3, 1 / 20)
    assert (model.rows_.tolist(), model.columns_.tolist()) == ([[1, 1, 1]], [[0, 1, 0, 0]])


def test_gbc_is_sourced_from_a_folder_of_any_name(stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(STAND_INS, "it's $my GBC")
    model = fit("gbc", {"source_dir": "it's $my GBC"}, max_biclusters=2, nu1=3)
    assert (model.rows_.tolist(), model.columns_.tolist()) == (Y.T[:2].tolist(), np.eye(2, 4).tolist())
    np.testing.assert_allclose(model.cell_scores(), -20 + 3 * Y * [1, 1, 0, 0])


def test_a_crash_shows_what_r_said(stand_ins):
    with pytest.raises(RuntimeError, match="the population died out"):
        fit("ibbig", stagnation=1)


def test_the_time_limit_ends_r_and_its_children(stand_ins):
    model = fit("ibbig")
    model.set_params(params={"stagnation": 2}, time_limit=1)
    while not stand_ins.exists():  # on a busy machine R may not have started in time
        model.set_params(time_limit=2 * model.time_limit).fit(Y)
    assert (model.status_, model.n_biclusters_, model.cell_scores().shape) == ("time_limit", 0, Y.shape)
    assert not hasattr(model, "module_scores_")
    assert model.r_versions_["r-ibbig"] == "0.0"
    assert soon(lambda: have_ended(stand_ins))


def test_r_does_not_outlive_a_killed_python(stand_ins, tmp_path):
    code = "from bisslb.competitors import Original; Original('ibbig', {'stagnation': 2}).fit([[1, 0, 1]])"
    with subprocess.Popen([sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(tmp_path)}) as python:
        started = soon(lambda: stand_ins.exists() and stand_ins.read_text()) and not have_ended(stand_ins)
        python.kill()
    assert started
    assert soon(lambda: have_ended(stand_ins))


def test_a_package_that_does_not_load_is_named_with_its_remedy(stand_ins, tmp_path, monkeypatch):
    (tmp_path / "iBBiG").mkdir()  # a broken copy, so that a real one on this machine is not reached
    (tmp_path / "iBBiG/DESCRIPTION").write_text("Package: iBBiG\nVersion: 0.0\n")
    monkeypatch.setenv("R_LIBS", str(tmp_path))
    with pytest.raises(MissingDependencyError, match=r'R package iBBiG.*BiocManager::install\("iBBiG"\)'):
        fit("ibbig")


def test_missing_r_and_missing_scripts_say_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingDependencyError, match=r"Rscript is not on the PATH.*original-bimax\.yaml.*repos = "):
        fit("bimax")
    for options in (None, {"source_dir": tmp_path}):
        with pytest.raises(MissingDependencyError, match="ziyili20/GBC"):
            fit("gbc", options, max_biclusters=3)


@pytest.mark.parametrize(
    ("method", "params", "message"),
    [
        ("bisslb_search", {}, "no original program"),
        ("bimax", {"colour": 1}, "no setting 'colour'"),
        ("bisslb", {"learning_rate": [0.1, 0.01]}, "not a grid"),
        ("bisslb", {"membership": "slab"}, "not available"),
        ("bisslb", {"init": "varimax"}, "cannot follow the setting init"),
        ("gbc", {"initial_rates": np.ones(200)}, "cannot follow the setting initial_rates"),
        ("gbc", {"max_biclusters": 1}, "max_biclusters of at least 2.*got 1"),
        ("gbc", {"max_biclusters": 4}, "shorter side, which is 3; got 4"),
    ],
)
def test_settings_that_cannot_be_followed_are_refused(method, params, message):
    with pytest.raises(InputError, match=message):
        Original(method, params).fit(Y)


def test_a_fit_and_its_record_name_r_and_the_packages_it_loaded(stand_ins, tmp_path):
    def recorded(method):
        plan = StudyPlan(checked({"method_settings": {"ibbig": {"implementation": "original"}}}))
        write_record(tmp_path / "job.json", (run_fit(plan.fit({}, method), Y, seed=0)[1] for _ in range(2)))
        return read_record(tmp_path / "job.json")["job"]["versions"]

    release = subprocess.check_output(["Rscript", "-e", "cat(format(getRversion()))"], text=True)
    expected = {"R": release, "r-biclust": "0.0", "r-ibbig": "0.0"}
    save(fit("ibbig"), tmp_path / "model.npz")
    assert load(tmp_path / "model.npz").r_versions_ == expected
    with_r = recorded("ibbig")
    assert with_r == recorded("bimax") | expected
    assert "R" not in recorded("bimax")


@pytest.mark.parametrize("method", [key for key, entry in METHODS.items() if entry.in_paper and key != "bibit2"])
def test_each_environment_adds_r_to_the_native_one(method):
    native, original = (
        yaml.safe_load((ROOT / f"envs/{name}.yaml").read_text())["dependencies"]
        for name in ("workflow", f"original-{method}")
    )
    assert any(str(pin).startswith("r-base=") for pin in original)
    assert original[-len(native) :] == native
