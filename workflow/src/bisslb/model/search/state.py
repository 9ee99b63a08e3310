"""A point of the search and its objective. States never change; a move makes a new one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bisslb.model.search import prior
from bisslb.model.search.background import Spread, offsets_log_prior, refit_background
from bisslb.model.search.likelihood import block_gains, line_moments
from bisslb.model.search.membership import assess
from bisslb.model.search.scene import NO_MEMBERS, STEP, Block, Scene, Side
from bisslb.validation import Cells


@dataclass(frozen=True)
class State:
    """``objective`` is the sum of the last four fields; docs/search.md defines them."""

    scene: Scene
    blocks: list[Block]
    spreads: tuple[Spread, Spread]
    log_likelihood: float
    offsets_log_prior: float
    blocks_log_prior: float
    doubts: list[float]

    @cached_property
    def objective(self) -> float:
        return self.log_likelihood + self.offsets_log_prior + self.blocks_log_prior + sum(self.doubts)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {id(block): place for place, block in enumerate(self.blocks)}

    def holds(self, block: Block) -> bool:
        return id(block) in self._places

    def scene_without(self, blocks: list[Block]) -> Scene:
        return self.scene.without([self._places[id(block)] for block in blocks])

    def exchanged(self, old: list[Block], new: list[Block], *, above: float = -np.inf) -> "State | None":
        """The state with ``new`` in place of ``old``, or None if its objective is not ``above``."""
        places = [self._places[id(block)] for block in old]
        scene, log_likelihood = self.scene, self.log_likelihood
        for place, block in zip(places, old, strict=True):
            scene = scene.without([place])
            log_likelihood -= _gain(scene, block)
        for block in new:
            log_likelihood += _gain(scene, block)
            scene = scene.plus(block)
        kept = [place for place in range(len(self.blocks)) if place not in places]
        doubts = [self.doubts[place] for place in kept]
        doubts += [assess(scene.without([len(self.blocks) + n]), *block)[1] for n, block in enumerate(new)]
        log_prior, counts = prior.log_prior(scene)
        # The neighbours' doubts change little, so only a promising move is worth their recomputation.
        if log_likelihood + self.offsets_log_prior + log_prior + sum(doubts) <= above:
            return None
        blocks = [self.blocks[place] for place in kept] + new
        scene = scene.with_blocks(blocks)._replace(kind_costs=prior.next_kind_costs(counts))
        for place in _touching(scene, old + new):
            if place < len(kept):
                doubts[place] = assess(scene.without([place]), *blocks[place])[1]
        state = State(scene, blocks, self.spreads, log_likelihood, self.offsets_log_prior, log_prior, doubts)
        return state if state.objective > above else None

    def evidence(self, block: Block) -> float:
        """What the objective loses without ``block``, everything else held."""
        scene = self.scene_without([block])
        gain, doubt, _ = assess(scene, *block)
        return gain + doubt + self.blocks_log_prior - prior.log_prior(scene)[0]


def evaluate(scene: Scene, blocks: list[Block], spreads: tuple[Spread, Spread]) -> State:
    """The state with these biclusters and the rest of ``scene``, computed afresh."""
    scene = scene.with_blocks(blocks)
    log_prior, counts = prior.log_prior(scene)
    return State(
        scene._replace(kind_costs=prior.next_kind_costs(counts)),
        blocks,
        spreads,
        line_moments(scene, 0)[2],
        offsets_log_prior(scene, spreads),
        log_prior,
        [assess(scene.without([place]), *block)[1] for place, block in enumerate(blocks)],
    )


def empty_state(cells: Cells) -> State:
    """No biclusters, on the background that fits best."""
    observed = cells.shape[0] * cells.shape[1] - cells.missing.nnz
    level = round(np.log((cells.ones.nnz + 0.5) / (observed - cells.ones.nnz + 0.5)) / STEP)
    rows = _side(cells.ones, cells.missing, level)
    columns = _side(cells.ones.T.tocsr(), cells.missing.T.tocsr(), 0)
    scene = Scene(rows, columns, NO_MEMBERS, False, prior.grade_costs(NO_MEMBERS), prior.KIND_FEES)
    scene, spreads = refit_background(scene, sweeps=20)
    return evaluate(scene, [], spreads)


def _side(ones: sparse.csr_array, missing: sparse.csr_array, level: int) -> Side:
    n_lines = ones.shape[0]
    return Side(
        ones.indptr.astype(np.int64),
        ones.indices.astype(np.int32),
        missing.indptr.astype(np.int64),
        missing.indices.astype(np.int32),
        offsets=np.full(n_lines, level),
        levels=np.array([level]),
        level_of=np.zeros(n_lines, dtype=np.int64),
        members_start=np.zeros(1, dtype=np.int64),
        members=NO_MEMBERS,
        part_costs=prior.part_costs(n_lines, NO_MEMBERS),
    )


def _gain(scene: Scene, block: Block) -> float:
    return block_gains(scene, block.rows, block.columns, block.grade, block.grade + 1)[0]


def _touching(scene: Scene, changed: list[Block]) -> list[int]:
    """The places of the biclusters that share a row or a column with one of ``changed``."""
    touched = np.zeros(len(scene.amplitudes), dtype=bool)
    if len(touched):
        for axis in (0, 1):
            side = scene.side(axis)
            marked = np.zeros(len(side.offsets), dtype=bool)
            for block in changed:
                marked[block.members(axis) >> 1] = True
            touched |= np.logical_or.reduceat(marked[side.members >> 1], side.members_start[:-1])
    return np.flatnonzero(touched).tolist()
