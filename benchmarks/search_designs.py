"""BiSSLB-Search beside iBBiG and Asso on other designs than the paper's, and on pure noise.

iBBiG and Asso are told the true number of biclusters, and get 0 for missing cells; the search is told nothing.
"""

import argparse

import common  # noqa: F401
import numpy as np
from asso import tuned_asso
from designs import DESIGNS, NOISE

from bisslb import BiSSLBSearch
from bisslb.competitors import IBBiG
from bisslb.metrics import score


def compare(replicates: int) -> None:
    print("| Design | K | Search K̂ | Search | iBBiG | Asso |\n|:--|--:|--:|--:|--:|--:|")
    for name, design in DESIGNS.items():
        results = []
        for seed in range(replicates):
            values, truth = design(seed)
            filled, count = np.nan_to_num(values), truth.n_biclusters
            found = (
                BiSSLBSearch(random_state=seed).fit(values).biclusters_,
                IBBiG(max_biclusters=count, random_state=seed).fit(filled).biclusters_,
                tuned_asso(filled, count),
            )
            results.append([found[0].n_biclusters, *(score(truth, biclusters).cs for biclusters in found)])
        n_found, *scores = np.mean(results, axis=0)
        print(f"| {name} | {count} | {n_found:.1f} | {' | '.join(f'{cs:.2f}' for cs in scores)} |", flush=True)


def pure_noise(replicates: int) -> None:
    print("\n| Pure noise | Matrices with no bicluster |\n|:--|--:|")
    for name, noise in NOISE.items():
        counts = [BiSSLBSearch(random_state=seed).fit(noise(seed)).n_biclusters_ for seed in range(replicates)]
        print(f"| {name} | {counts.count(0)} of {replicates} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=10, help="seeds count from 0; tuning used 1000 and up")
    compare(parser.parse_args().replicates)
    pure_noise(20)
