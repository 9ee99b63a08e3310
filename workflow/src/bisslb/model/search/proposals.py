"""Turn sets of lines into fitted biclusters. Nothing here decides; `State.exchanged` does."""

from typing import NamedTuple

import numpy as np

from bisslb.model.search.membership import assess, polish, refit
from bisslb.model.search.prior import log_prior
from bisslb.model.search.scene import Block, Scene

_STEPS = 8
_HOPELESS = -30.0  # log odds that polishing will not mend
_SETTLED = 1.0  # doubt below which there is nothing to polish


class Start(NamedTuple):
    """Members on one axis, from which a bicluster is grown."""

    axis: int
    codes: np.ndarray
    grade: int

    @classmethod
    def of(cls, block: Block) -> "Start":
        """The block's shorter side, whose members are the surer ones."""
        axis = int(len(block.columns) < len(block.rows))
        return cls(axis, block.members(axis), block.grade)


def grown(scene: Scene, start: Start, steps: int = _STEPS) -> Block | None:
    """The bicluster that alternating updates reach from ``start``, if any."""
    if len(start.codes) < 2:
        return None
    block = Block(*refit(scene, *start, steps))
    return _upright(block) if len(block.rows) and len(block.columns) else None


def polished(scene: Scene, block: Block) -> tuple[Block, float]:
    """``block`` or a better variant, and its log posterior odds, leaving aside what it shares with others."""
    gain, doubt, cost = assess(scene, *block)
    odds = gain + doubt - cost
    if doubt < _SETTLED or odds < _HOPELESS:
        return block, odds
    variant = _upright(Block(*polish(scene, *block)))
    gain, doubt, cost = assess(scene, *variant)
    return (variant, gain + doubt - cost) if gain + doubt - cost > odds else (block, odds)


def regrown(scene: Scene, starts: list[Start]) -> list[Block]:
    """Biclusters grown together: each keeps its start until all are in place, then they adjust to each other."""
    blocks, first = [], len(scene.amplitudes)
    for start in starts:
        if block := grown(scene, start, steps=1):
            blocks.append((len(scene.amplitudes), start.axis, block))
            scene = scene.plus(block)
    for _ in range(2 if len(scene.amplitudes) > first + 1 else 1):
        adjusted, changed = [], False
        for place, axis, before in blocks:
            scene = scene.without([place])
            block = grown(scene, Start(1 - axis, before.members(1 - axis), before.grade))
            if block and _pays_its_way(scene, block):
                adjusted.append((len(scene.amplitudes), axis, block))
                scene = scene.plus(block)
                changed |= block.key() != before.key()
            else:
                changed = True
        blocks = adjusted
        if not changed:
            break
    return [block for _, _, block in blocks]


def _pays_its_way(scene: Scene, block: Block) -> bool:
    gain, doubt, cost = assess(scene, *block)
    return gain + doubt > cost or gain + doubt > log_prior(scene)[0] - log_prior(scene.plus(block))[0]


def _upright(block: Block) -> Block:
    """Flipping every sign changes nothing; choose the form in which most rows are positive."""
    negative = np.count_nonzero(block.rows & 1)
    if 2 * negative + (block.rows[0] & 1) > len(block.rows):
        return Block(block.rows ^ 1, block.columns ^ 1, block.grade)
    return block
