import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bisslb

# Without this right, root too is bound by the modes of files.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (os.getuid() == 0)
KERNEL = "from numba import njit\n\n@njit(cache=True)\ndef one():\n    return 1\n"
RUN_KERNEL = "from bisslb.tiny import one; assert one() == 1; print(one.stats.cache_path)"

pytestmark = pytest.mark.skipif(bool(AS_A_USER) and not shutil.which("setpriv"), reason="root needs setpriv")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A copy of the package with one more kernel, and a home. Neither can be written."""
    folder = tmp_path_factory.mktemp("site")
    shutil.copytree(Path(bisslb.__file__).parent, folder / "bisslb", ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "bisslb" / "tiny.py").write_text(KERNEL)
    (folder / "home").mkdir()
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    yield folder
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)


@pytest.fixture
def run(site, tmp_path):
    def printed(code, **variables):
        usual = {"PATH": os.environ["PATH"], "HOME": site / "home", "PYTHONPATH": site, "TMPDIR": tmp_path}
        command = [*AS_A_USER, sys.executable, "-c", code]
        done = subprocess.run(command, env=usual | variables, capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return printed


@pytest.mark.parametrize("before", ["", "import numba; "])
def test_kernels_are_kept_in_a_private_folder(run, tmp_path, before):
    cache = Path(run(before + RUN_KERNEL))
    assert cache.parent == tmp_path / f"bisslb-kernels-{os.getuid()}"
    assert cache.parent.stat().st_mode & 0o777 == 0o700
    assert list(cache.glob("*.nbc"))


@pytest.mark.parametrize("variable", ["NUMBA_CACHE_DIR", "HOME"])
def test_a_place_that_numba_can_write_to_is_used(run, tmp_path, variable):
    assert Path(run(RUN_KERNEL, **{variable: tmp_path / "mine"})).is_relative_to(tmp_path / "mine")


@pytest.mark.parametrize("is_link", [False, True])
def test_a_folder_that_others_could_fill_is_passed_over(run, tmp_path, is_link):
    usual = tmp_path / f"bisslb-kernels-{os.getuid()}"
    if is_link:
        usual.symlink_to(tmp_path)
    else:
        usual.mkdir()
        usual.chmod(0o777)
    used = Path(run("import bisslb, os; print(os.environ['NUMBA_CACHE_DIR'])"))
    assert used.parent == tmp_path
    assert list(tmp_path.iterdir()) == [usual] != [used]


def test_the_import_stays_light(run):
    assert run("import sys, bisslb.cli; print({'numpy', 'numba'} & set(sys.modules))") == "set()"
