"""The pins of OpenBLAS and NumPy."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from bisslb.study.run import job, processor, records
from bisslb.study.run.processor import NUMPY_VARIABLE, pin_blas, pin_numpy

VARIABLE = "OPENBLAS_CORETYPE"
RECENT, OLD, ARM = "flags\t: sse2 avx fma avx2\n", "flags\t: sse2 avx\n", "Features\t: fp asimd\n"


@pytest.mark.parametrize(
    ("description", "given", "expected"),
    [
        (RECENT, None, "Haswell"),
        (RECENT, "Zen", "Zen"),
        (OLD, None, None),
        (RECENT + OLD, None, None),
        (ARM, None, None),
        (None, None, None),
    ],
)
def test_only_a_processor_that_can_run_them_is_pinned(tmp_path, monkeypatch, description, given, expected):
    monkeypatch.setattr(os, "environ", {VARIABLE: given} if given else {})
    if description:
        (tmp_path / "cpuinfo").write_text(description)
    pin_blas(tmp_path / "cpuinfo")
    assert os.environ.get(VARIABLE) == expected


@pytest.mark.parametrize(
    ("flags", "given", "pinned"),
    [("avx512f", {}, True), ("avx2", {}, False), ("avx512f", {"NPY_ENABLE_CPU_FEATURES": "X86_V4"}, False)],
)
def test_numpy_is_kept_from_avx512_unless_the_user_chose(tmp_path, monkeypatch, flags, given, pinned):
    monkeypatch.setattr(os, "environ", dict(given))
    (tmp_path / "cpuinfo").write_text(f"flags : {flags}")
    pin_numpy(tmp_path / "cpuinfo")
    assert (NUMPY_VARIABLE in os.environ) == pinned


INSTALLED = np.show_config(mode="dicts")["SIMD Extensions"]


@pytest.mark.parametrize(
    ("release", "routines"),
    [
        # As the wheels of these releases list them.
        ("2.0.2", "AVX2 AVX512F AVX512CD AVX512_KNL AVX512_KNM AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL"),
        ("2.3.5", "AVX2 AVX512F AVX512CD AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL AVX512_SPR"),
        ("2.4.6", "X86_V3 X86_V4 AVX512_ICL AVX512_SPR"),
        (np.__version__, " ".join(INSTALLED.get("found", []) + INSTALLED.get("not found", []))),
    ],
)
def test_the_pin_names_all_avx512_routines_of_a_release_and_no_others(tmp_path, monkeypatch, release, routines):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(processor, "version", lambda _: release)
    (tmp_path / "cpuinfo").write_text("flags : avx512f")
    pin_numpy(tmp_path / "cpuinfo")
    wide = {name for name in routines.split() if name.startswith(("AVX512", "X86_V4"))}
    assert set(os.environ[NUMPY_VARIABLE].split()) & set(routines.split()) == wide


def test_a_name_that_numpy_ignored_is_not_recorded_as_disabled(tmp_path, monkeypatch):
    routines = {"found": ["AVX2", "AVX512_SKX"], "not found": ["AVX512_KNL", "AVX512_ICL"]}
    monkeypatch.setattr(np, "show_config", lambda mode: {"SIMD Extensions": routines})
    monkeypatch.setenv(NUMPY_VARIABLE, "X86_V4 AVX512_ICL")
    records.write_record(tmp_path / "record", [])
    machine = records.read_record(tmp_path / "record")["job"]["machine"]
    assert (machine["numpy_enabled"], machine["numpy_disabled"]) == ("AVX2 AVX512_SKX", "AVX512_ICL")


def test_a_job_is_pinned_before_numpy_loads_and_records_it(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {name: value for name, value in os.environ.items() if name != VARIABLE})
    unpinned = dict(os.environ)
    pin_blas()
    pin_numpy()
    if VARIABLE not in os.environ:
        pytest.skip("this processor is not pinned")
    (tmp_path / "fit.py").write_text(
        "import numpy\nfrom bisslb.study.run.records import write_record\n"
        "def fit(path, settings): write_record(path, [])"
    )
    params = {"call": {"function": "fit:fit"}, "settings": {"fit": {"method": "bisslb_search"}}}
    script = f"from {job.__name__} import run_job; run_job('fit', 'log', {{'path': 'record'}}, {params})"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=unpinned, check=True)
    machine = json.loads((tmp_path / "record").read_text())["job"]["machine"]
    assert machine["blas"] == "openblas Haswell"
    assert bool(machine["numpy_disabled"]) == (NUMPY_VARIABLE in os.environ)
    assert "AVX512" not in machine["numpy_enabled"]


def test_own_files_are_fitted_as_the_command_fits_them(tmp_path):
    script = f"""
import os, {job.__name__} as job
job.resolve_name = lambda name: lambda: os.environ.get({VARIABLE!r}, "unpinned")
job.run_job("fit", "log", {{}}, {{"call": {{"function": "bisslb.study.cases.datasets.fitting:fit_into_folder"}}}})
"""
    environment = {name: value for name, value in os.environ.items() if name != VARIABLE}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "log").read_text() == "unpinned\n"
