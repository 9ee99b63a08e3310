"""Tables of values in which there is nothing to find: given a row's depth and batch, all cells are independent.

Each kind comes in many shapes and distributions, a third of the draws with batches and a third with missing cells.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax


class Noise(NamedTuple):
    values: np.ndarray
    kinds: list[str]
    batch: np.ndarray | None
    recipe: str


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    """Uniform on the log scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def counts(rng: np.random.Generator, shifts: np.ndarray) -> tuple[np.ndarray, str]:
    """From a few counts a row to millions, and from Poisson to far more dispersed. ``shifts`` are the batches'."""
    n_rows, n_columns = shifts.shape
    level, spread, uneven = _between(rng, 0.05, 1000), rng.uniform(0.3, 2.2), rng.uniform(0, 1.3)
    shares = softmax(rng.normal(0, spread, n_columns) + shifts, axis=1)
    means = level * n_columns * shares * rng.lognormal(0, uneven, (n_rows, 1))
    dispersion = _between(rng, 0.01, 5)
    own = dispersion * rng.lognormal(0, rng.uniform(0, 1), n_columns)
    family = rng.choice(["gamma", "gamma", "log-normal", "with dropouts"])
    if family == "log-normal":
        means *= rng.lognormal(0, np.sqrt(np.log1p(own)), means.shape)
    else:
        means *= rng.gamma(1 / own, own, means.shape)
    if family == "with dropouts":
        means *= rng.random(means.shape) > rng.uniform(0, 0.7, n_columns)
    recipe = f"mean {level:.2g}, columns ±{spread:.1f}, depths ±{uneven:.1f}, {family} {dispersion:.2g}"
    return rng.poisson(means), recipe


def dosages(rng: np.random.Generator, shifts: np.ndarray) -> tuple[np.ndarray, str]:
    """Common or rare alleles, in outbred or inbred rows, called or imputed."""
    frequencies = expit(rng.normal(rng.uniform(-3, 0), rng.uniform(0.3, 2), shifts.shape[1]) + shifts / 2)
    inbreeding, blur = rng.choice([0, 0, 0.3, 0.97]), rng.choice([0, 0, 0.2])
    first, second = rng.random((2, *shifts.shape)) < frequencies
    called = first + np.where(rng.random(shifts.shape) < inbreeding, first, second).astype(float)
    return called + blur * rng.random(shifts.shape) * (2 * frequencies - called), f"F {inbreeding}, blur {blur}"


_SHAPES: dict[str, Callable[[np.random.Generator, np.ndarray], np.ndarray]] = {
    "normal": lambda rng, z: z,
    "skewed": lambda rng, z: np.exp(rng.uniform(0.3, 2.5) * z),
    "heavy tails": lambda rng, z: z / np.sqrt(rng.chisquare(rng.uniform(1, 4), len(z))),
    "outliers": lambda rng, z: z + 1000 * (rng.random(len(z)) < 0.02),
    "two modes": lambda rng, z: z + rng.uniform(3, 20) * (rng.random(len(z)) < rng.uniform(0.05, 0.5)),
    "rounded": lambda rng, z: np.round(z * rng.uniform(0.3, 2)),
    "many zeros": lambda rng, z: np.maximum(z - rng.uniform(-0.5, 2), 0),
}


def measurements(rng: np.random.Generator, shifts: np.ndarray) -> tuple[np.ndarray, str]:
    """In any units, with one shape for all columns or a shape for each."""
    shape = rng.choice([*_SHAPES, "any", "any", "skewed"])
    names = rng.choice(list(_SHAPES), shifts.shape[1]) if shape == "any" else [shape] * shifts.shape[1]
    normal = rng.normal(shifts)
    columns = [_SHAPES[name](rng, z) * _between(rng, 1e-3, 1e4) for name, z in zip(names, normal.T, strict=True)]
    return np.column_stack(columns), str(shape)


def categories(rng: np.random.Generator, shifts: np.ndarray) -> tuple[np.ndarray, str]:
    """With even or very uneven levels."""
    most, uneven = int(_between(rng, 3, 16)), rng.uniform(0, 2)
    columns = []
    for shift in shifts.T:
        usual, tilt = rng.normal(0, [[uneven], [1]], (2, rng.integers(2, most + 1)))
        columns.append(np.argmax(usual + np.outer(shift, tilt) + rng.gumbel(size=(len(shift), len(usual))), axis=1))
    return np.column_stack(columns), f"up to {most} levels ±{uneven:.1f}"


def ones(rng: np.random.Generator, shifts: np.ndarray) -> tuple[np.ndarray, str]:
    """What a few columns share is a trait of the rows, so only many have rows at uneven rates."""
    uneven = rng.uniform(0, 1) * (shifts.shape[1] >= 10)
    logits = rng.normal(-1, 1.2, shifts.shape[1]) + rng.normal(0, uneven, (len(shifts), 1)) + shifts
    return rng.random(shifts.shape) < expit(logits), f"rows ±{uneven:.1f}"


_MAKERS = {"count": counts, "dosage": dosages, "continuous": measurements, "categorical": categories, "binary": ones}
_WIDTHS = {
    "count": (8, 1500),
    "dosage": (10, 1500),
    "continuous": (2, 500),
    "categorical": (2, 100),
    "binary": (1, 100),
}
FAMILIES = ("count", "dosage", "continuous", "categorical", "mixed")


def valued_noise(family: str, seed: int, most_rows: int = 2000) -> Noise:
    """One draw of a kind, or of two to five kinds side by side."""
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    n_rows = int(_between(rng, 30, most_rows))
    batch = rng.integers(rng.integers(2, 6), size=n_rows) if rng.random() < 1 / 3 else None
    chosen = rng.permutation(list(_MAKERS))[: rng.integers(2, 6)].tolist() if family == "mixed" else [family]
    parts, kinds, recipes = [], [], []
    for kind in chosen:
        n_columns = max(int(_between(rng, *_WIDTHS[kind]) / len(chosen)), 1)
        shifts = rng.normal(0, rng.uniform(0.1, 1), (5, n_columns))
        values, recipe = _MAKERS[kind](rng, np.zeros((n_rows, n_columns)) if batch is None else shifts[batch])
        parts.append(values)
        kinds += [kind] * n_columns
        recipes.append(f"{n_columns} {kind} ({recipe})")
    values = np.hstack(parts).astype(float)
    if has_gaps := rng.random() < 1 / 3:
        chances = rng.uniform(0.02, 0.3) * rng.uniform(0, 2, (n_rows, 1)) * rng.uniform(0.5, 1.5, values.shape[1])
        values[rng.random(values.shape) < chances] = np.nan
    extras = ", with batches" * (batch is not None) + ", with gaps" * has_gaps
    return Noise(values, kinds, batch, f"{n_rows} rows × {' + '.join(recipes)}{extras}")


def amounts(seed: int, most_rows: int = 1000) -> Noise:
    """Counts as users often hold them: estimated, as proportions, or normalised and logged, perhaps of some columns."""
    rng = np.random.default_rng([len(FAMILIES) + 1, seed])
    values, recipe = counts(rng, np.zeros((int(_between(rng, 30, most_rows)), int(_between(rng, 40, 1000)))))
    values = values[values.any(axis=1)]
    shares = values / values.sum(axis=1, keepdims=True)
    forms = {
        "estimated": values * rng.uniform(0.9, 1, values.shape),
        "proportions": shares.round(8),
        "log1p": np.log1p(1e4 * shares).astype(np.float32),
        "log2, of some columns": np.log2(1 + 1e6 * shares[:, ::2]).round(4),
    }
    form = str(rng.choice(list(forms)))
    return Noise(forms[form], ["continuous"] * forms[form].shape[1], None, f"{forms[form].shape} {form}: {recipe}")


def cloud(seed: int, most_rows: int = 1000) -> Noise:
    """Measurements with one to five normal factors behind them. Cuts through it are real, but none is a gap."""
    rng = np.random.default_rng([len(FAMILIES), seed])
    n_rows, n_columns = int(_between(rng, 60, most_rows)), int(_between(rng, 2, 100))
    n_factors, noise, skew = rng.choice([1, 1, 2, 3, 5]), _between(rng, 0.1, 1.5), rng.choice([0, 0, 0.5, 1.5])
    loadings = rng.normal(rng.choice([0, 2]), 1, (n_factors, n_columns))
    values = rng.normal(size=(n_rows, n_factors)) @ (loadings / np.linalg.norm(loadings, axis=0))
    values += rng.normal(0, noise, values.shape)
    recipe = f"{n_rows} rows × {n_columns}, {n_factors} factors, noise {noise:.2f}, skew {skew}"
    return Noise(np.exp(skew * values) if skew else values, ["continuous"] * n_columns, None, recipe)
