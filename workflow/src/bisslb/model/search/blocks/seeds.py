"""Where to look for a new bicluster: the seeder that suits the matrix, set to what has been found so far."""

import itertools
from collections.abc import Iterator

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.dense_seeds import DenseSeeder
from bisslb.model.search.blocks.likelihood import line_gains
from bisslb.model.search.blocks.model import Block, BlockModel, nearest_grade, opposed
from bisslb.model.search.blocks.prior import part_sizes
from bisslb.model.search.blocks.proposals import Start
from bisslb.model.search.blocks.sparse_seeds import SparseSeeder
from bisslb.model.search.blocks.state import State

_BATCH = 320  # chains that one thread takes at a time; fixed, so that the threads change nothing


def is_dense(model: BlockModel) -> bool:
    n_cells = model.shape[0] * model.shape[1]
    return (
        constants.DENSE_SHARE * n_cells <= len(model.background.matrix[0].ones.places)
        and n_cells <= constants.MOST_DENSE_CELLS
    )


def chain_seeds(state: State, axis: int, jitter: bool, rng: np.random.Generator) -> Iterator[Start]:
    """Chains grown along ``axis``, the most promising first. There are more where they are cheap, or have paid."""
    model, (grade, share) = state.model, _typical(state, axis)
    n_cells, n_ones = model.shape[0] * model.shape[1], len(model.background.matrix[0].ones.places)
    seeder: DenseSeeder | SparseSeeder
    if is_dense(model):
        # A step is a matrix product, which takes many cells in the time that it takes to follow a one.
        seeder, step_cost = DenseSeeder(model, axis, grade, share), n_cells / 200
    else:
        seeder, step_cost = SparseSeeder(model, axis, 0.5, share), min(n_ones**2 / n_cells, constants.MOST_FOLLOWED)
    n_chains = max(int(constants.SEEDING_COST / (step_cost + 100)), 16 * (len(state.blocks) + 2))
    starts = rng.permutation(model.shape[axis])[:n_chains]
    batches = np.array_split(starts, -(-len(starts) // _BATCH))
    jobs = list(zip(batches, rng.spawn(len(batches)), strict=True))
    chains = itertools.chain(*model.background.budget.map(lambda job: seeder.grow(*job, jitter), jobs))
    seen = set()
    for _, codes in sorted(chains, key=lambda chain: -chain[0]):
        if codes.tobytes() not in seen:
            seen.add(codes.tobytes())
            yield Start(axis, codes, grade)


def completion_seeds(state: State, halves: list[Block]) -> list[Start]:
    """For each raised block, its members on one side together with the lines most likely to be their opposites."""
    axis = int(state.model.shape[1] < state.model.shape[0])
    starts, gains = [], []
    for half in halves:
        model = state.model_without([half]) if state.holds(half) else state.model
        as_opposite = line_gains(model, 1 - axis, half.members(1 - axis), half.grade)[1]
        starts.append(np.argsort(-as_opposite, kind="stable")[: constants.CHAIN_LENGTH])
        gains.append(line_gains(model, axis, half.members(axis), half.grade)[::-1])
    chains = DenseSeeder(state.model, axis, *_typical(state, axis)).complete(np.array(starts), np.array(gains))
    return [
        Start(axis, opposed(half.members(axis), chain), half.grade) for half, chain in zip(halves, chains, strict=True)
    ]


def _typical(state: State, axis: int) -> tuple[int, float]:
    """The grade to look for, and the share of the lines across: a default, drawn towards what has been found."""
    n_across = state.model.shape[1 - axis]
    grade, size = nearest_grade(constants.TYPICAL_AMPLITUDE), min(0.05 * n_across, 25)
    if len(state.blocks) >= 3:
        grade = (grade + 2 * int(np.median([block.grade for block in state.blocks]))) // 3
        size = np.sqrt(size * np.median(part_sizes(state.blocks, 1 - axis)))
    return grade, size / n_across
