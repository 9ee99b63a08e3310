"""BiSSLB-Search beside iBBiG and Asso on other designs than the paper's, and on pure noise.

iBBiG and Asso are told the true number of biclusters, and get 0 for missing cells; the search is told nothing.
Asso needs `pip install -r benchmarks/requirements.txt`.
"""

import argparse
import contextlib
import io
import warnings

import common  # noqa: F401
import numpy as np
from designs import DESIGNS, NOISE
from scipy import sparse

from bisslb import Biclusters, BiSSLBSearch
from bisslb.competitors import IBBiG
from bisslb.metrics import score

ASSO_THRESHOLDS = (0.3, 0.45, 0.6, 0.75, 0.9)


def asso(values: np.ndarray, count: int) -> Biclusters:
    """Asso at the threshold whose Boolean product gets fewest cells wrong, as its authors tune it."""
    from PyBMF.models import Asso

    results = []
    for threshold in ASSO_THRESHOLDS:
        model = Asso(tau=threshold, k=count, w_fp=0.5)
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")
            model.fit(
                sparse.csr_matrix(values), task="reconstruction", show_logs=False, show_result=False, save_model=False
            )
        results.append(Biclusters(model.U.toarray().T > 0, model.V.toarray().T > 0))
    return min(results, key=lambda biclusters: np.count_nonzero(biclusters.cover() != values))


def compare(replicates: int, asso_replicates: int) -> None:
    print("| Design | K | Search K̂ | Search | iBBiG | Asso |\n|:--|--:|--:|--:|--:|--:|")
    for name, design in DESIGNS.items():
        ours, counts, by_ibbig, by_asso = [], [], [], []
        for seed in range(replicates):
            values, truth = design(seed)
            filled, count = np.nan_to_num(values), truth.n_biclusters
            model = BiSSLBSearch(random_state=seed).fit(values)
            ours.append(score(truth, model.biclusters_).cs)
            counts.append(model.n_biclusters_)
            by_ibbig.append(score(truth, IBBiG(max_biclusters=count, random_state=seed).fit(filled).biclusters_).cs)
            if seed < asso_replicates:
                by_asso.append(score(truth, asso(filled, count)).cs)
        means = " | ".join(f"{np.mean(scores):.2f}" if scores else "–" for scores in (ours, by_ibbig, by_asso))
        print(f"| {name} | {count} | {np.mean(counts):.1f} | {means} |", flush=True)


def pure_noise(replicates: int) -> None:
    print("\n| Pure noise | Matrices with no bicluster |\n|:--|--:|")
    for name, noise in NOISE.items():
        counts = [BiSSLBSearch(random_state=seed).fit(noise(seed)).n_biclusters_ for seed in range(replicates)]
        print(f"| {name} | {counts.count(0)} of {replicates} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=10, help="seeds count from 0; tuning used 1000 and up")
    parser.add_argument("--asso-replicates", type=int, default=3, help="Asso is slow; 0 leaves it out")
    arguments = parser.parse_args()
    compare(arguments.replicates, arguments.asso_replicates)
    pure_noise(20)
