"""Moves on the blocks that the model already has, and on the parameters they share."""

from dataclasses import replace

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.background import STEP
from bisslb.model.search.blocks.merge_split import Plan, neighbour_plans, split_plans, takeover_plans
from bisslb.model.search.blocks.model import NO_MEMBERS, Block, BlockModel
from bisslb.model.search.blocks.offsets import flat_background, refit_background
from bisslb.model.search.blocks.optimiser import Optimiser
from bisslb.model.search.blocks.pairing import pair_halves
from bisslb.model.search.blocks.prior import fitted_costs, grade_costs
from bisslb.model.search.blocks.proposals import Candidate, Start, grown, polished, regrown
from bisslb.model.search.blocks.state import State


def backfit(
    optimiser: Optimiser, near_misses: list[Candidate], passes: int, little: float, with_takeovers: bool = False
) -> None:
    """Try every move but births until a pass gains little."""
    before = -np.inf
    for _ in range(passes):
        if optimiser.budget.is_late:
            break
        if optimiser.state.objective > before + constants.SAFE_ODDS:
            update_background(optimiser)
            _update_priors(optimiser)
        before = optimiser.state.objective
        for block in list(optimiser.state.blocks):
            if id(block) not in optimiser.state.settled and not optimiser.budget.is_spent:
                _update_members(optimiser, block)
        updated = optimiser.state
        for plan in list(neighbour_plans(optimiser.state)):
            _follow(optimiser, plan)
        for plan in list(takeover_plans(optimiser.state)) if with_takeovers else ():
            _follow(optimiser, plan)
        for block in list(optimiser.state.blocks):
            if optimiser.first_try("split", block.rough_key()):
                for plan in list(split_plans(optimiser.state, block)):
                    _follow(optimiser, plan)
        pair_halves(optimiser, near_misses)
        reshaped = optimiser.state is not updated
        optimiser.confirm()
        # A pass costs in proportion to the pairs of blocks, so with many of them it must gain more.
        enough = max(constants.TOLERANCE if reshaped else 3, len(optimiser.state.blocks) ** 2 / 100, little)
        if optimiser.state.objective < before + enough or optimiser.budget.is_spent:
            break


def update_background(optimiser: Optimiser) -> None:
    """Offer one offset for all where offsets hardly vary, and free ones where they are allowed."""
    choices = [True] if optimiser.largest_deviation <= constants.SLIGHT_DEVIATION else []
    for flat in choices if optimiser.flat else [*choices, False]:
        state = with_refitted_offsets(optimiser.state.model, optimiser.state.blocks, flat)
        if not all(map(np.array_equal, state.model.background.offsets, optimiser.state.model.background.offsets)):
            optimiser.offer(state)


def with_refitted_offsets(model: BlockModel, blocks: list[Block], flat: bool) -> State:
    """``blocks`` on a refitted background. Each holds the other back, so they take turns while it moves far."""
    for _ in range(constants.ITERATIONS):
        before = model.background.offsets[0].mean()
        model, offset_priors = (flat_background if flat else refit_background)(model.with_blocks(blocks))
        if abs(model.background.offsets[0].mean() - before) * STEP < 0.3 or model.background.budget.is_spent:
            break
        blocks = _updated(replace(model, costs=model.costs._replace(grades=grade_costs(NO_MEMBERS))), blocks)
        model = replace(model, costs=fitted_costs(model.background, blocks))
    return State.of(model, blocks, offset_priors)


def refitted(state: State) -> State:
    """``state`` after an update of every block and of the offsets."""
    flat = not any(prior.deviation or prior.tail_share for prior in state.offset_priors)
    return with_refitted_offsets(state.model, _updated(state.model, state.blocks), flat)


def _updated(model: BlockModel, blocks: list[Block]) -> list[Block]:
    fitted = []
    for place, block in enumerate(blocks):
        model = model.without([place])
        if (candidate := grown(model, Start.of(block), steps=2)) and candidate.odds > constants.HOPELESS_ODDS:
            fitted.append(candidate.block)
            model = model.plus(candidate.block)
    return fitted


def _update_priors(optimiser: Optimiser) -> None:
    """Refit the distributions of size and amplitude, and try the other overlap rule."""
    state = optimiser.state
    model = replace(state.model, costs=fitted_costs(state.model.background, state.blocks))
    optimiser.offer(State.of(model, state.blocks, state.offset_priors))
    if optimiser.is_opening or state.model.background.symmetric:
        return  # early, rough blocks mend each other under the sum, and would then keep it
    state = optimiser.state
    switched = State.of(replace(state.model, additive=not state.model.additive), state.blocks, state.offset_priors)
    # Where the rule matters, the blocks have adapted to the present one, and both deserve an update first.
    matters = switched.log_posterior < state.log_posterior - constants.SUM_FEE - constants.SAFE_ODDS
    if matters and optimiser.first_try("overlap", len(state.blocks).bit_length()):
        state, switched = refitted(state), refitted(switched)
    if switched.log_posterior > state.log_posterior:
        optimiser.offer(switched)


def _update_members(optimiser: Optimiser, block: Block) -> None:
    model = optimiser.state.model_without([block])
    if candidate := grown(model, Start.of(block)):
        refitted, odds = polished(model, candidate)
        if optimiser.exchange([block], [refitted]):
            block = refitted
        else:
            optimiser.state.settled.add(id(block))
        optimiser.state.assessment(block)  # while the model remembers its gains
        if odds > constants.SAFE_ODDS:
            return
    optimiser.exchange([block], [])


def _follow(optimiser: Optimiser, plan: Plan) -> None:
    if all(map(optimiser.state.holds, plan.old)) and optimiser.first_try(plan.key()):
        optimiser.exchange(plan.old, regrown(optimiser.state.model_without(plan.old), plan.starts))
