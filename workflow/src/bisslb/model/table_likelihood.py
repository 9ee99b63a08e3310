"""The likelihood of a table: the sum of its columns' families. This project's extension of the paper.

The linear predictor of cell (i, j) is μᵢ + νⱼ + Σₖ aᵢₖ bⱼₖ, without μᵢ in columns that have no row offset. The solver
sees one vector of offsets, μ and then ν. Loadings are K × I and K × J.
"""

from collections.abc import Iterator
from copy import copy
from typing import Self

import numpy as np

from bisslb.model.encoding import Encoding
from bisslb.model.families import Binomial, Family, NegativeBinomial, Normal
from bisslb.model.likelihood import Evaluation, Gradient

_STEP_PER_CURVATURE = 25  # which makes the default learning rate three quarters of a Newton step
_LONGEST_MOVE = 2  # of a linear predictor in one Newton step; the curvature says little about points further off
_SETTLING_STEPS = 8


class TableLikelihood:
    """Holds the values of the model's columns. μ is fitted if ``row_offsets``, and ν if ``column_offsets``."""

    def __init__(
        self,
        values: np.ndarray,
        encoding: Encoding,
        dispersions: np.ndarray | None = None,
        *,
        row_offsets: bool = True,
        column_offsets: bool = True,
    ) -> None:
        self.shape, self.dtype = values.shape, values.dtype
        self.values, self.encoding = values, encoding
        self.row_offsets, self.column_offsets = row_offsets, column_offsets
        self.row_observed = np.count_nonzero(~np.isnan(values), axis=1)
        dispersions = np.ones(self.shape[1]) if dispersions is None else dispersions
        is_binomial = encoding.trials > 0
        self._parts: list[tuple[np.ndarray, Family]] = [
            (columns, family(values.take(columns, axis=1), *(own[columns] for own in parameters)))
            for is_own, family, parameters in (
                (is_binomial, Binomial, [encoding.trials]),
                (encoding.is_count, NegativeBinomial, [dispersions]),
                (~is_binomial & ~encoding.is_count, Normal, [dispersions, encoding.weights]),
            )
            if (columns := np.flatnonzero(is_own)).size
        ]

    @property
    def dispersions(self) -> np.ndarray:
        dispersions = np.empty(self.shape[1])
        for columns, family in self._parts:
            dispersions[columns] = family.dispersions
        return dispersions

    def row_gradient(self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> Gradient:
        """The gradient of the loss in A, with a step for each loading."""
        gradient, curvature = np.zeros_like(A), np.zeros_like(A)
        for columns, slopes, curvatures in self.derivatives(A, B, offsets):
            gradient += B[:, columns] @ slopes.T
            curvature += B[:, columns] ** 2 @ curvatures.T
        return _with_steps(gradient, curvature, B)

    def column_gradient(self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> Gradient:
        """The gradient of the loss in B, with a step for each loading."""
        gradient, curvature = np.empty_like(B), np.empty_like(B)
        for columns, slopes, curvatures in self.derivatives(A, B, offsets):
            gradient[:, columns], curvature[:, columns] = A @ slopes, A**2 @ curvatures
        return _with_steps(gradient, curvature, A)

    def evaluate(self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> Evaluation:
        """The loss, and its gradient in the offsets with a step that cannot overshoot."""
        loss, n_rows = 0.0, self.shape[0]
        gradient, curvature = np.zeros(len(offsets)), np.zeros(len(offsets))
        for columns, family, background, effects in self._predictors(A, B, offsets):
            predictors = background + effects
            loss += family.row_losses(predictors).sum()
            has_row_offset = self.encoding.has_row_offset[columns].astype(self.dtype)
            cellwise = family.derivatives(predictors, np.zeros_like(effects))
            for totals, cells in zip((gradient, curvature), cellwise, strict=True):
                totals[:n_rows] += cells @ has_row_offset * self.row_offsets
                totals[n_rows + columns] = cells.sum(axis=0) * self.column_offsets
        # A Newton step of at most 1 descends, and so does the mean of μ's and ν's. The added 1 slows the offset of an
        # empty line on its way to −∞.
        share = 0.5 if self.row_offsets and self.column_offsets else 1
        return Evaluation(float(loss), gradient, share / np.maximum(curvature + 1, np.abs(gradient)))

    def row_losses(self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Minus the log-likelihood of each row."""
        parts = self._predictors(A, B, offsets)
        return np.sum([family.row_losses(background + effects) for _, family, background, effects in parts], axis=0)

    def gains(self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The log-likelihood that would be lost with each factor."""
        losses = [self.row_losses(np.delete(A, k, 0), np.delete(B, k, 0), offsets).sum() for k in range(len(A))]
        return np.array(losses) - self.row_losses(A, B, offsets).sum()

    def derivatives(
        self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each family: its columns, and the slopes and curvatures of their cells."""
        for columns, family, background, effects in self._predictors(A, B, offsets):
            yield columns, *family.derivatives(background, effects)

    def refitted(self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> Self:
        """With the dispersions that suit these parameters. A row's parameter is shared among the columns it fits."""
        has_row_offset, in_factor = self.encoding.has_row_offset & self.row_offsets, B != 0
        per_member = 1 + np.count_nonzero(A, axis=1) / np.maximum(in_factor.sum(axis=1), 1)
        for_offsets = self.column_offsets + has_row_offset * self.shape[0] / max(has_row_offset.sum(), 1)
        n_parameters = per_member @ in_factor + for_offsets
        refitted = copy(self)
        refitted._parts = [
            (columns, family.refitted(background + effects, n_parameters[columns]))
            for columns, family, background, effects in self._predictors(A, B, offsets)
        ]
        return refitted

    def settled(self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray) -> tuple[Self, np.ndarray]:
        """With the offsets moved towards their best for these factors, and then the dispersions."""
        for _ in range(_SETTLING_STEPS):
            offsets = self.evaluate(A, B, offsets).moved(offsets)
        return self.refitted(A, B, offsets), offsets

    def of_columns(self, columns: np.ndarray, offsets: np.ndarray) -> tuple["TableLikelihood", np.ndarray]:
        """The likelihood of some columns, and their offsets. μ, which belongs to all columns, is no longer fitted."""
        encoding = Encoding(*(field[columns] for field in self.encoding))
        values, dispersions = self.values[:, columns], self.dispersions[columns]
        part = TableLikelihood(values, encoding, dispersions, row_offsets=False, column_offsets=self.column_offsets)
        return part, np.concatenate([offsets[: self.shape[0]], offsets[self.shape[0] + columns]])

    def _predictors(
        self, A: np.ndarray, B: np.ndarray, offsets: np.ndarray
    ) -> Iterator[tuple[np.ndarray, Family, np.ndarray, np.ndarray]]:
        """For each family: its columns, itself, and the backgrounds and effects of their cells."""
        mu, nu = np.split(offsets, [self.shape[0]])
        for columns, family in self._parts:
            background = mu[:, None] * self.encoding.has_row_offset[columns].astype(self.dtype)
            background += nu[columns]
            yield columns, family, background, A.T @ B[:, columns]


def _with_steps(gradient: np.ndarray, curvature: np.ndarray, across: np.ndarray) -> Gradient:
    """A cell of deep counts says a hundred times more than one of shallow counts, so no one step would suit all."""
    reach = np.abs(across).max(axis=1, keepdims=True)
    curvature = np.maximum(curvature, np.abs(gradient) * reach / _LONGEST_MOVE)
    return Gradient(gradient, _STEP_PER_CURVATURE / (curvature + 1e-6))
