"""A file's cells as the numbers that they are, for a read with ``kinds``.

Where a long table lists a pair again, counts are added and measurements averaged. Marks, and the weights of an
undirected network, take the largest. Dosages and categories that differ are refused. The values of a long table must be
numbers.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.io._contents import AMOUNTS, COUNTS, Contents
from bisslb.io._genotypes.zeros import coded_genotypes
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source


def as_numbers(source: Source, contents: Contents, settings: Settings) -> Contents:
    """The cells as floats that are wide enough to hold them. Genotypes become dosages, and each pair has one value."""
    assert settings.kinds
    cells, asked = contents.cells, settings.kinds.named
    if contents.columns.alleles is not None:
        fitted_kinds = set(settings.fitted.get("kinds", ())) if asked == {"auto"} else asked
        return coded_genotypes(source, contents, settings.fitted, as_dosages=fitted_kinds != {"binary"})
    contents.check_is_real(source)
    kind = np.float64 if cells.dtype.itemsize > 4 else np.result_type(cells.dtype, np.float32)
    if isinstance(cells, np.ndarray):
        return replace(contents, cells=np.require(cells, kind, ["C", "W", "E"]))
    if isinstance(cells, sparse.coo_array):
        return _one_value_a_pair(source, contents, settings)
    cells = cells.astype(kind, copy=False)
    cells.sum_duplicates()
    return replace(contents, cells=cells)


def _one_value_a_pair(source: Source, contents: Contents, settings: Settings) -> Contents:
    """Listed zeros stay stored, so that they can be told from pairs that are not listed."""
    assert settings.kinds
    pairs = sparse.coo_array(contents.cells)
    keys = pairs.row.astype(np.int64) * pairs.shape[1] + pairs.col
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    values, rows, columns = pairs.data[order].astype(np.float64), pairs.row[order[starts]], pairs.col[order[starts]]
    merged = np.fmax.reduceat(values, starts)
    if len(starts) < len(values):
        known = ~np.isnan(values)
        asked = settings.kinds.named - {"auto"} or set(settings.fitted.get("kinds", ()))
        with np.errstate(all="ignore"):  # an infinite value is refused later, with its place
            n_known = np.add.reduceat(known, starts, dtype=np.intp)
            sums = np.where(n_known, np.add.reduceat(np.where(known, values, 0), starts), np.nan)
        differs = np.fmin.reduceat(values, starts) < merged
        are_marks = np.isin(values[known], (0, 1)).all()
        if contents.is_mirrored or (are_marks and asked <= {"binary"}):
            source.note("A pair that is listed again has the largest of its values.")
        elif not contents.lists_pairs:  # as SciPy and Matrix Market have it
            merged = sums
        elif asked <= {"count", "binary"} and COUNTS.accepts(values[known]).all():
            source.note(f"A pair's values were added up; for their mean, set {option('kinds', 'continuous')}.")
            merged, contents = sums, replace(contents, presence=AMOUNTS)  # what was added up is a count
        elif differs.any() and asked & {"categorical", "dosage"}:
            at = int(differs.argmax())
            cause = "the pair is listed with different values, but a category or a dosage has one"
            raise contents.error_at(source, rows[at], columns[at], "", f"{cause}; choose one with {option('where')}")
        else:
            source.note("A pair that is listed again has the mean of its values.")
            merged = np.where(differs, sums / np.maximum(n_known, 1), merged)
    return replace(contents, cells=sparse.csr_array((merged, (rows, columns)), pairs.shape))
