"""How often the columns of a bicluster occur together, against what independent columns would give.

A block's rows were chosen for their ones, so their rate of ones says little. These counts are over all rows instead.
"""

import numpy as np
from scipy import sparse

OVERLAP_TITLES = ["overlap_ones", "overlap_rows", "overlap_expected"]


def overlap(
    ones: sparse.csc_array, members: np.ndarray, among: np.ndarray, batches: np.ndarray
) -> tuple[int, int, float]:
    """The values of ``OVERLAP_TITLES``. ``ones`` has all rows, and the bicluster's raised columns.

    They are: how many of these columns the median row of ``members`` has, and at least 2; how many of the rows
    ``among`` have so many; and that count if each column kept its number of ones in each batch, and fell by chance.
    """
    n_ones = ones.sum(axis=1)
    needed = max(2, int(np.median(n_ones[members])))
    strata = sparse.csr_array((among.astype(np.int32), (batches, np.arange(batches.size))))
    sizes = strata.sum(axis=1)
    rates = (strata @ ones).toarray() / np.maximum(sizes, 1)[:, None]
    return needed, int(np.count_nonzero(n_ones[among] >= needed)), sizes @ _chance_of_at_least(needed, rates)


def _chance_of_at_least(count: int, rates: np.ndarray) -> np.ndarray:
    """For each row of ``rates``, the chance that ``count`` or more of its independent events happen."""
    chances = np.zeros((len(rates), count + 1))  # of exactly 0, 1, ... events so far; the last is for count or more
    chances[:, 0] = 1
    for rate in rates.T:
        moving = chances[:, :-1] * rate[:, None]
        chances[:, :-1] -= moving
        chances[:, 1:] += moving
    return chances[:, -1]
