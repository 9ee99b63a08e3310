"""Signs that a matrix is not what its file meant."""

from collections.abc import Iterator

from bisslb.io._contents import Contents
from bisslb.io._settings import KINDS_HINT, Settings, option
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

_LONG_FILE = 15
_NEARLY_ALL = 0.8
_MANY_CELLS = 200
# Formats whose layout was worked out from the cells rather than declared by the file.
_LOOSE = ("table", "edges", "xlsx", "parquet", "sets")


def signs_of_a_misread(
    source: Source, contents: Contents, shape_in_file: tuple[int, int], settings: Settings, format: str
) -> Iterator[str]:
    n_rows, n_columns = shape_in_file
    matrix, kinds = BinaryMatrix(contents.cells, [], []), set(contents.columns.kinds or ())
    n_ones, n_missing = matrix.n_ones, matrix.n_missing
    n_observed = contents.cells.shape[0] * contents.cells.shape[1] - n_missing
    is_loose = format in _LOOSE
    was_cut = settings.threshold is not None or contents.became_presence(source)
    if not kinds <= {"binary"}:
        if kinds == {"count"} and n_ones == n_observed and n_missing and is_loose:
            yield f"no count is 0 and some are missing; if a table's blank cells mean 0, set {option('blank', 'zero')}"
    elif n_ones == n_observed:
        hint = f"; {KINDS_HINT}" * was_cut
        if n_missing and is_loose and not settings.filled:
            yield f"every cell is 1 or missing; if a table's blank cells mean 0, set {option('blank', 'zero')}{hint}"
        elif settings.threshold is not None:
            yield f"the matrix has no zeros: every value is above the threshold of {settings.threshold:g}{hint}"
        else:
            yield f"the matrix has no zeros, so there is nothing to find; check how the file was read{hint}"
    elif was_cut and n_ones > _NEARLY_ALL * n_observed > _MANY_CELLS and not settings.fitted:
        yield f"{n_ones / n_observed:.1%} of the cells became ones, so little tells the rows apart; {KINDS_HINT}"
    if settings.threshold is not None and not n_ones:
        yield f"the matrix has no ones: no value is above the threshold of {settings.threshold:g}"
    is_narrow = n_columns == 1 or (n_columns <= 3 and n_rows >= _LONG_FILE and not kinds)
    if is_loose and not settings.keep_columns and is_narrow:
        yield (
            f"the matrix has {n_rows:,} row(s) but only {n_columns} column(s), which is what a list of pairs "
            "or a wrong separator gives when it is misread; check the columns' names"
        )
