"""Planted matrices unlike the paper's, all with shuffled rows and columns."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.special import expit

from bisslb import Biclusters
from bisslb.simulate import Simulation, plant_blocks, shuffled


def planted(
    seed: int,
    shape: tuple[int, int] = (300, 1000),
    count: int = 15,
    rows: tuple[int, int] = (5, 20),
    columns: tuple[int, int] = (10, 50),
    inside: float = 0.9,
    outside: float = 0.1,
    missing: float = 0.0,
    within: tuple[int, int] | None = None,
    scattered: bool = False,
    base_rate_sd: float = 0.0,
) -> Simulation:
    """Blocks with these rates of ones inside and outside; ``within`` crowds them into a corner of that shape."""
    rng = np.random.default_rng(seed)
    blocks = plant_blocks(within or shape, count, rows, columns, rng)
    if scattered:
        blocks = Biclusters(*(rng.permuted(side, axis=1) for side in blocks))
    truth = Biclusters(*(np.pad(side, ((0, 0), (0, n - side.shape[1]))) for side, n in zip(blocks, shape, strict=True)))
    shift = rng.normal(0, base_rate_sd, (shape[0], 1)) + rng.normal(0, base_rate_sd, shape[1])
    background = outside * np.exp(shift) / (1 - outside + outside * np.exp(shift))
    values = (rng.random(shape) < np.where(truth.cover(), inside, background)).astype(np.float32)
    values[rng.random(shape) < missing] = np.nan
    return shuffled(Simulation(values, truth), rng)


def diagonal(seed: int, shape: tuple[int, int] = (200, 300), count: int = 3) -> Simulation:
    """Every row and every column in exactly one block."""
    rng = np.random.default_rng(seed)
    truth = Biclusters(*(rng.integers(count, size=n) == np.arange(count)[:, None] for n in shape))
    return Simulation((rng.random(shape) < np.where(truth.cover(), 0.7, 0.2)).astype(np.float32), truth)


DESIGNS: dict[str, Callable[[int], Simulation]] = {
    "tall (2000 × 100)": lambda seed: planted(seed, (2000, 100), 8, (30, 120), (5, 15)),
    "small (40 × 60)": lambda seed: planted(seed, (40, 60), 3, (6, 12), (8, 16), 0.95, 0.05),
    "heavy overlap, runs": lambda seed: planted(seed, (200, 400), 8, (20, 40), (30, 60), within=(100, 150)),
    "heavy overlap, scattered": lambda seed: planted(seed, (100, 150), 8, (20, 40), (30, 60), scattered=True),
    "large blocks": lambda seed: planted(seed, count=4, rows=(50, 150), columns=(150, 500), scattered=True),
    "large weak blocks": lambda seed: planted(
        seed, count=3, rows=(50, 100), columns=(150, 300), inside=0.4, outside=0.2
    ),
    "block diagonal": diagonal,
    "50 biclusters": lambda seed: planted(seed, (1000, 2000), 50, (10, 25), (15, 50)),
    "ones lost only": lambda seed: planted(seed, inside=0.7, outside=0.0),
    "ones added only": lambda seed: planted(seed, inside=1.0, outside=0.2),
    "20% missing": lambda seed: planted(seed, inside=0.95, outside=0.05, missing=0.2),
    "own base rates": lambda seed: planted(seed, inside=0.95, base_rate_sd=0.8),
}


def _noise(seed: int, rates: Callable[[np.ndarray, np.ndarray], np.ndarray], shape=(300, 1000)) -> np.ndarray:
    rng = np.random.default_rng(seed)
    return (rng.random(shape) < rates(rng.random((shape[0], 1)), rng.random(shape[1]))).astype(np.uint8)


NOISE: dict[str, Callable[[int], np.ndarray]] = {
    "1% ones": lambda seed: _noise(seed, lambda row, column: 0.01),
    "10% ones": lambda seed: _noise(seed, lambda row, column: 0.1),
    "50% ones": lambda seed: _noise(seed, lambda row, column: 0.5),
    "20% ones, 40 × 60": lambda seed: _noise(seed, lambda row, column: 0.2, (40, 60)),
    "base rates add as logits": lambda seed: _noise(seed, lambda row, column: expit(3 * row + 4 * column - 5)),
    "base rates multiply": lambda seed: _noise(seed, lambda row, column: (0.1 + 0.8 * row) * (0.05 + 0.85 * column)),
    "base rates average": lambda seed: _noise(seed, lambda row, column: 0.01 + 0.3 * (row + column)),
    "sparse, with hubs": lambda seed: _noise(
        seed, lambda row, column: 0.003 / np.sqrt((row + 0.002) * (column + 0.002))
    ),
}


def huge_sparse(
    seed: int, size: int = 50_000, n_ones: int = 2_000_000, count: int = 200
) -> tuple[sparse.csr_array, Biclusters]:
    """Blocks of 20 to 80 rows and columns, 70% full, among ones scattered to make up ``n_ones``."""
    rng = np.random.default_rng(seed)
    members = [[rng.choice(size, rng.integers(20, 81), replace=False) for _ in range(2)] for _ in range(count)]
    cells = np.concatenate([(rows[:, None] * size + columns).ravel() for rows, columns in members])
    cells = cells[rng.random(len(cells)) < 0.7]
    cells = np.unique(np.concatenate((cells, rng.integers(size * size, size=n_ones - len(cells)))))
    values = sparse.csr_array((np.ones(len(cells), dtype=np.uint8), np.divmod(cells, size)), shape=(size, size))
    return values, Biclusters.from_indices(members, (size, size))


def nested_groups(
    seed: int, shape: tuple[int, int], density: float = 0.03, n_lineages: int = 5, n_types: int = 3
) -> tuple[sparse.csr_array, np.ndarray]:
    """Lineages of sub-types, like single cells; returns the matrix and the rows of each lineage and sub-type.

    Every group shifts 5% of the columns, each by its own amount. Rows differ in depth, and columns in base rate.
    """
    rng, (n_rows, n_columns) = np.random.default_rng(seed), shape
    shares = rng.dirichlet(np.full(n_lineages * n_types, 4.0))
    types = rng.choice(len(shares), n_rows, p=shares)
    effects = rng.normal(0, 1.5, (n_lineages + len(shares), n_columns))
    effects *= rng.random(effects.shape) < 0.05
    logits = np.repeat(effects[:n_lineages], n_types, axis=0) + effects[n_lineages:] + rng.normal(0, 1, n_columns)
    depths = rng.normal(0, 0.4, n_rows)
    level = brentq(lambda level: shares @ expit(logits + level + 0.08).mean(axis=1) - density, -20, 20)
    pieces = []
    for rows in np.array_split(np.arange(n_rows), 1 + n_rows * n_columns // 2**22):
        rates = expit((logits[types[rows]] + level + depths[rows, None]).astype(np.float32))
        pieces.append(sparse.csr_array(rng.random(rates.shape, dtype=np.float32) < rates))
    groups = [types // n_types == np.arange(n_lineages)[:, None], types == np.arange(len(shares))[:, None]]
    return sparse.vstack(pieces, format="csr"), np.concatenate(groups)
