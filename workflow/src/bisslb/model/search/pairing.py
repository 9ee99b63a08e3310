"""Pairing moves: join raised blocks into signed biclusters.

Where ones are rare, a bicluster with both signs on both sides shows as two blocks of ones. All that ties
them is the lack of ones in the two blocks between them, so partners are chosen by a matching over all blocks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from bisslb.model.search.likelihood import line_gains
from bisslb.model.search.membership import assess, kind_of
from bisslb.model.search.scene import MIXED_BOTH, RAISED, Block
from bisslb.model.search.state import State

_PAIRING_COST = 1.0
_MOST_HALVES = 1000


class Pairing(NamedTuple):
    """``new``, still to be fitted, in place of ``old``."""

    old: list[Block]
    new: list[Block]


def pairings(state: State, faint: list[Block]) -> Iterator[Pairing]:
    """The independent changes that lead to the best matching of halves; ``faint`` ones are not in the model."""
    halves, owners = _halves(state)
    costs = [0.0] * len(halves)
    for block in faint:
        if kind_of(block.rows, block.columns) == RAISED:
            gain, doubt, cost = assess(state.scene, *block)
            halves.append(block)
            owners.append(-len(halves))
            costs.append(max(cost - gain - doubt, 0.0))
    if not 2 <= len(halves) <= _MOST_HALVES:
        return
    worth = _cross_gains(state, halves) - np.add.outer(costs, costs) - _PAIRING_COST
    partner = _matching(worth)
    linked = np.equal.outer(owners, owners)
    linked[np.arange(len(halves)), partner] = True
    n_groups, group_of = connected_components(sparse.csr_array(linked), directed=False)
    for group in range(n_groups):
        members = np.flatnonzero(group_of == group).tolist()
        if len({owners[half] for half in members}) > 1:
            new = [_joined(halves[half], halves[partner[half]]) for half in members if half < partner[half]]
            new += [halves[half] for half in members if half == partner[half]]
            yield Pairing([state.blocks[owner] for owner in sorted({owners[h] for h in members}) if owner >= 0], new)


def _halves(state: State) -> tuple[list[Block], list[int]]:
    halves, owners = [], []
    for place, (rows, columns, grade) in enumerate(state.blocks):
        kind = kind_of(rows, columns)
        for negative in range({RAISED: 1, MIXED_BOTH: 2}.get(kind, 0)):
            halves.append(Block(rows[rows & 1 == negative] - negative, columns[columns & 1 == negative] - negative, grade))
            owners.append(place)
    return halves, owners


def _cross_gains(state: State, halves: list[Block]) -> np.ndarray:
    """The gain in log likelihood from lowering the cells between two halves; −inf if they share a line."""
    scene = state.scene_without([b for b in state.blocks if kind_of(b.rows, b.columns) == MIXED_BOTH])
    rows, columns = (_incidence([half.members(axis) for half in halves], scene.shape[axis]) for axis in (0, 1))
    gains = np.array([columns @ line_gains(scene, 0, half.rows, half.grade)[1] for half in halves])
    gains = gains + gains.T
    sizes = np.outer(rows.sum(axis=1), columns.sum(axis=1))
    shared = (rows @ rows.T).toarray() / np.minimum.outer(*[rows.sum(axis=1)] * 2)
    shared += (columns @ columns.T).toarray() / np.minimum.outer(*[columns.sum(axis=1)] * 2)
    return np.where((shared < 0.2) & (sizes > 0), gains, -np.inf)


def _incidence(members: list[np.ndarray], n_lines: int) -> sparse.csr_array:
    lines, starts = np.concatenate(members) >> 1, np.cumsum([0, *map(len, members)])
    return sparse.csr_array((np.ones(len(lines)), lines, starts), shape=(len(members), n_lines))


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
    rows, columns = (
        np.sort(np.concatenate((mine, np.setdiff1d(theirs, mine, assume_unique=True) + 1)))
        for mine, theirs in ((first.rows, second.rows), (first.columns, second.columns))
    )
    return Block(rows, columns, (first.grade + second.grade) // 2)
