"""Moves for biclusters that hold so many lines that they trade off against the background.

Row and column offsets absorb much of a large block of ones. What is left is a chequerboard, which a
signed bicluster fits as well as any of its quarters would once the offsets were refitted.
"""

from bisslb.model.search.background import flat_background, refit_background
from bisslb.model.search.membership import kind_of
from bisslb.model.search.prior import grade_costs, learned
from bisslb.model.search.proposals import Start, grown, raised_only
from bisslb.model.search.scene import AMPLITUDES, NO_MEMBERS, RAISED, STEP, Block, Scene
from bisslb.model.search.state import State

_WIDE, _NEARLY_ALL = 0.2, 0.7
_WORTHLESS = -10.0
_ALTERNATIONS, _MOST_REBALANCINGS = 3, 12


def is_wide(scene: Scene, block: Block) -> bool:
    return len(block.rows) > _WIDE * scene.shape[0] or len(block.columns) > _WIDE * scene.shape[1]


def mimics_background(scene: Scene, block: Block) -> bool:
    """Whether ``block`` is wide and lowers some cells, so that it may only be making up for poor offsets."""
    shares = len(block.rows) / scene.shape[0], len(block.columns) / scene.shape[1]
    return (min(shares) > _WIDE or max(shares) > _NEARLY_ALL) and kind_of(block.rows, block.columns) != RAISED


def best_reading(state: State, old: list[Block], block: Block) -> State:
    """The best state with ``old`` replaced by ``block``, by some of its quarters or by nothing, offsets refitted."""
    others = state.blocks_except(old)
    return max((_settled(state, others, drafts) for drafts in _readings(block)), key=lambda state: state.log_posterior)


def flattened(state: State) -> State:
    """``state`` after its biclusters have taken back, on a flat background, what the offsets had absorbed."""
    scene, blocks = state.scene, state.blocks
    for _ in range(_ALTERNATIONS):
        scene = flat_background(scene.with_blocks(blocks))[0]
        blocks = _regrown_in_place(raised_only(scene), 0, blocks)
    return rebalanced(scene, blocks, flat=False)


def _regrown_in_place(scene: Scene, first: int, blocks: list[Block]) -> list[Block]:
    fitted = []
    for place, block in enumerate(blocks, start=first):
        scene = scene.without([place])
        candidate = grown(scene, Start.of(block), steps=2)
        if candidate and (candidate.odds > _WORTHLESS or not is_wide(scene, candidate.block)):
            fitted.append(candidate.block)
            scene = scene.plus(candidate.block)
    return fitted


def rebalanced(scene: Scene, blocks: list[Block], flat: bool) -> State:
    """``blocks`` on a refitted background. Each holds the other back, so they take turns while it moves far."""
    for _ in range(_MOST_REBALANCINGS):
        before = scene.rows.offsets.mean()
        scene = scene.with_blocks(blocks)
        scene, spreads = flat_background(scene) if flat else refit_background(scene, sweeps=10)
        if abs(scene.rows.offsets.mean() - before) * STEP < 0.3:
            break
        blocks = _regrown_in_place(scene._replace(grade_costs=grade_costs(NO_MEMBERS)), 0, blocks)
        scene = learned(scene, blocks)
    return State.of(scene, blocks, spreads)


def released(state: State) -> State:
    """``state`` after the offsets have had first pick, and its wide biclusters have had to earn their place again."""
    narrow = [block for block in state.blocks if not is_wide(state.scene, block)]
    scene = refit_background(state.scene.with_blocks(narrow), sweeps=10)[0]
    wide = [block for block in state.blocks if is_wide(state.scene, block)]
    scene = scene.with_blocks(narrow + wide).without(list(range(len(narrow), len(state.blocks))))
    return rebalanced(scene, narrow + _regrown_in_place(scene, len(narrow), wide), flat=False)


def refitted(state: State) -> State:
    """``state`` after an update of every bicluster and of the offsets."""
    blocks = _regrown_in_place(state.scene, 0, state.blocks)
    return rebalanced(state.scene, blocks, flat=not any(spread.deviation for spread in state.spreads))


def _readings(block: Block) -> list[list[Block]]:
    rows, columns = block.parts(0), block.parts(1)
    doubled = min(block.grade + 8, len(AMPLITUDES) - 1)
    quarters = [Block(rows[sign], columns[sign], doubled) for sign in rows.keys() & columns.keys()]
    readings = [[], [block], *([quarter] for quarter in quarters)]
    if len(quarters) == 2:
        readings.append(quarters)
    if len(rows) == len(columns) == 2:
        readings += [[Block(rows[sign], block.columns ^ sign, doubled)] for sign in rows]
    return readings


def _settled(state: State, others: list[Block], drafts: list[Block]) -> State:
    scene = state.scene
    for _ in range(_ALTERNATIONS if drafts else 0):
        scene = refit_background(scene.with_blocks(others + drafts), sweeps=3)[0]
        drafts = _regrown_in_place(scene, len(others), drafts)
    return rebalanced(scene, others + drafts, flat=False)
