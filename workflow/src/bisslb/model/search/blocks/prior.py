"""The prior on the set of blocks. Costs are minus log probabilities.

docs/search.md lists the costs. Three of them decide what comes back:

- Links make it cheap to share lines; see ``links``.
- The fitted sizes choose between covers of the same cells. An L-shaped area is two blocks in two ways, and the one
  whose sizes resemble the other blocks' wins.
- Pairing keeps unrelated blocks on a sparse background from being joined as the halves of a signed one. A lower price
  finds more true pairs where ones are rare, but also joins unrelated blocks in ordinary sparse data.
"""

import math

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.background import Background
from bisslb.model.search.blocks.links import link_savings
from bisslb.model.search.blocks.model import (
    AMPLITUDES,
    MIXED_BOTH,
    RAISED,
    Block,
    BlockModel,
    Costs,
    Members,
    n_negative,
)

_KIND_FEES, _ENTRY_FEES = np.array(constants.KIND_FEES), np.array(constants.ENTRY_FEES)
ONLY_RAISED = np.where(np.arange(len(_KIND_FEES)) == RAISED, 0, np.inf)  # added to the kinds' costs, it bars the rest


def fitted_costs(background: Background, blocks: list[Block]) -> Costs:
    """The costs of sizes and amplitudes, fitted to ``blocks``."""
    sizes = [part_sizes(blocks, axis) for axis in (0, 1)]
    if background.symmetric:
        sizes = [np.concatenate((sizes[0], part_sizes([block for block in blocks if not block.is_own_mirror], 1)))] * 2
    rows, columns = (
        part_costs(background.log_factorials[: n + 1], seen) for n, seen in zip(background.shape, sizes, strict=True)
    )
    kinds = next_kind_costs(background, np.bincount([block.kind for block in blocks], minlength=len(_KIND_FEES)))
    return Costs((rows, columns), grade_costs(np.array([block.grade for block in blocks])), kinds)


def part_costs(log_factorials: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The cost of a part by its size: the Indian buffet's 1/n, mixed with a log-normal fitted to ``sizes``."""
    n = np.arange(1, len(log_factorials))
    probabilities = _mixture(np.log(n), 1 / n, np.log(sizes), constants.SIZE_SPREAD)
    return log_factorials[-1] - log_factorials - log_factorials[::-1] - np.concatenate(([0.0], np.log(probabilities)))


def grade_costs(grades: np.ndarray) -> np.ndarray:
    """The cost of each amplitude: log-uniform, mixed with a log-normal fitted to ``grades``."""
    every = np.arange(len(AMPLITUDES))
    return -np.log(_mixture(every, np.ones(len(every)), grades, constants.GRADE_SPREAD))


def _mixture(points: np.ndarray, broad: np.ndarray, seen: np.ndarray, guess: float) -> np.ndarray:
    broad = broad / broad.sum()
    if len(seen) < 2:
        return broad
    centre = np.median(seen)
    typical_deviation = 1.25 * np.minimum(np.abs(seen - centre), 3 * guess).mean()
    variance = (len(seen) * typical_deviation**2 + 2 * guess**2) / (len(seen) + 2)
    fitted = broad * np.exp(-0.5 * (points - centre) ** 2 / variance)
    weight = min((len(seen) - 1) / (len(seen) + 1), 0.95)
    return weight * fitted / fitted.sum() + (1 - weight) * broad


def part_sizes(blocks: list[Block], axis: int) -> np.ndarray:
    sizes = np.array([np.bincount(block.members(axis) & 1, minlength=2) for block in blocks], dtype=int).ravel()
    return sizes[sizes > 0]


def next_kind_costs(background: Background, counts: np.ndarray) -> np.ndarray:
    """The least that a further block of each kind costs, beside ``counts`` of each. A network's are all raised."""
    if background.symmetric:
        return _ENTRY_FEES * (counts == 0) - math.log1p(counts[RAISED]) + ONLY_RAISED
    return _KIND_FEES + _ENTRY_FEES * (counts == 0) + (np.arange(len(counts)) == MIXED_BOTH)


def own_cost(model: BlockModel, block: Block) -> float:
    """The least that a further block costs if it is linked to no other."""
    kind = block.kind
    return model.costs.kinds[kind] + members_cost(model, block, kind)


def members_cost(model: BlockModel, block: Block, kind: int) -> float:
    cost = model.costs.grades[block.grade] * (1 + (kind == MIXED_BOTH))
    for axis in (0,) if model.background.symmetric and block.is_own_mirror else (0, 1):
        codes, costs = block.members(axis), model.costs.parts[axis]
        n = 0 if kind < 2 else n_negative(codes)
        cost += costs[n] + costs[len(codes) - n]
    return cost


def kinds_cost(background: Background, counts: np.ndarray) -> float:
    """The fees of so many blocks of each kind."""
    numbers = counts.tolist()
    if background.symmetric:
        # Every number of blocks is alike a priori, and K blocks can come in K! orders. So where a network is made of
        # cliques, even a triangle is believed.
        return constants.ENTRY_FEES[RAISED] * (numbers[RAISED] > 0) - math.lgamma(numbers[RAISED] + 1)
    fees = sum(
        n * fee + entry for n, fee, entry in zip(numbers, constants.KIND_FEES, constants.ENTRY_FEES, strict=True) if n
    )
    return fees + pairing_cost(numbers[MIXED_BOTH], numbers[RAISED] + 2 * numbers[MIXED_BOTH])


def pairing_cost(n_pairs: float, n_halves: float) -> float:
    """The cost of saying which raised halves belong together: the log of the number of ways.

    Among many blocks on a sparse background, some two always happen to have no ones between them.
    """
    if n_pairs == 0:
        return 0.0
    ways = math.lgamma(n_halves + 1) - math.lgamma(n_halves - 2 * n_pairs + 1) - math.lgamma(n_pairs + 1)
    return max(n_pairs, ways - n_pairs * math.log(2))


def savings(model: BlockModel) -> float:
    """What the links between the blocks that are switched on take off their costs."""
    (rows, columns), on = model.members, model.amplitudes > 0
    if not model.background.symmetric:
        return link_savings(model.background, 0, rows, on) + link_savings(model.background, 1, columns, on)
    return link_savings(
        model.background, 0, rows.followed_by(columns), np.concatenate((on, on & _differ(rows, columns)))
    )


def _differ(first: Members, second: Members) -> np.ndarray:
    """Which blocks' two sides are not the same set."""
    sizes, differ = np.diff(first.starts), np.diff(first.starts) != np.diff(second.starts)
    unequal = first.codes[np.repeat(~differ, sizes)] != second.codes[np.repeat(~differ, np.diff(second.starts))]
    differ[np.repeat(np.flatnonzero(~differ), sizes[~differ])[unequal]] = True
    return differ
