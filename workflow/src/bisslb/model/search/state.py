"""A point of the search and its objective. States never change; a move makes a new one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from bisslb.model.search import prior
from bisslb.model.search.background import Spread, offsets_log_prior
from bisslb.model.search.likelihood import block_gains, line_moments
from bisslb.model.search.membership import assess
from bisslb.model.search.scene import NO_MEMBERS, STEP, Block, Scene, Side
from bisslb.validation import Cells

_MOST_DOUBT = 40.0  # a fall in the log posterior, for each new bicluster, beyond which doubts are not looked at


@dataclass(frozen=True)
class State:
    """Biclusters, the scene that holds them in the same order, and the priors of the two sides' offsets."""

    scene: Scene
    blocks: list[Block]
    spreads: tuple[Spread, Spread]
    blocks_log_prior: float

    @classmethod
    def of(cls, scene: Scene, blocks: list[Block], spreads: tuple[Spread, Spread]) -> "State":
        """The state with these biclusters and the rest of ``scene``."""
        scene = scene.with_blocks(blocks)
        log_prior, kind_counts = prior.log_prior(scene)
        return cls(scene._replace(kind_costs=prior.next_kind_costs(kind_counts)), blocks, spreads, log_prior)

    @cached_property
    def log_posterior(self) -> float:
        return line_moments(self.scene, 0)[2] + offsets_log_prior(self.scene, self.spreads) + self.blocks_log_prior

    @cached_property
    def objective(self) -> float:
        """The log posterior plus every bicluster's doubt; docs/search.md defines them."""
        return self.log_posterior + sum(self.assessment(block)[1] for block in self.blocks)

    def holds(self, block: Block) -> bool:
        return id(block) in self._places

    def blocks_except(self, blocks: list[Block]) -> list[Block]:
        gone = set(map(id, blocks))
        return [block for block in self.blocks if id(block) not in gone]

    def scene_without(self, blocks: list[Block]) -> Scene:
        return self.scene.without([self._places[id(block)] for block in blocks])

    def assessment(self, block: Block) -> tuple[float, float, float]:
        """The gain in log likelihood, the doubt and the own prior cost of one of the biclusters, given the others."""
        if id(block) not in self._assessments:
            self._assessments[id(block)] = assess(self.scene_without([block]), *block)
        return self._assessments[id(block)]

    def evidence(self, block: Block) -> float:
        """The log posterior odds of one of the biclusters against its absence, everything else held."""
        gain, doubt, _ = self.assessment(block)
        return gain + doubt + self.blocks_log_prior - prior.log_prior(self.scene_without([block]))[0]

    def rise(self, old: list[Block], new: list[Block]) -> float:
        """How far ``new`` in place of ``old`` raises the objective, the others' doubts held."""
        scene, rise = self.scene, -self.blocks_log_prior
        for block in old:
            scene = scene.without([self._places[id(block)]])
            rise -= _gain(scene, block)
        for block in new:
            rise += _gain(scene, block)
            scene = scene.plus(block)
        rise += prior.log_prior(scene)[0]
        if rise < -_MOST_DOUBT * max(len(new), 1):
            return rise
        rise += sum(assess(scene.without([place]), *block)[1] for place, block in enumerate(new, len(self.blocks)))
        return rise - sum(self.assessment(block)[1] for block in old)

    def exchanged(self, old: list[Block], new: list[Block]) -> "State":
        return State.of(self.scene, self.blocks_except(old) + new, self.spreads)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {id(block): place for place, block in enumerate(self.blocks)}

    @cached_property
    def _assessments(self) -> dict[int, tuple[float, float, float]]:
        return {}


def empty_state(cells: Cells) -> State:
    """No biclusters, on a background with one rate for all cells."""
    observed = cells.shape[0] * cells.shape[1] - cells.missing.nnz
    level = round(np.log((cells.ones.nnz + 0.5) / (observed - cells.ones.nnz + 0.5)) / STEP)
    rows = _side(cells.ones, cells.missing, level)
    columns = _side(cells.ones.T.tocsr(), cells.missing.T.tocsr(), 0)
    scene = Scene(rows, columns, NO_MEMBERS, False, prior.grade_costs(NO_MEMBERS), prior.KIND_FEES)
    return State.of(scene, [], (Spread(level * STEP, 0.0), Spread(0.0, 0.0)))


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
        log_factorials=gammaln(np.arange(n_lines + 1) + 1),
    )


def _gain(scene: Scene, block: Block) -> float:
    return block_gains(scene, block.rows, block.columns, block.grade, block.grade + 1)[0]
