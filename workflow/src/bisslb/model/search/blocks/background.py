"""The base rates: an offset for each row and each column, shrunk as far as the data allow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.ground import FARTHEST, STEP, Ground
from bisslb.model.search.blocks.likelihood import line_moments
from bisslb.model.search.blocks.scene import Scene
from bisslb.model.search.pattern import Lines

_SPREADS = np.concatenate(([0.0], 0.04 * 1.35 ** np.arange(17)))


class Spread(NamedTuple):
    """The normal prior of one side's offsets; with ``deviation`` 0 they all equal ``centre``."""

    centre: float
    deviation: float


def information(side: Lines) -> np.ndarray:
    """How precisely each line's own cells fix its offset."""
    observed = side.shape[1] - side.missing.counts
    rate = (side.ones.counts + 0.5) / (observed + 1)
    return observed * rate * (1 - rate)


def offsets_log_prior(ground: Ground, spreads: tuple[Spread, Spread]) -> float:
    """The offsets' log prior, with Laplace's term for integrating them out: that lets the deviation be 0."""
    total = 0.0
    for side, offsets, (centre, deviation) in zip(ground.matrix, ground.offsets, spreads, strict=True):
        if deviation:
            total -= 0.5 * np.sum(((offsets * STEP - centre) / deviation) ** 2)
            total -= 0.5 * np.log1p(deviation**2 * information(side)).sum()
    return float(total) / (1 + ground.symmetric)


def flat_background(scene: Scene) -> tuple[Scene, tuple[Spread, Spread]]:
    """The best background with one offset for all lines."""
    ground, (n_rows, n_columns) = scene.ground, scene.shape
    level = round(ground.offsets[0].mean() + ground.offsets[1].mean())
    ground = ground.with_offsets(1, np.zeros(n_columns, dtype=int))
    for _ in range(30):
        expected, variance = line_moments(replace(scene, ground=ground.with_offsets(0, np.full(n_rows, level))), 0)
        step = (len(ground.matrix[0].ones.places) - expected.sum()) / (variance.sum() + 1e-12)
        step = np.clip(step, -constants.LONGEST_STEP, constants.LONGEST_STEP)
        before, level = level, int(np.clip(level + round(step / STEP), -FARTHEST, FARTHEST))
        if abs(level - before) <= 4:
            break
    scene = replace(scene, ground=ground.with_offsets(0, np.full(n_rows, level)))
    return scene, (Spread(level * STEP, 0.0), Spread(0.0, 0.0))


def refit_background(scene: Scene) -> tuple[Scene, tuple[Spread, Spread]]:
    """Newton steps on the offsets, choosing each side's deviation along the way."""
    spreads, matrix = [Spread(0.0, 0.0)] * 2, scene.ground.matrix
    volumes = [_log_volumes(information(side)) for side in matrix]
    for _ in range(constants.OFFSET_SWEEPS):
        largest_change = 0
        for axis in (1, 0):
            before, (expected, variance) = scene.ground.offsets[axis], line_moments(scene, axis)
            offsets, spreads[axis] = _newton_step(before, matrix[axis].ones.counts - expected, variance, volumes[axis])
            largest_change = max(largest_change, np.abs(offsets - before).max())
            scene = replace(scene, ground=scene.ground.with_offsets(axis, offsets))
            scene.ground.effort.spend(100_000 + 100 * len(offsets))
        if largest_change <= 2:
            break
    # The common level goes into the row offsets, where the paper has it.
    shift = round(spreads[1].centre / STEP)
    rows, columns = scene.ground.offsets[0] + shift, scene.ground.offsets[1] - shift
    deviations = [spread.deviation for spread in spreads]
    if scene.ground.symmetric:
        level = round(rows.mean() + columns.mean())
        columns = np.rint((rows + columns - level) / 2).astype(int)
        rows, deviations = columns + level, [max(deviations)] * 2
    scene = replace(scene, ground=replace(scene.ground, offsets=(rows, columns)))
    return scene, (Spread(rows.mean() * STEP, deviations[0]), Spread(columns.mean() * STEP, deviations[1]))


def _log_volumes(informations: np.ndarray) -> np.ndarray:
    values, counts = np.unique(informations, return_counts=True)
    return np.log1p(_SPREADS[:, None] ** 2 * values) @ counts


def _newton_step(
    offsets: np.ndarray, surplus: np.ndarray, variance: np.ndarray, log_volumes: np.ndarray
) -> tuple[np.ndarray, Spread]:
    curvature = np.maximum(np.maximum(variance, np.abs(surplus) / constants.LONGEST_STEP), 1e-12)
    targets = offsets * STEP + surplus / curvature
    weights = curvature / (1 + _SPREADS[:, None] ** 2 * curvature)
    centres = weights @ targets / weights.sum(axis=1)
    misfits = weights @ targets**2 - centres**2 * weights.sum(axis=1)
    best = np.argmin(misfits + log_volumes)
    centre, deviation = centres[best], _SPREADS[best]
    shrunk = centre + deviation**2 * weights[best] * (targets - centre)
    offsets = np.clip(np.round(shrunk / STEP), -FARTHEST, FARTHEST).astype(np.int64)
    return offsets, Spread(float(offsets.mean() * STEP), float(deviation))
