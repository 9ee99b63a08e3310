"""Run ``r/bridge.R`` in a process group of its own, and exchange arrays with it through a scratch folder."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from bisslb.errors import MissingDependencyError

_SCRIPT = Path(__file__).with_name("r") / "bridge.R"
_MISSING_DEPENDENCY = 3
_LOG_TAIL_BYTES = 2000
# Becomes R, beside a watcher that ends the group when our end of its input closes, even if Python is killed.
_WATCHED = 'exec 3<&0; (read -r _ <&3; kill -s KILL 0) & exec "$@" </dev/null 3<&-'


def run_program(
    program: str,
    ones: sparse.csr_array,
    arguments: Mapping[str, Any],
    *,
    time_limit: float | None,
    source_dir: Path | None,
    how_to_install: str,
    closing_line: re.Pattern[bytes] | None,
) -> tuple[dict[str, np.ndarray] | None, dict[str, str]]:
    """The parts of the result as two-dimensional arrays (None if time ran out), and the versions of R and its packages.

    Given a ``closing_line``, the result counts only if the program printed it.
    """
    rscript = shutil.which("Rscript")
    if rscript is None:
        raise MissingDependencyError(
            f"the original {program} needs R, and Rscript is not on the PATH: install R (r-base-core on Debian, "
            f"r-base in conda), then {how_to_install}"
        )
    with tempfile.TemporaryDirectory(prefix="bisslb-") as scratch:
        folder = Path(scratch)
        _write_input(folder, ones, arguments)
        # R's own temporary files go in the folder too, as a killed R cannot remove them.
        environment = os.environ | {"TMPDIR": scratch, "BISSLB_SOURCE_DIR": str(source_dir or "")}
        status = _run([rscript, str(_SCRIPT), program.lower(), scratch], folder / "log", environment, time_limit)
        versions = _read_versions(folder / "versions.tsv")
        if status is None:
            return None, versions
        if status == _MISSING_DEPENDENCY and (folder / "missing.txt").exists():
            missing = " ".join((folder / "missing.txt").read_text(errors="replace").split())
            raise MissingDependencyError(f"the original {program} needs {missing}: {how_to_install}")
        parts = {path.stem: _read_array(path) for path in folder.glob("*.out")} if status == 0 else {}
        log = (folder / "log").read_bytes()
        tail = log[-_LOG_TAIL_BYTES:].decode(errors="replace").strip()
        if not parts:
            raise RuntimeError(f"the original {program} gave no result (exit status {status}); R said:\n{tail}")
        if closing_line and not closing_line.search(log):
            raise RuntimeError(
                f"the original {program} stopped before its closing line, so its result is incomplete; "
                f"it may have run out of memory or been killed. R said:\n{tail}"
            )
        return parts, versions


def _run(command: list[str], log: Path, environment: Mapping[str, str], time_limit: float | None) -> int | None:
    with (
        log.open("wb") as stream,
        subprocess.Popen(
            ["/bin/sh", "-c", _WATCHED, "sh", *command],
            stdin=subprocess.PIPE,
            stdout=stream,
            stderr=subprocess.STDOUT,
            env=environment,
            start_new_session=True,
        ) as process,
    ):
        try:
            return process.wait(time_limit)
        except subprocess.TimeoutExpired:
            return None
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # the whole group: BiBit's work is done by a Java child


def _write_input(folder: Path, ones: sparse.csr_array, arguments: Mapping[str, Any]) -> None:
    shape = np.array(ones.shape, dtype="<i4")
    (folder / "matrix.bin").write_bytes(shape.tobytes() + ones.toarray().astype(np.uint8).tobytes(order="F"))
    lines = ("\t".join([name, *map(str, np.ravel(value).tolist())]) + "\n" for name, value in arguments.items())
    (folder / "arguments.tsv").write_text("".join(lines))


def _read_versions(path: Path) -> dict[str, str]:
    """There are none if R was ended before it could write them."""
    lines = path.read_text().splitlines() if path.exists() else []
    return dict(sorted(line.split("\t") for line in lines))


def _read_array(path: Path) -> np.ndarray:
    numbers = np.fromfile(path, dtype="<f8")
    (is_logical, n_rows, n_columns), values = numbers[:3].astype(np.int64), numbers[3:]
    if is_logical:
        positions, values = values.astype(np.int64) - 1, np.zeros(n_rows * n_columns, dtype=bool)
        values[positions] = True
    return values.reshape((n_rows, n_columns), order="F")
