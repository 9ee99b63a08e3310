"""What the tests of the readers share."""

from pathlib import Path

import numpy as np
from scipy import sparse

CASES = Path(__file__).parent / "fixtures" / "reading"
CONTAINERS = CASES.with_name("containers")


def dense(matrix):
    return matrix.values.toarray() if sparse.issparse(matrix.values) else matrix.values


def ones_of(matrix):
    """The row and column name of every 1."""
    return {(matrix.row_names[i], matrix.column_names[j]) for i, j in np.argwhere(dense(matrix) == 1)}


def both_ways(pairs):
    return {*pairs, *((b, a) for a, b in pairs)}


def text_of(rows, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)
