"""Pairing moves: join raised blocks into signed biclusters.

Where ones are rare, a bicluster with both signs on both sides shows as two blocks of ones. All that ties
them is the lack of ones in the two blocks between them, so partners are chosen by a matching over all blocks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.optimize import linear_sum_assignment

from bisslb.model.search.ascent import Ascent
from bisslb.model.search.likelihood import line_gains
from bisslb.model.search.membership import ROWS, kind_of
from bisslb.model.search.prior import next_kind_costs, overlaps, pairing_cost
from bisslb.model.search.proposals import Candidate, Start, grown, polished
from bisslb.model.search.scene import MIXED_BOTH, RAISED, Block, Scene, nearest_grade, opposed
from bisslb.model.search.state import State

_MOST_HALVES = 1000
_LENIENT_GRADE = nearest_grade(1.3)
_WEAK_TIE = 5.0
_WITHIN_REACH = -7.0


class Pairing(NamedTuple):
    """``new`` in place of ``old``."""

    old: list[Block]
    new: list[Block]


def pair_halves(ascent: Ascent, faint: list[Candidate]) -> None:
    """Move towards the best matching of the model's halves and the ``faint`` ones, which are not in it."""
    blocks = ascent.state.blocks + [candidate.block for candidate in faint]
    if not ascent.first_try("pair", *sorted(block.sketch() for block in blocks)):
        return
    _try(ascent, list(_pairings(ascent.state, faint)))
    _try(ascent, list(_lenient_pairings(ascent.state)))
    _unpair(ascent)


def _unpair(ascent: Ascent) -> None:
    """Part all weakly tied halves at once; one by one, each pair may be cheap for the sake of the others."""
    state, old, new = ascent.state, [], []
    for block in state.blocks:
        if kind_of(block.rows, block.columns) == MIXED_BOTH:
            scene, halves = state.scene_without([block]), _parted(block)
            if (
                _cross_gains(scene, scene.with_blocks(halves), np.full(2, block.grade))[[0, 1], [1, 0]].sum()
                < _WEAK_TIE
            ):
                old.append(block)
                new += halves
    ascent.exchange(old, new)


def _try(ascent: Ascent, pairings: list[Pairing]) -> None:
    refused = []
    for old, drafts in pairings:
        if not ascent.first_try("pair", len(ascent.state.blocks) // 3, *(draft.sketch() for draft in drafts)):
            continue
        new = _fitted(ascent.state.scene_without(old), drafts)
        if not ascent.exchange(old, new):
            refused.append((ascent.state.rise(old, new), Pairing(old, new)))
    # Pairs grow cheaper with their number, so the best of those refused may succeed together.
    best = [pairing for rise, pairing in sorted(refused, key=lambda item: -item[0]) if rise > _WITHIN_REACH]
    for count in sorted({len(best) * quarters // 4 for quarters in (1, 2, 3, 4)} - {0, 1}, reverse=True):
        old, new = ([block for pairing in best[:count] for block in pairing[side]] for side in (0, 1))
        if ascent.exchange(old, new):
            break


def _fitted(scene: Scene, drafts: list[Block]) -> list[Block]:
    scene, blocks = scene._replace(kind_costs=next_kind_costs(np.ones(len(scene.kind_costs)))), []
    for draft in drafts:
        if (candidate := grown(scene, Start.of(draft))) and (candidate := polished(scene, candidate)).odds > 0:
            blocks.append(candidate.block)
            scene = scene.plus(candidate.block)
    return blocks


def _pairings(state: State, faint: list[Candidate]) -> Iterator[Pairing]:
    """The independent changes that lead to the best matching of halves."""
    halves, owners = _halves(state)
    n_held = len(halves)
    costs = [0.0] * n_held
    for block, odds in faint:
        halves.append(block)
        owners.append(-len(halves))
        costs.append(max(-odds, 0.0))
    if not 2 <= len(halves) <= _MOST_HALVES:
        return
    scene = state.scene_without([block for block in state.blocks if kind_of(block.rows, block.columns) == MIXED_BOTH])
    gains = _cross_gains(scene, scene.with_blocks(halves), np.array([half.grade for half in halves]))
    partner = _matching(gains + gains.T - np.add.outer(costs, costs) - _fee(n_held)).tolist()
    # Old and new partnerships form chains; each chain can change without the others.
    present = {half: half + 1 for half in range(len(halves) - 1) if owners[half] == owners[half + 1]}
    present |= {other: half for half, other in present.items()}
    unseen = set(range(len(halves)))
    while unseen:
        chain = [min(unseen)]
        for half in chain:
            unseen.discard(half)
            chain += sorted({partner[half], present.get(half, half)}.difference(chain))
        if len({owners[half] for half in chain}) > 1:
            new = [_joined(halves[half], halves[partner[half]]) for half in chain if half < partner[half]]
            new += [halves[half] for half in chain if half == partner[half]]
            yield Pairing(
                [state.blocks[owner] for owner in sorted({owners[half] for half in chain}) if owner >= 0], new
            )


def _lenient_pairings(state: State) -> Iterator[Pairing]:
    """Pairs of raised blocks that a stray member, which a refit would drop, may have kept apart."""
    lone = [block for block in state.blocks if kind_of(block.rows, block.columns) == RAISED]
    if 2 <= len(lone) <= _MOST_HALVES:
        gains = _cross_gains(state.scene, state.scene.with_blocks(lone), np.full(len(lone), _LENIENT_GRADE))
        for half, other in enumerate(_matching(gains + gains.T - _fee(len(lone)) / 2)):
            if half < other:
                yield Pairing([lone[half], lone[other]], [_joined(lone[half], lone[other])])


def _fee(n_halves: int) -> float:
    """What a pair costs if all halves are paired."""
    n_pairs = max(n_halves // 2, 1)
    return pairing_cost(float(n_pairs), float(max(n_halves, 2))) / n_pairs


def _halves(state: State) -> tuple[list[Block], list[int]]:
    """The raised blocks and the two halves of each bicluster mixed on both sides, and the place of each one's owner."""
    halves: list[Block] = []
    owners: list[int] = []
    for place, block in enumerate(state.blocks):
        kind = kind_of(block.rows, block.columns)
        halves += [block] if kind == RAISED else _parted(block) if kind == MIXED_BOTH else []
        owners += [place] * (len(halves) - len(owners))
    return halves, owners


@njit(cache=True, nogil=True)
def _cross_gains(scene: Scene, halves: Scene, grades: np.ndarray) -> np.ndarray:
    """The gain from lowering one half's rows in another's columns; −inf if they share more than stray lines."""
    rows, columns = halves.rows, halves.columns
    result = np.zeros((len(grades), len(grades)))
    for first in range(len(grades)):
        gains = line_gains(
            scene, ROWS, rows.members[rows.members_start[first] : rows.members_start[first + 1]], grades[first]
        )
        for second in range(len(grades)):
            for code in columns.members[columns.members_start[second] : columns.members_start[second + 1]]:
                result[first, second] += gains[1, code >> 1]
        result[first, first] = -np.inf
    for side in (rows, columns):
        sizes, pairs = overlaps(side, halves.amplitudes)
        for p in range(len(pairs)):
            if pairs[p, 2] >= 0.2 * min(sizes[pairs[p, 0]], sizes[pairs[p, 1]]):
                result[pairs[p, 0] >> 1, pairs[p, 1] >> 1] = -np.inf
    return result


def _matching(worth: np.ndarray) -> np.ndarray:
    """Each half's partner, or itself: the mutual pairs of the best assignment, then the best of the rest."""
    worth = np.maximum(worth, 0)
    assigned = linear_sum_assignment(worth, maximize=True)[1]
    partner = np.arange(len(worth))
    firsts, seconds = np.nonzero(np.triu(worth))
    mutual = (assigned[firsts] == seconds) & (assigned[seconds] == firsts)
    for pair in np.lexsort((-worth[firsts, seconds], ~mutual)):
        first, second = firsts[pair], seconds[pair]
        if partner[first] == first and partner[second] == second:
            partner[first], partner[second] = second, first
    return partner


def _joined(first: Block, second: Block) -> Block:
    return Block(
        opposed(first.rows, second.rows), opposed(first.columns, second.columns), (first.grade + second.grade) // 2
    )


def _parted(block: Block) -> list[Block]:
    rows, columns = block.parts(0), block.parts(1)
    return [Block(rows[sign], columns[sign], block.grade) for sign in (0, 1)]
