"""Birth moves: fit seeds, and keep those that raise the objective."""

from collections.abc import Iterable

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.ascent import Ascent
from bisslb.model.search.blocks.proposals import Candidate, Start, grown, polished
from bisslb.model.search.blocks.scene import MIXED_BOTH, RAISED, Block
from bisslb.model.search.blocks.seeds import completion_seeds, is_dense
from bisslb.model.search.blocks.state import State


def births(ascent: Ascent, axis: int, starts: Iterable[Start]) -> list[Candidate]:
    """Try the blocks that grow from ``starts``, which lie on ``axis`` and come best first; returns the near misses."""
    faint: dict[tuple[bytes, bytes, int], Candidate] = {}
    newborn_of = np.zeros(ascent.state.scene.shape[axis], dtype=np.int64)
    failures = n_born = 0
    for start in starts:
        if np.bincount(newborn_of[start.codes >> 1])[1:].max(initial=0) > 0.7 * len(start.codes):
            continue  # seeded before that block was in the model
        scene, failures = ascent.state.scene, failures + 1
        candidate = grown(scene, start)
        if candidate and (key := candidate.block.key()) not in faint:
            block, odds = candidate = polished(scene, candidate)
            if odds > constants.LINKABLE_ODDS and ascent.exchange([], [block]):
                failures, n_born = 0, n_born + 1
                newborn_of[block.members(axis) >> 1] = n_born
            elif odds > constants.FAINT_ODDS:
                faint[key] = candidate
        if failures >= constants.PATIENCE + len(ascent.state.blocks) // 4:
            break
        if n_born >= ascent.max_blocks + constants.PATIENCE or ascent.effort.is_spent:
            break
    return list(faint.values())


def most_promising(faint: list[Candidate], state: State) -> list[Candidate]:
    """The best raised candidates, without variants of each other or of the model's biclusters."""
    kept, taken = [], [_lines(block) for block in state.blocks]
    for candidate in sorted(faint, key=lambda candidate: -candidate.odds):
        if candidate.block.kind == RAISED:
            rows, columns = _lines(candidate.block)
            if all(4 * len(rows & other[0]) * len(columns & other[1]) <= len(rows) * len(columns) for other in taken):
                kept.append(candidate)
                taken.append((rows, columns))
        if len(kept) == constants.MOST_FAINT:
            break
    return kept


def complete_halves(ascent: Ascent, faint: list[Candidate]) -> None:
    """Where signed biclusters are common, look for the other half of each raised one."""
    blocks = ascent.state.blocks
    kinds = [block.kind for block in blocks]
    if kinds.count(MIXED_BOTH) <= 0.1 * len(kinds) or not is_dense(ascent.state.scene):
        return
    halves = [block for block, kind in zip(blocks, kinds, strict=True) if kind == RAISED]
    halves += [candidate.block for candidate in faint[: constants.MOST_FAINT // 3]]
    if halves := [half for half in halves if ascent.first_try("complete", half.sketch())]:
        for half, start in zip(halves, completion_seeds(ascent.state, halves), strict=True):
            old = [half] if ascent.state.holds(half) else []
            scene = ascent.state.scene_without(old)
            if candidate := grown(scene, start):
                ascent.exchange(old, [polished(scene, candidate).block])


def _lines(block: Block) -> tuple[set[int], set[int]]:
    return set((block.rows >> 1).tolist()), set((block.columns >> 1).tolist())
