"""What Bimax and BiBit share: both list biclusters one after another until they run out or reach a cap."""

from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from bisslb._bits import n_words, unpack
from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.constraints import Interval
from bisslb.validation import Cells

Batch = tuple[np.ndarray, np.ndarray]  # the row bitsets and the column bitsets of some biclusters


class Enumerator(BiclusterEstimator):
    """Collects the batches of ``_enumerate`` up to ``max_biclusters`` and ``max_result_gb``."""

    max_biclusters: int | None
    max_result_gb: float

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "max_biclusters": [Interval(Integral, 1, None, closed="left"), None],
        "min_rows": [Interval(Integral, 1, None, closed="left")],
        "min_columns": [Interval(Integral, 1, None, closed="left")],
        "max_result_gb": [Interval(Real, 0, None, closed="neither")],
    }

    def _enumerate(self, ones: sparse.csr_array, wanted: int) -> Iterator[Batch]:
        """Biclusters in the method's order. No more than ``wanted`` will be read."""
        raise NotImplementedError

    def _fit(self, cells: Cells) -> Biclusters:
        n_rows, n_columns = cells.shape
        cap = int(min(self.max_result_gb * 1e9 / (n_rows + n_columns), self.max_biclusters or np.inf, 2**62))
        batches = [(np.empty((0, n_words(n_rows)), np.uint64), np.empty((0, n_words(n_columns)), np.uint64))]
        count = 0
        for batch in self._enumerate(cells.ones, cap + 1):  # one more tells a cut list from a complete one
            batches.append(batch)
            count += len(batch[0])
            if count > cap:
                self.status_ = "size_cap"
                break
        rows, columns = (np.concatenate(side)[:cap] for side in zip(*batches, strict=True))
        batches.clear()
        return Biclusters(unpack(rows, n_rows), unpack(columns, n_columns))
