"""BiSSLB on noise of every kind, and with column offsets on HapMap. The study has its scores on planted counts.

BISSLB_DATA_DIR=... python benchmarks/bisslb_counts.py [noise] [hapmap]

The method's constants were chosen on seeds from 1000.
"""

from common import data_file  # isort: skip

import sys
import warnings
from functools import partial
from itertools import product

import numpy as np

from bisslb import BiSSLB
from bisslb.metrics.groups import ari, group_f1, row_labels, row_sets
from bisslb.simulate import simulation_counts
from bisslb.study.cases.hapmap.prepare import prepare_hapmap

NOISE_SHAPES, NOISE_SEEDS = ((300, 500), (12, 1000), (500, 15), (30, 30)), range(5)


def counts_of(rng, shape, **settings):
    sizes = {"n_rows": shape[0], "n_columns": shape[1], "row_sizes": (1, 1), "column_sizes": (1, 1)}
    return simulation_counts(1, **sizes, **settings, random_state=rng).values


def binomial(rng, shape, trials):
    return rng.binomial(trials, rng.uniform(0.02, 0.5, shape[1]), shape)


NOISE = {
    "counts": ("count", counts_of),
    "shallow counts": ("count", partial(counts_of, mean=0.1, mean_sd=1.5)),
    "counts of dispersion 3": ("count", partial(counts_of, dispersion=3)),
    "Poisson-log-normal counts": ("count", lambda rng, shape: rng.poisson(rng.lognormal(1, 1, shape))),
    "measurements": ("continuous", lambda rng, shape: rng.normal(size=shape) * rng.lognormal(0, 3, shape[1])),
    "log-normal measurements": ("continuous", lambda rng, shape: rng.lognormal(size=shape)),
    "dosages": ("dosage", partial(binomial, trials=2)),
    "inbred dosages": ("dosage", lambda rng, shape: 2 * binomial(rng, shape, 1)),
    "ones": ("binary", partial(binomial, trials=1)),
    "categories": ("categorical", partial(binomial, trials=3)),
}
MIXED = ["counts", "measurements", "dosages", "ones", "categories"]


def noise():
    for names in [*([name] for name in NOISE), MIXED]:
        found = []
        for (n_rows, n_columns), seed in product(NOISE_SHAPES, NOISE_SEEDS):
            rng, width = np.random.default_rng(seed), n_columns // len(names)
            values = np.hstack([NOISE[name][1](rng, (n_rows, width)) for name in names])
            kinds = [NOISE[name][0] for name in names for _ in range(width)]
            found.append(BiSSLB(kinds=kinds, column_offsets=True).fit(values).n_biclusters_)
        print(f"noise of {', '.join(names)}: a bicluster in {np.count_nonzero(found)} of {len(found)}", flush=True)


def hapmap():
    genotypes, ancestry = prepare_hapmap(data_file("RawSNPMatrix.csv"))
    groups = np.unique(ancestry)[:, None] == ancestry
    for column_offsets in (False, True):
        model = BiSSLB(10, column_offsets=column_offsets, random_state=0).fit(genotypes)
        scores = f"ARI {ari(groups, row_labels(model)):.2f}, group F1 {group_f1(groups, row_sets(model)):.2f}"
        print(f"HapMap, {column_offsets=}: rows {model.rows_.sum(axis=1)}, {scores}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "BiSSLB")
    parts = {part.__name__: part for part in (noise, hapmap)}
    for name in sys.argv[1:] or parts:
        parts[name]()
