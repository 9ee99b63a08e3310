"""Matrices with nothing to find: every cell is drawn on its own, from a rate for its row and one for its column.

Each draw picks its shape, density, margins, link and blemishes at random, so a remedy cannot suit just one of them.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

MOST_CELLS = 600_000


class Noise(NamedTuple):
    """``values`` has NaN where a cell is missing. ``recipe`` says in words how it was drawn."""

    values: np.ndarray
    batch: np.ndarray | None
    recipe: str


def _outliers(rng: np.random.Generator, size: int) -> np.ndarray:
    offsets = rng.normal(0, rng.choice([0, 0.4]), size)
    chosen = rng.choice(size, rng.integers(1, 5), replace=False)
    offsets[chosen] += rng.choice([1, 1, 1, -1]) * rng.uniform(2, 7, len(chosen))
    return offsets


# Each gives the offsets of one side's lines.
MARGINS = {
    "even": lambda rng, size: np.zeros(size),
    "normal": lambda rng, size: rng.normal(0, rng.uniform(0.2, 2), size),
    "long-tailed": lambda rng, size: rng.exponential(rng.uniform(0.5, 1.5), size),
    "Zipf": lambda rng, size: -rng.uniform(0.5, 1.2) * np.log(rng.permutation(size) + 1),
    "heavy-tailed": lambda rng, size: np.clip(0.5 * rng.standard_t(2, size), -8, 8),
    "two-level": lambda rng, size: rng.uniform(1, 4) * (rng.random(size) < rng.uniform(0.03, 0.5)),
    "outlying": _outliers,
}
# Each turns the sum of a row's and a column's offset into a rate.
LINKS = {
    "logit": expit,
    "Poisson": lambda sums: -np.expm1(-np.exp(np.minimum(sums, 10))),  # a count above 0
    "product": lambda sums: np.exp(np.minimum(sums, 0)),
}


def noise(seed: int) -> Noise:
    """One draw: a network one time in six, and otherwise a table."""
    rng = np.random.default_rng(seed)
    return _network(rng) if rng.random() < 1 / 6 else _table(rng)


def _table(rng: np.random.Generator) -> Noise:
    short = round(_log_uniform(rng, 15, 600))
    n_rows, n_columns = rng.permutation([short, round(_log_uniform(rng, short, min(MOST_CELLS / short, 10_000)))])
    row_margins, column_margins = rng.choice(list(MARGINS), 2)
    sums = MARGINS[row_margins](rng, n_rows)[:, None] + MARGINS[column_margins](rng, n_columns)
    recipe, batch = [f"{row_margins} rows", f"{column_margins} columns"], None
    if rng.random() < 0.25:
        n_batches = rng.integers(2, 6)
        batch = rng.choice(n_batches, n_rows, p=rng.dirichlet(np.full(n_batches, 3)))
        shifted = rng.random((n_batches, n_columns)) < rng.choice([0.02, 0.2, 1])
        sums += (shifted * rng.normal(0, rng.uniform(0.3, 2), shifted.shape))[batch]
        recipe.append(f"{n_batches} batches")
    values = _cells(rng, sums, _log_uniform(rng, max(0.002, 1 / max(sums.shape)), 0.6), recipe)
    if rng.random() < 0.3:
        for lines in (values, values.T):
            lines[rng.random(len(lines)) < rng.choice([0, 0.03, 0.3])] = rng.choice([0, 0, 1])
        recipe.append("constant lines")
    if rng.random() < 0.3:
        gaps = np.outer(rng.beta(2, 2, n_rows), rng.beta(2, 2, n_columns)) * rng.uniform(0.1, 1.2)
        values[rng.random(values.shape) < gaps] = np.nan
        recipe.append("missing cells")
    if rng.random() < 0.4 and (seen := (values == 1).any(axis=0)).sum() > 1:
        values = values[:, seen]
        recipe.append("only the columns seen")
    return Noise(values, batch, ", ".join(["{} × {}".format(*values.shape), *recipe]))


def _network(rng: np.random.Generator) -> Noise:
    size, margins = round(_log_uniform(rng, 30, 1500)), rng.choice(list(MARGINS))
    offsets, recipe = MARGINS[margins](rng, size), [f"a network of {size}", f"{margins} degrees"]
    links = np.triu(
        _cells(rng, offsets[:, None] + offsets, _log_uniform(rng, 2 / size, min(0.3, 60 / size)), recipe), 1
    )
    return Noise(links + links.T, None, ", ".join(recipe))


def _cells(rng: np.random.Generator, sums: np.ndarray, density: float, recipe: list[str]) -> np.ndarray:
    link = rng.choice(list(LINKS), p=[0.5, 0.25, 0.25])
    some = rng.choice(sums.ravel(), 20_000)
    level = brentq(lambda level: LINKS[link](some + level).mean() - density, -60, 60)
    recipe += [f"{link} link", f"{density:.1%} ones"]
    return (rng.random(sums.shape) < LINKS[link](sums + level)).astype(np.float32)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
