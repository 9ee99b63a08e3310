"""CPU time of each competitor, fitting and scoring, on 300 × 1000 simulated matrices.

python benchmarks/competitors_simulations.py [--replicates N] [--all-levels] [METHOD ...]
"""

from common import cpu_time  # isort: skip

import argparse
from functools import partial

import numpy as np

from bisslb.fitting import build_estimator
from bisslb.metrics import score
from bisslb.simulate import simulation_one, simulation_two

METHODS = ["bimax", "bibit", "bibit2", "ibbig", "gbc"]
CASES = {f"I, noise {noise}": partial(simulation_one, noise) for noise in (0.05, 0, 0.1, 0.2)}
CASES |= {f"II, mu {mu}": partial(simulation_two, mu) for mu in (-5, -3, -1, -0.5, 0)}


def measure(method, simulate, seed):
    values, truth = simulate(random_state=seed)
    model, fitting = cpu_time(partial(build_estimator(method, seed=seed).fit, values))
    scores, scoring = cpu_time(partial(score, truth, model.biclusters_))
    return fitting, scoring, model.n_biclusters_, scores.cs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=METHODS)
    parser.add_argument("--replicates", type=int, default=5)
    parser.add_argument("--all-levels", action="store_true", help="other noise levels of both simulations too")
    arguments = parser.parse_args()
    cases = list(CASES) if arguments.all_levels else list(CASES)[:1]
    print(f"means of {arguments.replicates} matrices")
    print("method\tsimulation\tfit s\tscore s\tbiclusters\tCS")
    for method in arguments.methods:
        measure(method, CASES[cases[0]], seed=0)  # loads or compiles the kernels
        for case in cases:
            runs = [measure(method, CASES[case], seed) for seed in range(1, arguments.replicates + 1)]
            fitting, scoring, count, cs = np.mean(runs, axis=0)
            print(f"{method}\t{case}\t{fitting:.3f}\t{scoring:.3f}\t{count:.0f}\t{cs:.3f}", flush=True)


if __name__ == "__main__":
    main()
