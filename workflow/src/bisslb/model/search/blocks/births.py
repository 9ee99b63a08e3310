"""Birth moves: fit seeds, and keep those that raise the objective."""

from collections.abc import Iterable

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.model import MIXED_BOTH, RAISED, Block
from bisslb.model.search.blocks.optimiser import Optimiser
from bisslb.model.search.blocks.proposals import Candidate, Start, grown, polished
from bisslb.model.search.blocks.seeds import completion_seeds, is_dense
from bisslb.model.search.blocks.state import State


def births(optimiser: Optimiser, axis: int, starts: Iterable[Start], little: float) -> list[Candidate]:
    """Try the blocks that grow from ``starts``, which lie on ``axis`` and come best first; returns the near misses.

    It ends when many in a row have failed, or had odds below ``little``.
    """
    near_misses: dict[tuple[bytes, bytes, int], Candidate] = {}
    newborn_of = np.zeros(optimiser.state.model.shape[axis], dtype=np.int64)
    failures = n_born = 0
    for start in starts:
        if np.bincount(newborn_of[start.codes >> 1])[1:].max(initial=0) > 0.7 * len(start.codes):
            continue  # seeded before that block was in the model
        model, failures = optimiser.state.model, failures + 1
        candidate = grown(model, start)
        if candidate and (key := candidate.block.key()) not in near_misses:
            block, odds = candidate = polished(model, candidate)
            if odds > constants.HOPELESS_ODDS and optimiser.exchange([], [block]):
                failures, n_born = failures * (max(odds, constants.SAFE_ODDS) < little), n_born + 1
                newborn_of[block.members(axis) >> 1] = n_born
            elif odds > constants.FAINT_ODDS:
                near_misses[key] = candidate
        if failures >= constants.PATIENCE + len(optimiser.state.blocks) // 4:
            break
        if n_born >= optimiser.max_blocks + constants.PATIENCE or optimiser.budget.is_spent:
            break
    return list(near_misses.values())


def most_promising(near_misses: list[Candidate], state: State) -> list[Candidate]:
    """The best raised candidates, without variants of each other or of the model's biclusters."""
    kept, taken = [], [_lines(block) for block in state.blocks]
    for candidate in sorted(near_misses, key=lambda candidate: -candidate.odds):
        if candidate.block.kind == RAISED:
            rows, columns = _lines(candidate.block)
            if all(4 * len(rows & other[0]) * len(columns & other[1]) <= len(rows) * len(columns) for other in taken):
                kept.append(candidate)
                taken.append((rows, columns))
        if len(kept) == constants.PATIENCE:
            break
    return kept


def complete_halves(optimiser: Optimiser, near_misses: list[Candidate]) -> None:
    """Where signed biclusters are common, look for the other half of each raised one."""
    blocks = optimiser.state.blocks
    kinds = [block.kind for block in blocks]
    if kinds.count(MIXED_BOTH) <= 0.1 * len(kinds) or not is_dense(optimiser.state.model):
        return
    halves = [block for block, kind in zip(blocks, kinds, strict=True) if kind == RAISED]
    halves += [candidate.block for candidate in near_misses[: constants.FEW_BLOCKS]]
    if halves := [half for half in halves if optimiser.first_try("complete", half.rough_key())]:
        for half, start in zip(halves, completion_seeds(optimiser.state, halves), strict=True):
            old = [half] if optimiser.state.holds(half) else []
            model = optimiser.state.model_without(old)
            if candidate := grown(model, start):
                optimiser.exchange(old, [polished(model, candidate).block])


def _lines(block: Block) -> tuple[set[int], set[int]]:
    return set((block.rows >> 1).tolist()), set((block.columns >> 1).tolist())
