"""The pins of OpenBLAS and NumPy."""

import json
import os
import subprocess
import sys

import pytest

from bisslb.study.run import job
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
    assert (machine["blas"], machine["numpy_disabled"]) == ("openblas Haswell", os.environ.get(NUMPY_VARIABLE, ""))


def test_own_files_are_fitted_as_the_command_fits_them(tmp_path):
    script = f"""
import os, {job.__name__} as job
job.resolve_name = lambda name: lambda: os.environ.get({VARIABLE!r}, "unpinned")
job.run_job("fit", "log", {{}}, {{"call": {{"function": "bisslb.study.cases.datasets.fitting:fit_into_folder"}}}})
"""
    environment = {name: value for name, value in os.environ.items() if name != VARIABLE}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "log").read_text() == "unpinned\n"
