"""Screen settings of BiSSLB for the paper's claim that it finds the right K̂ in Simulation II, at every noise level.

python benchmarks/screen_readings.py

It uses other seeds than the study. The settings that come nearest are among those of resources/readings.yaml.
"""

import common  # noqa: F401  # isort: skip

import warnings
from itertools import product

import numpy as np

from bisslb import BiSSLB
from bisslb.model.membership import biclusters_from
from bisslb.simulate import simulation_two

LEVELS, SEEDS = np.arange(-10, 1) / 2, (1000, 1001, 1002)
LADDER = [1, 5, 10, 50, 100, 1000, 10000]
FITS = [
    {"init": init, "transpose": transpose, "spike": spike}
    for init, transpose, spike in product(("svd", "varimax"), (False, True), ("auto", LADDER, 20, 30, 50))
]
FILTERS = [{}, {"min_size": 2}, {"min_size": 5}, {"split_by_sign": True}]
FILTERS += [{"min_strength": share} for share in (0.1, 0.2, 0.33)]


def main():
    warnings.filterwarnings("ignore", "BiSSLB (kept|had not)")
    for signs in ("entry", "positive"):
        matrices = [[simulation_two(mu, signs=signs, random_state=seed).values for seed in SEEDS] for mu in LEVELS]
        for settings in FITS:
            models = [[BiSSLB(20, **settings).fit(values) for values in level] for level in matrices]
            for dropping in FILTERS:
                counts = [[biclusters_from(m.A_.T, m.B_.T, **dropping)[0].n_biclusters for m in ms] for ms in models]
                means = np.mean(counts, axis=1)
                right = np.count_nonzero(abs(means - 15) <= 3)
                print(f"{right:2} of 11", signs, settings, dropping, means.round().astype(int), flush=True)


if __name__ == "__main__":
    main()
