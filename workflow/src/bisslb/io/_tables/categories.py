"""One 0/1 column for each category of a column."""

from collections.abc import Sequence

import numpy as np

from bisslb.io._limits import check_dense
from bisslb.io._names import Numbering
from bisslb.io._settings import Settings
from bisslb.io._source import Source
from bisslb.io._tables.cells import is_missing


def one_hot(source: Source, title: str, cells: Sequence[str], settings: Settings) -> tuple[list[str], np.ndarray]:
    """The new columns' names, in the categories' order, and their values. A missing cell is missing in all."""
    numbers = Numbering()
    codes = np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))
    unknown = {
        at
        for at, name in enumerate(numbers.names)
        if name == settings.missing or (is_missing(name) and name.lower() != "none")
    }
    order = sorted(set(range(len(numbers.names))) - unknown, key=lambda at: _rank(numbers.names[at]))
    check_dense(source.name, len(cells), len(order))
    values = (codes[:, np.newaxis] == order).astype(np.float32)
    values[np.isin(codes, [at for at in unknown if numbers.names[at] or settings.blank != "zero"])] = np.nan
    return [f"{title}={numbers.names[at]}" for at in order], values


def _rank(category: str) -> tuple[float, str]:
    try:
        return float(category), category
    except ValueError:
        return np.inf, category
