"""Turn sets of lines into fitted blocks. Nothing here decides; ``Optimiser.exchange`` does."""

from typing import NamedTuple

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.likelihood import gain
from bisslb.model.search.blocks.membership import assess, polish, refit, regraded, select
from bisslb.model.search.blocks.model import NO_MEMBERS, RAISED, Block, BlockModel, n_negative
from bisslb.model.search.blocks.prior import ONLY_RAISED, own_cost, savings


class Start(NamedTuple):
    """Members on one axis from which a block is grown, and those it had across, if any."""

    axis: int
    codes: np.ndarray
    grade: int
    across: np.ndarray = NO_MEMBERS

    @classmethod
    def of(cls, block: Block, axis: int | None = None) -> "Start":
        """By default the block's shorter side, whose members are the surer ones."""
        axis = int(len(block.columns) < len(block.rows)) if axis is None else axis
        return cls(axis, block.members(axis), block.grade, block.members(1 - axis))


class Candidate(NamedTuple):
    """A block and its log posterior odds, leaving aside what it shares with others."""

    block: Block
    odds: float


def grown(model: BlockModel, start: Start, steps: int = constants.ITERATIONS) -> Candidate | None:
    """The block that alternating updates reach from ``start``, if any. Its odds leave out its uncertainty."""
    fit = refit(model, *start, steps) if len(start.codes) >= 2 else None
    model.background.budget.count_step()
    if fit and _mimics_offsets(model, fit[0]):
        # Offsets absorb most of a large block of ones, and leave a chequerboard that signs would fit as well.
        halves = [codes for codes in fit[0].parts(start.axis).values() if len(codes) >= 2]
        raised_only = model.with_kind_costs(model.costs.kinds + ONLY_RAISED)
        fits = [fit for codes in halves if (fit := refit(raised_only, *start._replace(codes=codes), steps))]
        fit = max(fits, key=lambda fit: fit[1] - own_cost(model, fit[0]), default=None)
    if not fit or _mimics_offsets(model, fit[0]) or any(map(_is_base_rate, fit[0][:2], model.shape)):
        return None
    if model.background.symmetric:
        return _in_network(model, fit[0])
    return Candidate(_canonical(fit[0]), fit[1] - own_cost(model, fit[0]))


def _mimics_offsets(model: BlockModel, block: Block) -> bool:
    shares = len(block.rows) / model.shape[0], len(block.columns) / model.shape[1]
    return (min(shares) > constants.WIDE or max(shares) > 2 * constants.WIDE) and block.kind != RAISED


def _is_base_rate(codes: np.ndarray, n_lines: int) -> bool:
    return len(codes) > constants.NEARLY_ALL * n_lines and np.bincount(codes & 1).max() > constants.NEARLY_ALL * n_lines


def _in_network(model: BlockModel, block: Block) -> Candidate | None:
    """The better of ``block`` with its mirror image, and a community: a block whose two sides are the same nodes."""
    options, nodes, grade = [block], np.union1d(block.rows, block.columns), block.grade
    if block.rows[0] & 1:
        return None
    if len(block.rows) + len(block.columns) > len(nodes) and not block.is_own_mirror:
        for _ in range(constants.ITERATIONS):
            grade = regraded(model, Block(nodes, nodes, grade))[0]
            options.append(Block(nodes, nodes, grade))
            chosen = select(model, 0, nodes, grade)[0]
            # All nodes move at once, which can oscillate; so they leave before others join.
            staying = np.intersect1d(nodes, chosen, assume_unique=True)
            if len(staying) < 2 or len(staying) == len(nodes) == len(chosen):
                break
            nodes = staying if len(staying) < len(nodes) else chosen
    if block.columns.tolist() < block.rows.tolist():
        options[0] = block.mirror
    candidates = (Candidate(option, gain(model, option) - own_cost(model, option)) for option in options)
    return max(candidates, key=lambda candidate: candidate.odds)


def polished(model: BlockModel, candidate: Candidate) -> Candidate:
    """``candidate`` or a better variant. If it is a close call, its odds now count its uncertainty."""
    block, odds = candidate
    if not constants.HOPELESS_ODDS < odds < constants.CERTAIN_ODDS:
        return candidate
    uncertainty = assess(model, block)[1]
    if uncertainty > 1 and odds + uncertainty > constants.HOPELESS_ODDS and not model.background.symmetric:
        variant = _canonical(polish(model, block))
        if variant.key() != block.key() and not _mimics_offsets(model, variant):
            variant_odds = sum(assess(model, variant)) - own_cost(model, variant)
            if variant_odds > odds + uncertainty:
                return Candidate(variant, variant_odds)
    return Candidate(block, odds + uncertainty)


def regrown(model: BlockModel, starts: list[Start]) -> list[Block]:
    """Blocks grown together: each keeps its start until all are in place, then they adjust to each other."""
    placed = []
    for start in starts:
        if candidate := grown(model, start, steps=1):
            placed.append((len(model.amplitudes), start.axis, candidate.block))
            model = model.plus(candidate.block)
    for _ in range(min(len(placed), 2)):
        adjusted, changed = [], False
        for place, axis, before in placed:
            model = model.without([place])
            candidate = grown(model, Start.of(before, 1 - axis))
            if candidate and _raises_objective(model, candidate):
                adjusted.append((len(model.amplitudes), axis, candidate.block))
                model = model.plus(candidate.block)
                changed |= candidate.block.key()[:2] != before.key()[:2]
            else:
                changed = True
        placed = adjusted
        if not changed:
            break
    return [block for _, _, block in placed]


def _raises_objective(model: BlockModel, candidate: Candidate) -> bool:
    block, odds = candidate
    return odds > 0 or odds + assess(model, block)[1] + savings(model.plus(block)) > savings(model)


def _canonical(block: Block) -> Block:
    """Flipping every sign changes nothing; choose the form in which most rows are positive."""
    if 2 * n_negative(block.rows) + (block.rows[0] & 1) > len(block.rows):
        return Block(block.rows ^ 1, block.columns ^ 1, block.grade)
    return block
