"""The test of pairs of columns: how often it finds one in noise, what groups explain, and how long it takes."""

import argparse
import time
import tracemalloc

import common  # noqa: F401
import numpy as np
import pandas as pd
from noise import LINKS, MARGINS, noise
from scipy import sparse
from scipy.special import expit
from sklearn.cluster import KMeans

from bisslb.analysis.tables.pairs import FALSE_DISCOVERY_RATE, find_pairs
from bisslb.validation import as_cells

FAMILIES = (*LINKS, "long-tailed", "Zipf", "heavy-tailed", "batches", "missing cells", "constant lines", "network")


def n_found(values: np.ndarray, batches: np.ndarray | None = None) -> int:
    return int((find_pairs(as_cells(values), batches, None).q_value <= FALSE_DISCOVERY_RATE).sum())


def in_noise(n_draws: int) -> None:
    draws = pd.DataFrame(
        [(draw.recipe, n_found(draw.values, draw.batch) > 0) for draw in map(noise, range(n_draws))],
        columns=["recipe", "found"],
    )
    print("Draws of noise.py with any pair")
    for family in ("", *FAMILIES):
        found = draws.found[draws.recipe.str.contains(family)]
        print(f"  {family or 'all'}: {found.sum()} of {found.size}")


def in_tall_noise(rng: np.random.Generator) -> None:
    print("Pairs in 20,000 rows of noise with few ones each, for each kind of margins")
    for n_columns, level, n_batches in ((5, -1, 1), (30, -3, 1), (300, -5, 1), (100, -3, 300)):
        batches, found = rng.integers(n_batches, size=20_000), []
        for margins in MARGINS.values():
            rows, columns = margins(rng, batches.size), margins(rng, n_columns)
            columns = columns - columns.mean() + rng.normal(0, 0.5, (n_batches, n_columns))
            rates = expit(level + (rows - rows.mean())[:, None] + columns[batches])
            found.append(n_found(rng.random(rates.shape) < rates, batches))
        print(f"  {n_columns} columns, {n_batches} batches: {found}")


def in_counts(rng: np.random.Generator) -> None:
    print("Pairs in noise of counts above 0")
    for n_rows in (1_000, 3_000, 10_000, 30_000):
        means = np.outer(rng.lognormal(0, 1, n_rows), 7 / np.arange(20, 1_020))
        print(f"  {n_rows:,} rows: {n_found(rng.poisson(means) > 0)}")


def in_groups(rng: np.random.Generator, n_draws: int = 20) -> None:
    """Three groups with four markers each. Columns 12 and 13 exclude each other in all of them."""
    lines = []
    for _ in range(n_draws):
        planted = rng.integers(3, size=600)
        logits = rng.normal(-3, 0.5, (600, 1)) + np.zeros(300)
        logits[:, :12] += 3 * (planted[:, None] == np.arange(12) // 4)
        logits[:, 12:14] += 2.5
        values = rng.random(logits.shape) < expit(logits)
        values[:, 13] &= ~values[:, 12]
        clusters = KMeans(3, n_init=3, random_state=0).fit_predict(values.astype(float))
        for name, groups in (("planted", planted), ("k-means", clusters)):
            pairs = find_pairs(as_cells(values), None, groups).query("q_value <= @FALSE_DISCOVERY_RATE")
            is_direct = pairs["first"].isin([12, 13]) & pairs["second"].isin([12, 13])
            lines.append((name, (~is_direct).sum(), *(pairs.within_groups[of].sum() for of in (~is_direct, is_direct))))
    table = pd.DataFrame(lines, columns=["groups", "pairs due to groups", "of which remain", "direct pair remains"])
    print(f"Sums over {n_draws} draws with groups\n{table.groupby('groups').sum()}")


def at_scale(rng: np.random.Generator, shape: tuple[int, int] = (100_000, 20_000), n_ones: int = 5_000_000) -> None:
    """Counts above 0 again, with long tails on both sides."""
    weights = rng.lognormal(0, 1, shape[0]), 1 / np.arange(20, shape[1] + 20)
    places = tuple(rng.choice(side.size, n_ones, p=side / side.sum()) for side in weights)
    whole = as_cells(sparse.csr_array((np.ones(n_ones, dtype=bool), places), shape=shape))
    gaps = sparse.random_array(shape, density=5e-4, format="csr", rng=rng).astype(bool) > whole.ones
    batches, groups = rng.integers(300, size=shape[0]), rng.integers(8, size=shape[0])
    print("{:,} × {:,}".format(*shape))
    for name, case in {
        "plain": (whole, None, None),
        "8 groups": (whole, None, groups),
        "300 batches and 8 groups": (whole, batches, groups),
        "missing cells in every row": (whole._replace(missing=gaps), None, None),
    }.items():
        start = time.process_time()
        pairs = find_pairs(*case)
        seconds = time.process_time() - start
        ratios = pairs.observed / pairs.expected
        found = (
            f"{(pairs.q_value <= FALSE_DISCOVERY_RATE).sum()} pairs, at {ratios.min():.2f} to {ratios.max():.2f} times"
        )
        tracemalloc.start()
        find_pairs(*case)
        print(f"  {name}: {found} the expected, {seconds:.1f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=300)
    in_noise(parser.parse_args().draws)
    for part in (in_tall_noise, in_counts, in_groups, at_scale):
        part(np.random.default_rng(0))
