"""Turn sets of lines into fitted biclusters. Nothing here decides; `State.exchanged` does."""

from typing import NamedTuple

import numpy as np

from bisslb.model.search.membership import assess, kind_of, polish, refit
from bisslb.model.search.prior import log_prior
from bisslb.model.search.scene import NO_MEMBERS, RAISED, Block, Scene

_STEPS = 8
# A part with nearly all lines of a side is a base rate; so is one with most of them, if cells are lowered.
_MOST, _NEARLY_ALL = 0.7, 0.9
_HOPELESS = -45.0  # log odds that neither doubt nor polishing will mend
_CERTAIN = 150.0  # log odds above which polishing changes nothing
_SETTLED = 1.0  # doubt below which there is nothing to polish


class Start(NamedTuple):
    """Members on one axis from which a bicluster is grown, and those it had across, if any."""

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
    """A bicluster and its log posterior odds, leaving aside what it shares with others."""

    block: Block
    odds: float


def grown(scene: Scene, start: Start, steps: int = _STEPS) -> Candidate | None:
    """The bicluster that alternating updates reach from ``start``, if any. Its odds leave out its doubt."""
    if len(start.codes) < 2:
        return None
    rows, columns, grade, odds = refit(scene, *start, steps)
    if len(rows) and _spans(scene, rows, columns, _MOST) and kind_of(rows, columns) != RAISED:
        rows, columns, grade, odds = refit(raised_only(scene), *start, steps)
    if odds == -np.inf or _spans(scene, rows, columns, _NEARLY_ALL):
        return None
    return Candidate(_upright(Block(rows, columns, grade)), odds)


def raised_only(scene: Scene) -> Scene:
    """``scene`` with every other kind of bicluster priced out of proposals."""
    return scene._replace(kind_costs=np.where(np.arange(len(scene.kind_costs)) == RAISED, scene.kind_costs, np.inf))


def _spans(scene: Scene, rows: np.ndarray, columns: np.ndarray, share: float) -> bool:
    """Whether more than this share of the rows, or of the columns, are members with one sign."""
    for codes, n_lines in zip((rows, columns), scene.shape, strict=True):
        if len(codes) > share * n_lines and np.bincount(codes & 1).max() > share * n_lines:
            return True
    return False


def polished(scene: Scene, candidate: Candidate) -> Candidate:
    """``candidate`` or a better variant. If it is a close call, its odds now count its doubt."""
    block, odds = candidate
    if not _HOPELESS < odds < _CERTAIN:
        return candidate
    doubt = assess(scene, *block)[1]
    if doubt > _SETTLED and odds + doubt > _HOPELESS / 2:
        variant = _upright(Block(*polish(scene, *block)))
        if variant.key() != block.key():
            gain, variant_doubt, cost = assess(scene, *variant)
            if gain + variant_doubt - cost > odds + doubt:
                return Candidate(variant, gain + variant_doubt - cost)
    return Candidate(block, odds + doubt)


def regrown(scene: Scene, starts: list[Start]) -> list[Block]:
    """Biclusters grown together: each keeps its start until all are in place, then they adjust to each other."""
    placed = []
    for start in starts:
        if candidate := grown(scene, start, steps=1):
            placed.append((len(scene.amplitudes), start.axis, candidate.block))
            scene = scene.plus(candidate.block)
    for _ in range(min(len(placed), 2)):
        adjusted, changed = [], False
        for place, axis, before in placed:
            scene = scene.without([place])
            candidate = grown(scene, Start.of(before, 1 - axis))
            if candidate and _pays_its_way(scene, candidate):
                adjusted.append((len(scene.amplitudes), axis, candidate.block))
                scene = scene.plus(candidate.block)
                changed |= candidate.block.key()[:2] != before.key()[:2]
            else:
                changed = True
        placed = adjusted
        if not changed:
            break
    return [block for _, _, block in placed]


def _pays_its_way(scene: Scene, candidate: Candidate) -> bool:
    if candidate.odds > 0:
        return True
    gain, doubt, _ = assess(scene, *candidate.block)
    return gain + doubt > log_prior(scene)[0] - log_prior(scene.plus(candidate.block))[0]


def _upright(block: Block) -> Block:
    """Flipping every sign changes nothing; choose the form in which most rows are positive."""
    negative = np.count_nonzero(block.rows & 1)
    if 2 * negative + (block.rows[0] & 1) > len(block.rows):
        return Block(block.rows ^ 1, block.columns ^ 1, block.grade)
    return block
