"""The JSON file that a fitting job leaves: its results, and where and when they were computed."""

import json
import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info

from bisslb.atomic import write_text
from bisslb.errors import InputError
from bisslb.study.run.processor import NUMPY_VARIABLE
from bisslb.version import __version__

FORMAT_VERSION = 1
_LIBRARIES = ("igraph", "numba", "numpy", "scikit-learn", "scipy")
# R and its packages, as the fits of the current record have reported them.
_noted_versions: dict[str, str] = {}


def note_versions(versions: Mapping[str, str]) -> None:
    """Have the record that is being written name these programs too."""
    _noted_versions.update(versions)


def write_record(path: str | os.PathLike[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Write ``rows``, one a fit. Pass a generator, so that the recorded start and commit are those before the work."""
    job: dict[str, Any] = {"started": now(), "commit": checkout_commit()}
    _noted_versions.clear()
    results = list(rows)
    job |= {
        "finished": now(),
        "cpu_seconds": round(time.process_time(), 2),
        "peak_memory_mb": peak_memory_mb(),
        "versions": _python_versions() | _noted_versions,
        "machine": _machine(),
    }
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, "job": job, "rows": results}) + "\n")


def read_record(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A record's ``job`` and ``rows``."""
    try:
        record = json.loads(Path(path).read_bytes())
        found = record["format_version"]
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}); delete it and run again") from error
    if found > FORMAT_VERSION:
        raise InputError(f"{path} has format {found}, and bisslb {__version__} reads up to {FORMAT_VERSION}: upgrade")
    return record


def peak_memory_mb() -> int:
    """The most that this process has held so far."""
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def checkout_commit() -> str | None:
    """The commit of the package's checkout, with "-dirty" if the package has been edited; None outside one."""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=True).stdout

    try:
        git("ls-files", "--error-unmatch", "version.py")  # an installed copy may lie inside some other repository
        return git("rev-parse", "HEAD").strip() + ("-dirty" if git("status", "--porcelain", ".") else "")
    except (OSError, subprocess.CalledProcessError):
        return None


def _python_versions() -> dict[str, str]:
    versions = {"bisslb": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):  # igraph is optional
            versions[name] = version(name)
    return versions


def _blas() -> str:
    """The libraries that this process has loaded, with the kernels that they in fact chose."""
    loaded = [library for library in threadpool_info() if library["user_api"] == "blas"]
    return ", ".join(sorted({f"{one['internal_api']} {one.get('architecture') or ''}".strip() for one in loaded}))


def _numpy_routines() -> dict[str, str]:
    """The sets of routines that NumPy in fact uses, and those that it has left off as it was asked to."""
    sets = np.show_config(mode="dicts")["SIMD Extensions"]
    asked = os.environ.get(NUMPY_VARIABLE, "").replace(",", " ").split()
    return {
        "numpy_enabled": " ".join(sets.get("found", ())),
        "numpy_disabled": " ".join(name for name in sets.get("not found", ()) if name in asked),
    }


def _machine() -> dict[str, Any]:
    description = Path("/proc/cpuinfo")
    lines = description.read_text().splitlines() if description.is_file() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": names[0] if names else platform.processor(),
        "blas": _blas(),
        **_numpy_routines(),
        "cores": os.cpu_count(),
        "memory_gb": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30),
    }
