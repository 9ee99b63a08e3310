"""Pairing moves: join raised blocks into signed biclusters.

Where ones are rare, a bicluster with both signs on both sides shows as two blocks of ones. All that ties
them is the lack of ones in the two blocks between them, so partners are chosen by a matching over all blocks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from bisslb.model.search import constants
from bisslb.model.search.blocks.likelihood import line_gains
from bisslb.model.search.blocks.links import overlaps
from bisslb.model.search.blocks.model import MIXED_BOTH, RAISED, Block, BlockModel, nearest_grade, opposed
from bisslb.model.search.blocks.optimiser import Optimiser
from bisslb.model.search.blocks.prior import next_kind_costs, pairing_cost
from bisslb.model.search.blocks.proposals import Candidate, Start, grown, polished
from bisslb.model.search.blocks.state import State

_MOST_HALVES = 1000  # the matching costs their cube


class Pairing(NamedTuple):
    """``new`` in place of ``old``."""

    old: list[Block]
    new: list[Block]


def pair_halves(optimiser: Optimiser, near_misses: list[Candidate]) -> None:
    """Move towards the best matching of the model's halves and the ``near_misses`` ones, which are not in it."""
    blocks = optimiser.state.blocks + [candidate.block for candidate in near_misses]
    if optimiser.state.model.background.symmetric or not optimiser.first_try(
        "pair", *sorted(block.rough_key() for block in blocks)
    ):
        return
    _try(optimiser, list(_pairings(optimiser.state, near_misses)))
    _try(optimiser, list(_lenient_pairings(optimiser.state)))
    _unpair(optimiser)


def _unpair(optimiser: Optimiser) -> None:
    """Part all weakly tied halves at once; one by one, each pair may be cheap for the sake of the others."""
    state, old, new = optimiser.state, [], []
    for block in state.blocks:
        if block.kind == MIXED_BOTH:
            halves = _parted(block)
            if _cross_gains(state.model_without([block]), halves)[[0, 1], [1, 0]].sum() < constants.SAFE_ODDS:
                old.append(block)
                new += halves
    optimiser.exchange(old, new)


def _try(optimiser: Optimiser, pairings: list[Pairing]) -> None:
    refused = []
    for old, drafts in pairings:
        if not optimiser.first_try("pair", len(optimiser.state.blocks) // 3, *(draft.rough_key() for draft in drafts)):
            continue
        new = _fitted(optimiser.state.model_without(old), drafts)
        rise = optimiser.state.rise(old, new)
        if rise <= 0 or not optimiser.exchange(old, new):
            refused.append((rise, Pairing(old, new)))
    # Pairs grow cheaper with their number, so the best of those refused may succeed together.
    best = [pairing for rise, pairing in sorted(refused, key=lambda item: -item[0]) if rise > -constants.SAFE_ODDS]
    for count in sorted({len(best) * quarters // 4 for quarters in (1, 2, 3, 4)} - {0, 1}, reverse=True):
        old, new = ([block for pairing in best[:count] for block in pairing[side]] for side in (0, 1))
        if optimiser.exchange(old, new):
            break


def _fitted(model: BlockModel, drafts: list[Block]) -> list[Block]:
    model, blocks = model.with_kind_costs(next_kind_costs(model.background, np.ones(len(model.costs.kinds)))), []
    for draft in drafts:
        if (candidate := grown(model, Start.of(draft))) and (candidate := polished(model, candidate)).odds > 0:
            blocks.append(candidate.block)
            model = model.plus(candidate.block)
    return blocks


def _pairings(state: State, near_misses: list[Candidate]) -> Iterator[Pairing]:
    """The independent changes that lead to the best matching of halves."""
    halves, owners = _halves(state)
    n_held = len(halves)
    costs = [0.0] * n_held
    for block, odds in near_misses:
        halves.append(block)
        owners.append(-len(halves))
        costs.append(max(-odds, 0.0))
    if not 2 <= len(halves) <= _MOST_HALVES:
        return
    model = state.model_without([block for block in state.blocks if block.kind == MIXED_BOTH])
    gains = _cross_gains(model, halves)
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
    lone = [block for block in state.blocks if block.kind == RAISED]
    if 2 <= len(lone) <= _MOST_HALVES:
        gains = _cross_gains(
            state.model, [block._replace(grade=nearest_grade(constants.FAINT_AMPLITUDE)) for block in lone]
        )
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
        kind = block.kind
        halves += [block] if kind == RAISED else _parted(block) if kind == MIXED_BOTH else []
        owners += [place] * (len(halves) - len(owners))
    return halves, owners


def _cross_gains(model: BlockModel, halves: list[Block]) -> np.ndarray:
    """The gain from lowering one half's rows in another's columns; −inf if they share more than stray lines."""
    members = model.with_blocks(halves).members
    starts, columns = members[1].starts[:-1], members[1].codes >> 1
    result = np.array(
        [np.add.reduceat(line_gains(model, 0, rows, grade)[1, columns], starts) for rows, _, grade in halves]
    )
    np.fill_diagonal(result, -np.inf)
    for axis in (0, 1):
        sizes, pairs, _ = overlaps(model.background, axis, members[axis], np.ones(len(halves), dtype=bool))
        first, second, _ = pairs[pairs[:, 2] >= 0.2 * sizes[pairs[:, :2]].min(axis=1)].T
        result[first >> 1, second >> 1] = -np.inf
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
