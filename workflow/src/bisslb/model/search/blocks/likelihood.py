"""The Bernoulli likelihood of a scene, at a cost that follows the ones and the blocks' cells.

The moves see the data only through these functions; the seeders also follow the ones.
"""

import numpy as np

from bisslb.model.search.blocks import likelihood_kernels as kernels
from bisslb.model.search.blocks.ground import STEP, Ground
from bisslb.model.search.blocks.scene import AMPLITUDES, NO_MEMBERS, Block, Scene

_MOMENTS = np.array([kernels.LOGISTIC, kernels.LOGISTIC * kernels.LOGISTIC[::-1], -kernels.SOFTPLUS])
_REMEMBERED = 8  # results of `line_gains` that a scene keeps: a fitted block is assessed next


def line_gains(scene: Scene, axis: int, codes: np.ndarray, grade: int) -> np.ndarray:
    """What each line across from ``codes`` adds to the log likelihood by joining them: [0] as +, [1] as −."""
    ground, known, key = scene.ground, scene.memo.setdefault("gains", {}), (axis, grade, codes.tobytes())
    if (gains := known.pop(key, None)) is None:
        gains, levels = np.zeros((2, ground.shape[1 - axis])), ground.levels[1 - axis]
        view, by_level = _view(scene, axis), np.zeros((len(levels.examples), 3))
        links = _links(view, codes)
        work = kernels.line_gains(*view, levels[:], codes, AMPLITUDES[grade], ground.scratch, links, by_level, gains)
        ground.effort.spend(30_000 + work + 3 * gains.size + len(links))
        if len(known) == _REMEMBERED:
            del known[next(iter(known))]
    known[key] = gains
    return gains


def block_gains(scene: Scene, block: Block, low: int, high: int) -> np.ndarray:
    """What a further block adds to the log likelihood, at each grade from ``low`` to below ``high``."""
    axis = int(len(block.rows) * scene.shape[1] > len(block.columns) * scene.shape[0])  # the side with fewer cells
    view, codes, others = _view(scene, axis), block.members(axis), block.members(1 - axis)
    gains, plain_cells = np.zeros(high - low), np.zeros((2 * kernels.REACH + 1, 2), dtype=np.int32)
    links = _links(view, codes)
    work = kernels.block_gains(*view, codes, others, AMPLITUDES[low:high], scene.ground.scratch, links, plain_cells, gains)
    scene.ground.effort.spend(30_000 + work + len(links))
    return gains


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
    total = _moments(scene, 0)[2].sum() + STEP * sum(np.vdot(ground.totals[a], ground.groupings[a].ones) for a in (0, 1))
    return total / (1 + ground.symmetric)


def residuals(scene: Scene, axis: int, dense: bool) -> np.ndarray:
    """Observed minus expected, line by line: of every cell (0 if missing) if ``dense``, else of the ones alone."""
    n_lines, n_across = scene.shape[axis], scene.shape[1 - axis]
    if dense:
        cells = np.empty((1, n_lines, n_across), dtype=np.float32)
        _survey(scene, axis, np.arange(n_lines), wanted=np.arange(n_across), window=cells)
        return cells[0]
    of_ones = np.empty(len(scene.ground.matrix[axis].ones.places), dtype=np.float32)
    _survey(scene, axis, np.arange(n_lines), of_ones=of_ones)
    return of_ones


def window(scene: Scene, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The data (NaN if missing) and the blocks' total effect, as a logit, in these rows and columns."""
    cells = np.empty((2, len(rows), len(columns)), dtype=np.float32)
    _survey(scene, 0, rows, wanted=columns, window=cells)
    return np.where(cells[0] == 0, np.nan, cells[0] > 0), cells[1].astype(float)


def _moments(scene: Scene, axis: int) -> np.ndarray:
    moments = _plain_moments(scene.ground, axis)
    _survey(scene, axis, np.arange(scene.shape[axis]), moments=moments)
    return moments


def _plain_moments(ground: Ground, axis: int) -> np.ndarray:
    """What ``kernels.survey`` corrects: the moments of lines of zeros, with no blocks and no gaps."""
    own, across = ground.levels[axis], ground.levels[1 - axis]
    sizes, by_level = np.bincount(across.level_of.ravel()), np.zeros((3, len(own.examples)))
    # Levels ascend by the group that they are seen from, then by their own group.
    own_groups, across_groups = ground.groupings[axis].group_of[own.examples], ground.groupings[1 - axis].group_of[across.examples]
    for g, h in np.ndindex(len(across.level_of), len(own.level_of)):
        mine = slice(*own.starts[h] + np.searchsorted(own_groups[own.starts[h] : own.starts[h + 1]], (g, g + 1)))
        theirs = slice(*across.starts[g] + np.searchsorted(across_groups[across.starts[g] : across.starts[g + 1]], (h, h + 1)))
        logits = ground.totals[axis][h, own.examples[mine], None] + ground.totals[1 - axis][g, across.examples[theirs]]
        by_level[:, mine] = _MOMENTS.take(logits + kernels.REACH, axis=1) @ sizes[theirs].astype(float)
        ground.effort.spend(30_000 + 6 * logits.size)
    ground.effort.spend(10 * (own.level_of.size + across.level_of.size))
    return by_level.take(own.level_of, axis=1).sum(axis=1)


def _survey(scene: Scene, axis: int, lines: np.ndarray, **results: np.ndarray) -> None:
    view, results = _view(scene, axis), _UNWANTED | results
    wanted, moments, of_ones, cells = (results[name] for name in _UNWANTED)
    work = kernels.survey(*view, 2 * lines, wanted, scene.ground.scratch, _links(view, lines), moments, of_ones, cells)
    scene.ground.effort.spend(30_000 + work + 20 * len(lines) + 3 * len(of_ones))


_UNWANTED = {
    "wanted": NO_MEMBERS,
    "moments": np.zeros((0, 0)),
    "of_ones": np.zeros(0, dtype=np.float32),
    "window": np.zeros((0, 0, 0), dtype=np.float32),
}


def _view(scene: Scene, axis: int) -> tuple[tuple, tuple, tuple]:
    """The kernels' first three arguments."""
    if axis not in scene.memo:
        ground, amplitudes, own, across = scene.ground, scene.amplitudes, scene.members[axis], scene.members[1 - axis]
        if ground.symmetric:
            own, across, amplitudes = own.followed_by(across), across.followed_by(own), np.concatenate((amplitudes, amplitudes))
        (ones, missing), totals, groupings = ground.matrix[axis], ground.totals, ground.groupings
        scene.memo[axis] = (
            (ones.starts, ones.places, missing.starts, missing.places),
            (totals[axis], groupings[axis].group_of, totals[1 - axis], groupings[1 - axis].group_of),
            (*own, *across, amplitudes, scene.additive),
        )
    return scene.memo[axis]


def _links(view: tuple[tuple, tuple, tuple], lines: np.ndarray) -> np.ndarray:
    return np.empty((len(lines) + len(view[2][1]), 3), dtype=np.int32)
