"""Merge and split moves: other ways to cover the cells of a bicluster and its neighbours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bisslb.model.search.blocks.likelihood import line_gains
from bisslb.model.search.blocks.links import overlaps
from bisslb.model.search.blocks.model import Block, BlockModel
from bisslb.model.search.blocks.proposals import Start, grown
from bisslb.model.search.blocks.state import State


class Plan(NamedTuple):
    """Take ``old`` out and grow ``starts`` instead."""

    old: list[Block]
    starts: list[Start]

    def key(self) -> tuple:
        starts = ((start.axis, len(start.codes) // 2) for start in self.starts)
        return *(block.rough_key() for block in self.old), *starts


def neighbour_plans(state: State) -> Iterator[Plan]:
    """For two biclusters with many lines in common: their union, and the larger one cut along the smaller."""
    for axis in (0, 1):
        partners = _partners(state, axis)
        for place, others in partners.items():
            outer = state.blocks[place]
            for other, flipped in others:
                inner = state.blocks[other]
                wide, narrow = set(outer.members(axis).tolist()), set((inner.members(axis) ^ flipped).tolist())
                grade = max(outer.grade, inner.grade)
                if len(wide & narrow) >= 0.5 * len(wide):
                    yield Plan([outer, inner], [Start(axis, _codes(wide | narrow), grade)])
                rest = wide - narrow
                if len(rest) >= 2:
                    starts = [Start(axis, inner.members(axis), grade), Start(axis, _codes(rest), outer.grade)]
                    yield Plan([outer, inner], starts)


def takeover_plans(state: State) -> Iterator[Plan]:
    """For a small block that would have more lines without its neighbours: it takes them, and they regrow."""
    neighbours: list[set[int]] = [set() for _ in state.blocks]
    for axis in (0, 1):
        for place, others in _partners(state, axis).items():
            for other, _ in others:
                neighbours[place].add(other)
                neighbours[other].add(place)
    for block, places in zip(state.blocks, neighbours, strict=True):
        rest = [state.blocks[place] for place in sorted(places)]
        for axis in (0, 1) if rest and not state.model.is_wide(block) else ():
            start = Start.of(block, axis)
            alone = grown(state.model_without([block, *rest]), start, steps=1)
            if alone and not np.isin(alone.block.members(1 - axis), start.across).all():
                yield Plan([block, *rest], [start, *(Start.of(other, 1 - axis) for other in rest)])


def split_plans(state: State, block: Block) -> Iterator[Plan]:
    """Divide the members by sign, or by their values in a borderline line across."""
    model = state.model_without([block])
    for axis in (0, 1):
        codes, across = block.members(axis), block.members(1 - axis)
        if len(codes) < 4:
            continue
        for first in _promising_halves(model, axis, codes, across, block.grade):
            yield Plan([block], [Start(axis, codes[first], block.grade), Start(axis, codes[~first], block.grade)])


def _promising_halves(
    model: BlockModel, axis: int, codes: np.ndarray, across: np.ndarray, grade: int
) -> Iterator[np.ndarray]:
    if 2 <= np.count_nonzero(codes & 1) <= len(codes) - 2:
        yield codes & 1 == 0
    gains = line_gains(model, axis, codes, grade)
    outsiders = gains.copy()
    outsiders[:, across >> 1] = -np.inf
    negative, nearest = divmod(int(outsiders.argmax()), gains.shape[1])
    price = np.log(max(gains.shape[1] / len(across), 2))
    whole, log_factorials = np.maximum(gains - price, 0), model.background.log_factorials
    for pivot in (across[gains[across & 1, across >> 1].argmin()], 2 * nearest + negative):
        first = _agrees(model, axis, codes, pivot)
        if 2 <= (size := np.count_nonzero(first)) <= len(codes) - 2:
            part = line_gains(model, axis, codes[first], grade)
            rise = np.maximum(np.maximum(part, gains - part) - price - whole, 0).sum()
            if rise > 2 + 0.6 * (log_factorials[len(codes)] - log_factorials[size] - log_factorials[len(codes) - size]):
                yield first


def _agrees(model: BlockModel, axis: int, codes: np.ndarray, pivot: int) -> np.ndarray:
    """Which members have, in the line across coded ``pivot``, the value that the signs call for."""
    is_one = np.zeros(model.shape[axis], dtype=bool)
    is_one[model.background.matrix[1 - axis].ones.line(pivot >> 1)] = True
    return is_one[codes >> 1] == (codes & 1 == pivot & 1)


def _partners(state: State, axis: int) -> dict[int, list[tuple[int, int]]]:
    """For each bicluster, up to three smaller ones mostly within its lines, and whether their signs are flipped."""
    sizes, pairs, _ = overlaps(state.model.background, axis, state.model.members[axis], state.model.amplitudes > 0)
    totals = sizes[0::2] + sizes[1::2]
    shared: dict[tuple[int, int, int], int] = {}
    for first, second, common in pairs[pairs[:, 2] >= 0.4 * sizes[pairs[:, :2]].min(axis=1)].tolist():
        outer, inner = sorted((first >> 1, second >> 1), key=lambda place: -totals[place])
        key = outer, inner, (first ^ second) & 1
        shared[key] = shared.get(key, 0) + common
    partners: dict[int, list[tuple[int, int]]] = {}
    for (outer, inner, flipped), common in sorted(shared.items(), key=lambda item: -item[1] / totals[item[0][1]]):
        by_chance = totals[inner] * totals[outer] / state.model.shape[axis]
        if common >= max(2, (totals[inner] + by_chance) / 2) and (inner, 1 - flipped) not in partners.get(outer, []):
            partners.setdefault(outer, []).append((inner, flipped))
    return {place: others[:3] for place, others in partners.items()}


def _codes(members: set[int]) -> np.ndarray:
    """Ascending codes; a line with both signs keeps the +."""
    return np.array(sorted(code for code in members if not (code & 1 and code - 1 in members)), dtype=np.int64)
