"""Refit a model to subsamples, and count how often each bicluster and member comes back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy import sparse
from sklearn.base import clone
from tqdm import tqdm

from bisslb.analysis.refits.refitting import Data, as_read, refit, spread_variables
from bisslb.base import BiclusterEstimator
from bisslb.matrix import BinaryMatrix
from bisslb.structure import Structure
from bisslb.validation import Cells

SHARE = 0.8
_SIMILARITY = 0.7  # on both axes, about half of the cells
_CHUNK_PAIRS = 2**22


class Stability(NamedTuple):
    """Shares of refits: one a bicluster, and one a member in the order of ``np.nonzero`` on each axis."""

    n_refits: int
    biclusters: np.ndarray
    rows: np.ndarray
    columns: np.ndarray


def measure_stability(
    model: BiclusterEstimator, cells: Data, n_refits: int, *, seed: int = 0, n_jobs: int = 1, progress: bool = False
) -> Stability:
    """Each refit has 80% of the rows; of the columns if groups lie there, and of the nodes in a network."""
    structure = model.structure()
    members = [np.nonzero(side.members) for side in structure.sides]
    found = np.zeros(len(structure))
    held, sampled = ([np.zeros(k.size) for k, _ in members] for _ in range(2))
    axes = (0, 1) if structure.network or (isinstance(cells, Cells) and cells.is_symmetric) else (structure.grouped,)
    draws = [_draw(axes, cells.shape, rng) for rng in np.random.default_rng(seed).spawn(n_refits)]
    columns_as_read = as_read(model, None) if spread_variables(model) else None
    refits = Parallel(n_jobs=min(n_jobs, n_refits), return_as="generator")(
        delayed(_refit)(clone(model), cells, structure.batch_labels, *draw, columns_as_read) for draw in draws
    )
    shown = tqdm(refits, "Refitting", n_refits, unit=" subsamples", disable=not progress)
    for (kept, _), refitted in zip(draws, shown, strict=True):
        matched = _matched(structure, kept, refitted)
        found += matched[0].any(axis=1)
        for axis, (k, line) in enumerate(members):
            held[axis] += matched[axis][k, line]
            sampled[axis] += kept[axis][line]
    rows, columns = (count / np.where(total, total, np.nan) for count, total in zip(held, sampled, strict=True))
    return Stability(n_refits, found / n_refits, rows, columns)


def _draw(axes: tuple[int, ...], shape: tuple[int, int], rng: np.random.Generator) -> tuple[list[np.ndarray], int]:
    """Which rows and columns a refit keeps, the same on each of ``axes``, and its seed."""
    size = shape[axes[0]]
    chosen = rng.permutation(size) < max(1, round(SHARE * size))
    kept = [chosen if axis in axes else np.ones(shape[axis], bool) for axis in (0, 1)]
    return kept, int(rng.integers(2**31))


def _refit(
    estimator: BiclusterEstimator,
    cells: Data,
    batch: np.ndarray | None,
    kept: list[np.ndarray],
    seed: int,
    columns: BinaryMatrix | None,
) -> list[np.ndarray]:
    """The members of the refit's biclusters, over all the lines of the matrix."""
    if isinstance(cells, Cells):
        part = Cells(*(pattern[kept[0]][:, kept[1]] for pattern in cells))
        sample: Data | BinaryMatrix = part if columns is None else replace(columns, values=part.values)
    else:
        sample = cells.with_rows(np.flatnonzero(kept[0]))
    model = refit(estimator, sample, seed, None if batch is None else batch[kept[0]])
    sides = [np.zeros((model.n_biclusters_, lines.size), dtype=bool) for lines in kept]
    for side, lines, members in zip(sides, kept, model.biclusters_, strict=True):
        side[:, lines] = members
    return sides


def _matched(structure: Structure, kept: list[np.ndarray], refitted: list[np.ndarray]) -> list[np.ndarray]:
    """For each bicluster, the members of the refit's most similar one, or none if that is not similar enough."""
    original = [side.members & lines for side, lines in zip(structure.sides, kept, strict=True)]
    if structure.network:
        refitted = [np.vstack(refitted), np.vstack(refitted[::-1])]
    matched = [np.zeros_like(side) for side in original]
    if not len(refitted[0]):
        return matched
    candidates = [sparse.csr_array(side.T, dtype=np.int32) for side in refitted]
    step = max(1, _CHUNK_PAIRS // len(refitted[0]))
    for chunk in (slice(start, start + step) for start in range(0, len(structure), step)):
        jaccard = [_jaccard(side[chunk], others) for side, others in zip(original, candidates, strict=True)]
        # A group is its own lines: its markers depend on what it was split from.
        similarity = np.where(
            structure.is_group[chunk, None], jaccard[structure.grouped], np.sqrt(jaccard[0] * jaccard[1])
        )
        for side, members in zip(matched, refitted, strict=True):
            side[chunk] = members[similarity.argmax(axis=1)] & (similarity.max(axis=1) >= _SIMILARITY)[:, None]
    return matched


def _jaccard(sets: np.ndarray, others: sparse.csr_array) -> np.ndarray:
    """``others`` has one column a set, and none is empty."""
    shared = (sparse.csr_array(sets, dtype=np.int32) @ others).toarray()
    return shared / (sets.sum(axis=1)[:, None] + others.sum(axis=0) - shared)
