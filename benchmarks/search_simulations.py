"""BiSSLB-Search on fresh, shuffled matrices of both simulations: scores, K̂, and time beside iBBiG's."""

import argparse

import common
import numpy as np

from bisslb import BiSSLBSearch
from bisslb.competitors import IBBiG
from bisslb.metrics import score
from bisslb.simulate import simulation_one, simulation_two

LEVELS = [("I, noise", simulation_one, (0, 0.05, 0.10, 0.20)), ("II, μ", simulation_two, (-4, -3, -2, -1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20, help="seeds count from 0; tuning used 1000 and up")
    replicates = parser.parse_args().replicates
    for mu in (-4, -2):  # compile both seeders
        BiSSLBSearch(random_state=0).fit(simulation_two(mu, random_state=1000).values)
    IBBiG(1).fit(simulation_one(0.1, random_state=1000).values)
    print("| Simulation | CS ± s.e. | CE | K̂ | CPU s | Times iBBiG's |\n|:--|--:|--:|--:|--:|--:|")
    for name, simulate, levels in LEVELS:
        for level in levels:
            results = []
            for seed in range(replicates):
                values, truth = simulate(level, shuffle=True, random_state=seed)
                model = BiSSLBSearch(random_state=seed)
                seconds = common.cpu_time(lambda: model.fit(values))[1]  # noqa: B023
                scores = score(truth, model.biclusters_)
                peer = common.cpu_time(lambda: IBBiG(random_state=seed).fit(values))[1]  # noqa: B023
                results.append((scores.cs, scores.ce, model.n_biclusters_, seconds, peer))
            cs, ce, count, seconds, peer = np.mean(results, axis=0)
            error = np.std(results, axis=0, ddof=1)[0] / np.sqrt(replicates)
            cost = f"{seconds:.2f} | {seconds / peer:.1f}"
            print(f"| {name} {level:g} | {cs:.3f} ± {error:.3f} | {ce:.3f} | {count:.1f} | {cost} |")


if __name__ == "__main__":
    main()
