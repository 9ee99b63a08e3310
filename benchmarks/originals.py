"""CPU time of the original programs beside ours, on 300 × 1000 matrices of Simulation I at noise 0.05.

python benchmarks/originals.py [--replicates N] [--gbc-folder FOLDER] [METHOD ...]

Rscript must be on the PATH, with the programs installed: see docs/originals.md. The environment of
envs/original-bibit.yaml has all that the default methods need. An original's time includes R and Java, from their
start. The column "start-up" is its time on a 4 × 4 matrix, and is given for the default methods only.
"""

import common  # noqa: F401  # isort: skip

import argparse
import resource

import numpy as np

from bisslb.fitting import build_estimator
from bisslb.metrics import score
from bisslb.simulate import simulation_one

DETERMINISTIC = ["bimax", "bibit", "bibit2"]


def cpu_seconds():
    """Of this process and of the children that have ended."""
    used = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(one.ru_utime + one.ru_stime for one in used)


def fit(method, implementation, values, seed, options):
    model = build_estimator(method, seed=seed, implementation=implementation, original_options=options)
    start = cpu_seconds()
    model.fit(values)
    return model, cpu_seconds() - start


def compare(method, seed, options):
    values, truth = simulation_one(0.05, random_state=seed)
    (theirs, their_time), (ours, our_time) = (fit(method, one, values, seed, options) for one in ("original", "native"))
    same = np.array_equal(theirs.rows_, ours.rows_) and np.array_equal(theirs.columns_, ours.columns_)
    counts = theirs.n_biclusters_, ours.n_biclusters_
    return their_time, our_time, *counts, score(truth, theirs.biclusters_).cs, score(truth, ours.biclusters_).cs, same


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("methods", nargs="*", default=DETERMINISTIC)
    parser.add_argument("--replicates", type=int, default=3)
    parser.add_argument("--gbc-folder", help="the folder that holds GBC_EM.R")
    arguments = parser.parse_args()
    options, n = {"source_dir": arguments.gbc_folder}, arguments.replicates
    print(f"means of {n} matrices; each pair is the original's and ours")
    print("method\tCPU s\ttimes as fast\tstart-up s\tbiclusters\tCS\tidentical")
    for method in arguments.methods:
        fit(method, "native", simulation_one(0.05, random_state=0)[0], 0, options)  # loads or compiles the kernels
        start_up = f"{fit(method, 'original', np.tri(4), 0, options)[1]:.1f}" if method in DETERMINISTIC else ""
        runs = [compare(method, seed, options) for seed in range(1, n + 1)]
        theirs, ours, their_count, our_count, their_cs, our_cs, same = np.mean(runs, axis=0)
        print(
            f"{method}\t{theirs:.1f}, {ours:.4f}\t{theirs / ours:.0f}\t{start_up}\t{their_count:.0f}, {our_count:.0f}"
            f"\t{their_cs:.4f}, {our_cs:.4f}\t{same * n:.0f} of {n}",
            flush=True,
        )


if __name__ == "__main__":
    main()
