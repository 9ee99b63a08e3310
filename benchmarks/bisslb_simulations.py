"""BiSSLB's consensus score and CPU time on 300 × 1000 matrices with K* = 20.

python benchmarks/bisslb_simulations.py [--replicates N] [VARIANT ...]

First the three stored Simulation I matrices that the R package was run on, then shuffled fresh simulations.
The defaults were chosen on other seeds, but with an eye on sim1_noise000, so that row is not an independent check.
"""

from common import cpu_time  # isort: skip

import argparse
import json
import warnings
from functools import partial
from pathlib import Path

import numpy as np

from bisslb import Biclusters, BiSSLB
from bisslb.metrics import score
from bisslb.simulate import Simulation, derive_seed, shuffled, simulation_one, simulation_two

STORED = Path(__file__).parents[1] / "tests/fixtures/competitors/inputs"
R_PACKAGE_CS = {"sim1_noise000": 0.397, "sim1_noise005": 0.095, "sim1_noise015": 0.121}
CASES = {f"I, noise {noise}": partial(simulation_one, noise) for noise in (0, 0.05, 0.1, 0.2)}
CASES |= {f"II, mu {mu}": partial(simulation_two, mu) for mu in (-5, -3, -1, 0)}
VARIANTS = {
    "default": {},
    "varimax": {"init": "varimax"},
    "sign": {"membership": "sign"},
    "paper": {"init": "paper", "spike": (1, 5, 10, 50, 100, 1000, 10000), "learning_rate": 0.001, "tol": 1e-5},
}


def stored(name):
    values = np.loadtxt(STORED / f"{name}.tsv.gz", dtype=np.uint8)
    blocks = json.loads((STORED / f"{name}.truth.json").read_text())
    return Simulation(values, Biclusters.from_indices([(b["rows"], b["cols"]) for b in blocks], values.shape))


def report(label, variant, simulations, note=""):
    figures = []
    for values, truth in simulations:
        model, seconds = cpu_time(partial(BiSSLB(**VARIANTS[variant]).fit, values))
        figures.append((score(truth, model.biclusters_).cs, model.n_biclusters_, seconds))
    cs, count, seconds = np.mean(figures, axis=0)
    print(f"{variant}\t{label}\t{cs:.3f}\t{count:.1f}\t{seconds:.2f}\t{note}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("variants", nargs="*", default=["default"], help=", ".join(VARIANTS))
    parser.add_argument("--replicates", type=int, default=5)
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "BiSSLB (kept|had not)")
    BiSSLB().fit(simulation_one(0.05, random_state=0).values)  # loads or compiles the kernels
    print("variant\tcase\tCS\tbiclusters\tCPU s")
    for variant in arguments.variants:
        for name, target in R_PACKAGE_CS.items():
            report(name, variant, [stored(name)], f"the R package's CS: {target}")
            report(f"{name}, shuffled", variant, [shuffled(stored(name), np.random.default_rng(0))])
        for label, simulate in CASES.items():
            seeds = (derive_seed("benchmark", label, replicate) for replicate in range(arguments.replicates))
            report(label, variant, (simulate(shuffle=True, random_state=seed) for seed in seeds))


if __name__ == "__main__":
    main()
