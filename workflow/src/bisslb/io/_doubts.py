"""Signs that a matrix is not what its file meant."""

from collections.abc import Iterator

from bisslb.io._settings import Settings, option
from bisslb.matrix import BinaryMatrix

_LONG_FILE = 15
# Formats whose layout was worked out from the cells rather than declared by the file.
_LOOSE = ("table", "edges", "xlsx", "parquet", "sets")


def signs_of_a_misread(matrix: BinaryMatrix, settings: Settings) -> Iterator[str]:
    n_rows, n_columns = matrix.shape
    n_missing = matrix.n_missing
    is_loose = matrix.format in _LOOSE
    if matrix.n_ones + n_missing == n_rows * n_columns:
        if n_missing and is_loose and not settings.filled:
            yield f"every cell is 1 or missing; if a table's blank cells mean 0, set {option('blank', 'zero')}"
        elif settings.threshold is not None:
            yield f"the matrix has no zeros: every value is above the threshold of {settings.threshold:g}"
        else:
            yield "the matrix has no zeros, so there is nothing to find; check how the file was read"
    if settings.threshold is not None and not matrix.n_ones:
        yield f"the matrix has no ones: no value is above the threshold of {settings.threshold:g}"
    if is_loose and not settings.keep_columns and (n_columns == 1 or (n_columns <= 3 and n_rows >= _LONG_FILE)):
        yield (
            f"the matrix has {n_rows:,} row(s) but only {n_columns} column(s), which is what a list of pairs "
            "or a wrong separator gives when it is misread; check the columns' names"
        )
