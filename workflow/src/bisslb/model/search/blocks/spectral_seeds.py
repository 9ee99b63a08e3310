"""Seeds for large, weak biclusters, which no few lines give away: the leading singular vectors of the residuals."""

from collections.abc import Iterator

import numpy as np

from bisslb.model.search import constants
from bisslb.model.search.blocks.likelihood import residuals
from bisslb.model.search.blocks.model import BlockModel, nearest_grade
from bisslb.model.search.blocks.proposals import Start
from bisslb.model.search.spectral import singular_vectors


def spectral_seeds(model: BlockModel, axis: int, dense: bool, rng: np.random.Generator) -> Iterator[Start]:
    """The lines at each end of every singular vector that stands out of the noise."""
    ones, shape = model.background.matrix[axis].ones, (model.shape[axis], model.shape[1 - axis])
    if min(shape) <= constants.SINGULAR_VECTORS:
        return
    values = residuals(model, axis, dense)
    matrix = values if dense else ones.as_array(values)
    squares = values**2 if dense else ones.as_array(values**2)
    sums = [squares.sum(axis=1), squares.sum(axis=0)]
    left, right = ((total + total.mean() + 1e-9) ** -0.5 for total in sums)
    # In a sparse matrix only the ones have residuals, so their common level is projected out instead.
    level = np.zeros_like(left) if dense else sums[0] * left / (np.linalg.norm(sums[0] * left) + 1e-9)

    def centred(vectors: np.ndarray) -> np.ndarray:
        return vectors - np.outer(vectors @ level, level)

    singular_values, vectors = singular_vectors(
        lambda vectors: centred((matrix @ (vectors * right).T.astype(np.float32)).T * left),
        lambda vectors: (matrix.T @ (centred(vectors) * left).T.astype(np.float32)).T * right,
        shape,
        rng,
    )
    energy = float(left**2 @ (squares @ (right**2).astype(np.float32)))
    noise_edge = np.sqrt(energy / shape[0]) + np.sqrt(energy / shape[1])
    for vector in vectors[singular_values > constants.ABOVE_NOISE * noise_edge]:
        for end in (vector, -vector):
            if lines := _upper_group(end):
                yield Start(axis, 2 * np.array(lines), nearest_grade(constants.FAINT_AMPLITUDE))


def _upper_group(values: np.ndarray) -> list[int]:
    """The largest values: as many as make their indicator most like the vector."""
    order = np.argsort(-values, kind="stable")
    likeness = np.cumsum(values[order]) / np.sqrt(np.arange(1, len(values) + 1))
    return sorted(order[: likeness.argmax() + 1].tolist()) if likeness.max() > 0.4 else []
