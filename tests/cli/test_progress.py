import pytest
from numba import njit

from bisslb.analysis.progress import compiling_announced


@pytest.mark.parametrize("progress", [True, False])
def test_compiling_is_announced_once_and_only_when_it_happens(capsys, progress):
    kernels = [njit(lambda x: x + 1), njit(lambda x: x + 2)]
    for n_notices in (int(progress), 0):
        with compiling_announced(progress):
            assert [kernel(1) for kernel in kernels] == [2, 3]
        assert capsys.readouterr().err.count("Compiling") == n_notices
