"""Place rows that the fit has not seen. The columns' parameters are held, and each row is taken by itself."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicHermiteSpline
from scipy.special import expit, softmax

from bisslb.model.search import constants
from bisslb.model.search.background import STEP, Background
from bisslb.model.search.base_rates import Strata, column_shifts
from bisslb.model.search.blocks.likelihood import line_gains, line_moments
from bisslb.model.search.blocks.model import NO_MEMBERS, Block, BlockModel, nearest_grade, signs
from bisslb.model.search.blocks.state import State
from bisslb.model.search.budget import Budget
from bisslb.model.search.codebook import level_factors, traits_of
from bisslb.model.search.fitted import Fitted
from bisslb.model.search.labels import labels_of_leaves, marked_groups, strongest_blocks
from bisslb.model.search.pattern import both_sides
from bisslb.model.search.prediction import Predictor, batch_term, block_effects, factored
from bisslb.model.search.traits import Traits
from bisslb.validation import Cells

_SHIFTS = np.arange(-160, 161) / 8  # a row's log likelihood is worked out at these offsets, and interpolated
_SWEEPS = 5


class Placing(NamedTuple):
    """Each new row's probability of being in each bicluster (n × K), its label, and what follows for its cells.

    ``leaves`` has its probability of each finest group (those × n), if the groups are of rows. Values have no
    ``predictor``.
    """

    memberships: np.ndarray
    labels: np.ndarray
    predictor: Predictor
    leaves: np.ndarray | None


class _Shift(NamedTuple):
    """For each row: the likeliest offset, the variance of that, and the log likelihood with the offset summed out."""

    value: np.ndarray
    variance: np.ndarray
    log_likelihood: np.ndarray


def placed(model: Fitted, cells: Cells, batches: np.ndarray) -> Placing:
    """First in the groups and then in the blocks, as in the fit. ``batches`` has a name for each row."""
    memberships, groups = np.zeros((cells.shape[0], len(model.rows_))), np.flatnonzero(model.graded_)
    batch_of, batch_effects = effects_of_batches(model, cells, batches)
    centres, deviation = np.full(cells.shape[0], model.mu_.mean()), model.mu_.std() + STEP
    terms, labels, leaves = [batch_term(batch_of, batch_effects)], None, None
    if model.group_axis_ == "rows":
        leaves, centres, deviation = in_leaves(model, cells, batch_of, batch_effects)
        homes = model.leaf_probabilities_.argmax(axis=0) == np.arange(len(leaves))[:, None]
        memberships[:, groups] = np.minimum(leaves.T @ (homes @ model.rows_[groups].T), 1)
        labels = labels_of_leaves(model)[leaves.argmax(axis=0)]
        terms.append((leaves, model.leaf_effects_))
    if model.codebook_:  # no blocks
        nothing = sparse.csr_array(cells.shape)
        predictor = Predictor(*factored(centres, model, terms), nothing, nothing, level_factors(model))
        return Placing(memberships, np.full(cells.shape[0], -1) if labels is None else labels, predictor, leaves)
    background = Background.level(both_sides(*cells), False, Budget()).with_logits(0, model.nu_)
    if leaves is not None:
        background = background.with_groups(0, leaves.argmax(axis=0), model.leaf_effects_, batch_of, batch_effects)
    elif model.group_axis_ == "columns":
        for k in groups.tolist():
            memberships[:, k] = _marks(model, cells, k)
        homes, offsets = model.leaf_probabilities_.argmax(axis=0), _shift(cells, model.nu_, centres, deviation).value
        shifts = (
            _shift(_within(cells, homes == leaf), model.nu_[homes == leaf], offsets, effects.std() + STEP)
            for leaf, effects in enumerate(model.leaf_effects_)
        )
        effects = np.array([shift.value for shift in shifts]) - offsets
        background = background.with_effects(1, homes, effects)
        terms.append((effects, model.leaf_probabilities_))
        labels = marked_groups(model, effects + offsets)
    else:
        background = background.with_effects(0, batch_of, batch_effects)
    sides = [(k, model.A_[:, k], model.B_[:, k]) for k in np.flatnonzero(~model.graded_).tolist()]
    sides += [(k, b, a) for k, a, b in sides if model.network_ and not np.array_equal(a, b)]
    fit = State.empty(background.with_offsets(0, np.rint(centres / STEP).astype(int))).model
    fit, blocks, chances = _in_blocks(replace(fit, additive=model.overlap_ == "sum"), sides, centres, deviation)
    loadings = []
    for (k, _, across), block, chance in zip(sides, blocks, chances, strict=True):
        memberships[:, k], own = np.maximum(memberships[:, k], chance), np.zeros(cells.shape[0])
        own[block.rows >> 1] = signs(block.rows) * np.abs(across).max()
        loadings.append((own, across))
    if labels is None:
        labels = strongest_blocks(memberships.T[model.main_] > 0.5)
    left, right = factored(fit.background.offsets[0] * STEP, model, terms)
    effects = block_effects(loadings, cells.shape, fit.additive)
    predictor = Predictor(left, right, effects, sparse.csr_array(cells.shape), level_factors(model))
    return Placing(memberships, labels, predictor, leaves)


def effects_of_batches(model: Fitted, cells: Cells, batches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row's batch, and each number's effects. Rows whose batch has no name get none.

    The effects of a batch that the fit has not seen are estimated from its rows, in turn with their groups. Their
    prior has the variance of the fitted batches' effects.
    """
    names, batch_of = np.unique(batches, return_inverse=True)
    effects, variances = np.zeros((len(names), len(model.nu_))), np.mean(model.batch_effects_**2, axis=0)
    for batch, name in enumerate(names.tolist()):
        if name in model.batches_:
            effects[batch] = model.batch_effects_[model.batches_.index(name)]
        elif name:
            own = _rows(cells, batch_of == batch)
            ones = own.ones.sum(axis=0) * model.trials_
            for _ in range(_SWEEPS):
                strata = _strata(model, own, effects[batch])
                effects[batch] = column_shifts(ones, strata, 1 / (variances + variances.mean() + 1e-9))
    return batch_of, effects


def in_leaves(
    model: Fitted, cells: Cells, batch_of: np.ndarray, batch_effects: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each row's probability of each finest group; and the centre, for each row, and deviation of its offset."""
    fitted = model.leaf_probabilities_
    sizes = fitted.sum(axis=1)
    centres = fitted @ model.mu_ / sizes
    deviation = (model.mu_ - centres @ fitted).std() + STEP
    scores, traits = np.empty((len(fitted), cells.shape[0])), traits_of(model)
    for batch, logits in enumerate(model.nu_ + batch_effects):
        own = _rows(cells, batch_of == batch)
        scores[:, batch_of == batch] = [
            _shift(own, logits + effects, np.full(own.shape[0], centre), deviation, traits).log_likelihood
            for effects, centre in zip(model.leaf_effects_, centres, strict=True)
        ]
    if model.codebook_ and traits.has_depth.all():
        scores[:, traits.totals(cells.ones) == 0] = 0  # a row without counts has no composition to go by
    leaves = softmax(scores + np.log(sizes)[:, None], axis=0)
    return leaves, centres @ leaves, deviation


def _strata(model: Fitted, cells: Cells, batch_effects: np.ndarray) -> Strata:
    """The rows of one batch by their finest groups, with logits that leave out the batch's effects."""
    weights, logits = np.ones((1, cells.shape[0])), model.nu_[None]
    if model.group_axis_:
        weights = in_leaves(model, cells, np.zeros(cells.shape[0], dtype=int), batch_effects[None])[0]
        logits = logits + model.leaf_effects_
    centres, deviation = np.full(cells.shape[0], model.mu_.mean()), model.mu_.std() + STEP
    traits = traits_of(model)
    offsets = np.array([_shift(cells, own + batch_effects, centres, deviation, traits).value for own in logits])
    sizes = weights.sum(axis=1, keepdims=True) + 1e-9
    levels = (weights * offsets).sum(axis=1, keepdims=True) / sizes
    return Strata((sizes - weights @ cells.missing) * traits.trials, logits + levels * traits.has_depth)


def _marks(model: Fitted, cells: Cells, k: int) -> np.ndarray:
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
    fit: BlockModel, sides: list[tuple[int, np.ndarray, np.ndarray]], centres: np.ndarray, deviation: float
) -> tuple[BlockModel, list[Block], np.ndarray]:
    """Update the rows' offsets and their places in each block in turn. ``sides`` have the blocks' fitted loadings."""
    blocks, prior_odds, chances = [], [], np.zeros((len(sides), fit.shape[0]))
    for _, own, across in sides:
        columns, counts = np.flatnonzero(across), np.array([np.sum(own > 0), np.sum(own < 0)])
        blocks.append(Block(NO_MEMBERS, 2 * columns + (across[columns] < 0), nearest_grade(np.abs(across).max() ** 2)))
        prior_odds.append(np.where(counts, np.log(counts + 1e-9) - np.log(len(own) - counts.sum() + 1), -np.inf))
    for _ in range(_SWEEPS):
        for place, block in enumerate(blocks):
            gains = line_gains(fit.with_blocks(blocks).without([place]), 1, block.columns, block.grade)
            plus, minus = gains + prior_odds[place][:, None]
            chances[place] = expit(np.logaddexp(plus, minus))
            rows = np.flatnonzero(chances[place] > 0.5)
            blocks[place] = block._replace(rows=2 * rows + (minus > plus)[rows])
        offsets, (expected, variance) = fit.background.offsets[0] * STEP, line_moments(fit.with_blocks(blocks), 0)
        slope = fit.background.matrix[0].ones.counts - expected - (offsets - centres) / deviation**2
        offsets += np.clip(slope / (variance + deviation**-2), -constants.LONGEST_STEP, constants.LONGEST_STEP)
        fit = replace(fit, background=fit.background.with_offsets(0, np.rint(offsets / STEP).astype(int)))
    return fit, blocks, chances


def _rows(cells: Cells, rows: np.ndarray) -> Cells:
    return cells if rows.all() else Cells(*(pattern[np.flatnonzero(rows)] for pattern in cells))


def _within(cells: Cells, columns: np.ndarray) -> Cells:
    return Cells(*(pattern[:, np.flatnonzero(columns)] for pattern in cells))


def _shift(
    cells: Cells, logits: np.ndarray, centres: np.ndarray, deviation: float, traits: Traits | None = None
) -> _Shift:
    """Of rows whose cells have these logits plus an offset, which has a normal prior."""
    traits = traits or Traits.binary(len(logits))
    levels, level_of = np.unique(np.round(logits / STEP) * STEP, return_inverse=True)
    counts, rates = np.bincount(level_of, traits.depth_trials), expit(levels + _SHIFTS[:, None])
    totals = traits.totals(cells.ones)
    tables = np.logaddexp(0, levels + _SHIFTS[:, None]) @ counts, rates @ counts, (rates * (1 - rates)) @ counts
    # Gaps are left out exactly at the rows' typical offset; the change from there shrinks with the share of gaps.
    typical = np.median(centres)
    expected = expit(logits + typical) * traits.depth_trials
    seen = 1 - cells.missing @ expected / (expected.sum() + 1e-300)
    value = centres.copy()
    for _ in range(20):
        means, variances = (seen * np.interp(value, _SHIFTS, table) for table in tables[1:])
        variance = 1 / (variances + deviation**-2)
        value += np.clip(variance * (totals - means - (value - centres) / deviation**2), -1, 1)
    costs = CubicHermiteSpline(_SHIFTS, *tables[:2])
    zeros = np.logaddexp(0, logits + typical * traits.has_depth) * traits.trials
    fit = (
        cells.ones @ (logits * traits.trials)
        + totals * value
        - zeros.sum()
        + cells.missing @ zeros
        - seen * (costs(value) - costs(typical))
    )
    return _Shift(value, variance, fit - ((value - centres) / deviation) ** 2 / 2 + np.log(variance) / 2)
