"""A 0/1 matrix with its names, as the file readers return it."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse


@dataclass
class BinaryMatrix:
    """``values`` is a NumPy array or a SciPy sparse array of 0, 1 and NaN (missing).

    ``dropped`` counts what the reader left out, by reason; ``notes`` says what it assumed. If labels were asked
    for, ``row_labels`` maps each to the names that carry it; after transposing, ``column_labels`` does.
    """

    values: np.ndarray | sparse.csr_array
    row_names: list[str]
    column_names: list[str]
    format: str = "array"
    dropped: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    row_labels: dict[str, list[str]] = field(default_factory=dict)
    column_labels: dict[str, list[str]] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    @property
    def n_ones(self) -> int:
        return int(np.count_nonzero(self._stored() == 1))

    @property
    def n_missing(self) -> int:
        return int(np.count_nonzero(np.isnan(self._stored())))

    def _stored(self) -> np.ndarray:
        return self.values if isinstance(self.values, np.ndarray) else self.values.data
