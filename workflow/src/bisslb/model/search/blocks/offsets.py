"""The base rates: an offset for each row and each column, shrunk as far as the data allow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.background import FARTHEST, STEP, Background
from bisslb.model.search.blocks.likelihood import line_moments
from bisslb.model.search.blocks.model import BlockModel
from bisslb.model.search.pattern import Lines

_DEVIATIONS = np.concatenate(([0.0], 0.04 * 1.35 ** np.arange(17)))


class OffsetPrior(NamedTuple):
    """The prior of one side's offsets: a normal bulk, and for a share of the lines a wide normal tail.

    With ``deviation`` 0 the bulk's offsets all equal ``centre``. The tail keeps a few common columns among thousands
    of rare ones from being shrunk to their rate, which would leave a block to stand in for them.
    """

    centre: float
    deviation: float
    tail_share: float = 0.0

    @property
    def components(self) -> list[tuple[float, float]]:
        """The log weight and the variance of the bulk, and of the tail if there is one."""
        bulk, tail = self.deviation**2, self.deviation**2 + constants.TAIL_DEVIATION**2
        return [(np.log1p(-self.tail_share), bulk), (np.log(self.tail_share), tail)] if self.tail_share else [(0, bulk)]


def information(side: Lines) -> np.ndarray:
    """How precisely each line's own cells fix its offset.

    That is np(1 − p) for a line with n observed cells, where p = (ones + ½) / (n + 1).
    """
    observed = side.shape[1] - side.missing.counts
    rate = (side.ones.counts + 0.5) / (observed + 1)
    return observed * rate * (1 - rate)


def offsets_log_prior(background: Background, offset_priors: tuple[OffsetPrior, OffsetPrior]) -> float:
    """The offsets' log prior, with Laplace's term for integrating them out: that lets the deviation be 0."""
    total = 0.0
    for side, offsets, prior in zip(background.matrix, background.offsets, offset_priors, strict=True):
        if prior.deviation or prior.tail_share:
            squares, precisions = (offsets * STEP - prior.centre) ** 2, information(side)
            terms = [
                log_weight - 0.5 * (squares / max(variance, STEP**2) + np.log1p(variance * precisions))
                for log_weight, variance in prior.components
            ]
            total += np.logaddexp.reduce(terms).sum()
    return float(total) / (1 + background.symmetric)


def flat_background(model: BlockModel) -> tuple[BlockModel, tuple[OffsetPrior, OffsetPrior]]:
    """The best background with one offset for all lines."""
    background, (n_rows, n_columns) = model.background, model.shape
    level = round(background.offsets[0].mean() + background.offsets[1].mean())
    background = background.with_offsets(1, np.zeros(n_columns, dtype=int))
    for _ in range(30):
        expected, variance = line_moments(
            replace(model, background=background.with_offsets(0, np.full(n_rows, level))), 0
        )
        step = (len(background.matrix[0].ones.places) - expected.sum()) / (variance.sum() + 1e-12)
        step = np.clip(step, -constants.LONGEST_STEP, constants.LONGEST_STEP)
        before, level = level, int(np.clip(level + round(step / STEP), -FARTHEST, FARTHEST))
        if abs(level - before) <= 4:
            break
    model = replace(model, background=background.with_offsets(0, np.full(n_rows, level)))
    return model, (OffsetPrior(level * STEP, 0.0), OffsetPrior(0.0, 0.0))


def refit_background(model: BlockModel) -> tuple[BlockModel, tuple[OffsetPrior, OffsetPrior]]:
    """Newton steps on the offsets, fitting each side's prior along the way."""
    priors, matrix = [OffsetPrior(0.0, 0.0)] * 2, model.background.matrix
    # With a network's hubs in a tail, the other nodes would share one offset, and their degrees would predict nothing.
    with_tail = not model.background.symmetric
    for _ in range(constants.ITERATIONS):
        changes = []
        for axis in (1, 0):
            before, (expected, variance) = model.background.offsets[axis], line_moments(model, axis)
            offsets, priors[axis] = _newton_step(before, matrix[axis], expected, variance, with_tail)
            # By the surplus of ones: the variance is tiny where an offset is still far too low.
            changes.append(np.abs(offsets - before) @ np.abs(matrix[axis].ones.counts - expected) * STEP / 2)
            model = replace(model, background=model.background.with_offsets(axis, offsets))
        if sum(changes) < 1 + sum(model.shape) / 100:
            break
    # The common level goes into the row offsets, where the paper has it.
    shift, level = round(priors[1].centre / STEP), priors[0].centre + priors[1].centre
    rows, columns = model.background.offsets[0] + shift, model.background.offsets[1] - shift
    if model.background.symmetric:
        columns = np.rint((rows + columns - level / STEP) / 2).astype(int)
        rows, priors = columns + round(level / STEP), [max(priors, key=lambda prior: prior.deviation)] * 2
    model = replace(model, background=replace(model.background, offsets=(rows, columns)))
    return model, (priors[0]._replace(centre=level), priors[1]._replace(centre=0.0))


def _newton_step(
    offsets: np.ndarray, side: Lines, expected: np.ndarray, variance: np.ndarray, with_tail: bool
) -> tuple[np.ndarray, OffsetPrior]:
    surplus = side.ones.counts - expected
    curvature = np.maximum(np.maximum(variance, np.abs(surplus) / constants.LONGEST_STEP), 1e-12)
    targets = offsets * STEP + surplus / curvature
    weights = curvature / (1 + _DEVIATIONS[:, None] ** 2 * curvature)
    precisions, precision_of = np.unique(information(side), return_inverse=True)
    log_volumes, in_bulk = np.log1p(_DEVIATIONS[:, None] ** 2 * precisions), np.ones(len(offsets), dtype=bool)
    for _ in range(constants.ITERATIONS):
        totals, sums, squares = np.array([in_bulk, in_bulk * targets, in_bulk * targets**2]) @ weights.T
        best = np.argmin(squares - sums**2 / totals + log_volumes @ np.bincount(precision_of, in_bulk))
        centre = round(sums[best] / totals[best] / STEP) * STEP
        prior = OffsetPrior(centre, float(_DEVIATIONS[best]), max(np.sum(~in_bulk), 0.5) / (len(offsets) + 1))
        if not with_tail:
            break
        bulk, tail = (
            2 * log_weight - (targets - centre) ** 2 / (spread + 1 / curvature) - np.log1p(spread * curvature)
            for log_weight, spread in prior.components
        )
        before, in_bulk = in_bulk, bulk >= np.minimum(tail, bulk.max())
        if np.sum(before != in_bulk) <= 0.1 * np.sum(~in_bulk):
            break
    spreads = np.where(in_bulk, *(spread for _, spread in prior.components))
    shrunk = centre + (targets - centre) * spreads / (spreads + 1 / curvature)
    offsets = np.clip(np.round(shrunk / STEP), -FARTHEST, FARTHEST).astype(np.int64)
    return offsets, prior._replace(tail_share=np.sum(~in_bulk) / len(offsets))
