"""Moves on the biclusters that the model already has, and on the parameters they share."""

import numpy as np

from bisslb.model.search.ascent import TOLERANCE, Ascent
from bisslb.model.search.pairing import pair_halves
from bisslb.model.search.prior import learned
from bisslb.model.search.proposals import Candidate, Start, grown, polished, regrown
from bisslb.model.search.recovering import Plan, neighbour_plans, split_plans
from bisslb.model.search.scene import Block
from bisslb.model.search.state import State
from bisslb.model.search.wide import best_reading, mimics_background, rebalanced, refitted

SLIGHT = 0.25  # a deviation of the offsets that unfound biclusters may cause
_MUCH = 10.0  # a rise after which the shared parameters are worth refitting
_CLEARLY = 100.0
_SAFE = 5.0  # log odds above which a bicluster's death is not worth trying


def settle(ascent: Ascent, faint: list[Candidate], passes: int) -> None:
    """Try every move but births until a pass gains little."""
    before = -np.inf
    for _ in range(passes):
        if ascent.state.objective > before + _MUCH:
            update_background(ascent)
            _update_priors(ascent)
        before = ascent.state.objective
        for block in list(ascent.state.blocks):
            _update_members(ascent, block)
        updated = ascent.state
        for plan in list(neighbour_plans(ascent.state)):
            _follow(ascent, plan)
        for block in list(ascent.state.blocks):
            if ascent.first_try("split", block.sketch()):
                for plan in list(split_plans(ascent.state, block)):
                    _follow(ascent, plan)
        pair_halves(ascent, faint)
        reshaped = ascent.state is not updated
        ascent.confirm()
        for block in list(ascent.state.blocks):
            _reread(ascent, block)
        # A pass costs in proportion to the pairs of biclusters, so with many of them it must gain more.
        if ascent.state.objective < before + max(TOLERANCE if reshaped else 3, len(ascent.state.blocks) ** 2 / 100):
            break


def update_background(ascent: Ascent) -> None:
    if ascent.largest_deviation <= SLIGHT:
        ascent.offer(rebalanced(ascent.state.scene, ascent.state.blocks, flat=True))
    if not ascent.flat:
        ascent.offer(rebalanced(ascent.state.scene, ascent.state.blocks, flat=False))


def _update_priors(ascent: Ascent) -> None:
    """Refit the distributions of size and amplitude, and try the other overlap rule."""
    state = ascent.state
    ascent.offer(State.of(learned(state.scene, state.blocks), state.blocks, state.spreads))
    if ascent.flat:
        return  # early, rough biclusters mend each other under the sum, and would then keep it
    state = ascent.state
    switched = State.of(state.scene._replace(additive=not state.scene.additive), state.blocks, state.spreads)
    # Where the rule matters, the biclusters have adapted to the present one, and both deserve an update first.
    matters = switched.log_posterior < state.log_posterior - _CLEARLY
    if matters and ascent.first_try("overlap", len(state.blocks).bit_length()):
        state, switched = refitted(state), refitted(switched)
    if switched.log_posterior > state.log_posterior:
        ascent.offer(switched)


def _update_members(ascent: Ascent, block: Block) -> None:
    scene = ascent.state.scene_without([block])
    if candidate := grown(scene, Start.of(block)):
        refitted, odds = polished(scene, candidate)
        if ascent.exchange([block], [refitted]):
            block = refitted
        if odds > _SAFE:
            return
    ascent.exchange([block], [])


def _follow(ascent: Ascent, plan: Plan) -> None:
    if all(map(ascent.state.holds, plan.old)) and ascent.first_try(plan.key()):
        ascent.exchange(plan.old, regrown(ascent.state.scene_without(plan.old), plan.starts))


def _reread(ascent: Ascent, block: Block) -> None:
    state = ascent.state
    if state.holds(block) and mimics_background(state.scene, block) and ascent.first_try("wide", block.sketch()[4:]):
        ascent.offer(best_reading(state, [block], block))
