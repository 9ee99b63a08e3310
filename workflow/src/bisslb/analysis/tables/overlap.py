"""How often the columns of a block occur together, against what independent columns would give.

A block's rows were chosen for their ones, so their rate of ones says little. These counts are over all rows instead.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.analysis.structure import Structure
from bisslb.validation import Cells

_TITLES = ["overlap_ones", "overlap_rows", "overlap_expected"]


def overlaps(structure: Structure, counts: Cells, blocks: np.ndarray) -> pd.DataFrame:
    """One line a bicluster, empty but for those of ``blocks`` that raise two or more columns.

    ``overlap_ones`` is how many of these columns the block's median row has, and at least 2. ``overlap_rows`` counts
    the rows, of the parent if there is one, that have so many. ``overlap_expected`` is that count if each column
    kept its number of ones in each batch, and fell on the rows by chance.
    """
    ones, table = sparse.csc_array(counts.ones), np.full((len(structure), 3), np.nan)
    rows, columns = structure.directions[structure.grouped], structure.directions[structure.marking]
    batches = structure.row_batches if structure.batches else np.zeros(counts.shape[0], dtype=int)
    for k in blocks:
        raised, members = np.flatnonzero(columns[k] > 0), rows[k] > 0
        if raised.size < 2 or not members.any():
            continue
        parent = structure.parents[k]
        among = rows[parent] != 0 if parent >= 0 else np.ones_like(members)
        block_columns = ones[:, raised]
        n_ones = block_columns.sum(axis=1)
        needed = max(2, int(np.median(n_ones[members])))
        strata = sparse.csr_array((among.astype(np.int32), (batches, np.arange(batches.size))))
        sizes = strata.sum(axis=1)
        rates = (strata @ block_columns).toarray() / np.maximum(sizes, 1)[:, None]
        table[k] = needed, np.count_nonzero(n_ones[among] >= needed), sizes @ _chance_of_at_least(needed, rates)
    return pd.DataFrame(table, columns=_TITLES).astype(dict.fromkeys(_TITLES[:2], "Int64"))


def _chance_of_at_least(count: int, rates: np.ndarray) -> np.ndarray:
    """For each row of ``rates``, the chance that ``count`` or more of its independent events happen."""
    chances = np.zeros((len(rates), count + 1))  # of exactly 0, 1, ... events so far; the last is for count or more
    chances[:, 0] = 1
    for rate in rates.T:
        moving = chances[:, :-1] * rate[:, None]
        chances[:, :-1] -= moving
        chances[:, 1:] += moving
    return chances[:, -1]
