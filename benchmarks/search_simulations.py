"""BiSSLB-Search on fresh, shuffled matrices of both simulations: scores, K̂ and time against the targets."""

import argparse

import common
import numpy as np

from bisslb import BiSSLBSearch
from bisslb.metrics import score
from bisslb.simulate import simulation_one, simulation_two

# The least mean consensus score aimed at, by noise level and by mu.
TARGETS = [
    ("I, noise", simulation_one, {0: 0.85, 0.05: 0.80, 0.10: 0.75, 0.20: 0.58}),
    ("II, μ", simulation_two, {-4: 0.35, -3: 0.45, -2: 0.45, -1: 0.35}),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20, help="seeds count from 0; tuning used 1000 and up")
    replicates = parser.parse_args().replicates
    for mu in (-4, -2):  # compile both seeders
        BiSSLBSearch(random_state=0).fit(simulation_two(mu, random_state=1000).values)
    print("| Simulation | CS ± s.e. | Target | CE | K̂ | Dense gradients |\n|:--|--:|--:|--:|--:|--:|")
    for name, simulate, targets in TARGETS:
        for level, target in targets.items():
            results = []
            for seed in range(replicates):
                values, truth = simulate(level, shuffle=True, random_state=seed)
                model = BiSSLBSearch(random_state=seed)
                seconds = common.cpu_time(lambda: model.fit(values))[1]  # noqa: B023
                scores = score(truth, model.biclusters_)
                units = seconds / common.dense_gradient_seconds(repeats=15)
                results.append((scores.cs, scores.ce, model.n_biclusters_, units))
            cs, ce, count, units = np.mean(results, axis=0)
            error = np.std(results, axis=0, ddof=1)[0] / np.sqrt(replicates)
            print(f"| {name} {level:g} | {cs:.3f} ± {error:.3f} | {target} | {ce:.3f} | {count:.1f} | {units:.0f} |")


if __name__ == "__main__":
    main()
