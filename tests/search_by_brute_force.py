"""The blocks' model as docs/search.md states it, cell by cell and with none of the package's kernels."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.stats import hypergeom

from bisslb.model.search.background import STEP, Background
from bisslb.model.search.blocks.model import AMPLITUDES, Block
from bisslb.model.search.blocks.offsets import OffsetPrior
from bisslb.model.search.blocks.state import State
from bisslb.model.search.budget import Budget
from bisslb.model.search.pattern import both_sides
from bisslb.validation import as_cells

FEES = {"raised": (1, 1), "lowered": (2, 4), "rows": (3, 5), "columns": (3, 5), "both": (2, 2)}


def empty_state(values, symmetric=False):
    return State.empty(Background.level(both_sides(*as_cells(values)), symmetric, Budget()))


def random_case(seed, shape=(7, 9), n_blocks=3):
    """A matrix with missing cells, and an arbitrary state for it: without groups, or with some on either side."""
    rng = np.random.default_rng(seed)
    values = (rng.random(shape) < 0.45).astype(float)
    values[rng.random(shape) < 0.1] = np.nan
    model = empty_state(values).model
    background = replace(model.background, offsets=(rng.integers(-70, -20, shape[0]), rng.integers(-20, 20, shape[1])))
    if (axis := seed % 3) < 2:
        background = background.with_effects(
            axis, rng.permutation(shape[axis]) % 3, rng.normal(size=(3, shape[1 - axis]))
        )
    model = replace(model, background=background, additive=bool(rng.integers(2)))
    blocks = [Block(*(_random_codes(rng, n) for n in shape), int(rng.integers(25))) for _ in range(n_blocks)]
    return values, State.of(model, blocks, (OffsetPrior(-1.5, 0.6, 0.1), OffsetPrior(0.0, 0.4)))


def _random_codes(rng, n_lines):
    lines = np.sort(rng.choice(n_lines, rng.integers(2, min(n_lines, 7)), replace=False))
    return 2 * lines + (rng.random(len(lines)) < rng.choice([0, 0.4, 1]))


def loadings(codes, n_lines):
    vector = np.zeros(n_lines, dtype=int)
    vector[codes // 2] = np.where(codes % 2, -1, 1)
    return vector


def codes_of(vector):
    return np.array([2 * line + (sign < 0) for line, sign in enumerate(vector) if sign], dtype=np.int64)


def logits(model, blocks):
    n_rows, n_columns = model.shape
    effects = [np.zeros(model.shape)]
    for rows, columns, grade in blocks:
        effects.append(AMPLITUDES[grade] * STEP * np.outer(loadings(rows, n_rows), loadings(columns, n_columns)))
    largest = np.max(effects, axis=0)
    total = np.sum(effects, axis=0) if model.additive else np.where(largest > 0, largest, np.min(effects, axis=0))
    (mu, nu), (of_rows, of_columns) = model.background.offsets, model.background.groupings
    groups = of_columns.effects[of_rows.group_of] + of_rows.effects[of_columns.group_of].T
    return (mu[:, None] + nu + groups) * STEP + total


def log_likelihood(values, model, blocks):
    cells = logits(model, blocks)
    return np.nansum(values * cells - np.logaddexp(0, cells))


def parts(codes):
    return [part for sign in (0, 1) if (part := {code // 2 for code in codes.tolist() if code % 2 == sign})]


def part_cost(size, n_lines):
    """Under the prior before anything is learnt: a size with probability ∝ 1/size, then any subset."""
    return math.log(math.comb(n_lines, size) * size * sum(1 / n for n in range(1, n_lines + 1)))


def kind(block):
    mixed = len(parts(block.rows)) == 2, len(parts(block.columns)) == 2
    uniform = "raised" if block.rows[0] % 2 == block.columns[0] % 2 else "lowered"
    return {(True, True): "both", (True, False): "rows", (False, True): "columns", (False, False): uniform}[mixed]


def blocks_log_prior(model, blocks):
    kinds = [kind(block) for block in blocks]
    n_pairs = kinds.count("both")
    cost = 10 * model.additive + sum(FEES[k][0] for k in kinds) + sum(FEES[k][1] for k in set(kinds))
    cost += sum(model.costs.grades[block.grade] * (1 + (kind(block) == "both")) for block in blocks)
    if n_pairs:
        n_halves = kinds.count("raised") + 2 * n_pairs
        ways = math.comb(n_halves, 2 * n_pairs) * math.prod(range(1, 2 * n_pairs, 2))
        cost += max(n_pairs, math.log(ways))
    for axis, n_lines in enumerate(model.shape):
        sets = [part for block in blocks for part in parts(block.members(axis))]
        cost += sum(model.costs.parts[axis][len(part)] for part in sets)
        links = np.zeros((len(sets), len(sets)))
        for (a, first), (b, second) in itertools.combinations(enumerate(sets), 2):
            if len(first & second) > len(first) * len(second) / n_lines:
                by_chance = hypergeom.pmf(len(first & second), n_lines, len(first), len(second))
                links[a, b] = min(math.log(by_chance * min(len(first), len(second)) * len(sets)), 0)
        cost += minimum_spanning_tree(links).sum()
    return -cost


def uncertainty(values, model, blocks, place):
    block, total = blocks[place], 0.0
    for axis, n_lines in enumerate(model.shape):
        vector = loadings(block.members(axis), n_lines)
        for line in range(n_lines):
            outside, weights = np.where(np.arange(n_lines) == line, 0, vector), []
            for sign in {0, *vector.tolist()}:
                codes = codes_of(np.where(np.arange(n_lines) == line, sign, outside))
                variant = block._replace(**{("rows", "columns")[axis]: codes})
                weight = log_likelihood(values, model, [*blocks[:place], variant, *blocks[place + 1 :]])
                weights.append(weight - sum(model.costs.parts[axis][len(part)] for part in parts(codes)))
            total += np.logaddexp.reduce(weights) - max(weights)
    return total


def offsets_log_prior(values, state):
    total = 0.0
    for axis, (centre, deviation, tail_share) in enumerate(state.offset_priors):
        if not deviation and not tail_share:
            continue
        observed = (~np.isnan(values)).sum(axis=1 - axis)
        rate = (np.nansum(values, axis=1 - axis) + 0.5) / (observed + 1)
        squares, density = (state.model.background.offsets[axis] * STEP - centre) ** 2, 0
        for weight, variance in ((1 - tail_share, deviation**2), (tail_share, deviation**2 + 4)):
            volume = np.sqrt(1 + variance * observed * rate * (1 - rate))
            density += weight * np.exp(-squares / (2 * max(variance, STEP**2))) / volume
        total += np.log(density).sum()
    return total


def objective(values, state):
    model, blocks = state.model, state.blocks
    posterior = log_likelihood(values, model, blocks) + blocks_log_prior(model, blocks)
    return (
        posterior
        + offsets_log_prior(values, state)
        + sum(uncertainty(values, model, blocks, k) for k in range(len(blocks)))
    )
