"""Tell genotypes whose failed calls are written as a number, which a threshold would turn into a call."""

import numpy as np

from bisslb.io._contents import Contents
from bisslb.io._settings import option

FAILED_CALLS = (9, -9, -1, 99, -99, 999, -999)
GENOTYPE_ENDINGS = (".geno", ".lfmm", ".eigenstratgeno")
_MOST_CELLS = 100_000


def about_failed_calls(contents: Contents, ending: str) -> str | None:
    """How to read the cells, if they are 0, 1, 2 and one such code. ``ending`` is that of the file's name.

    Shallow counts also stop at 3, so that is a code only where the file says that it holds genotypes.
    """
    values = contents.stored.flat[:_MOST_CELLS]
    others = values[(values != 0) & (values != 1) & (values != 2) & (values == values)]
    is_declared = ending in GENOTYPE_ENDINGS or contents.names_snps
    if not others.size or (others != others[0]).any() or others[0] not in (*FAILED_CALLS, *[3] * is_declared):
        return None
    if not (
        np.count_nonzero(values == 2) * 50 > len(values) > 20 and (values == 0).any() and len(others) * 2 < len(values)
    ):
        return None
    code = contents.spelling(others[0])
    readings = [option("format", "genotypes")] * contents.is_table + [option("kinds", "dosage")]
    return (
        f"the cells look like genotypes as 0, 1 and 2, with {code} for a failed call. If so, "
        f"{marking(contents, code)}, and read them with {' or '.join(readings)}, "
        f"and with {option('transpose')} if each row is a SNP"
    )


def marking(contents: Contents, value: str) -> str:
    """How to make ``value`` a missing cell. Only text has spellings that an option can name."""
    return f"set {option('missing', value)}" if contents.spellings else "store it as NaN"
