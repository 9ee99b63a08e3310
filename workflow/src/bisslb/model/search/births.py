"""Birth moves: grow seeds on what the model does not explain yet, and keep those that raise the objective."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor

import numpy as np

from bisslb.model.search.dense_seeds import DenseSeeder
from bisslb.model.search.prior import part_sizes
from bisslb.model.search.proposals import Start, grown, polished
from bisslb.model.search.scene import Block, nearest_grade
from bisslb.model.search.sparse_seeds import SparseSeeder
from bisslb.model.search.state import State

_DENSE = 0.03  # the share of ones from which a pass over all cells costs no more than following the ones
_DENSE_BATCH, _SPARSE_BATCH = 320, 2048  # fixed, so that the result does not depend on the number of threads
_MOST_DENSE_CHAINS = 4 * _DENSE_BATCH
_PATIENCE = 24  # failed seeds in a row that end a round
_FAINT = -15.0  # log odds above which a failed seed is kept, as it may be half of a signed bicluster


def births(
    state: State,
    axis: int,
    jitter: float,
    rng: np.random.Generator,
    pool: Executor,
    adopt: Callable[[State, Block], State | None],
) -> tuple[State, list[Block]]:
    """One round of seeds along ``axis``: the new state, and the candidates that fell just short."""
    faint: dict[tuple[bytes, bytes, int], Block] = {}
    newborn_of = np.zeros(state.scene.shape[axis], dtype=np.int64)
    failures = n_born = 0
    for start in _seeds(state, axis, jitter, rng, pool):
        if np.bincount(newborn_of[start.codes >> 1])[1:].max(initial=0) > 0.7 * len(start.codes):
            continue  # grown before that bicluster was in the model
        failures += 1
        if (block := grown(state.scene, start)) and block.key() not in faint:
            block, odds = polished(state.scene, block)
            if odds > 3 * _FAINT and (born := adopt(state, block)):
                state, failures, n_born = born, 0, n_born + 1
                newborn_of[block.members(axis) >> 1] = n_born
            elif odds > _FAINT:
                faint[block.key()] = block
        if failures >= _PATIENCE + len(state.blocks) // 4:
            break
    return state, list(faint.values())


def _seeds(state: State, axis: int, jitter: float, rng: np.random.Generator, pool: Executor) -> Iterator[Start]:
    scene = state.scene
    n_lines, n_across = scene.shape[axis], scene.shape[1 - axis]
    grade, size = nearest_grade(3.5), min(0.05 * n_across, 25)
    if len(state.blocks) >= 3:  # look for more of the same
        grade = (grade + 2 * int(np.median([block.grade for block in state.blocks]))) // 3
        size = np.sqrt(size * np.median(part_sizes(state.blocks, 1 - axis)))
    starts = rng.permutation(n_lines)
    seeder: DenseSeeder | SparseSeeder
    if len(scene.rows.ones) >= _DENSE * n_lines * n_across:
        seeder, batch = DenseSeeder(scene, axis, grade, size / n_across), _DENSE_BATCH
        starts = starts[: np.clip(n_across, _DENSE_BATCH, _MOST_DENSE_CHAINS)]
    else:
        seeder, batch = SparseSeeder(scene, axis, 0.5, size / n_across), _SPARSE_BATCH
    batches = np.array_split(starts, -(-len(starts) // batch))
    grown_chains = pool.map(seeder.grow, batches, [jitter] * len(batches), rng.spawn(len(batches)))
    chains = sorted((chain for chains in grown_chains for chain in chains), key=lambda chain: -chain[0])
    seen = set()
    for _, codes in chains:
        if codes.tobytes() not in seen:
            seen.add(codes.tobytes())
            yield Start(axis, codes, grade)
