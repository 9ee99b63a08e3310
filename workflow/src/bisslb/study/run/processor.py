"""Make the libraries round alike on all recent x86-64 processors. This must act before NumPy loads."""

import os
from importlib.metadata import version
from pathlib import Path

NUMPY_VARIABLE = "NPY_DISABLE_CPU_FEATURES"
_DESCRIPTION = Path("/proc/cpuinfo")
# NumPy 2.4 renamed its sets of routines, and each release ignores the names that it does not know.
_AVX512 = "X86_V4 AVX512_ICL AVX512_SPR"
_AVX512_BEFORE_2_4 = "AVX512F AVX512CD AVX512_KNL AVX512_KNM AVX512_SKX AVX512_CLX AVX512_CNL AVX512_ICL AVX512_SPR"


def pin_blas(description: Path = _DESCRIPTION) -> None:
    """Choose OpenBLAS's AVX2 kernels, if the processor is known to run them and the user has chosen none.

    Left alone it takes others where there is AVX-512, and those add up the terms of a product in another order.
    """
    if _has({"avx2", "fma"}, description):
        os.environ.setdefault("OPENBLAS_CORETYPE", "Haswell")


def pin_numpy(description: Path = _DESCRIPTION) -> None:
    """Keep NumPy from its AVX-512 routines, unless the user has chosen. It refuses to load with both variables set."""
    if _has({"avx512f"}, description) and "NPY_ENABLE_CPU_FEATURES" not in os.environ:
        release = tuple(map(int, version("numpy").split(".")[:2]))
        os.environ.setdefault(NUMPY_VARIABLE, _AVX512 if release >= (2, 4) else _AVX512_BEFORE_2_4)


def _has(features: set[str], description: Path) -> bool:
    try:
        lines = description.read_text().splitlines()
    except OSError:
        return False
    cores = [set(line.partition(":")[2].split()) for line in lines if line.startswith("flags")]
    return bool(cores) and all(flags >= features for flags in cores)
