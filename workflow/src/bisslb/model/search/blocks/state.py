"""A point of the search and its objective. States never change; a move makes a new one."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.background import STEP, Background
from bisslb.model.search.blocks import prior
from bisslb.model.search.blocks.likelihood import gain, log_likelihood
from bisslb.model.search.blocks.membership import assess
from bisslb.model.search.blocks.model import NO_MEMBERS, Block, BlockModel, Members
from bisslb.model.search.blocks.offsets import OffsetPrior, offsets_log_prior


@dataclass(frozen=True)
class State:
    """Blocks, the model that holds them in the same order, and the priors of the two sides' offsets.

    What is known of a block is filed by its ``id``, and passes to the next state unless a move touches its lines.
    """

    model: BlockModel
    blocks: list[Block]
    offset_priors: tuple[OffsetPrior, OffsetPrior]
    kind_counts: np.ndarray
    assessments: dict[int, tuple[float, float]] = field(default_factory=dict)
    settled: set[int] = field(default_factory=set)  # blocks that an update of their members left as they were

    @classmethod
    def of(cls, model: BlockModel, blocks: list[Block], offset_priors: tuple[OffsetPrior, OffsetPrior]) -> "State":
        """The state with these blocks and the rest of ``model``."""
        return cls._counted(model, blocks, offset_priors, _kind_counts(blocks))

    @classmethod
    def empty(cls, background: Background) -> "State":
        model = BlockModel(
            background, prior.fitted_costs(background, []), False, (Members.of([]), Members.of([])), NO_MEMBERS
        )
        return cls.of(model, [], (OffsetPrior(background.offsets[0].mean() * STEP, 0.0), OffsetPrior(0.0, 0.0)))

    @classmethod
    def _counted(
        cls, model: BlockModel, blocks: list[Block], offset_priors: tuple[OffsetPrior, OffsetPrior], counts: np.ndarray
    ) -> "State":
        return cls(
            model.with_blocks(blocks).with_kind_costs(prior.next_kind_costs(model.background, counts)),
            blocks,
            offset_priors,
            counts,
        )

    @cached_property
    def blocks_log_prior(self) -> float:
        cost = prior.kinds_cost(self.model.background, self.kind_counts) + constants.SUM_FEE * self.model.additive
        return self._savings - cost - sum(prior.members_cost(self.model, block, block.kind) for block in self.blocks)

    @cached_property
    def log_posterior(self) -> float:
        return (
            log_likelihood(self.model)
            + offsets_log_prior(self.model.background, self.offset_priors)
            + self.blocks_log_prior
        )

    @cached_property
    def objective(self) -> float:
        """The log posterior plus every block's uncertainty; docs/search.md defines them."""
        return self.log_posterior + sum(self.assessment(block)[1] for block in self.blocks)

    def holds(self, block: Block) -> bool:
        return id(block) in self._places

    def model_without(self, blocks: list[Block]) -> BlockModel:
        """The same model as last time, with all that it remembers, if the blocks are the same."""
        places = [self._places[id(block)] for block in blocks]
        if not places:
            return self.model
        if self.model.memo.get("left out") != places:
            self.model.memo.update({"left out": places, "rest": self.model.without(places)})
        return self.model.memo["rest"]

    def assessment(self, block: Block) -> tuple[float, float]:
        """The gain in log likelihood and the uncertainty of one of the blocks, given the others."""
        if id(block) not in self.assessments:
            self.assessments[id(block)] = assess(self.model_without([block]), block)
        return self.assessments[id(block)]

    def evidence(self, block: Block) -> float:
        """How far the objective would fall without one of the blocks, everything else held."""
        return -self.rise([block], [])

    def rise(self, old: list[Block], new: list[Block]) -> float:
        """How far ``new`` in place of ``old`` raises the objective, the others' uncertainties held."""
        rest = self.model_without(old)
        rise = (
            prior.kinds_cost(rest.background, self.kind_counts)
            - prior.kinds_cost(rest.background, self._kinds_after(old, new))
            - self._savings
        )
        for sign, blocks in ((1, old), (-1, new)):
            rise += sign * sum(prior.members_cost(rest, block, block.kind) for block in blocks)
        rise -= self.assessment(old[0])[0] if len(old) == 1 else _gain_and_model(rest, old)[0]
        gained, model = _gain_and_model(rest, new)
        rise += gained + prior.savings(model)
        if new and rise < constants.HOPELESS_ODDS * len(new):
            return rise
        for place, block in enumerate(new, len(self.blocks)):
            rise += assess(rest if len(new) == 1 else model.without([place]), block)[1]
        return rise - sum(self.assessment(block)[1] for block in old)

    def exchanged(self, old: list[Block], new: list[Block]) -> "State":
        gone = set(map(id, old))
        blocks = [block for block in self.blocks if id(block) not in gone] + new
        state = State._counted(self.model, blocks, self.offset_priors, self._kinds_after(old, new))
        for block in self._untouched_by(old + new):
            if id(block) in self.assessments:
                state.assessments[id(block)] = self.assessments[id(block)]
            if id(block) in self.settled:
                state.settled.add(id(block))
        return state

    def _untouched_by(self, blocks: list[Block]) -> list[Block]:
        touched = np.zeros(len(self.blocks), dtype=bool)
        for axis, members in enumerate(self.model.members if self.blocks else ()):
            lines = np.zeros(self.model.shape[axis], dtype=bool)
            for block in blocks + [block.mirror for block in blocks if self.model.background.symmetric]:
                lines[block.members(axis) >> 1] = True
            touched |= np.logical_or.reduceat(lines[members.codes >> 1], members.starts[:-1])
        return [self.blocks[place] for place in np.flatnonzero(~touched).tolist()]

    def _kinds_after(self, old: list[Block], new: list[Block]) -> np.ndarray:
        return self.kind_counts - _kind_counts(old) + _kind_counts(new)

    @cached_property
    def _savings(self) -> float:
        return prior.savings(self.model)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {id(block): place for place, block in enumerate(self.blocks)}


def _kind_counts(blocks: list[Block]) -> np.ndarray:
    return np.bincount([block.kind for block in blocks], minlength=len(constants.KIND_FEES))


def _gain_and_model(model: BlockModel, blocks: list[Block]) -> tuple[float, BlockModel]:
    total = 0.0
    for block in blocks:
        total, model = total + gain(model, block), model.plus(block)
    return total, model
