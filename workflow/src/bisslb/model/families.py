"""The likelihoods of single cells, by the kind of their column. This project's extension of the paper.

A family holds the values of its columns, with NaN where missing. A cell's linear predictor is the sum of a background,
from the offsets, and an effect, from the factors.
"""

from copy import copy
from typing import Protocol, Self

import numpy as np
from scipy.special import digamma, gammaln

from bisslb.model.elementary import kernel, logistic, softplus, sum_of

_DISPERSION_RANGE = (1e-3, 1e2)  # from all but Poisson to all but absent
_BISECTIONS = 10  # which place a dispersion to within 1%
# Of a standardised column. A factor could otherwise fit one column exactly, at a likelihood without bound.
_LEAST_VARIANCE = 1 / (2 * np.pi)


class Family(Protocol):
    """What the likelihood of a table needs of each kind of column."""

    dispersions: np.ndarray

    def row_losses(self, predictors: np.ndarray) -> np.ndarray:
        """Minus the log-likelihood of each row."""

    def derivatives(self, background: np.ndarray, effects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slope of each cell's loss, and its greatest curvature between no effect and the present one."""

    def refitted(self, predictors: np.ndarray, n_parameters: np.ndarray) -> Self:
        """With the dispersions that suit ``predictors``, whose fit spent ``n_parameters`` on each column."""


class Binomial:
    """Successes among each column's ``trials``, with the logit link. One trial is the paper's likelihood."""

    def __init__(self, values: np.ndarray, trials: np.ndarray) -> None:
        self.dispersions = np.ones(values.shape[1])
        self._successes = np.nan_to_num(values)
        self._failures = np.nan_to_num(np.maximum(trials - values, 0)).astype(values.dtype)
        log_orders = gammaln(trials + 1.0) - gammaln(values + 1.0) - gammaln(self._failures + 1.0)
        self._constants = np.nansum(log_orders, axis=1)

    def row_losses(self, predictors: np.ndarray) -> np.ndarray:
        return _logistic_losses(predictors, self._successes, self._failures) - self._constants

    def derivatives(self, background: np.ndarray, effects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _logistic_derivatives(background, effects, self._successes, self._failures)

    def refitted(self, predictors: np.ndarray, n_parameters: np.ndarray) -> Self:
        return self


class NegativeBinomial:
    """Counts of mean m and variance m + φm², with the log link and a dispersion φ for each column.

    As a function of m, this is the likelihood of the count's successes and 1/φ failures at the logit ln(φm).
    """

    def __init__(self, values: np.ndarray, dispersions: np.ndarray) -> None:
        self._counts, self._observed = np.nan_to_num(values), ~np.isnan(values)
        # Gamma functions are slow, so they are taken once for each count that occurs in a column.
        self._rows, columns = np.nonzero(self._counts)
        counts, ranks = np.unique(self._counts[self._rows, columns].astype(np.float64), return_inverse=True)
        pairs, self._pair_of_cell, self._repeats = np.unique(
            ranks * values.shape[1] + columns, return_inverse=True, return_counts=True
        )
        self._pair_counts, self._pair_columns = counts[pairs // values.shape[1]], pairs % values.shape[1]
        self._set_dispersions(dispersions)

    def row_losses(self, predictors: np.ndarray) -> np.ndarray:
        return _logistic_losses(predictors + self._shift, self._counts, self._failures) - self._constants

    def derivatives(self, background: np.ndarray, effects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _logistic_derivatives(background + self._shift, effects, self._counts, self._failures)

    def refitted(self, predictors: np.ndarray, n_parameters: np.ndarray) -> Self:
        """By bisection on the slope of the likelihood, with Cox and Reid's allowance for the fitted means."""
        means = np.exp(np.minimum(predictors, 40)) * self._observed
        leverage = np.minimum(n_parameters / np.maximum(self._observed.sum(axis=0), 1), 1)
        low, high = (np.full(means.shape[1], np.log(bound)) for bound in _DISPERSION_RANGE)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_too_high = self._slope_in_size(means, np.exp(-middle), leverage) > 0
            low, high = np.where(is_too_high, low, middle), np.where(is_too_high, middle, high)
        refitted = copy(self)
        refitted._set_dispersions(np.exp((low + high) / 2))
        return refitted

    def _slope_in_size(self, means: np.ndarray, sizes: np.ndarray, leverage: np.ndarray) -> np.ndarray:
        """Of each column's adjusted log-likelihood, in the size 1/φ."""
        own = sizes[self._pair_columns]
        gammas = self._repeats * (digamma(self._pair_counts + own) - digamma(own))
        ratios = means / sizes.astype(means.dtype)
        surplus = (means * (1 - leverage / 2 / sizes).astype(means.dtype) - self._counts) / (1 + ratios)
        others = surplus.sum(axis=0, dtype=np.float64) / sizes - np.log1p(ratios).sum(axis=0, dtype=np.float64)
        return np.bincount(self._pair_columns, gammas, len(sizes)) + others

    def _set_dispersions(self, dispersions: np.ndarray) -> None:
        self.dispersions = dispersions
        self._shift = np.log(dispersions).astype(self._counts.dtype)
        self._failures = self._observed * (1 / dispersions).astype(self._counts.dtype)
        sizes = 1 / dispersions[self._pair_columns]
        log_orders = gammaln(self._pair_counts + sizes) - gammaln(sizes) - gammaln(self._pair_counts + 1)
        self._constants = np.bincount(self._rows, log_orders[self._pair_of_cell], len(self._counts))


class Normal:
    """Standardised measurements, with the identity link. A column's dispersion is its variance about the fit.

    Each column's log-likelihood is multiplied by its entry of ``weights``.
    """

    def __init__(self, values: np.ndarray, dispersions: np.ndarray, weights: np.ndarray) -> None:
        self._weights = weights
        self._values, self._observed = np.nan_to_num(values), ~np.isnan(values)
        self._set_dispersions(dispersions)

    def row_losses(self, predictors: np.ndarray) -> np.ndarray:
        squares = self._precisions * (predictors - self._values) ** 2
        return squares.sum(axis=1, dtype=np.float64) / 2 + self._constants

    def derivatives(self, background: np.ndarray, effects: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._precisions * (background + effects - self._values), self._precisions

    def refitted(self, predictors: np.ndarray, n_parameters: np.ndarray) -> Self:
        squares = (self._observed * (predictors - self._values) ** 2).sum(axis=0, dtype=np.float64)
        freedom = self._observed.sum(axis=0) - n_parameters
        refitted = copy(self)
        refitted._set_dispersions(np.where(freedom < 1, 1, squares / np.maximum(freedom, 1)).clip(_LEAST_VARIANCE))
        return refitted

    def _set_dispersions(self, dispersions: np.ndarray) -> None:
        self.dispersions = dispersions
        self._precisions = self._observed * (self._weights / dispersions).astype(self._values.dtype)
        self._constants = self._observed @ (self._weights * np.log(2 * np.pi * dispersions)) / 2


@kernel
def _logistic_losses(logits: np.ndarray, successes: np.ndarray, failures: np.ndarray) -> np.ndarray:
    losses, terms = np.empty(len(logits)), np.empty(logits.shape[1], logits.dtype)
    for i in range(len(logits)):
        for j in range(len(terms)):
            # Two positive terms, so that large counts do not cancel.
            terms[j] = successes[i, j] * softplus(-logits[i, j]) + failures[i, j] * softplus(logits[i, j])
        losses[i] = sum_of(terms)
    return losses


@kernel
def _logistic_derivatives(
    background: np.ndarray, effects: np.ndarray, successes: np.ndarray, failures: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    slopes, curvatures, zero = np.empty_like(effects), np.empty_like(effects), effects.dtype.type(0)
    for i in range(len(effects)):
        for j in range(effects.shape[1]):
            start, logit = background[i, j], background[i, j] + effects[i, j]
            slopes[i, j] = failures[i, j] * logistic(logit) - successes[i, j] * logistic(-logit)
            steepest = min(max(min(start, logit), zero), max(start, logit))  # the point between them nearest to 0
            curvatures[i, j] = (successes[i, j] + failures[i, j]) * logistic(steepest) * logistic(-steepest)
    return slopes, curvatures
