"""The largest inputs that the readers accept. Each is checked before the memory is taken.

A size that a header declares is checked before any data are read. Text is first counted in a pass that takes constant
memory. A sheet's cells, a VCF's records and an edge list's names are counted as they are read.
"""

from bisslb.errors import InputError

MAX_SIDE = 10_000_000
MAX_DENSE_CELLS = 500_000_000
MAX_SPARSE_ENTRIES = 100_000_000
MAX_UNPACKED_BYTES = 20 * 10**9
MAX_NAME_BYTES = 10**9
MAX_LINE_LENGTH = 100_000_000
MAX_WORKBOOK_BYTES = 2 * 10**9
MAX_WORKBOOK_CELLS = 50_000_000


def check_dense(file: str, n_rows: int, n_columns: int) -> None:
    check_sides(file, n_rows, n_columns)
    if n_rows * n_columns > MAX_DENSE_CELLS:
        raise InputError(
            f"{file}: {n_rows:,} × {n_columns:,} is past the limit of {MAX_DENSE_CELLS:,} cells for a dense matrix; "
            "take a subset, or if it is mostly zeros use a sparse format (Matrix Market, SciPy .npz, an edge list)"
        )


def check_sides(file: str, n_rows: int, n_columns: int) -> None:
    if min(n_rows, n_columns) < 0:
        raise InputError(f"{file}: the declared size {n_rows} × {n_columns} is negative")
    if max(n_rows, n_columns) > MAX_SIDE:
        raise InputError(f"{file}: {n_rows:,} × {n_columns:,} is past the limit of {MAX_SIDE:,} rows or columns")


def check_entries(file: str, n_entries: int) -> None:
    if n_entries > MAX_SPARSE_ENTRIES:
        raise InputError(f"{file}: {n_entries:,} entries is past the limit of {MAX_SPARSE_ENTRIES:,}")
