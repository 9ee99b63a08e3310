"""Where to look for a new bicluster: the seeder that suits the matrix, set to what has been found so far."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from bisslb.model.search.dense_seeds import DenseSeeder
from bisslb.model.search.likelihood import line_gains
from bisslb.model.search.prior import part_sizes
from bisslb.model.search.proposals import Start
from bisslb.model.search.scene import Block, Scene, nearest_grade, opposed
from bisslb.model.search.sparse_seeds import SparseSeeder
from bisslb.model.search.state import State

_DENSE = 0.03  # the share of ones from which a pass over all cells costs no more than following the ones
_DENSE_BATCH, _SPARSE_BATCH = 320, 2048  # fixed, so that the result does not depend on the number of threads
_MOST_DENSE_CHAINS = 4 * _DENSE_BATCH
_COMPLETION_CHAINS = 12


def is_dense(scene: Scene) -> bool:
    return len(scene.rows.ones) >= _DENSE * scene.shape[0] * scene.shape[1]


def chain_seeds(state: State, axis: int, jitter: float, rng: np.random.Generator, pool: Executor) -> Iterator[Start]:
    """Chains grown along ``axis``, the most promising first."""
    scene, (grade, share) = state.scene, _typical(state, axis)
    starts = rng.permutation(scene.shape[axis])
    seeder: DenseSeeder | SparseSeeder
    if is_dense(scene):
        seeder, batch = DenseSeeder(scene, axis, grade, share), _DENSE_BATCH
        starts = starts[: np.clip(max(scene.shape[1 - axis], 16 * len(state.blocks)), _DENSE_BATCH, _MOST_DENSE_CHAINS)]
    else:
        seeder, batch = SparseSeeder(scene, axis, 0.5, share), _SPARSE_BATCH
    batches = np.array_split(starts, -(-len(starts) // batch))
    grown = (pool.map if len(batches) > 1 else map)(
        seeder.grow, batches, [jitter] * len(batches), rng.spawn(len(batches))
    )
    seen = set()
    for _, codes in sorted((chain for chains in grown for chain in chains), key=lambda chain: -chain[0]):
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
        starts.append(np.argsort(-as_opposite, kind="stable")[:_COMPLETION_CHAINS])
        gains.append(line_gains(scene, axis, half.members(axis), half.grade)[::-1])
    chains = DenseSeeder(state.scene, axis, *_typical(state, axis)).complete(np.array(starts), np.array(gains))
    return [
        Start(axis, opposed(half.members(axis), chain), half.grade) for half, chain in zip(halves, chains, strict=True)
    ]


def _typical(state: State, axis: int) -> tuple[int, float]:
    """The grade to look for, and the share of the lines across: a default, drawn towards what has been found."""
    n_across = state.scene.shape[1 - axis]
    grade, size = nearest_grade(3.5), min(0.05 * n_across, 25)
    if len(state.blocks) >= 3:
        grade = (grade + 2 * int(np.median([block.grade for block in state.blocks]))) // 3
        size = np.sqrt(size * np.median(part_sizes(state.blocks, 1 - axis)))
    return grade, size / n_across
