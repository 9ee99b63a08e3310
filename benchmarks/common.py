"""The clocks that all benchmarks use. Import this first: it pins BLAS to one thread."""

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

import resource
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")


def cpu_time(work: Callable[[], Result]) -> tuple[Result, float]:
    """The result of ``work`` and the CPU seconds it took."""
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def peak_memory_gb() -> float:
    """The largest resident size of this process so far (Linux)."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def data_file(name: str) -> Path:
    """A real data file from ``BISSLB_DATA_DIR``."""
    path = Path(os.environ.get("BISSLB_DATA_DIR", ".")) / name
    if not path.is_file():
        raise SystemExit(f"{path} not found: set BISSLB_DATA_DIR to the folder that holds {name}")
    return path
