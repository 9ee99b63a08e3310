"""BiSSLB-Search on the designs of structures.py: main groups, shares, gaps, and nothing from noise."""

import argparse
from collections.abc import Callable

import common
import numpy as np
import structures
from scipy.stats import spearmanr
from sklearn.metrics import adjusted_rand_score
from structures import Drawn

from bisslb import BiSSLBSearch
from bisslb.metrics.groups import group_f1, row_sets

Measure = Callable[[BiSSLBSearch, Drawn], float]


def share_error(model: BiSSLBSearch, drawn: Drawn) -> float:
    shares = model.shares(drawn.values, 3)
    return np.abs(shares[:, (drawn.truth.T @ shares).argmax(axis=1)] - drawn.truth).mean()


MEASURES: dict[str, Measure] = {
    "no bicluster": lambda model, drawn: not model.n_biclusters_,
    "nothing distinct": lambda model, drawn: not model.distinct_.any(),
    "ARI": lambda model, drawn: adjusted_rand_score(drawn.truth, model.row_labels_),
    "main groups distinct": lambda model, drawn: model.distinct_[model.main_].mean(),
    "rank correlation of shares": lambda model, drawn: abs(
        spearmanr(model.shares(drawn.values, 2)[:, 0], drawn.truth)[0]
    ),
    "error of shares": share_error,
    "group F1": lambda model, drawn: group_f1(drawn.truth.T, row_sets(model)),
}
# Each design's number of draws, and its measures.
PLAN = {
    "long_tail": (20, ["no bicluster"]),
    "gradient": (20, ["nothing distinct", "rank correlation of shares"]),
    "cloud": (20, ["nothing distinct"]),
    "groups_in_clouds": (10, ["ARI", "main groups distinct"]),
    "many_groups": (10, ["ARI"]),
    "batches": (10, ["ARI"]),
    "admixture": (10, ["error of shares"]),
    "programs": (10, ["group F1"]),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=list(PLAN))
    parser.add_argument("--first-seed", type=int, default=0, help="tuning used 1000 and up")
    parser.add_argument("--draws", type=int)
    arguments = parser.parse_args()
    print("| Design | Draws | Measure | Mean | Range | Median CPU s |\n|:--|--:|:--|--:|--:|--:|")
    for name in arguments.designs:
        n_draws, measures = arguments.draws or PLAN[name][0], PLAN[name][1]
        results, times = [], []
        for seed in range(arguments.first_seed, arguments.first_seed + n_draws):
            drawn, model = getattr(structures, name)(np.random.default_rng(seed)), BiSSLBSearch(random_state=seed)
            times.append(common.cpu_time(lambda: model.fit(drawn.values, batch=drawn.batch))[1])  # noqa: B023
            results.append([MEASURES[measure](model, drawn) for measure in measures])
        for measure, values in zip(measures, np.array(results, dtype=float).T, strict=True):
            summary = f"{values.mean():.3f} | {values.min():.2f}–{values.max():.2f} | {np.median(times):.1f}"
            print(f"| {name} | {n_draws} | {measure} | {summary} |", flush=True)
