"""Where to look for a new bicluster: the seeder that suits the matrix, set to what has been found so far."""

from collections.abc import Iterator

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.dense_seeds import DenseSeeder
from bisslb.model.search.blocks.likelihood import line_gains
from bisslb.model.search.blocks.prior import part_sizes
from bisslb.model.search.blocks.proposals import Start
from bisslb.model.search.blocks.scene import Block, Scene, nearest_grade, opposed
from bisslb.model.search.blocks.sparse_seeds import SparseSeeder
from bisslb.model.search.blocks.state import State


def is_dense(scene: Scene) -> bool:
    n_cells = scene.shape[0] * scene.shape[1]
    return (
        constants.DENSE_SHARE * n_cells <= len(scene.ground.matrix[0].ones.places)
        and n_cells <= constants.MOST_DENSE_CELLS
    )


def chain_seeds(state: State, axis: int, jitter: float, rng: np.random.Generator) -> Iterator[Start]:
    """Chains grown along ``axis``, the most promising first. Growing them takes about half the effort left, at most."""
    scene, (grade, share), effort = state.scene, _typical(state, axis), state.scene.ground.effort
    seeder: DenseSeeder | SparseSeeder
    if is_dense(scene):
        seeder, batch = DenseSeeder(scene, axis, grade, share), constants.DENSE_BATCH
        most = np.clip(max(scene.shape[1 - axis], 16 * len(state.blocks)), batch, 4 * batch)
    else:
        seeder, batch = SparseSeeder(scene, axis, 0.5, share), constants.SPARSE_BATCH
        most = max(constants.SPARSE_CHAINS, 32 * len(state.blocks))
    starts = rng.permutation(scene.shape[axis])[:most]
    batches = np.array_split(starts, -(-len(starts) // batch))
    jobs, chains = list(zip(batches, rng.spawn(len(batches)), strict=True)), []
    with effort.share(constants.SEEDING_SHARE):
        for first in range(0, len(jobs), constants.BATCHES_AT_ONCE):
            for grown, work in effort.map(
                lambda job: seeder.grow(*job, jitter), jobs[first : first + constants.BATCHES_AT_ONCE]
            ):
                chains += grown
                effort.spend(work)
            if effort.is_spent:
                break
    seen = set()
    for _, codes in sorted(chains, key=lambda chain: -chain[0]):
        if codes.tobytes() not in seen:
            seen.add(codes.tobytes())
            yield Start(axis, codes, grade)


def completion_seeds(state: State, halves: list[Block]) -> list[Start]:
    """For each raised block, its members on one side together with the lines most likely to be their opposites."""
    axis = int(state.scene.shape[1] < state.scene.shape[0])
    starts, gains = [], []
    for half in halves:
        scene = state.scene_without([half]) if state.holds(half) else state.scene
        as_opposite = line_gains(scene, 1 - axis, half.members(1 - axis), half.grade)[1]
        starts.append(np.argsort(-as_opposite, kind="stable")[: constants.CHAIN_LENGTH])
        gains.append(line_gains(scene, axis, half.members(axis), half.grade)[::-1])
    chains, work = DenseSeeder(state.scene, axis, *_typical(state, axis)).complete(np.array(starts), np.array(gains))
    state.scene.ground.effort.spend(work)
    return [
        Start(axis, opposed(half.members(axis), chain), half.grade) for half, chain in zip(halves, chains, strict=True)
    ]


def _typical(state: State, axis: int) -> tuple[int, float]:
    """The grade to look for, and the share of the lines across: a default, drawn towards what has been found."""
    n_across = state.scene.shape[1 - axis]
    grade, size = nearest_grade(constants.TYPICAL_AMPLITUDE), min(0.05 * n_across, 25)
    if len(state.blocks) >= 3:
        grade = (grade + 2 * int(np.median([block.grade for block in state.blocks]))) // 3
        size = np.sqrt(size * np.median(part_sizes(state.blocks, 1 - axis)))
    return grade, size / n_across
