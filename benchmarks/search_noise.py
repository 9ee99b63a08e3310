"""How often BiSSLB-Search finds a bicluster where there is none: in draws of noise.py, and in shuffled real matrices.

Each file is an .npz as search_known_groups.py takes it; it needs no groups.
"""

import argparse
import warnings
from pathlib import Path

import common  # noqa: F401
import numpy as np
from noise import narrow_noise, noise
from scipy import sparse
from search_known_groups import read

from bisslb import BiSSLBSearch
from bisslb.analysis.refits.shuffling import shuffled_rows
from bisslb.validation import as_cells

SHUFFLES = {
    "each column on its own": lambda values, rng: sparse.csr_array(rng.permuted(values.toarray(), axis=0)),
    "both margins kept": lambda values, rng: shuffled_rows(as_cells(values), rng).ones,
}


def finds_something(name: str, values: object, seed: int, batch: np.ndarray | None = None) -> bool:
    model = BiSSLBSearch(random_state=seed).fit(values, batch=batch)
    if model.n_biclusters_:
        print(f"  {name}: {model.n_biclusters_}, with evidence up to {model.evidence_.max():.0f}", flush=True)
    return model.n_biclusters_ > 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--shuffles", type=int, default=5, help="of each kind, for each file")
    parser.add_argument("--first-seed", type=int, default=100, help="the tests use 0 to 29, and tuning 1000 and up")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    first = arguments.first_seed
    for family in (noise, narrow_noise):
        draws = ((seed, family(seed)) for seed in range(first, first + arguments.draws))
        found = [finds_something(f"seed {seed}, {one.recipe}", one.values, seed, one.batch) for seed, one in draws]
        print(f"Draws of {family.__name__} with a bicluster: {sum(found)} of {len(found)}")
    rng = np.random.default_rng(first)
    matrices = {file.stem: read(file, rng)["values"] for file in arguments.files}
    for kind, shuffle in SHUFFLES.items():
        seeds = range(first, first + arguments.shuffles)
        found = [
            finds_something(name, shuffle(values, rng), seed) for name, values in matrices.items() for seed in seeds
        ]
        print(f"Shuffles with a bicluster, {kind}: {sum(found)} of {len(found)}")
