"""Merge, split and re-covering moves: other ways to cover the cells of a bicluster and its neighbours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bisslb.model.search.likelihood import line_gains
from bisslb.model.search.prior import overlaps
from bisslb.model.search.proposals import Start
from bisslb.model.search.scene import Block
from bisslb.model.search.state import State

_MOST_PARTNERS = 3


class Plan(NamedTuple):
    """Take ``old`` out and grow ``starts`` instead."""

    old: list[Block]
    starts: list[Start]

    def key(self) -> tuple:
        return *(block.key()[:2] for block in self.old), *((s.axis, s.codes.tobytes()) for s in self.starts)


def neighbour_plans(state: State) -> Iterator[Plan]:
    """For two biclusters with many lines in common: their union, and the larger one cut along the smaller."""
    for axis in (0, 1):
        partners = _partners(state, axis)
        for place, others in partners.items():
            outer = state.blocks[place]
            for other, flipped in others[:_MOST_PARTNERS]:
                inner = state.blocks[other]
                wide, narrow = set(outer.members(axis).tolist()), set((inner.members(axis) ^ flipped).tolist())
                grade = max(outer.grade, inner.grade)
                if len(wide & narrow) >= 0.5 * len(wide):
                    yield Plan([outer, inner], [Start(axis, _codes(wide | narrow), grade)])
                rest = wide - narrow
                if len(rest) >= 2:
                    starts = [Start(axis, inner.members(axis), grade), Start(axis, _codes(rest), outer.grade)]
                    # A sliver on the remaining lines belongs with them.
                    slivers = [state.blocks[third] for third, _ in others if third != other]
                    slivers = [block for block in slivers if _similar(block.members(axis), starts[1].codes)]
                    starts += [Start(axis, block.members(axis), block.grade) for block in slivers]
                    yield Plan([outer, inner, *slivers], starts)


def split_plans(state: State, block: Block) -> Iterator[Plan]:
    """Divide the members by sign, or by how they fit the line across that is nearest to changing sides."""
    scene = state.scene_without([block])
    for axis in (0, 1):
        codes, across = block.members(axis), block.members(1 - axis)
        if len(codes) < 4:
            continue
        gains = line_gains(scene, axis, codes, block.grade)
        gains[:, across >> 1] = -np.inf
        negative, pivot = divmod(int(gains.argmax()), gains.shape[1])
        side = scene.side(1 - axis)
        is_one = np.zeros(scene.shape[axis], dtype=bool)
        is_one[side.ones[side.ones_start[pivot] : side.ones_start[pivot + 1]]] = True
        for first in (codes & 1 == 0, is_one[codes >> 1] == (codes & 1 == negative)):
            if 2 <= np.count_nonzero(first) <= len(codes) - 2:
                yield Plan([block], [Start(axis, codes[first], block.grade), Start(axis, codes[~first], block.grade)])


def _partners(state: State, axis: int) -> dict[int, list[tuple[int, int]]]:
    """For each bicluster, the smaller ones that lie mostly within its lines, and whether their signs are flipped."""
    sizes, pairs = overlaps(state.scene.side(axis), state.scene.amplitudes)
    totals = sizes[0::2] + sizes[1::2]
    shared: dict[tuple[int, int, int], int] = {}
    for first, second, common in pairs[pairs[:, 2] >= 0.4 * sizes[pairs[:, :2]].min(axis=1)].tolist():
        outer, inner = sorted((first >> 1, second >> 1), key=lambda place: -totals[place])
        key = outer, inner, (first ^ second) & 1
        shared[key] = shared.get(key, 0) + common
    partners: dict[int, list[tuple[int, int]]] = {}
    for (outer, inner, flipped), common in sorted(shared.items(), key=lambda item: -item[1] / totals[item[0][1]]):
        if common >= max(2, 0.55 * totals[inner]) and (inner, 1 - flipped) not in partners.get(outer, []):
            partners.setdefault(outer, []).append((inner, flipped))
    return partners


def _codes(members: set[int]) -> np.ndarray:
    """Ascending codes; a line with both signs keeps the +."""
    return np.array(sorted(code for code in members if not (code & 1 and code - 1 in members)), dtype=np.int64)


def _similar(first: np.ndarray, second: np.ndarray) -> bool:
    common = len(set((first >> 1).tolist()).intersection((second >> 1).tolist()))
    return common >= 0.6 * max(len(first), len(second))
