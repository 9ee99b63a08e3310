"""Birth moves: fit seeds, and keep those that raise the objective."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bisslb.model.search.ascent import Ascent
from bisslb.model.search.membership import kind_of
from bisslb.model.search.proposals import Candidate, Start, grown, polished, raised_only
from bisslb.model.search.scene import MIXED_BOTH, RAISED, Block
from bisslb.model.search.seeds import completion_seeds, is_dense
from bisslb.model.search.state import State
from bisslb.model.search.wide import mimics_background

_PATIENCE = 20  # failed seeds in a row that end a round, and one more for every four biclusters
_LINKABLE = -30.0  # log odds that lines shared with another bicluster might make up for
_FAINT = -20.0  # log odds above which a failed seed is kept, as it may be half of a signed bicluster
_MOST_FAINT, _MOST_FAINT_COMPLETED = 20, 6


class Leftovers(NamedTuple):
    """Candidates that fell just short, and one that may only mimic the background and must be judged with it."""

    faint: list[Candidate]
    wide: Block | None


def births(ascent: Ascent, axis: int, starts: Iterable[Start]) -> Leftovers:
    """Try the biclusters that grow from ``starts``, which lie on ``axis`` and come best first."""
    faint: dict[tuple[bytes, bytes, int], Candidate] = {}
    newborn_of = np.zeros(ascent.state.scene.shape[axis], dtype=np.int64)
    failures, n_born, wide = 0, 0, None
    for start in starts:
        if np.bincount(newborn_of[start.codes >> 1])[1:].max(initial=0) > 0.7 * len(start.codes):
            continue  # seeded before that bicluster was in the model
        scene, failures = ascent.state.scene, failures + 1
        candidate = grown(scene, start)
        if candidate and mimics_background(scene, candidate.block):
            wide = wide or candidate.block
            candidate = grown(raised_only(scene), start)
        if candidate and (key := candidate.block.key()) not in faint:
            block, odds = candidate = polished(scene, candidate)
            if odds > _LINKABLE and ascent.exchange([], [block]):
                failures, n_born = 0, n_born + 1
                newborn_of[block.members(axis) >> 1] = n_born
            elif odds > _FAINT:
                faint[key] = candidate
        if failures >= _PATIENCE + len(ascent.state.blocks) // 4:
            break
    return Leftovers(list(faint.values()), wide)


def most_promising(faint: list[Candidate], state: State) -> list[Candidate]:
    """The best raised candidates, without variants of each other or of the model's biclusters."""
    kept, taken = [], [_lines(block) for block in state.blocks]
    for candidate in sorted(faint, key=lambda candidate: -candidate.odds):
        if kind_of(candidate.block.rows, candidate.block.columns) == RAISED:
            rows, columns = _lines(candidate.block)
            if all(4 * len(rows & other[0]) * len(columns & other[1]) <= len(rows) * len(columns) for other in taken):
                kept.append(candidate)
                taken.append((rows, columns))
        if len(kept) == _MOST_FAINT:
            break
    return kept


def complete_halves(ascent: Ascent, faint: list[Candidate]) -> None:
    """Where signed biclusters are common, look for the other half of each raised one."""
    blocks = ascent.state.blocks
    kinds = [kind_of(block.rows, block.columns) for block in blocks]
    if kinds.count(MIXED_BOTH) <= 0.1 * len(kinds) or not is_dense(ascent.state.scene):
        return
    halves = [block for block, kind in zip(blocks, kinds, strict=True) if kind == RAISED]
    halves += [candidate.block for candidate in faint[:_MOST_FAINT_COMPLETED]]
    if halves := [half for half in halves if ascent.first_try("complete", half.sketch())]:
        for half, start in zip(halves, completion_seeds(ascent.state, halves), strict=True):
            old = [half] if ascent.state.holds(half) else []
            scene = ascent.state.scene_without(old)
            if candidate := grown(scene, start):
                ascent.exchange(old, [polished(scene, candidate).block])


def _lines(block: Block) -> tuple[set[int], set[int]]:
    return set((block.rows >> 1).tolist()), set((block.columns >> 1).tolist())
