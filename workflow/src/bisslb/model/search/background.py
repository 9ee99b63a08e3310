"""The base rates: an offset for each row and each column, shrunk as far as the data allow."""

from typing import NamedTuple

import numpy as np

from bisslb.model.search.likelihood import line_moments
from bisslb.model.search.scene import STEP, Scene, Side

_SPREADS = np.concatenate(([0.0], 0.04 * 1.35 ** np.arange(17)))
_LONGEST_STEP = 1.5  # Newton's step overshoots for a line with few ones
_LOWEST, _HIGHEST = round(-18 / STEP), round(18 / STEP)


class Spread(NamedTuple):
    """The normal prior of one side's offsets; with ``deviation`` 0 they all equal ``centre``."""

    centre: float
    deviation: float


def information(side: Side, n_across: int) -> np.ndarray:
    """How precisely each line's own cells fix its offset."""
    observed = n_across - np.diff(side.missing_start)
    rate = (np.diff(side.ones_start) + 0.5) / (observed + 1)
    return observed * rate * (1 - rate)


def offsets_log_prior(scene: Scene, spreads: tuple[Spread, Spread]) -> float:
    """The offsets' log prior, with Laplace's term for integrating them out: that lets the deviation be 0."""
    total = 0.0
    for axis, (centre, deviation) in enumerate(spreads):
        if deviation:
            side = scene.side(axis)
            total -= 0.5 * np.sum(((side.offsets * STEP - centre) / deviation) ** 2)
            total -= 0.5 * np.log1p(deviation**2 * information(side, scene.shape[1 - axis])).sum()
    return float(total)


def flat_background(scene: Scene) -> tuple[Scene, tuple[Spread, Spread]]:
    """The best background with one rate for all cells."""
    level = round(scene.rows.offsets.mean() + scene.columns.offsets.mean())
    scene = scene._replace(columns=_levelled(scene.columns, 0))
    for _ in range(30):
        scene = scene._replace(rows=_levelled(scene.rows, level))
        expected, variance, _ = line_moments(scene, 0)
        step = np.clip(
            (len(scene.rows.ones) - expected.sum()) / (variance.sum() + 1e-12), -_LONGEST_STEP, _LONGEST_STEP
        )
        before, level = level, int(np.clip(level + round(step / STEP), _LOWEST, _HIGHEST))
        if abs(level - before) <= 4:
            break
    return scene._replace(rows=_levelled(scene.rows, level)), (Spread(level * STEP, 0.0), Spread(0.0, 0.0))


def _levelled(side: Side, level: int) -> Side:
    n_lines = len(side.offsets)
    return side._replace(
        offsets=np.full(n_lines, level), levels=np.array([level]), level_of=np.zeros(n_lines, dtype=int)
    )


def refit_background(scene: Scene, sweeps: int) -> tuple[Scene, tuple[Spread, Spread]]:
    """Newton steps on the offsets, choosing each side's deviation along the way."""
    spreads = [Spread(0.0, 0.0)] * 2
    volumes = [_log_volumes(information(scene.side(axis), scene.shape[1 - axis])) for axis in (0, 1)]
    for _ in range(sweeps):
        largest_change = 0
        for axis in (1, 0):
            side = scene.side(axis)
            offsets, spreads[axis] = _newton_step(side, *line_moments(scene, axis)[:2], volumes[axis])
            largest_change = max(largest_change, np.abs(offsets - side.offsets).max())
            side = side.with_offsets(offsets)
            scene = scene._replace(columns=side) if axis else scene._replace(rows=side)
        if largest_change <= 2:
            break
    return _centred(scene, spreads[0], spreads[1])


def _log_volumes(informations: np.ndarray) -> np.ndarray:
    values, counts = np.unique(informations, return_counts=True)
    return np.log1p(_SPREADS[:, None] ** 2 * values) @ counts


def _newton_step(
    side: Side, expected: np.ndarray, variance: np.ndarray, log_volumes: np.ndarray
) -> tuple[np.ndarray, Spread]:
    current, surplus = side.offsets * STEP, np.diff(side.ones_start) - expected
    curvature = np.maximum(np.maximum(variance, np.abs(surplus) / _LONGEST_STEP), 1e-12)
    targets = current + surplus / curvature
    weights = curvature / (1 + _SPREADS[:, None] ** 2 * curvature)
    centres = weights @ targets / weights.sum(axis=1)
    misfits = weights @ targets**2 - centres**2 * weights.sum(axis=1)
    best = np.argmin(misfits + log_volumes)
    centre, deviation = centres[best], _SPREADS[best]
    shrunk = centre + deviation**2 * weights[best] * (targets - centre)
    offsets = np.clip(np.round(shrunk / STEP), _LOWEST, _HIGHEST).astype(np.int64)
    return offsets, Spread(float(offsets.mean() * STEP), float(deviation))


def _centred(scene: Scene, rows: Spread, columns: Spread) -> tuple[Scene, tuple[Spread, Spread]]:
    """Move the common level into the row offsets, where the paper has it."""
    shift = round(columns.centre / STEP)
    scene = scene._replace(
        rows=scene.rows._replace(offsets=scene.rows.offsets + shift, levels=scene.rows.levels + shift),
        columns=scene.columns._replace(offsets=scene.columns.offsets - shift, levels=scene.columns.levels - shift),
    )
    return scene, (
        rows._replace(centre=rows.centre + shift * STEP),
        columns._replace(centre=columns.centre - shift * STEP),
    )
