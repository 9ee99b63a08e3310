"""The unit of speed and the clocks that all benchmarks use. Import this first: it pins BLAS to one thread."""

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

import resource
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np

Result = TypeVar("Result")


def dense_gradient_seconds(n_rows: int = 300, n_columns: int = 1000, rank: int = 20, repeats: int = 60) -> float:
    """Median CPU time of W = logistic(ABᵀ) − Y, WB and WᵀA in float64 NumPy with preallocated buffers."""
    rng = np.random.default_rng(0)
    A, B = rng.normal(size=(n_rows, rank)), rng.normal(size=(n_columns, rank))
    Y = (rng.random((n_rows, n_columns)) < 0.1).astype(np.float64)
    W, gradient_A, gradient_B = np.empty_like(Y), np.empty_like(A), np.empty_like(B)

    def gradient() -> None:
        np.matmul(A, B.T, out=W)
        np.negative(W, out=W)
        np.exp(W, out=W)
        np.add(W, 1, out=W)
        np.reciprocal(W, out=W)
        np.subtract(W, Y, out=W)
        np.matmul(W, B, out=gradient_A)
        np.matmul(W.T, A, out=gradient_B)

    return float(np.median([cpu_time(gradient)[1] for _ in range(repeats)]))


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
