"""Seeds for large, weak biclusters, which no few lines give away: the leading singular vectors of the residuals."""

from collections.abc import Iterator

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.likelihood import residuals
from bisslb.model.search.blocks.proposals import Start
from bisslb.model.search.blocks.scene import Scene, nearest_grade


def spectral_seeds(scene: Scene, axis: int, dense: bool, rng: np.random.Generator) -> Iterator[Start]:
    """The lines at each end of every singular vector that stands out of the noise."""
    ones, shape = scene.ground.matrix[axis].ones, (scene.shape[axis], scene.shape[1 - axis])
    if min(shape) <= constants.SINGULAR_VECTORS:
        return
    values = residuals(scene, axis, dense)
    matrix = values if dense else ones.as_array(values)
    squares = values**2 if dense else ones.as_array(values**2)
    scene.ground.effort.spend(1e6 + (8 if dense else 40) * values.size + 500 * sum(shape))
    sums = [squares.sum(axis=1), squares.sum(axis=0)]
    left, right = ((total + total.mean() + 1e-9)[:, None] ** -0.5 for total in sums)
    # In a sparse matrix only the ones have residuals, so their common level is projected out instead.
    level = np.zeros_like(left) if dense else sums[0][:, None] * left / (np.linalg.norm(sums[0] * left.T) + 1e-9)
    vectors = rng.standard_normal((shape[0], constants.SINGULAR_VECTORS), dtype=np.float32)
    for _ in range(constants.POWER_STEPS):
        vectors = np.linalg.qr(vectors - level * (level.T @ vectors))[0]
        images = right * (matrix.T @ (left * vectors))
        basis, vectors = vectors, left * (matrix @ (right * images))
    _, singular_values, rotation = np.linalg.svd(images, full_matrices=False)
    energy = float((left[:, 0] ** 2) @ (squares @ right[:, 0] ** 2))
    noise_edge = np.sqrt(energy / shape[0]) + np.sqrt(energy / shape[1])
    for vector in (rotation @ basis.T)[singular_values > constants.ABOVE_NOISE * noise_edge]:
        for end in (vector, -vector):
            if lines := _upper_group(end):
                yield Start(axis, 2 * np.array(lines), nearest_grade(constants.FAINT_AMPLITUDE))


def _upper_group(values: np.ndarray) -> list[int]:
    """The largest values: as many as make their indicator most like the vector."""
    order = np.argsort(-values, kind="stable")
    likeness = np.cumsum(values[order]) / np.sqrt(np.arange(1, len(values) + 1))
    return sorted(order[: likeness.argmax() + 1].tolist()) if likeness.max() > 0.4 else []
