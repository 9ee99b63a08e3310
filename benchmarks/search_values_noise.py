"""How often BiSSLB-Search finds groups in values that have none, and a gap in one cloud of correlated measurements."""

import argparse
import warnings

import common  # noqa: F401
from valued_noise import FAMILIES, Noise, amounts, cloud, valued_noise

from bisslb import BiSSLBSearch


def misleads(draw: Noise, seed: int, needs_gap: bool) -> bool:
    model = BiSSLBSearch(kinds=draw.kinds, random_state=seed).fit(draw.values, batch=draw.batch)
    found = model.distinct_.sum() if needs_gap else model.n_biclusters_
    if found:
        print(f"  seed {seed}, {draw.recipe}: {found} groups, {model.distinct_.sum()} distinct", flush=True)
    return found > 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=100, help="the tests use 0 to 19, and tuning 1000 and up")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.draws)
    for family in FAMILIES:
        count = sum(misleads(valued_noise(family, seed), seed, needs_gap=False) for seed in seeds)
        print(f"{family}: groups in {count} of {len(seeds)} draws", flush=True)
    count = sum(misleads(amounts(seed), seed, needs_gap=False) for seed in seeds)
    print(f"normalised, logged or estimated counts: groups in {count} of {len(seeds)} draws", flush=True)
    count = sum(misleads(cloud(seed), seed, needs_gap=True) for seed in seeds)
    print(f"one cloud: a distinct group in {count} of {len(seeds)} draws")
