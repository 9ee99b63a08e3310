"""Merge, split and re-covering moves: other ways to cover the cells of a bicluster and its neighbours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from bisslb.model.search import constants
from bisslb.model.search.blocks.likelihood import line_gains, window
from bisslb.model.search.blocks.links import overlaps
from bisslb.model.search.blocks.proposals import Start
from bisslb.model.search.blocks.scene import Block, Scene
from bisslb.model.search.blocks.state import State


class Plan(NamedTuple):
    """Take ``old`` out and grow ``starts`` instead."""

    old: list[Block]
    starts: list[Start]

    def key(self) -> tuple:
        return *(block.sketch() for block in self.old), *((start.axis, len(start.codes) // 2) for start in self.starts)


def neighbour_plans(state: State) -> Iterator[Plan]:
    """For two biclusters with many lines in common: their union, and the larger one cut along the smaller."""
    for axis in (0, 1):
        partners = _partners(state, axis)
        for place, others in partners.items():
            outer = state.blocks[place]
            for other, flipped in others[: constants.MOST_PARTNERS]:
                state.scene.ground.effort.spend(40_000 + 200 * len(outer.members(axis)))
                inner = state.blocks[other]
                wide, narrow = set(outer.members(axis).tolist()), set((inner.members(axis) ^ flipped).tolist())
                grade = max(outer.grade, inner.grade)
                if len(wide & narrow) >= 0.5 * len(wide):
                    yield Plan([outer, inner], [Start(axis, _codes(wide | narrow), grade)])
                elif 4 * len(inner.rows) * len(inner.columns) < len(outer.rows) * len(outer.columns):
                    # The smaller may only hold the best cells of lines that the larger would take whole.
                    yield Plan([outer, inner], [Start.of(outer, axis)])
                rest = wide - narrow
                if len(rest) >= 2:
                    starts = [Start(axis, inner.members(axis), grade), Start(axis, _codes(rest), outer.grade)]
                    # A sliver on the remaining lines belongs with them.
                    slivers = [state.blocks[third] for third, _ in others if third != other]
                    slivers = [block for block in slivers if _similar(block.members(axis), starts[1].codes)]
                    starts += [Start(axis, block.members(axis), block.grade) for block in slivers]
                    yield Plan([outer, inner, *slivers], starts)


def split_plans(state: State, block: Block) -> Iterator[Plan]:
    """Divide the members by their residuals, by sign, or by their values in a borderline line across."""
    for axis, first in _patchy_halves(state.scene, block):
        yield Plan([block], [Start(axis, block.members(axis)[half], block.grade) for half in (first, ~first)])
    scene = state.scene_without([block])
    for axis in (0, 1):
        codes, across = block.members(axis), block.members(1 - axis)
        if len(codes) < 4:
            continue
        for first in _promising_halves(scene, axis, codes, across, block.grade):
            yield Plan([block], [Start(axis, codes[first], block.grade), Start(axis, codes[~first], block.grade)])


def _patchy_halves(scene: Scene, block: Block) -> Iterator[tuple[int, np.ndarray]]:
    """On each axis, the sides of the residuals' first singular vector, if it stands well out of the noise."""
    rows, columns = block.rows >> 1, block.columns >> 1
    if min(len(rows), len(columns)) < 4 or len(rows) * len(columns) > constants.LOCAL_CELLS:
        return
    values, effects = window(scene, rows, columns)
    residuals = np.nan_to_num(values - expit(scene.ground.logits(rows, columns) + effects))
    scene.ground.effort.spend(100_000 + 100 * residuals.size)
    left, strengths, right = np.linalg.svd(residuals, full_matrices=False)
    if strengths[0] > constants.PATCHY * residuals.std() * np.sqrt(residuals.shape).sum():
        yield from enumerate((left[:, 0] > 0, right[0] > 0))


def _promising_halves(
    scene: Scene, axis: int, codes: np.ndarray, across: np.ndarray, grade: int
) -> Iterator[np.ndarray]:
    if 2 <= np.count_nonzero(codes & 1) <= len(codes) - 2:
        yield codes & 1 == 0
    gains = line_gains(scene, axis, codes, grade)
    outsiders = gains.copy()
    outsiders[:, across >> 1] = -np.inf
    negative, nearest = divmod(int(outsiders.argmax()), gains.shape[1])
    price = np.log(max(gains.shape[1] / len(across), 2))
    whole, log_factorials = np.maximum(gains - price, 0), scene.ground.log_factorials
    for pivot in (across[gains[across & 1, across >> 1].argmin()], 2 * nearest + negative):
        first = _agrees(scene, axis, codes, pivot)
        if 2 <= (size := np.count_nonzero(first)) <= len(codes) - 2:
            part = line_gains(scene, axis, codes[first], grade)
            rise = np.maximum(np.maximum(part, gains - part) - price - whole, 0).sum()
            if rise > 2 + 0.6 * (log_factorials[len(codes)] - log_factorials[size] - log_factorials[len(codes) - size]):
                yield first


def _agrees(scene: Scene, axis: int, codes: np.ndarray, pivot: int) -> np.ndarray:
    """Which members have, in the line across coded ``pivot``, the value that the signs call for."""
    is_one = np.zeros(scene.shape[axis], dtype=bool)
    is_one[scene.ground.matrix[1 - axis].ones.line(pivot >> 1)] = True
    return is_one[codes >> 1] == (codes & 1 == pivot & 1)


def _partners(state: State, axis: int) -> dict[int, list[tuple[int, int]]]:
    """For each bicluster, the smaller ones that lie mostly within its lines, and whether their signs are flipped."""
    sizes, pairs, _ = overlaps(state.scene.ground, axis, state.scene.members[axis], state.scene.amplitudes > 0)
    totals = sizes[0::2] + sizes[1::2]
    shared: dict[tuple[int, int, int], int] = {}
    for first, second, common in pairs[pairs[:, 2] >= 0.4 * sizes[pairs[:, :2]].min(axis=1)].tolist():
        outer, inner = sorted((first >> 1, second >> 1), key=lambda place: -totals[place])
        key = outer, inner, (first ^ second) & 1
        shared[key] = shared.get(key, 0) + common
    partners: dict[int, list[tuple[int, int]]] = {}
    for (outer, inner, flipped), common in sorted(shared.items(), key=lambda item: -item[1] / totals[item[0][1]]):
        by_chance = totals[inner] * totals[outer] / state.scene.shape[axis]
        if common >= max(2, (totals[inner] + by_chance) / 2) and (inner, 1 - flipped) not in partners.get(outer, []):
            partners.setdefault(outer, []).append((inner, flipped))
    return partners


def _codes(members: set[int]) -> np.ndarray:
    """Ascending codes; a line with both signs keeps the +."""
    return np.array(sorted(code for code in members if not (code & 1 and code - 1 in members)), dtype=np.int64)


def _similar(first: np.ndarray, second: np.ndarray) -> bool:
    common = len(set((first >> 1).tolist()).intersection((second >> 1).tolist()))
    return common >= 0.6 * max(len(first), len(second))
