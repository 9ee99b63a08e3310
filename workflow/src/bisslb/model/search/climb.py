"""The search itself: which moves are tried when. Every change of state passes through `Climb._accept`."""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from bisslb.model.search import prior
from bisslb.model.search.background import refit_background
from bisslb.model.search.births import births
from bisslb.model.search.pairing import Pairing, pairings
from bisslb.model.search.proposals import Start, grown, polished, regrown
from bisslb.model.search.recovering import Plan, neighbour_plans, split_plans
from bisslb.model.search.scene import MIXED_BOTH, Block
from bisslb.model.search.state import State, evaluate

_TOLERANCE = 1e-3  # a smaller rise is rounding or dithering
_SETTLING_PASSES = 6
_IDLE_ROUNDS = 3  # rounds of seeds without a birth that end the search
_JITTER = 0.5


class Climb:
    """Raises the objective from ``state`` until no move helps. ``trace`` lists (move, objective) for each one accepted."""

    def __init__(self, state: State, max_blocks: float, rng: np.random.Generator, pool: Executor) -> None:
        self.state, self.max_blocks, self.rng, self.pool = state, max_blocks, rng, pool
        self.trace = [("start", state.objective)]
        self.capped = False
        self._tried: set[tuple] = set()

    def run(self, max_rounds: int, report: Callable[[State], None]) -> bool:
        """Whether the search came to its end within ``max_rounds``."""
        shorter = int(self.state.scene.shape[1] < self.state.scene.shape[0])
        idle = 0
        for number in range(max_rounds):
            before = len(self.state.blocks), self.state.objective
            axis = 1 - shorter if number % 3 == 2 else shorter
            _, faint = births(self.state, axis, _JITTER * (number > 0), self.rng, self.pool, self._adopt)
            self._pair(faint)
            if self.state.objective > before[1]:
                self._settle(faint)
            idle = 0 if len(self.state.blocks) > before[0] else idle + 1
            report(self.state)
            if idle == _IDLE_ROUNDS:
                self._tried.clear()  # what failed early may succeed under the final background and prior
                self._settle([])
                return True
        return False

    def _accept(self, move: str, state: State | None) -> bool:
        if state is None or state.objective <= self.state.objective + _TOLERANCE:
            return False
        if len(state.blocks) > self.max_blocks:
            self.capped = True
            return False
        self.state = state
        self.trace.append((move, state.objective))
        return True

    def _exchange(self, move: str, old: list[Block], new: list[Block]) -> bool:
        if {block.key() for block in old} == {block.key() for block in new}:
            return False
        return self._accept(move, self.state.exchanged(old, new, above=self.state.objective + _TOLERANCE))

    def _adopt(self, state: State, block: Block) -> State | None:
        return self.state if self._exchange("birth", [], [block]) else None

    def _is_new(self, *key: object) -> bool:
        count = len(self._tried)
        self._tried.add(key)
        return len(self._tried) > count

    def _settle(self, faint: list[Block]) -> None:
        for number in range(_SETTLING_PASSES):
            before = self.state.objective
            if number == 0 or self._much_changed:
                self._update_shared()
            n_moves = len(self.trace)
            for block in list(self.state.blocks):
                self._update(block)
            n_updates = len(self.trace)
            for plan in list(neighbour_plans(self.state)):
                self._follow("merge" if len(plan.starts) == 1 else "re-cover", plan)
            for block in list(self.state.blocks):
                if self._is_new("split", block.key()[:2]):
                    for plan in list(split_plans(self.state, block)):
                        self._follow("split", plan)
            self._pair(faint if number == 0 else [])
            self._much_changed = self.state.objective > before + 10
            if len(self.trace) == n_updates and self.state.objective < before + 3:
                break

    def _update_shared(self) -> None:
        """Refit what all biclusters share: the background, the priors of size and amplitude, and the overlap rule."""
        scene, spreads = refit_background(self.state.scene, sweeps=6)
        self._accept("background", evaluate(scene, self.state.blocks, spreads))
        state = self.state
        self._accept("prior", evaluate(prior.learned(state.scene, state.blocks), state.blocks, state.spreads))
        state = self.state
        switched = state.scene._replace(additive=not state.scene.additive)
        self._accept("overlap", evaluate(switched, state.blocks, state.spreads))

    def _update(self, block: Block) -> None:
        scene = self.state.scene_without([block])
        if refitted := grown(scene, Start.of(block)):
            refitted, odds = polished(scene, refitted)
            if self._exchange("members", [block], [refitted]):
                block = refitted
            if odds > 5:
                return
        self._exchange("death", [block], [])

    def _follow(self, move: str, plan: Plan) -> None:
        if all(map(self.state.holds, plan.old)) and self._is_new(plan.key()):
            self._exchange(move, plan.old, regrown(self.state.scene_without(plan.old), plan.starts))

    def _pair(self, faint: list[Block]) -> None:
        refused = Pairing([], [])
        for old, drafts in list(pairings(self.state, faint)):
            if not self._is_new("pair", *(block.key()[:2] for block in drafts)):
                continue
            scene, new = self.state.scene_without(old), []
            costs = scene.kind_costs.copy()
            costs[MIXED_BOTH] = min(costs[MIXED_BOTH], prior.KIND_FEES[MIXED_BOTH])
            scene = scene._replace(kind_costs=costs)
            for draft in drafts:
                if block := grown(scene, Start.of(draft)):
                    block, odds = polished(scene, block)
                    if odds > 0:
                        new.append(block)
                        scene = scene.plus(block)
            if not self._exchange("pair", old, new):
                refused.old.extend(old)
                refused.new.extend(new)
        self._exchange("pair", *refused)  # the first signed biclusters may pay for their kind only together
