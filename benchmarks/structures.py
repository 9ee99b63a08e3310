"""Simulated matrices with what real ones have and planted blocks lack: long tails, continua, batches and mixtures."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

N_COLUMNS = 1500


class Drawn(NamedTuple):
    """``truth`` has an entry for each row: its label, position, shares or memberships."""

    values: np.ndarray
    truth: np.ndarray | None = None
    batch: np.ndarray | None = None


def _patterns(rng: np.random.Generator, count: int, share: float, deviation: float) -> np.ndarray:
    """Each shifts the logits of its own random ``share`` of the columns."""
    return rng.binomial(1, share, (count, N_COLUMNS)) * rng.normal(0, deviation, (count, N_COLUMNS))


def _cells(rng: np.random.Generator, shifts: np.ndarray) -> np.ndarray:
    depths, base_rates = rng.normal(0, 0.4, len(shifts)), rng.normal(-2.5, 1, N_COLUMNS)
    return rng.binomial(1, expit(shifts + np.add.outer(depths, base_rates))).astype(np.uint8)


def _five_factors(rng: np.random.Generator, n_rows: int) -> np.ndarray:
    return rng.standard_normal((n_rows, 5)) @ _patterns(rng, 5, 0.1, 0.7)


def long_tail(rng: np.random.Generator) -> Drawn:
    """Independent mutations of 200 tumours: 20 common genes, and those of 15,000 rare ones that were seen."""
    frequencies = np.full(15_020, 5e-4)
    frequencies[:20] = 0.3 * np.arange(1, 21) ** -0.8
    mutated = rng.binomial(1, np.minimum(np.outer(np.exp(rng.normal(0, 0.4, 200)), frequencies), 1))
    return Drawn(mutated[:, mutated.sum(axis=0) > 0])


def gradient(rng: np.random.Generator) -> Drawn:
    """Rows spread evenly along one line."""
    positions = rng.uniform(-1, 1, 1000)
    return Drawn(_cells(rng, np.outer(positions, _patterns(rng, 1, 0.2, 1.5))), positions)


def cloud(rng: np.random.Generator) -> Drawn:
    """Rows that vary smoothly in five directions."""
    return Drawn(_cells(rng, _five_factors(rng, 1000)))


def groups_in_clouds(rng: np.random.Generator) -> Drawn:
    """Six groups of 45 to 600 rows, each a cloud."""
    labels = rng.permutation(np.repeat(np.arange(6), [600, 375, 225, 150, 105, 45]))
    return Drawn(_cells(rng, _patterns(rng, 6, 0.1, 1.5)[labels] + _five_factors(rng, len(labels))), labels)


def many_groups(rng: np.random.Generator) -> Drawn:
    """Thirty groups of 10 to 150 rows."""
    labels = rng.permutation(np.repeat(np.arange(30), np.rint(10 * 15 ** np.linspace(0, 1, 30)).astype(int)))
    return Drawn(_cells(rng, _patterns(rng, 30, 0.15, 2)[labels]), labels)


def batches(rng: np.random.Generator) -> Drawn:
    """Five groups in three batches, which shift five times as many columns."""
    labels, batch = rng.integers([[5], [3]], size=(2, 1200))
    return Drawn(_cells(rng, _patterns(rng, 5, 0.06, 1.5)[labels] + _patterns(rng, 3, 0.3, 1)[batch]), labels, batch)


def admixture(rng: np.random.Generator, fst: float = 0.1) -> Drawn:
    """Carriers at 3000 SNPs under the Balding–Nichols model; every other person is of three populations."""
    ancestral, concentration = rng.uniform(0.05, 0.5, 3000), (1 - fst) / fst
    populations = rng.beta(concentration * ancestral, concentration * (1 - ancestral), (3, len(ancestral)))
    shares = rng.multinomial(1, np.full(3, 1 / 3), 600).astype(float)
    shares[::2] = rng.dirichlet(np.full(3, 0.7), 300)
    return Drawn(rng.binomial(1, 1 - (1 - shares @ populations) ** 2), shares)


def programs(rng: np.random.Generator) -> Drawn:
    """Six gene programs, each active in its own random fifth of the rows."""
    active = rng.binomial(1, 0.2, (1200, 6))
    return Drawn(_cells(rng, active @ np.abs(_patterns(rng, 6, 0.08, 1.5))), active.astype(bool))
