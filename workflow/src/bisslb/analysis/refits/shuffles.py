"""Refit a model to shuffled copies of its matrix, to see what it finds where there is nothing to find."""

from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy import sparse
from scipy.special import kl_div
from sklearn.base import clone
from tqdm import tqdm

from bisslb.analysis.refits.refitting import Data, pattern_of, refit, spread_variables
from bisslb.analysis.refits.shuffling import as_categories, shuffled_links, shuffled_rows, shuffled_values
from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.io.parts import option
from bisslb.structure import Structure
from bisslb.validation import Cells

_FEW = 3
_CHEAP_CELLS = 1_000_000  # ones and missing cells, which the time of a search follows


def default_shuffles(model: BiclusterEstimator, cells: Data) -> int:
    """A few for the search, which is quick where it finds nothing, on a matrix that is not large."""
    is_cheap = model.finds_groups and sum(pattern.nnz for pattern in pattern_of(cells)) <= _CHEAP_CELLS
    return _FEW if is_cheap and model.n_biclusters_ and model.status_ != "time_limit" else 0


def check_can_shuffle(model: BiclusterEstimator, count: int | None) -> None:
    """For a table of values: only the search's evidence can rank biclusters that are not made of ones."""
    if count and not model.finds_groups:
        raise InputError(f"{option('shuffles')} of values needs BiSSLB-Search; {option('stability')} suits any method")


def fit_shuffles(
    model: BiclusterEstimator, cells: Data, count: int, *, seed: int = 0, n_jobs: int = 1, progress: bool = False
) -> dict[str, Any]:
    """What each of ``count`` shuffles gave, as ``run.json`` records it.

    ``strongest`` has the best bicluster of each, by ``measure``: the method's evidence, or else its ``surprise``.
    """
    structure = model.structure()
    if model.has_values:
        check_can_shuffle(model, count)
    if isinstance(cells, Cells) and (variables := spread_variables(model)):
        cells = as_categories(cells, variables)
    is_network = structure.network or (isinstance(cells, Cells) and cells.is_symmetric and not structure.batches)
    streams = np.random.default_rng([seed, 1]).spawn(count)  # not those of the subsamples
    fits = Parallel(n_jobs=min(n_jobs, count), return_as="generator")(
        delayed(_fit_one)(clone(model), cells, structure.batch_labels, is_network, rng) for rng in streams
    )
    strengths = list(tqdm(fits, "Refitting", count, unit=" shuffles", disable=not progress))
    kept = "margins" if isinstance(cells, Cells) else "values"
    return {
        "kept": "degrees" if is_network else kept + " within batches" * bool(structure.batches),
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


def _fit_one(
    estimator: BiclusterEstimator, cells: Data, batch: np.ndarray | None, is_network: bool, rng: np.random.Generator
) -> list[float]:
    """The strength of each bicluster of one shuffle."""
    batches = None if batch is None else np.unique(batch, return_inverse=True)[1]
    if isinstance(cells, Cells):
        copy: Data = shuffled_links(cells, rng) if is_network else shuffled_rows(cells, rng, batches)
    else:
        copy = shuffled_values(cells, rng, batches)
    model = refit(estimator, copy, int(rng.integers(2**31)), batch)
    structure = model.structure()
    return (surprise(structure, pattern_of(copy)) if structure.evidence is None else structure.evidence).tolist()
