"""Seeds for large, weak biclusters, which no few lines give away: the leading singular vectors of the residuals."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from bisslb.model.search.likelihood import residuals
from bisslb.model.search.proposals import Start
from bisslb.model.search.scene import Scene, nearest_grade

_RANK, _ITERATIONS = 4, 5


def spectral_seeds(scene: Scene, axis: int, dense: bool, rng: np.random.Generator) -> Iterator[Start]:
    """The lines at each end of every singular vector that stands out of the noise."""
    side, shape = scene.side(axis), (scene.shape[axis], scene.shape[1 - axis])
    if min(shape) <= _RANK:
        return
    values = residuals(scene, axis, dense)
    matrix = values.reshape(shape) if dense else sparse.csr_array((values, side.ones, side.ones_start), shape=shape)
    squares = matrix * matrix
    sums = [squares.sum(axis=1), squares.sum(axis=0)]
    left, right = ((total + total.mean() + 1e-9)[:, None] ** -0.5 for total in sums)
    # In a sparse matrix only the ones have residuals, so their common level is projected out instead.
    level = np.zeros_like(left) if dense else sums[0][:, None] * left / (np.linalg.norm(sums[0] * left.T) + 1e-9)
    vectors = rng.standard_normal((shape[0], _RANK), dtype=np.float32)
    for _ in range(_ITERATIONS):
        vectors = np.linalg.qr(vectors - level * (level.T @ vectors))[0]
        images = right * (matrix.T @ (left * vectors))
        basis, vectors = vectors, left * (matrix @ (right * images))
    _, singular_values, rotation = np.linalg.svd(images, full_matrices=False)
    energy = float((left[:, 0] ** 2) @ (squares @ right[:, 0] ** 2))
    noise_edge = np.sqrt(energy / shape[0]) + np.sqrt(energy / shape[1])
    for vector in (rotation @ basis.T)[singular_values > 1.03 * noise_edge]:
        for end in (vector, -vector):
            if lines := _upper_group(end):
                yield Start(axis, 2 * np.array(lines), nearest_grade(1.2))


def _upper_group(values: np.ndarray) -> list[int]:
    """The largest values: as many as make their indicator most like the vector."""
    order = np.argsort(-values, kind="stable")
    likeness = np.cumsum(values[order]) / np.sqrt(np.arange(1, len(values) + 1))
    return sorted(order[: likeness.argmax() + 1].tolist()) if likeness.max() > 0.4 else []
