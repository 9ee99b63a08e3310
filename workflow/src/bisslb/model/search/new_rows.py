"""Place rows that the fit has not seen. The columns' parameters are held, and each row is taken by itself."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicHermiteSpline
from scipy.special import expit, softmax

from bisslb.model.search import constants
from bisslb.model.search.blocks.ground import STEP, Ground
from bisslb.model.search.blocks.likelihood import line_gains, line_moments
from bisslb.model.search.blocks.scene import NO_MEMBERS, Block, Scene, nearest_grade, signs
from bisslb.model.search.blocks.state import State
from bisslb.model.search.effort import Effort
from bisslb.model.search.pattern import both_sides
from bisslb.model.search.prediction import Predictor, block_effects, factored
from bisslb.validation import Cells

if TYPE_CHECKING:
    from bisslb.model.search.estimator import BiSSLBSearch

_SHIFTS = np.arange(-160, 161) / 8  # a row's log likelihood is worked out at these offsets, and interpolated
_SWEEPS = 5


class Placing(NamedTuple):
    """Each new row's probability of being in each bicluster (n × K), and what follows for its cells."""

    memberships: np.ndarray
    predictor: Predictor


class _Shift(NamedTuple):
    """For each row: the likeliest offset, the variance of that, and the log likelihood with the offset summed out."""

    value: np.ndarray
    variance: np.ndarray
    log_likelihood: np.ndarray


def placed(model: "BiSSLBSearch", cells: Cells) -> Placing:
    """First in the groups and then in the blocks, as in the fit."""
    memberships, groups = np.zeros((cells.shape[0], model.n_biclusters_)), np.flatnonzero(model.graded_)
    ground = Ground.level(both_sides(*cells), False, Effort()).with_offsets(1, np.rint(model.nu_ / STEP).astype(int))
    centres, deviation = np.full(cells.shape[0], model.mu_.mean()), model.mu_.std() + STEP
    factors: tuple[np.ndarray, ...] = ()
    if model.group_axis_ == "rows":
        leaves, centres, deviation = _leaves(model, cells)
        homes = model.leaf_probabilities_.argmax(axis=0) == np.arange(len(leaves))[:, None]
        memberships[:, groups] = np.minimum(leaves.T @ (homes @ model.rows_[groups].T), 1)
        ground, factors = (
            ground.with_groups(0, leaves.argmax(axis=0), model.leaf_effects_),
            (leaves, model.leaf_effects_),
        )
    elif model.group_axis_ == "columns":
        for k in groups.tolist():
            memberships[:, k] = _marks(model, cells, k)
        homes, offsets = model.leaf_probabilities_.argmax(axis=0), _shift(cells, model.nu_, centres, deviation).value
        shifts = (
            _shift(_within(cells, homes == leaf), model.nu_[homes == leaf], offsets, effects.std() + STEP)
            for leaf, effects in enumerate(model.leaf_effects_)
        )
        effects = np.array([shift.value for shift in shifts]) - offsets
        ground, factors = ground.with_groups(1, homes, effects), (effects, model.leaf_probabilities_)
    sides = [(k, model.A_[:, k], model.B_[:, k]) for k in np.flatnonzero(~model.graded_).tolist()]
    sides += [(k, b, a) for k, a, b in sides if model.network_ and not np.array_equal(a, b)]
    scene = State.empty(ground.with_offsets(0, np.rint(centres / STEP).astype(int))).scene
    scene, blocks, chances = _in_blocks(replace(scene, additive=model.overlap_ == "sum"), sides, centres, deviation)
    loadings = []
    for (k, _, across), block, chance in zip(sides, blocks, chances, strict=True):
        memberships[:, k], own = np.maximum(memberships[:, k], chance), np.zeros(cells.shape[0])
        own[block.rows >> 1] = signs(block.rows) * np.abs(across).max()
        loadings.append((own, across))
    left, right = factored(scene.ground.offsets[0] * STEP, model.nu_, *factors)
    effects = block_effects(loadings, cells.shape, scene.additive)
    return Placing(memberships, Predictor(left, right, effects, sparse.csr_array(cells.shape)))


def _leaves(model: "BiSSLBSearch", cells: Cells) -> tuple[np.ndarray, np.ndarray, float]:
    """Each row's probability of each finest group; and the centre, for each row, and deviation of its offset."""
    fitted = model.leaf_probabilities_
    sizes = fitted.sum(axis=1)
    centres = fitted @ model.mu_ / sizes
    deviation = (model.mu_ - centres @ fitted).std() + STEP
    scores = [
        _shift(cells, model.nu_ + effects, np.full(cells.shape[0], centre), deviation).log_likelihood
        for effects, centre in zip(model.leaf_effects_, centres, strict=True)
    ]
    leaves = softmax(scores + np.log(sizes)[:, None], axis=0)
    return leaves, centres @ leaves, deviation


def _marks(model: "BiSSLBSearch", cells: Cells, k: int) -> np.ndarray:
    """The probability that each row marks the k-th bicluster, a group of columns.

    A row's logits differ between the group and the rest of its parent. The fitted rows' differences are the prior.
    """
    inside = model.columns_[k]
    sides = inside, (model.columns_[model.parent_[k]] if model.parent_[k] >= 0 else True) & ~inside
    centres = np.full(cells.shape[0], model.mu_.mean())
    first, second = (_shift(_within(cells, side), model.nu_[side], centres, 5.0) for side in sides)
    weights = [model.leaf_probabilities_[:, side].mean(axis=1) for side in sides]
    differences, kind = np.unique(np.round((weights[0] - weights[1]) @ model.leaf_effects_, 1), return_inverse=True)
    misfits = ((first.value - second.value)[:, None] - differences) ** 2 / (first.variance + second.variance)[:, None]
    counts = np.bincount(kind)
    return softmax(np.log(counts) - misfits / 2, axis=1) @ (np.bincount(kind, model.row_probabilities_[k]) / counts)


def _in_blocks(
    scene: Scene, sides: list[tuple[int, np.ndarray, np.ndarray]], centres: np.ndarray, deviation: float
) -> tuple[Scene, list[Block], np.ndarray]:
    """Update the rows' offsets and their places in each block in turn. ``sides`` have the blocks' fitted loadings."""
    blocks, prior_odds, chances = [], [], np.zeros((len(sides), scene.shape[0]))
    for _, own, across in sides:
        columns, counts = np.flatnonzero(across), np.array([np.sum(own > 0), np.sum(own < 0)])
        blocks.append(Block(NO_MEMBERS, 2 * columns + (across[columns] < 0), nearest_grade(np.abs(across).max() ** 2)))
        prior_odds.append(np.where(counts, np.log(counts + 1e-9) - np.log(len(own) - counts.sum() + 1), -np.inf))
    for _ in range(_SWEEPS):
        for place, block in enumerate(blocks):
            gains = line_gains(scene.with_blocks(blocks).without([place]), 1, block.columns, block.grade)
            plus, minus = gains + prior_odds[place][:, None]
            chances[place] = expit(np.logaddexp(plus, minus))
            rows = np.flatnonzero(chances[place] > 0.5)
            blocks[place] = block._replace(rows=2 * rows + (minus > plus)[rows])
        offsets, (expected, variance) = scene.ground.offsets[0] * STEP, line_moments(scene.with_blocks(blocks), 0)
        slope = scene.ground.matrix[0].ones.counts - expected - (offsets - centres) / deviation**2
        offsets += np.clip(slope / (variance + deviation**-2), -constants.LONGEST_STEP, constants.LONGEST_STEP)
        scene = replace(scene, ground=scene.ground.with_offsets(0, np.rint(offsets / STEP).astype(int)))
    return scene, blocks, chances


def _within(cells: Cells, columns: np.ndarray) -> Cells:
    return Cells(*(pattern[:, np.flatnonzero(columns)] for pattern in cells))


def _shift(cells: Cells, logits: np.ndarray, centres: np.ndarray, deviation: float) -> _Shift:
    """Of rows whose cells have these logits plus an offset, which has a normal prior."""
    levels, counts = np.unique(np.round(logits / STEP) * STEP, return_counts=True)
    rates, totals = expit(levels + _SHIFTS[:, None]), np.diff(cells.ones.indptr)
    tables = np.logaddexp(0, levels + _SHIFTS[:, None]) @ counts, rates @ counts, (rates * (1 - rates)) @ counts
    # Gaps are left out exactly at the rows' typical offset; the change from there shrinks with the share of gaps.
    typical = np.median(centres)
    seen = 1 - cells.missing @ expit(logits + typical) / (expit(logits + typical).sum() + 1e-300)
    value = centres.copy()
    for _ in range(20):
        means, variances = (seen * np.interp(value, _SHIFTS, table) for table in tables[1:])
        variance = 1 / (variances + deviation**-2)
        value += np.clip(variance * (totals - means - (value - centres) / deviation**2), -1, 1)
    costs = CubicHermiteSpline(_SHIFTS, *tables[:2])
    zeros = np.logaddexp(0, logits + typical)
    fit = (
        cells.ones @ logits
        + totals * value
        - zeros.sum()
        + cells.missing @ zeros
        - seen * (costs(value) - costs(typical))
    )
    return _Shift(value, variance, fit - ((value - centres) / deviation) ** 2 / 2 + np.log(variance) / 2)
