"""The paper's two simulations, and this project's simulation of counts."""

import hashlib
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from bisslb.biclusters import Biclusters
from bisslb.errors import InputError

Seed = int | np.random.Generator | None
SIGN_RULES = ("entry", "bicluster", "positive")
SIGNALS = ("loadings", "product")
RECODINGS = ("above_zero", "above_median", "above_expected")


class Simulation(NamedTuple):
    """A simulated matrix, ``values``, and the biclusters planted in it, ``truth``."""

    values: np.ndarray
    truth: Biclusters


def simulation_one(
    noise: float,
    *,
    n_rows: int = 300,
    n_columns: int = 1000,
    n_biclusters: int = 15,
    row_sizes: tuple[int, int] = (5, 20),
    column_sizes: tuple[int, int] = (10, 50),
    shuffle: bool = False,
    random_state: Seed = None,
) -> Simulation:
    """The paper's Simulation I: blocks of ones, with exactly the fraction ``noise`` of all cells flipped.

    Parameters
    ----------
    noise : float
        From 0 to 1.
    n_rows, n_columns : int
        The shape of the matrix.
    n_biclusters : int
        How many blocks to plant. They may overlap.
    row_sizes, column_sizes : (int, int)
        The smallest and the largest size of a block.
    shuffle : bool
        Put rows and columns in a random order. Otherwise each block takes consecutive ones, as in the paper.
    random_state : int or Generator, optional
        The same seed gives the same matrix.

    Returns
    -------
    Simulation
    """
    if not 0 <= noise <= 1:
        raise InputError(f"noise is the fraction of cells flipped and must lie between 0 and 1, not {noise}")
    rng = np.random.default_rng(random_state)
    truth = plant_blocks((n_rows, n_columns), n_biclusters, row_sizes, column_sizes, rng)
    values = truth.cover().astype(np.uint8)
    values.ravel()[rng.choice(values.size, round(noise * values.size), replace=False)] ^= 1
    simulation = Simulation(values, truth)
    return shuffled(simulation, rng) if shuffle else simulation


def simulation_two(
    mu: float,
    *,
    n_rows: int = 300,
    n_columns: int = 1000,
    n_biclusters: int = 15,
    row_sizes: tuple[int, int] = (5, 20),
    column_sizes: tuple[int, int] = (10, 50),
    signs: str = "entry",
    signal: str = "loadings",
    loading: float = 2.0,
    loading_sd: float = 0.1,
    shuffle: bool = False,
    random_state: Seed = None,
) -> Simulation:
    """The paper's Simulation II: cells drawn from logistic(mu + ABᵀ). Other keywords are as in ``simulation_one``.

    Parameters
    ----------
    mu : float
        The logit of a one in the background.
    signs : {"entry", "bicluster", "positive"}
        What draws a random sign: each member's entry of A and B, each bicluster, or nothing.
    signal : {"loadings", "product"}
        What takes the values near ±``loading``: the members' loadings, or the cells of ABᵀ. An entry is then a cell.
    loading, loading_sd : float
        The size of those values, and the standard deviation of every entry.

    Returns
    -------
    Simulation
    """
    if signs not in SIGN_RULES:
        raise InputError(f"signs must be one of {', '.join(SIGN_RULES)}, not {signs!r}")
    if signal not in SIGNALS:
        raise InputError(f"signal must be one of {', '.join(SIGNALS)}, not {signal!r}")
    if not np.isfinite(mu):
        raise InputError(f"mu must be a finite number, not {mu}")
    rng = np.random.default_rng(random_state)
    truth = plant_blocks((n_rows, n_columns), n_biclusters, row_sizes, column_sizes, rng)
    product = (_drawn_loadings if signal == "loadings" else _drawn_cells)(truth, signs, loading, loading_sd, rng)
    values = (rng.random((n_rows, n_columns)) < expit(mu + product)).astype(np.uint8)
    simulation = Simulation(values, truth)
    return shuffled(simulation, rng) if shuffle else simulation


def simulation_counts(
    fold: float,
    *,
    n_rows: int = 300,
    n_columns: int = 1000,
    n_biclusters: int = 15,
    row_sizes: tuple[int, int] = (5, 20),
    column_sizes: tuple[int, int] = (10, 50),
    mean: float = 5.0,
    mean_sd: float = 1.0,
    depth_sd: float = 0.5,
    dispersion: float = 0.25,
    dispersion_sd: float = 0.5,
    shuffle: bool = False,
    random_state: Seed = None,
) -> Simulation:
    """Negative binomial counts, whose means each planted block multiplies by ``fold``; at 1 the truth is empty.

    A count of mean m has the variance m + φm². The columns' means, their dispersions φ and the rows' depths are
    log-normal, with the medians ``mean``, ``dispersion`` and 1; each ``_sd`` is that of the natural logarithm.
    """
    for name, value in {"fold": fold, "mean": mean, "dispersion": dispersion}.items():
        if not 0 < value < np.inf:
            raise InputError(f"{name} must be a positive number, not {value}")
    for name, value in {"mean_sd": mean_sd, "depth_sd": depth_sd, "dispersion_sd": dispersion_sd}.items():
        if not 0 <= value < np.inf:
            raise InputError(f"{name} must be a number, 0 or more, not {value}")
    rng = np.random.default_rng(random_state)
    truth = plant_blocks((n_rows, n_columns), n_biclusters, row_sizes, column_sizes, rng)
    means = np.outer(rng.lognormal(0, depth_sd, n_rows), mean * rng.lognormal(0, mean_sd, n_columns))
    means *= fold ** (truth.rows.T.astype(float) @ truth.columns)
    dispersions = dispersion * rng.lognormal(0, dispersion_sd, n_columns)
    values = rng.poisson(rng.gamma(1 / dispersions, means * dispersions))
    simulation = Simulation(values, Biclusters(truth.rows[:0], truth.columns[:0]) if fold == 1 else truth)
    return shuffled(simulation, rng) if shuffle else simulation


def recoded(counts: np.ndarray, rule: str) -> np.ndarray:
    """Counts without gaps as 0 and 1, for methods that take nothing else. ``rule`` is one of ``RECODINGS``.

    A 1 is a count above zero, above its column's median, or above what its row's and its column's totals expect.
    """
    if rule not in RECODINGS:
        raise InputError(f"rule must be one of {', '.join(RECODINGS)}, not {rule!r}")
    if np.isnan(counts).any():
        raise InputError("counts with missing cells cannot be recoded")
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / max(counts.sum(), 1))
    cuts = {"above_zero": 0, "above_median": np.median(counts, axis=0), "above_expected": expected}
    return (counts > cuts[rule]).astype(np.uint8)


def _drawn_loadings(truth: Biclusters, signs: str, size: float, sd: float, rng: np.random.Generator) -> np.ndarray:
    A, B = size * truth.rows.T, size * truth.columns.T
    if signs == "entry":
        A, B = A * rng.choice((-1, 1), A.shape), B * rng.choice((-1, 1), B.shape)
    elif signs == "bicluster":
        A = A * rng.choice((-1, 1), truth.n_biclusters)
    return rng.normal(A, sd) @ rng.normal(B, sd).T


def _drawn_cells(truth: Biclusters, signs: str, size: float, sd: float, rng: np.random.Generator) -> np.ndarray:
    """Where biclusters overlap, the later one's value stands."""
    means = np.zeros(truth.shape)
    for rows, columns in zip(*truth, strict=True):
        shape = (rows.sum(), columns.sum()) if signs == "entry" else ()
        means[np.ix_(rows, columns)] = size * (1 if signs == "positive" else rng.choice((-1, 1), shape))
    return rng.normal(means, sd)


def plant_blocks(
    shape: tuple[int, int],
    n_biclusters: int,
    row_sizes: tuple[int, int],
    column_sizes: tuple[int, int],
    rng: np.random.Generator,
) -> Biclusters:
    """Runs of consecutive rows and columns, uniform in size (bounds included) and in place; they may overlap."""
    if n_biclusters < 0:
        raise InputError(f"n_biclusters must not be negative, got {n_biclusters}")
    return Biclusters(
        _runs(shape[0], n_biclusters, row_sizes, "row", rng),
        _runs(shape[1], n_biclusters, column_sizes, "column", rng),
    )


def _runs(length: int, count: int, sizes: tuple[int, int], axis: str, rng: np.random.Generator) -> np.ndarray:
    smallest, largest = sizes
    if not 1 <= smallest <= largest <= length:
        raise InputError(
            f"{axis}_sizes must satisfy 1 <= smallest <= largest <= {length} (the number of {axis}s), "
            f"got {smallest} and {largest}"
        )
    size = rng.integers(smallest, largest + 1, count)
    start = rng.integers(0, length - size + 1)
    position = np.arange(length)
    return (position >= start[:, None]) & (position < (start + size)[:, None])


def shuffled(simulation: Simulation, rng: np.random.Generator) -> Simulation:
    """The same simulation with its rows and columns in a random order."""
    values, truth = simulation
    rows, columns = rng.permutation(values.shape[0]), rng.permutation(values.shape[1])
    return Simulation(values[np.ix_(rows, columns)], Biclusters(truth.rows[:, rows], truth.columns[:, columns]))


def derive_seed(*parts: str | float) -> int:
    """A 32-bit seed that depends on ``parts`` alone, on any machine; 0 and 0.0 are the same part."""
    text = "|".join(part if isinstance(part, str) else repr(float(part) + 0.0) for part in parts)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big")
