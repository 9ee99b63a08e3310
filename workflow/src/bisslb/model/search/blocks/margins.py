"""Judge blocks given the margins: with a free offset for every line, whatever the offsets' distribution.

The search shrinks the offsets under a prior. Where that prior is wrong, a block can stand in for them. So each block is
tried again in a small table that has its own lines one by one, and the other lines pooled by their numbers of ones.

Every row and column of that table gets a free offset, and a column one for each batch and group. The block's gain is
the rise in the likelihood given the margins, under the least favourable of ``LINKS``. The free offsets take something
from a true block as well. That is given back by making members that stand out by their margins cheaper to name.
"""

from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import entr, ndtri
from scipy.stats import rankdata

from bisslb.model.search import constants
from bisslb.model.search.background import STEP
from bisslb.model.search.base_rates import logistic, logit
from bisslb.model.search.blocks.likelihood import window
from bisslb.model.search.blocks.model import AMPLITUDES, Block, BlockModel, signs
from bisslb.model.search.blocks.prior import own_cost
from bisslb.model.search.blocks.refinement import overlaid
from bisslb.model.search.blocks.state import State
from bisslb.model.search.pattern import TINY, Lines


def _count_above_zero(sums: np.ndarray) -> np.ndarray:
    return -np.expm1(-np.exp(np.minimum(sums, 3)))


def _product_of_rates(sums: np.ndarray) -> np.ndarray:
    """With the corner at 1 rounded off, so that a zero in a full cell is not impossible."""
    return np.exp(np.minimum(sums, 0)) - 0.02 * np.exp(np.minimum(20 * sums, -np.minimum(sums, 50)))


# How the sum of a row's and a column's offset becomes a rate.
Link = Callable[[np.ndarray], np.ndarray]
LINKS: tuple[Link, ...] = (logistic, _count_above_zero, _product_of_rates)
_MOST_SWEEPS = 40
_SLOPES = np.outer([1, -1], 2.0 ** np.arange(-2, 5)).reshape(-1, 1)  # of membership on the margins, each as likely


def judged(state: State, has_groups: bool) -> tuple[State, list[float]]:
    """``state`` without the blocks that the margins explain, and the evidence of those that stay."""
    evidence = np.zeros(len(state.blocks))
    if state.blocks:
        margins = Margins(state.model, state.model.background.matrix)
        evidence = np.array([margins.evidence(state, block) for block in state.blocks])
        if not has_groups and evidence.max() <= constants.FIRST_FEE:
            return State.of(state.model, [], state.offset_priors), []
    is_doubtful = evidence <= 0
    while state.blocks:
        # Blocks inflate each other's margins. Once there is surely something to find, their cells are left out.
        if is_doubtful.any():
            margins = Margins(state.model, state.model.uncovered())
            evidence[is_doubtful] = [margins.evidence(state, block) for block in compress(state.blocks, is_doubtful)]
        if (stays := evidence > 0).all():
            break
        state = State.of(state.model, list(compress(state.blocks, stays)), state.offset_priors)
        evidence, is_doubtful = evidence[stays], is_doubtful[stays]
    return state, evidence.tolist()


class Table(NamedTuple):
    """Ones among observed cells. The block's lines come first, and then the pools.

    Each class of rows, such as a batch, has its own offsets for the columns. ``classes`` is classes × rows.
    """

    ones: np.ndarray
    observed: np.ndarray
    classes: np.ndarray

    def fit(self, link: Link, effects: np.ndarray) -> tuple[float, np.ndarray]:
        """With these effects on the block's logits: the log likelihood given the margins, and the block's rates."""
        n_rows, n_columns = effects.shape
        odds_ratios = np.ones(self.ones.shape)
        odds_ratios[:n_rows, :n_columns] = np.exp(effects)

        def rates_at(sums: np.ndarray) -> np.ndarray:
            base = link(sums)
            return base * odds_ratios / (1 + base * (odds_ratios - 1))

        def moments(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            """Each cell's rate, its expected ones, and how fast those rise with an offset."""
            rates = rates_at(sums)
            return rates, self.observed * rates, self.observed * (rates_at(sums + 0.01) - rates) * 100

        def steps(ones: np.ndarray, expected: np.ndarray, observed: np.ndarray, slopes: np.ndarray) -> np.ndarray:
            """Newton's method on the logit of each line's share of ones, which is nearly linear in its offset."""
            shares = np.minimum(np.maximum(np.array([ones, expected]) / observed, TINY), 1 - TINY)
            target, present = np.log(shares / (1 - shares))
            slopes = np.maximum(slopes / (observed * shares[1] * (1 - shares[1])), 0.3)
            return np.minimum(np.maximum((target - present) / slopes, -3), 3)

        by_row = self.ones.sum(axis=1), self.observed.sum(axis=1) + TINY
        by_column = self.classes @ self.ones, self.classes @ self.observed + TINY
        sums = np.log((by_row[0] + TINY) / by_row[1])[:, None] + np.zeros(self.ones.shape[1])
        for _ in range(_MOST_SWEEPS):
            rates, expected, slopes = moments(sums)
            sums += self.classes.T @ steps(by_column[0], self.classes @ expected, by_column[1], self.classes @ slopes)
            rates, expected, slopes = moments(sums)
            surplus = by_row[0] - expected.sum(axis=1)
            if surplus**2 @ (1 / (slopes.sum(axis=1) + 0.5)) < 0.02:
                break
            sums += steps(by_row[0], expected.sum(axis=1), by_row[1], slopes.sum(axis=1))[:, None]
        rates = np.minimum(np.maximum(rates, TINY**2), 1 - TINY**2)
        variances = self.observed * rates * (1 - rates)
        own = np.append(variances[:n_rows].sum(axis=1), self.classes @ variances[:, :n_columns])
        fit = np.sum(self.ones * np.log(rates) + (self.observed - self.ones) * np.log1p(-rates))
        return fit + np.log(own + 1 / (2 * np.pi)).sum() / 2, rates[:n_rows, :n_columns]


class Margins:
    """A matrix's lines, pooled by their class and their rate of ones. Pairs are (rows, columns)."""

    def __init__(self, model: BlockModel, matrix: tuple[Lines, Lines]) -> None:
        self.matrix, self.class_of = matrix, [grouping.group_of for grouping in model.background.groupings]
        self.pool_of = []
        for side, class_of in zip(matrix, self.class_of, strict=True):
            rates = (side.ones.counts + 0.1) / (side.shape[1] - side.missing.counts + 0.2)
            self.pool_of.append(np.unique(1000 * class_of + np.rint(2 * logit(rates)), return_inverse=True)[1])
        self._patterns = [[pattern.as_array() for pattern in side] for side in matrix]
        self._pools = [_indicators(pool_of) for pool_of in self.pool_of]
        # The ones, and the missing cells, of each pool of rows in each pool of columns.
        budget, rows, columns = model.background.budget, *self._pools
        self._totals = np.array([rows @ pattern.dot(columns.toarray(), budget).T for pattern in matrix[0]])

    def evidence(self, state: State, block: Block) -> float:
        """That of one of the state's blocks, less what the margins explain of it."""
        rest, evidence = state.model_without([block]), state.evidence(block)
        lines, directions = _window_of(rest, block)
        values, others = window(rest, *lines)
        if values.size <= 4:
            return 0.0  # some two of many rare columns always have their two ones in the same rows
        if _is_plain(state, values, directions):
            return evidence
        table = self._table(lines, values)
        effects = overlaid(others, directions * AMPLITUDES[block.grade] * STEP, rest.additive)
        saving = sum(self._saving(axis, block, lines[axis], table) for axis in _sides_named(rest, block))
        table, effects, others = self._by_class(table, lines, effects, others)
        held_gain, uncertainty = state.assessment(block)
        # The evidence has a saving for lines shared with other blocks. A line can be named for less only once.
        cost = min(own_cost(rest, block) - saving, held_gain + uncertainty - evidence)
        for link in LINKS:
            without, rates = table.fit(link, others)
            gain = (table.fit(link, effects)[0] - without) / (1 + rest.background.symmetric)
            evidence = min(evidence, gain + uncertainty - cost)
            # The links differ by about the rate itself, so they seldom matter where ones are rare.
            ones = table.ones[: rates.shape[0], : rates.shape[1]]
            if not 0 < evidence < np.sum(np.abs(ones - rates) * rates):
                break
        return evidence

    def _table(self, lines: list[np.ndarray], values: np.ndarray) -> Table:
        own = [self._pools[axis][:, lines[axis]].toarray() for axis in (0, 1)]
        layers = []
        for layer, inside in enumerate((values == 1, np.isnan(values))):
            rows, columns = (self._patterns[axis][layer][lines[axis]] for axis in (0, 1))
            counted = rows[:, lines[1]].toarray()
            right = (rows @ self._pools[1].T).toarray() - counted @ own[1].T
            below = (self._pools[0] @ columns.T).toarray()
            corner = self._totals[layer] - own[0] @ right - below @ own[1].T
            layers.append(np.block([[inside, right], [below - own[0] @ counted, corner]]))
        sizes = [
            np.append(np.ones(len(lines[axis])), np.bincount(self.pool_of[axis]) - own[axis].sum(axis=1))
            for axis in (0, 1)
        ]
        return Table(layers[0], np.outer(*sizes) - layers[1], np.ones((1, len(sizes[0]))))

    def _by_class(
        self, table: Table, lines: list[np.ndarray], effects: np.ndarray, others: np.ndarray
    ) -> tuple[Table, np.ndarray, np.ndarray]:
        """With the side that has classes as rows, and only the classes that the block touches."""
        axis = int(self.class_of[1].any())
        if axis:
            table, effects, others = Table(table.ones.T, table.observed.T, table.classes), effects.T, others.T
        of_pools = np.zeros(self._pools[axis].shape[0], dtype=int)
        of_pools[self.pool_of[axis]] = self.class_of[axis]
        own = self.class_of[axis][lines[axis]]
        classes = np.append(own, of_pools) == np.unique(own)[:, None]
        kept = classes.any(axis=0)
        return Table(table.ones[kept], table.observed[kept], classes[:, kept].astype(float)), effects, others

    def _saving(self, axis: int, block: Block, lines: np.ndarray, table: Table) -> float:
        """Given the margins, members that stand out by their numbers of ones are cheaper to name."""
        side = self.matrix[axis]
        ones, observed = side.ones.counts.astype(float), side.shape[1] - side.missing.counts.astype(float)
        ones[lines], observed[lines] = (cells.sum(axis=1 - axis)[: len(lines)] for cells in table[:2])
        scores = ndtri(rankdata((ones + 0.1) / (observed + 0.2)) / (len(ones) + 1))
        return sum(naming_saving(scores, codes >> 1) for codes in block.parts(axis).values())


def naming_saving(scores: np.ndarray, members: np.ndarray) -> float:
    """The log Bayes factor of a logistic regression of membership on ``scores``, against members drawn evenly."""
    steps = np.rint(8 * scores).astype(int)
    totals = np.bincount(steps - steps.min())
    chosen, share = np.bincount(steps[members] - steps.min(), minlength=len(totals)), len(members) / len(scores)
    logits = _SLOPES * (
        np.arange(len(totals)) + steps.min() - np.quantile(steps, [1 - share, share]).repeat(7)[:, None]
    )
    logits /= 8
    for _ in range(constants.ITERATIONS):
        rates = logistic(logits)
        step = (len(members) - rates @ totals) / (rates * (1 - rates) @ totals + TINY)
        logits += np.clip(step, -constants.LONGEST_STEP, constants.LONGEST_STEP)[:, None]
    gains = logits @ chosen - np.logaddexp(0, logits) @ totals + len(scores) * (entr(share) + entr(1 - share))
    return float(np.logaddexp(0, np.logaddexp.reduce(gains) - np.log(len(gains))) - np.log(2))


def _indicators(pool_of: np.ndarray) -> sparse.csc_array:
    return sparse.csc_array((np.ones(len(pool_of)), (pool_of, np.arange(len(pool_of)))))


def _window_of(model: BlockModel, block: Block) -> tuple[list[np.ndarray], np.ndarray]:
    """The block's rows and columns, and the sign of its effect on their cells; in a network, with its mirror image."""
    if not model.background.symmetric:
        return [block.rows >> 1, block.columns >> 1], np.outer(signs(block.rows), signs(block.columns))
    nodes = np.union1d(block.rows, block.columns)
    linked = np.outer(np.isin(nodes, block.rows), np.isin(nodes, block.columns))
    return [nodes >> 1] * 2, (linked | linked.T).astype(int)


def _sides_named(model: BlockModel, block: Block) -> tuple[int, ...]:
    return (0,) if model.background.symmetric and block.is_own_mirror else (0, 1)


def _is_plain(state: State, values: np.ndarray, directions: np.ndarray) -> bool:
    """Whether the block is nearly full, on a background in which all lines have one rate.

    Such a block makes the margins by itself, so they would explain it away however clear it is.
    """
    is_even = all(
        prior.deviation <= constants.SLIGHT_DEVIATION and not prior.tail_share for prior in state.offset_priors
    )
    has_classes = any(grouping.group_of.any() for grouping in state.model.background.groupings)
    # Rows that have a one in either of two common columns would make a block that is half full.
    has_size = (
        min(values.shape) >= constants.FEW_ROWS and max(np.divide(values.shape, state.model.shape)) <= constants.PLAIN
    )
    seen = (directions != 0) & ~np.isnan(values)
    return (
        is_even and has_size and not has_classes and np.mean(values[seen] == (directions[seen] > 0)) > constants.PLAIN
    )
