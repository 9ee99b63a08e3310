"""Markers of groups whose rows differ in depth: how many are called wrongly, and how many are found."""

import itertools
import sys

import numpy as np
import pandas as pd

from bisslb.analysis.tables.markers import find_markers
from bisslb.analysis.tables.members import countable
from bisslb.validation import as_cells

LINKS = {
    "counts above 0": lambda means: -np.expm1(-means),
    "overdispersed counts": lambda means: 1 - (1 + means / 2) ** -2.0,
    "odds": lambda means: means / (1 + means),
    "rates": lambda means: np.minimum(means, 0.95),
}


def drawn(rng: np.random.Generator, link: str, depth: float, n_rows: int, n_columns: int):
    """Four groups, the first with ``depth`` times the others' means. Each raises a share of the columns fivefold."""
    labels = rng.choice(4, n_rows, p=rng.dirichlet(np.full(4, 8.0)))
    owners = np.where(rng.random(n_columns) < rng.uniform(0.05, 0.25), rng.integers(4, size=n_columns), -1)
    depths = np.where(labels == 0, depth, 1) * rng.lognormal(0, rng.uniform(0, 0.5), n_rows)
    means = np.outer(depths, rng.lognormal(rng.uniform(-3, -2), rng.uniform(0.5, 1.3), n_columns))
    rates = LINKS[link](means * np.where(labels[:, None] == owners, 5, 1))
    return rng.random(rates.shape) < rates, labels, owners


def errors(values: np.ndarray, labels: np.ndarray, owners: np.ndarray) -> dict[str, float]:
    found = find_markers(labels == np.arange(4)[:, None], countable(as_cells(values)), None)
    raised, lowered = (found[found["direction"] == sign] for sign in (1, -1))
    is_true = owners[raised["line"]] == raised["group"]
    return {
        "raised, wrongly": 1 - is_true.mean(),
        "lowered, marking nothing": np.mean(owners[lowered["line"]] < 0) if len(lowered) else 0,
        "found": is_true.sum() / np.sum(owners >= 0),
    }


if __name__ == "__main__":
    first_seed = int(sys.argv[1]) if len(sys.argv) > 1 else 0
    lines = [
        {"link": link, "depth": depth} | errors(*drawn(np.random.default_rng(seed), link, depth, 2000, 3000))
        for link, depth, seed in itertools.product(LINKS, (1 / 3, 1, 3, 6), range(first_seed, first_seed + 3))
    ]
    print(pd.DataFrame(lines).groupby(["link", "depth"]).mean().round(3))
