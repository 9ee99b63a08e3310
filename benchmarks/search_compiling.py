"""How long the first fit after installing takes to compile."""

import os
import tempfile

with tempfile.TemporaryDirectory() as empty:
    os.environ["NUMBA_CACHE_DIR"] = empty  # numba reads it on import

    import common
    from designs import DESIGNS, huge_sparse

    from bisslb import BiSSLBSearch

    # Between them these two reach every kernel.
    matrices = DESIGNS["small (40 × 60)"](0).values, huge_sparse(0, 2000, 20_000, 3)[0]
    first, second = (
        common.cpu_time(lambda: [BiSSLBSearch(random_state=0).fit(values) for values in matrices])[1] for _ in range(2)
    )
    print(f"Compiling: {first - second:.1f} CPU s")
