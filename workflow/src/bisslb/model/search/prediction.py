"""The probability of a one in any cell, from a fitted model's attributes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit

from bisslb.model.search.codebook import level_factors, traits_of
from bisslb.model.search.fitted import Fitted

_PIECE = 2**22  # cells that are worked on at a time


class Links(NamedTuple):
    """Cells and their probabilities of a one, the likeliest first."""

    rows: np.ndarray
    columns: np.ndarray
    probabilities: np.ndarray


@dataclass
class Predictor:
    """A cell's logit is ``left[its row] @ right[its column]`` plus ``effects``, unless it has a ``refined`` value.

    Its probability is then multiplied by its column's entry in ``factors``.
    """

    left: np.ndarray
    right: np.ndarray
    effects: sparse.csr_array
    refined: sparse.csr_array
    factors: np.ndarray

    @classmethod
    def of(cls, model: Fitted) -> "Predictor":
        shape, blocks = (len(model.mu_), len(model.nu_)), np.flatnonzero(~model.graded_)
        pairs = [(model.A_[:, k], model.B_[:, k]) for k in blocks]
        cells, values = np.divmod(model.refined_cells_, shape[1]), np.maximum(model.refined_probabilities_, 1e-300)
        refined = sparse.csr_array((values, cells), shape=shape)
        if model.network_:
            pairs += [pair[::-1] for pair in pairs]
            known = (refined > 0).astype(float)
            refined = sparse.csr_array((refined + refined.T).multiply((known + known.T).power(-1)))
        terms = [batch_term(model.row_batches_, model.batch_effects_)]
        if model.group_axis_ == "rows":
            terms.append((model.leaf_probabilities_, model.leaf_effects_))
        elif model.group_axis_ == "columns":
            terms.append((model.leaf_effects_, model.leaf_probabilities_))
        left, right = factored(model.mu_, model, terms)
        return cls(left, right, block_effects(pairs, shape, model.overlap_ == "sum"), refined, level_factors(model))

    def rows(self, rows: slice = slice(None)) -> np.ndarray:
        """Of all cells in these rows."""
        logits, effects, refined = (
            self.left[rows] @ self.right.T,
            self.effects[rows].tocoo(),
            self.refined[rows].tocoo(),
        )
        logits[effects.row, effects.col] += effects.data
        probabilities = expit(logits, out=logits)
        probabilities[refined.row, refined.col] = refined.data
        return np.minimum(np.multiply(probabilities, self.factors, out=probabilities), 1, out=probabilities)

    def cells(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Of the cells with these coordinates."""
        probabilities, size = np.empty(len(rows)), _PIECE // self.left.shape[1]
        for first in range(0, len(rows), size):
            cells = i, j = rows[first : first + size], columns[first : first + size]
            logits, refined = np.einsum("ck,ck->c", self.left[i], self.right[j]), self.refined[cells]
            probabilities[first : first + size] = np.where(refined, refined, expit(logits + self.effects[cells]))
        return np.minimum(probabilities * self.factors[columns], 1)

    def likeliest(self, n: int, known: sparse.csr_array, above_diagonal: bool) -> Links:
        """The ``n`` likeliest cells that are not ``known``; of equals, the first by row and column."""
        n_rows, n_columns = known.shape
        cells, values, size = np.zeros(0, dtype=np.int64), np.zeros(0), _PIECE // n_columns + 1
        for first in range(0, n_rows, size):
            piece = self.rows(slice(first, first + size))
            piece[known[first : first + size].nonzero()] = -1
            if above_diagonal:
                piece[np.tri(len(piece), n_columns, first, dtype=bool)] = -1
            rivals = np.flatnonzero(piece > (values[-1] if len(values) == n else -1))
            cells, values = np.append(cells, rivals + first * n_columns), np.append(values, piece.flat[rivals])
            best = np.argsort(-values, kind="stable")[:n]
            cells, values = cells[best], values[best]
        return Links(*np.divmod(cells, n_columns), values)


def batch_term(batch_of: np.ndarray, effects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return batch_of == np.arange(len(effects))[:, None], effects


def factored(
    mu: np.ndarray, model: Fitted, terms: list[tuple[np.ndarray, np.ndarray]]
) -> tuple[np.ndarray, np.ndarray]:
    """Two factors of the background's logits. Each of ``terms`` is a pair of factors, with one row a group or batch."""
    left, right = zip(*terms, strict=True)
    return np.vstack((mu, np.ones(len(mu)), *left)).T, np.vstack((traits_of(model).has_depth, model.nu_, *right)).T


def block_effects(
    loadings: list[tuple[np.ndarray, np.ndarray]], shape: tuple[int, int], additive: bool
) -> sparse.csr_array:
    """The total effect of the blocks with these row and column loadings, in the cells that they cover."""
    cells, values = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    for row_loadings, column_loadings in loadings:
        rows, columns = np.flatnonzero(row_loadings), np.flatnonzero(column_loadings)
        cells.append((rows[:, None] * shape[1] + columns).ravel())
        values.append(np.outer(row_loadings[rows], column_loadings[columns]).ravel())
    (distinct, place), effects = np.unique(np.concatenate(cells), return_inverse=True), np.concatenate(values)
    totals, lowest = np.zeros((2, len(distinct)))
    (np.add if additive else np.maximum).at(totals, place, effects)
    if not additive:
        np.minimum.at(lowest, place, effects)
        totals = np.where(totals > 0, totals, lowest)
    return sparse.csr_array((totals, np.divmod(distinct, shape[1])), shape=shape)
