"""Leading singular vectors, by subspace iteration. Both groups and blocks are seeded with them."""

from collections.abc import Callable

import numpy as np

from bisslb.model.search import constants

Product = Callable[[np.ndarray], np.ndarray]


def singular_vectors(
    times: Product, transposed_times: Product, shape: tuple[int, int], rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The largest singular values and their left vectors, of a matrix given by its products. Vectors are rows."""
    vectors = rng.standard_normal((min(constants.SINGULAR_VECTORS, *shape), shape[0]))
    for _ in range(constants.POWER_STEPS):
        vectors = np.linalg.qr(times(transposed_times(vectors)).T)[0].T
    images = transposed_times(vectors)
    squares, rotation = np.linalg.eigh(images @ images.T)
    return np.sqrt(np.maximum(squares[::-1], 0)), rotation.T[::-1] @ vectors
