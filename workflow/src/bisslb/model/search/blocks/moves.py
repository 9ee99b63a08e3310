"""Moves on the blocks that the model already has, and on the parameters they share."""

from dataclasses import replace

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.ascent import Ascent
from bisslb.model.search.blocks.background import flat_background, refit_background
from bisslb.model.search.blocks.ground import STEP
from bisslb.model.search.blocks.pairing import pair_halves
from bisslb.model.search.blocks.prior import grade_costs, prices_for
from bisslb.model.search.blocks.proposals import Candidate, Start, grown, polished, regrown
from bisslb.model.search.blocks.recovering import Plan, neighbour_plans, split_plans
from bisslb.model.search.blocks.scene import NO_MEMBERS, Block, Scene
from bisslb.model.search.blocks.state import State


def settle(ascent: Ascent, faint: list[Candidate], passes: int) -> None:
    """Try every move but births until a pass gains little."""
    before = -np.inf
    for _ in range(passes):
        if ascent.effort.is_late:
            break
        if ascent.state.objective > before + constants.WORTH_REFITTING:
            update_background(ascent)
            _update_priors(ascent)
        before = ascent.state.objective
        for block in list(ascent.state.blocks):
            if id(block) not in ascent.state.settled and not ascent.effort.is_spent:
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
        # A pass costs in proportion to the pairs of blocks, so with many of them it must gain more.
        enough = max(constants.TOLERANCE if reshaped else 3, len(ascent.state.blocks) ** 2 / 100)
        if ascent.state.objective < before + enough or ascent.effort.is_spent:
            break


def update_background(ascent: Ascent) -> None:
    for flat in [True] * (ascent.largest_deviation <= constants.SLIGHT_DEVIATION) + [False] * (not ascent.flat):
        state = rebalanced(ascent.state.scene, ascent.state.blocks, flat)
        if not all(map(np.array_equal, state.scene.ground.offsets, ascent.state.scene.ground.offsets)):
            ascent.offer(state)


def drop_wide_and_weak(ascent: Ascent) -> None:
    """Such blocks may only be making up for offsets that were in turn fitted to them."""
    state = ascent.state
    kept = [b for b in state.blocks if not state.scene.is_wide(b) or state.evidence(b) > constants.CERTAIN_ODDS]
    if len(kept) < len(state.blocks):
        ascent.offer(rebalanced(state.scene, kept, flat=False))


def rebalanced(scene: Scene, blocks: list[Block], flat: bool) -> State:
    """``blocks`` on a refitted background. Each holds the other back, so they take turns while it moves far."""
    for _ in range(constants.OFFSET_SWEEPS):
        before = scene.ground.offsets[0].mean()
        scene, spreads = (flat_background if flat else refit_background)(scene.with_blocks(blocks))
        if abs(scene.ground.offsets[0].mean() - before) * STEP < 0.3 or scene.ground.effort.is_spent:
            break
        blocks = _updated(replace(scene, prices=scene.prices._replace(grades=grade_costs(NO_MEMBERS))), blocks)
        scene = replace(scene, prices=prices_for(scene.ground, blocks))
    return State.of(scene, blocks, spreads)


def refitted(state: State) -> State:
    """``state`` after an update of every block and of the offsets."""
    flat = not any(spread.deviation for spread in state.spreads)
    return rebalanced(state.scene, _updated(state.scene, state.blocks), flat)


def _updated(scene: Scene, blocks: list[Block]) -> list[Block]:
    fitted = []
    for place, block in enumerate(blocks):
        scene = scene.without([place])
        if (candidate := grown(scene, Start.of(block), steps=2)) and candidate.odds > constants.FAINT_ODDS:
            fitted.append(candidate.block)
            scene = scene.plus(candidate.block)
    return fitted


def _update_priors(ascent: Ascent) -> None:
    """Refit the distributions of size and amplitude, and try the other overlap rule."""
    state = ascent.state
    ascent.offer(
        State.of(replace(state.scene, prices=prices_for(state.scene.ground, state.blocks)), state.blocks, state.spreads)
    )
    if ascent.is_opening or state.scene.ground.symmetric:
        return  # early, rough blocks mend each other under the sum, and would then keep it
    state = ascent.state
    switched = State.of(replace(state.scene, additive=not state.scene.additive), state.blocks, state.spreads)
    # Where the rule matters, the blocks have adapted to the present one, and both deserve an update first.
    matters = switched.log_posterior < state.log_posterior - constants.SUM_FEE - constants.WORTH_REFITTING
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
        else:
            ascent.state.settled.add(id(block))
        ascent.state.assessment(block)  # while the scene remembers its gains
        if odds > constants.SAFE_ODDS:
            return
    ascent.exchange([block], [])


def _follow(ascent: Ascent, plan: Plan) -> None:
    if all(map(ascent.state.holds, plan.old)) and ascent.first_try(plan.key()):
        ascent.exchange(plan.old, regrown(ascent.state.scene_without(plan.old), plan.starts))
