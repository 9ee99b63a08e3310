"""Base rates from counts alone: the offsets of rows, the logits of columns, and the effects of batches.

Rows that share their logits form a *stratum*, so nothing here visits single cells.
"""

from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.pattern import TINY

# Sums over a row's cells are looked up by the row's offset and the number of cells at each logit.
_OFFSETS, _LOGITS = np.arange(-14, 15) / 2, np.arange(-160, 161) / 8
_SOFTPLUS = np.logaddexp(0, _OFFSETS[:, None] + _LOGITS)
_RATES = -np.expm1(-_SOFTPLUS)
_MOMENTS = np.concatenate((_SOFTPLUS - _SOFTPLUS[len(_OFFSETS) // 2], _RATES, _RATES * (1 - _RATES)))
_GROUP_PRECISION = 0.2  # enough to keep the effects of a group without ones finite


class Strata(NamedTuple):
    """For each stratum and column: the number of observed cells, and their logit before the term being fitted."""

    observed: np.ndarray
    logits: np.ndarray

    def moments(self, shifts: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of each column's ones, with ``shifts`` added to its logits."""
        rates = logistic(self.logits + shifts)
        expected = self.observed * rates
        return expected.sum(axis=0), (expected * (1 - rates)).sum(axis=0)


def logistic(logits: np.ndarray) -> np.ndarray:
    """SciPy's ``expit`` is several times slower, as it does not use vector instructions."""
    return 1 / (1 + np.exp(np.minimum(-logits, 50)))


def logit(rates: np.ndarray) -> np.ndarray:
    rates = bounded(rates)
    return np.log(rates / (1 - rates))


def bounded(rates: np.ndarray) -> np.ndarray:
    return np.minimum(np.maximum(rates, TINY), 1 - TINY)


def row_offsets(
    logits: np.ndarray, totals: np.ndarray, trials: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For rows with these logits and numbers of ones: the best offset, its gain, and the variance of the number."""
    places = np.minimum(np.maximum(8 * logits + 160.5, 0), len(_LOGITS) - 1).astype(int)
    costs, means, variances = (_MOMENTS @ np.bincount(places, trials, minlength=len(_LOGITS))).reshape(3, -1)
    offsets = np.interp(np.log(totals + TINY), np.log(means), _OFFSETS)
    near = np.rint(2 * (offsets - _OFFSETS[0])).astype(int)
    step, variance = offsets - _OFFSETS[near], np.interp(offsets, _OFFSETS, variances)
    cost = costs[near] + means[near] * step + (2 * variances[near] + variance) * step**2 / 6
    return offsets, totals * offsets - cost, variance


def column_shifts(ones: np.ndarray, strata: Strata, precision: np.ndarray | float = 0.0) -> np.ndarray:
    """What each column's logits need to give these ``ones``, under a normal prior with this ``precision``."""
    shifts = np.zeros(len(ones))
    for _ in range(constants.ITERATIONS):
        expected, variance = strata.moments(shifts)
        steps = (ones - expected - precision * shifts) / (variance + precision + TINY)
        shifts += np.clip(steps, -constants.LONGEST_STEP, constants.LONGEST_STEP)
        if np.abs(steps).max() < 0.1:
            break
    return shifts


def batch_effects(ones: np.ndarray, strata: list[Strata]) -> np.ndarray:
    """Each batch's effect on each column, from its ``ones`` (batches × columns). The strata must fit the totals.

    The effects have a normal prior, whose variance is what the batches' differences show beyond chance. So batches
    that mean nothing have no effects. A column that differs far more than the others has a variance of its own.
    """
    if len(ones) == 1:
        return np.zeros(ones.shape)
    expected, variance = np.stack([own.moments(0.0) for own in strata], axis=1)
    shares = (variance + TINY) / (variance + TINY).sum(axis=0)
    surplus = ones - expected - shares * (ones - expected).sum(axis=0)
    weights = 1 / (variance + 1)  # as in a chi-squared test, but a single one in a small batch is no evidence
    by_chance = (weights * variance * (1 - shares)).sum(axis=0)
    excess = (weights * surplus**2).sum(axis=0) - by_chance
    information = (weights * variance**2 * (1 - shares)).sum(axis=0) + TINY
    own = (excess - 6 * np.sqrt(by_chance + 1)) / information
    common = (excess.sum() - 3 * np.sqrt(2 * by_chance.sum())) > 0
    if not common and (own <= 0).all():
        return np.zeros(ones.shape)
    variances = np.clip(np.maximum(own, excess.sum() / information.sum()), TINY, 25)
    return np.array([column_shifts(found, own, 1 / variances) for found, own in zip(ones, strata, strict=True)])


def batch_effects_beside_groups(
    ones: np.ndarray,
    classes: Strata,
    group_of: np.ndarray,
    batch_of: np.ndarray,
    effects: np.ndarray,
    has_depth: np.ndarray,
) -> np.ndarray:
    """The batches' ``effects``, fitted again in turn with those of groups. A class is the rows of a group in a batch.

    Each class has a level of its own in the columns that have depth. The more the groups follow the batches, the more
    turns it takes to tell their effects apart.
    """
    group_of = np.unique(group_of, return_inverse=True)[1]
    in_group, in_batch = (labels == np.arange(labels.max() + 1)[:, None] for labels in (group_of, batch_of))
    own, levels = np.zeros((len(in_group), ones.shape[1])), np.zeros((len(ones), 1))

    def residuals() -> tuple[np.ndarray, np.ndarray]:
        """Each class's surplus of ones in each column, and its variance."""
        rates = logistic(classes.logits + levels * has_depth + own[group_of] + effects[batch_of])
        return ones - classes.observed * rates, classes.observed * rates * (1 - rates)

    def step(surplus: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return np.clip(surplus / (variance + _GROUP_PRECISION), -constants.LONGEST_STEP, constants.LONGEST_STEP)

    for _ in range(4 * constants.ITERATIONS):
        for _ in range(2):
            levels += step(*((values * has_depth).sum(axis=1, keepdims=True) for values in residuals()))
            surplus, variance = residuals()
            own += step(in_group @ surplus - _GROUP_PRECISION * own, in_group @ variance)
        logits, before = classes.logits + levels * has_depth + own[group_of], effects
        effects = batch_effects(in_batch @ ones, [Strata(classes.observed[rows], logits[rows]) for rows in in_batch])
        if np.mean((effects - before) ** 2) <= 0.03**2 * np.mean(effects**2):
            break
    return effects
