"""The Bernoulli likelihood of a scene, at a cost that follows the ones and the blocks' cells.

The moves see the data only through these functions; the seeders also follow the ones.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from bisslb.model.search.blocks import likelihood_kernels as kernels
from bisslb.model.search.blocks.ground import STEP, Ground
from bisslb.model.search.blocks.scene import AMPLITUDES, NO_MEMBERS, Block, Scene
from bisslb.model.search.effort import Result

_MOMENTS = np.array([kernels.LOGISTIC, kernels.LOGISTIC * kernels.LOGISTIC[::-1], -kernels.SOFTPLUS])
_REMEMBERED = 8  # results of `line_gains` that a scene keeps: a fitted block is assessed next
_PIECE = 2**18  # the fewest ones that are worth a thread
_NO_ONES = np.zeros(0, dtype=np.float32)


def line_gains(scene: Scene, axis: int, codes: np.ndarray, grade: int) -> np.ndarray:
    """What each line across from ``codes`` adds to the log likelihood by joining them: [0] as +, [1] as −."""
    known, key = scene.memo.setdefault("gains", {}), (axis, grade, codes.tobytes())
    if (gains := known.pop(key, None)) is None:
        levels = scene.ground.levels[1 - axis]

        def job(view: tuple, piece: np.ndarray, scratch: np.ndarray, links: np.ndarray) -> tuple[np.ndarray, int]:
            part, by_level = np.zeros((2, levels.level_of.shape[1])), np.zeros((len(levels.examples), 3))
            work = kernels.line_gains(*view, levels[:], piece, AMPLITUDES[grade], scratch, links, by_level, part)
            return part, work + 3 * part.size

        gains = reduce(np.add, _in_pieces(scene, axis, codes, job))
        if len(known) == _REMEMBERED:
            del known[next(iter(known))]
    known[key] = gains
    return gains


def block_gains(scene: Scene, block: Block, low: int, high: int) -> np.ndarray:
    """What a further block adds to the log likelihood, at each grade from ``low`` to below ``high``."""
    axis = int(len(block.rows) * scene.shape[1] > len(block.columns) * scene.shape[0])  # the side with fewer cells
    others, amplitudes = block.members(1 - axis), AMPLITUDES[low:high]

    def job(view: tuple, piece: np.ndarray, scratch: np.ndarray, links: np.ndarray) -> tuple[np.ndarray, int]:
        gains, plain_cells = np.zeros(high - low), np.zeros((2 * kernels.REACH + 1, 2), dtype=np.int32)
        return gains, kernels.block_gains(*view, piece, others, amplitudes, scratch, links, plain_cells, gains)

    return reduce(np.add, _in_pieces(scene, axis, block.members(axis), job))


def gain(scene: Scene, block: Block) -> float:
    """What a further block adds to the log likelihood; in a network, together with its mirror image."""
    total = block_gains(scene, block, block.grade, block.grade + 1)[0]
    if not scene.ground.symmetric:
        return total
    # Pairs with both nodes on both sides of the block were counted twice.
    both = np.intersect1d(block.rows, block.columns, assume_unique=True)
    if len(both) == len(block.rows) == len(block.columns):
        return total / 2
    return total - block_gains(scene, Block(both, both, block.grade), block.grade, block.grade + 1)[0] / 2


def line_moments(scene: Scene, axis: int) -> np.ndarray:
    """The mean and the variance of each line's number of ones."""
    return _moments(scene, axis)[:2]


def log_likelihood(scene: Scene) -> float:
    ground = scene.ground
    total = _moments(scene, 0)[2].sum() + STEP * sum(
        np.vdot(ground.totals[a], ground.groupings[a].ones) for a in (0, 1)
    )
    return total / (1 + ground.symmetric)


def residuals(scene: Scene, axis: int, dense: bool) -> np.ndarray:
    """Observed minus expected, line by line: of every cell (0 if missing) if ``dense``, else of the ones alone."""
    n_lines, n_across = scene.shape[axis], scene.shape[1 - axis]
    if dense:
        return _survey(scene, axis, np.arange(n_lines), np.arange(n_across), n_layers=1)[1][0]
    of_ones = np.empty(len(scene.ground.matrix[axis].ones.places), dtype=np.float32)
    scene.ground.effort.spend(3 * len(of_ones))
    _survey(scene, axis, np.arange(n_lines), of_ones=of_ones)
    return of_ones


def window(scene: Scene, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The data (NaN if missing) and the blocks' total effect, as a logit, in these rows and columns."""
    cells = _survey(scene, 0, rows, columns, n_layers=2)[1]
    return np.where(cells[0] == 0, np.nan, cells[0] > 0), cells[1].astype(float)


def _moments(scene: Scene, axis: int) -> np.ndarray:
    return _plain_moments(scene.ground, axis) + _survey(scene, axis, np.arange(scene.shape[axis]), n_moments=3)[0]


def _plain_moments(ground: Ground, axis: int) -> np.ndarray:
    """What ``kernels.survey`` corrects: the moments of lines of zeros, with no blocks and no gaps."""
    own, across = ground.levels[axis], ground.levels[1 - axis]
    sizes, by_level = np.bincount(across.level_of.ravel()), np.zeros((3, len(own.examples)))
    # Levels ascend by the group that they are seen from, then by their own group.
    own_groups, across_groups = (
        ground.groupings[axis].group_of[own.examples],
        ground.groupings[1 - axis].group_of[across.examples],
    )
    for g, h in np.ndindex(len(across.level_of), len(own.level_of)):
        mine = slice(*own.starts[h] + np.searchsorted(own_groups[own.starts[h] : own.starts[h + 1]], (g, g + 1)))
        theirs = slice(
            *across.starts[g] + np.searchsorted(across_groups[across.starts[g] : across.starts[g + 1]], (h, h + 1))
        )
        logits = ground.totals[axis][h, own.examples[mine], None] + ground.totals[1 - axis][g, across.examples[theirs]]
        by_level[:, mine] = _MOMENTS.take(logits + kernels.REACH, axis=1) @ sizes[theirs].astype(float)
        ground.effort.spend(30_000 + 6 * logits.size)
    ground.effort.spend(10 * (own.level_of.size + across.level_of.size))
    return by_level.take(own.level_of, axis=1).sum(axis=1)


def _survey(
    scene: Scene,
    axis: int,
    lines: np.ndarray,
    wanted: np.ndarray = NO_MEMBERS,
    n_layers: int = 0,
    n_moments: int = 0,
    of_ones: np.ndarray = _NO_ONES,
) -> tuple[np.ndarray, np.ndarray]:
    """The moments and the window of ``kernels.survey``."""

    def job(view: tuple, piece: np.ndarray, scratch: np.ndarray, links: np.ndarray) -> tuple[tuple, int]:
        moments, cells = np.zeros((n_moments, len(piece))), np.empty((n_layers, len(piece), len(wanted)), np.float32)
        work = kernels.survey(*view, piece, wanted, scratch, links, moments, of_ones, cells)
        return (moments, cells), work + 20 * len(piece)

    moments, cells = zip(*_in_pieces(scene, axis, 2 * lines, job), strict=True)
    return np.concatenate(moments, axis=1), np.concatenate(cells, axis=1)


def _in_pieces(scene: Scene, axis: int, codes: np.ndarray, job: Callable[..., tuple[Result, int]]) -> list[Result]:
    """The results of a kernel on ``codes``, which the threads share if their lines hold many ones."""
    ground, view = scene.ground, _view(scene, axis)
    n_links, n_ones = len(view[2][1]), len(codes) * len(view[0][1]) // ground.shape[axis]
    if n_ones < 2 * _PIECE:
        result, work = job(view, codes, ground.scratch, np.empty((len(codes) + n_links, 3), dtype=np.int32))
        ground.effort.spend(30_000 + work + n_links)
        return [result]
    done = ground.effort.map(
        lambda piece: job(view, piece, np.zeros_like(ground.scratch), np.empty((len(piece) + n_links, 3), np.int32)),
        np.array_split(codes, 2 * min(n_ones // (2 * _PIECE), 8)),
    )
    ground.effort.spend(sum(2 * work + n_links for _, work in done))  # twice, as so much data outgrows the caches
    return [result for result, _ in done]


def _view(scene: Scene, axis: int) -> tuple[tuple, tuple, tuple]:
    """The kernels' first three arguments."""
    if axis not in scene.memo:
        ground, amplitudes, own, across = scene.ground, scene.amplitudes, scene.members[axis], scene.members[1 - axis]
        if ground.symmetric:
            own, across, amplitudes = (
                own.followed_by(across),
                across.followed_by(own),
                np.concatenate((amplitudes, amplitudes)),
            )
        (ones, missing), totals, groupings = ground.matrix[axis], ground.totals, ground.groupings
        scene.memo[axis] = (
            (ones.starts, ones.places, missing.starts, missing.places),
            (totals[axis], groupings[axis].group_of, totals[1 - axis], groupings[1 - axis].group_of),
            (*own, *across, amplitudes, scene.additive),
        )
    return scene.memo[axis]
