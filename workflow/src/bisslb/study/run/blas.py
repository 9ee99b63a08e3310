"""Make OpenBLAS round alike on all recent x86-64 processors. Imports no NumPy, as it must act before that loads."""

import os
from pathlib import Path

_VARIABLE = "OPENBLAS_CORETYPE"
_KERNELS, _NEEDED = "Haswell", {"avx2", "fma"}


def pin_blas(description: Path = Path("/proc/cpuinfo")) -> None:
    """Choose OpenBLAS's AVX2 kernels, if the processor is known to run them and the user has chosen none.

    Left alone it takes others where there is AVX-512, and those add up the terms of a product in another order.
    """
    try:
        lines = description.read_text().splitlines()
    except OSError:
        return
    cores = [set(line.partition(":")[2].split()) for line in lines if line.startswith("flags")]
    if cores and all(flags >= _NEEDED for flags in cores):
        os.environ.setdefault(_VARIABLE, _KERNELS)
