"""The Bernoulli likelihood of a model, at a cost that follows the ones and the blocks' cells.

The moves see the data only through these functions; the seeders also follow the ones.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from bisslb.model.search.background import STEP, Background
from bisslb.model.search.blocks import likelihood_kernels as kernels
from bisslb.model.search.blocks.model import AMPLITUDES, NO_MEMBERS, Block, BlockModel
from bisslb.model.search.budget import Result

_MOMENTS = np.array([kernels.LOGISTIC, kernels.LOGISTIC * kernels.LOGISTIC[::-1], -kernels.SOFTPLUS])
_REMEMBERED = 8  # results of `line_gains` that a model keeps: a fitted block is assessed next
_PIECE = 2**18  # the fewest ones that are worth a thread
_NO_ONES = np.zeros(0, dtype=np.float32)


def line_gains(model: BlockModel, axis: int, codes: np.ndarray, grade: int) -> np.ndarray:
    """What each line across from ``codes`` adds to the log likelihood by joining them: [0] as +, [1] as −."""
    known, key = model.memo.setdefault("gains", {}), (axis, grade, codes.tobytes())
    if (gains := known.pop(key, None)) is None:
        levels = model.background.levels[1 - axis]

        def job(view: tuple, piece: np.ndarray, scratch: np.ndarray, links: np.ndarray) -> np.ndarray:
            part, by_level = np.zeros((2, levels.level_of.shape[1])), np.zeros((len(levels.examples), 3))
            kernels.line_gains(*view, levels[:], piece, AMPLITUDES[grade], scratch, links, by_level, part)
            return part

        gains = reduce(np.add, _in_pieces(model, axis, codes, job))
        if len(known) == _REMEMBERED:
            del known[next(iter(known))]
    known[key] = gains
    return gains


def block_gains(model: BlockModel, block: Block, low: int, high: int) -> np.ndarray:
    """What a further block adds to the log likelihood, at each grade from ``low`` to below ``high``."""
    axis = int(len(block.rows) * model.shape[1] > len(block.columns) * model.shape[0])  # the side with fewer cells
    others, amplitudes = block.members(1 - axis), AMPLITUDES[low:high]

    def job(view: tuple, piece: np.ndarray, scratch: np.ndarray, links: np.ndarray) -> np.ndarray:
        gains, plain_cells = np.zeros(high - low), np.zeros((2 * kernels.REACH + 1, 2), dtype=np.int32)
        kernels.block_gains(*view, piece, others, amplitudes, scratch, links, plain_cells, gains)
        return gains

    return reduce(np.add, _in_pieces(model, axis, block.members(axis), job))


def gain(model: BlockModel, block: Block) -> float:
    """What a further block adds to the log likelihood; in a network, together with its mirror image."""
    total = block_gains(model, block, block.grade, block.grade + 1)[0]
    if not model.background.symmetric:
        return total
    # Pairs with both nodes on both sides of the block were counted twice.
    both = np.intersect1d(block.rows, block.columns, assume_unique=True)
    if len(both) == len(block.rows) == len(block.columns):
        return total / 2
    return total - block_gains(model, Block(both, both, block.grade), block.grade, block.grade + 1)[0] / 2


def line_moments(model: BlockModel, axis: int) -> np.ndarray:
    """The mean and the variance of each line's number of ones."""
    return _moments(model, axis)[:2]


def log_likelihood(model: BlockModel) -> float:
    background = model.background
    total = _moments(model, 0)[2].sum() + STEP * sum(
        np.vdot(background.totals[a], background.groupings[a].ones) for a in (0, 1)
    )
    return total / (1 + background.symmetric)


def residuals(model: BlockModel, axis: int, dense: bool) -> np.ndarray:
    """Observed minus expected, line by line: of every cell (0 if missing) if ``dense``, else of the ones alone."""
    n_lines, n_across = model.shape[axis], model.shape[1 - axis]
    if dense:
        return _survey(model, axis, np.arange(n_lines), np.arange(n_across), n_layers=1)[1][0]
    of_ones = np.empty(len(model.background.matrix[axis].ones.places), dtype=np.float32)
    _survey(model, axis, np.arange(n_lines), of_ones=of_ones)
    return of_ones


def window(model: BlockModel, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The data (NaN if missing) and the blocks' total effect, as a logit, in these rows and columns."""
    cells = _survey(model, 0, rows, columns, n_layers=2)[1]
    return np.where(cells[0] == 0, np.nan, cells[0] > 0), cells[1].astype(float)


def _moments(model: BlockModel, axis: int) -> np.ndarray:
    return _plain_moments(model.background, axis) + _survey(model, axis, np.arange(model.shape[axis]), n_moments=3)[0]


def _plain_moments(background: Background, axis: int) -> np.ndarray:
    """What ``kernels.survey`` corrects: the moments of lines of zeros, with no blocks and no gaps."""
    own, across = background.levels[axis], background.levels[1 - axis]
    sizes, by_level = np.bincount(across.level_of.ravel()), np.zeros((3, len(own.examples)))
    # Levels ascend by the group that they are seen from, then by their own group.
    own_groups, across_groups = (
        background.groupings[axis].group_of[own.examples],
        background.groupings[1 - axis].group_of[across.examples],
    )
    for g, h in np.ndindex(len(across.level_of), len(own.level_of)):
        mine = slice(*own.starts[h] + np.searchsorted(own_groups[own.starts[h] : own.starts[h + 1]], (g, g + 1)))
        theirs = slice(
            *across.starts[g] + np.searchsorted(across_groups[across.starts[g] : across.starts[g + 1]], (h, h + 1))
        )
        logits = (
            background.totals[axis][h, own.examples[mine], None]
            + background.totals[1 - axis][g, across.examples[theirs]]
        )
        by_level[:, mine] = _MOMENTS.take(logits + kernels.REACH, axis=1) @ sizes[theirs].astype(float)
    return by_level.take(own.level_of, axis=1).sum(axis=1)


def _survey(
    model: BlockModel,
    axis: int,
    lines: np.ndarray,
    wanted: np.ndarray = NO_MEMBERS,
    n_layers: int = 0,
    n_moments: int = 0,
    of_ones: np.ndarray = _NO_ONES,
) -> tuple[np.ndarray, np.ndarray]:
    """The moments and the window of ``kernels.survey``."""

    def job(view: tuple, piece: np.ndarray, scratch: np.ndarray, links: np.ndarray) -> tuple:
        moments, cells = np.zeros((n_moments, len(piece))), np.empty((n_layers, len(piece), len(wanted)), np.float32)
        kernels.survey(*view, piece, wanted, scratch, links, moments, of_ones, cells)
        return moments, cells

    moments, cells = zip(*_in_pieces(model, axis, 2 * lines, job), strict=True)
    return np.concatenate(moments, axis=1), np.concatenate(cells, axis=1)


def _in_pieces(model: BlockModel, axis: int, codes: np.ndarray, job: Callable[..., Result]) -> list[Result]:
    """The results of a kernel on ``codes``, which the threads share if their lines hold many ones."""
    background, view = model.background, _view(model, axis)
    n_links, n_ones = len(view[2][1]), len(codes) * len(view[0][1]) // background.shape[axis]
    if n_ones < 2 * _PIECE:
        return [job(view, codes, background.scratch, np.empty((len(codes) + n_links, 3), dtype=np.int32))]
    return background.budget.map(
        lambda piece: job(
            view, piece, np.zeros_like(background.scratch), np.empty((len(piece) + n_links, 3), np.int32)
        ),
        np.array_split(codes, 2 * min(n_ones // (2 * _PIECE), 8)),
    )


def _view(model: BlockModel, axis: int) -> tuple[tuple, tuple, tuple]:
    """The kernels' first three arguments."""
    if axis not in model.memo:
        background, amplitudes, own, across = (
            model.background,
            model.amplitudes,
            model.members[axis],
            model.members[1 - axis],
        )
        if background.symmetric:
            own, across, amplitudes = (
                own.followed_by(across),
                across.followed_by(own),
                np.concatenate((amplitudes, amplitudes)),
            )
        (ones, missing), totals, groupings = background.matrix[axis], background.totals, background.groupings
        model.memo[axis] = (
            (ones.starts, ones.places, missing.starts, missing.places),
            (totals[axis], groupings[axis].group_of, totals[1 - axis], groupings[1 - axis].group_of),
            (*own, *across, amplitudes, model.additive),
        )
    return model.memo[axis]
