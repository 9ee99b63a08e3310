"""Refit a model to shuffled copies of its matrix, to see what it finds where there is nothing to find."""

from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy import sparse
from scipy.special import kl_div
from sklearn.base import clone
from tqdm import tqdm

from bisslb.analysis.refits.refitting import refit
from bisslb.base import BiclusterEstimator
from bisslb.structure import Structure
from bisslb.validation import Cells

_FEW = 3
_CHEAP_CELLS = 1_000_000  # ones and missing cells, which the time of a search follows
_TRADING_ROUNDS = 20  # each about halves what a row has kept of its own pattern
_SWAPPING_ROUNDS = 40


def default_shuffles(model: BiclusterEstimator, cells: Cells) -> int:
    """A few for the search, which is quick where it finds nothing, on a matrix that is not large."""
    is_cheap = model.finds_groups and cells.ones.nnz + cells.missing.nnz <= _CHEAP_CELLS
    return _FEW if is_cheap and model.n_biclusters_ and model.status_ != "time_limit" else 0


def fit_shuffles(
    model: BiclusterEstimator, cells: Cells, count: int, *, seed: int = 0, n_jobs: int = 1, progress: bool = False
) -> dict[str, Any]:
    """What each of ``count`` shuffles gave, as ``run.json`` records it.

    ``strongest`` has the best bicluster of each, by ``measure``: the method's evidence, or else its ``surprise``.
    """
    structure = model.structure()
    is_network = structure.network or (cells.is_symmetric and not structure.batches)
    streams = np.random.default_rng([seed, 1]).spawn(count)  # not those of the subsamples
    fits = Parallel(n_jobs=min(n_jobs, count), return_as="generator")(
        delayed(_fit_one)(clone(model), cells, structure.batch_labels, is_network, rng) for rng in streams
    )
    strengths = list(tqdm(fits, "Refitting", count, unit=" shuffles", disable=not progress))
    return {
        "kept": "degrees" if is_network else "margins within batches" if structure.batches else "margins",
        "measure": "surprise" if structure.evidence is None else "evidence",
        "n_biclusters": [len(found) for found in strengths],
        "strongest": [max(found, default=None) for found in strengths],
    }


def surprise(structure: Structure, cells: Cells) -> np.ndarray:
    """How far each bicluster's ones are from what the margins give, as a Poisson log likelihood ratio.

    Its raised and its lowered part count apart. A mere count of ones would favour a large bicluster with nothing in it.
    """
    ones = sparse.csr_array(cells.ones, dtype=float)
    rows, columns = (sparse.csr_array(side.signed) for side in structure.sides)
    counts = []
    for a, b in ((rows, columns), (abs(rows), abs(columns))):
        expected = (a @ ones.sum(axis=1)) * (b @ ones.sum(axis=0)) / max(ones.nnz, 1)
        counts.append(np.array([(a @ ones).multiply(b).sum(axis=1), expected]))
    difference, total = counts
    raised, lowered = (total + difference) / 2, (total - difference) / 2
    return kl_div(*raised) + kl_div(*lowered)


def shuffled_rows(cells: Cells, rng: np.random.Generator, batches: np.ndarray | None = None) -> Cells:
    """A copy in which each row keeps its number of ones, and each column its number in each batch.

    This is the curveball algorithm, for all rows at once: rows pair off, and each pair deals out anew the columns in
    which one has a 1 and the other a 0. Missing cells stay where they are.
    """
    n_rows, n_columns = cells.shape
    batches = np.zeros(n_rows, dtype=int) if batches is None else batches
    (rows, columns), gaps = (np.array(pattern.tocoo().coords, dtype=np.int64) for pattern in cells)
    for _ in range(_TRADING_ROUNDS):
        pair_of = _random_pairs(batches, rng)
        keys = np.r_[pair_of[rows] * n_columns + columns, pair_of[gaps[0]] * n_columns + gaps[1]]
        order = np.argsort(keys)
        differs = np.r_[True, np.diff(keys[order]) != 0, True]
        traded = order[differs[:-1] & differs[1:] & (order < rows.size)]  # sorted by pair
        dealt = traded[np.argsort(pair_of[rows[traded]] + rng.random(traded.size) / 2)]
        columns[traded] = columns[dealt]
    return Cells(_pattern(rows, columns, cells.shape), cells.missing)


def shuffled_links(cells: Cells, rng: np.random.Generator) -> Cells:
    """A network in which each node keeps its degree: links a–b and c–d become a–d and c–b, unless either exists.

    Missing pairs, and the links of nodes to themselves, stay as they are.
    """
    size, linked = cells.shape[0], cells.ones + cells.ones.T
    unknown = cells.missing.multiply(cells.missing.T)
    links, gaps = (np.array(sparse.triu(pattern, k=1).coords, dtype=np.int64) for pattern in (linked, unknown))
    half = links.shape[1] // 2

    def keys(ends: np.ndarray) -> np.ndarray:
        return ends.min(axis=0) * size + ends.max(axis=0)

    for _ in range(_SWAPPING_ROUNDS):
        links = rng.permuted(links[:, rng.permutation(links.shape[1])], axis=0)
        proposed = np.array([links[0, : 2 * half], np.roll(links[1, : 2 * half], half)])
        _, key_of, counts = np.unique(keys(np.hstack([proposed, links, gaps])), return_inverse=True, return_counts=True)
        is_new = (counts[key_of[: 2 * half]] == 1) & (proposed[0] != proposed[1])
        swapped = np.flatnonzero(is_new & np.roll(is_new, half))
        links[:, swapped] = proposed[:, swapped]
    loops = np.flatnonzero(cells.ones.diagonal())
    ones = _pattern(np.r_[links[0], links[1], loops], np.r_[links[1], links[0], loops], cells.shape)
    return Cells(ones, sparse.csr_array(unknown).sorted_indices())


def _fit_one(
    estimator: BiclusterEstimator, cells: Cells, batch: np.ndarray | None, is_network: bool, rng: np.random.Generator
) -> list[float]:
    """The strength of each bicluster of one shuffle."""
    batches = None if batch is None else np.unique(batch, return_inverse=True)[1]
    copy = shuffled_links(cells, rng) if is_network else shuffled_rows(cells, rng, batches)
    model = refit(estimator, copy, int(rng.integers(2**31)), batch)
    structure = model.structure()
    return (surprise(structure, copy) if structure.evidence is None else structure.evidence).tolist()


def _random_pairs(batches: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each row, a number that it shares with at most one other row, which is of its batch."""
    order = np.lexsort((rng.random(batches.size), batches))
    places = np.arange(batches.size)
    pair_of = np.empty_like(places)
    pair_of[order] = places - (places - np.searchsorted(batches[order], batches[order])) % 2
    return pair_of


def _pattern(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((np.ones(rows.size, dtype=bool), places), shape=shape).sorted_indices()
