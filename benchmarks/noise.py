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


def narrow_noise(seed: int) -> Noise:
    """A table with 4 to 40 lines on one side. In half the draws, the lines of the other have nearly equal totals.

    That is a ballot on which each voter marks the same number of options, at random.
    """
    rng = np.random.default_rng(seed)
    short, long = round(_log_uniform(rng, 4, 40)), round(_log_uniform(rng, 40, 5000))
    sums = rng.normal(0, rng.choice([0, 0.5]), (long, 1)) + rng.normal(0, rng.choice([0, 0.3, 1]), short)
    recipe: list[str] = []
    values = _cells(rng, sums, rng.uniform(0.1, 0.6), recipe)
    if rng.random() < 0.5:
        values = _with_totals(rng, sums[0], round(short * values.mean()) + rng.integers(0, rng.choice([1, 2]), long))
        recipe = ["equal totals"]
    if rng.random() < 0.25:
        values[rng.random(values.shape) < 0.05] = np.nan
        recipe.append("missing cells")
    values = values.T if rng.random() < 0.5 else values
    return Noise(values, None, ", ".join(["{} × {}".format(*values.shape), *recipe]))


def _with_totals(rng: np.random.Generator, logits: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Rows of independent cells, given their totals. From the last column back, by the weight of what remains."""
    totals, odds = np.minimum(totals, len(logits)), np.exp(logits)
    weights = np.zeros((len(odds) + 1, len(odds) + 2))  # of so many ones in so many columns; the last stands for -1
    weights[0, 0] = 1
    for column, own in enumerate(odds):
        weights[column + 1] = weights[column] + own * np.roll(weights[column], 1)
    values = np.zeros((len(totals), len(odds)), dtype=np.float32)
    for column in reversed(range(len(odds))):
        is_one = rng.random(len(totals)) * weights[column + 1, totals] < odds[column] * weights[column, totals - 1]
        values[:, column], totals = is_one, totals - is_one
    return values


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
