"""BiSSLB-Signatures on simulated catalogues, beside NMF that is told the number.

Usage: python benchmarks/signatures.py [N_SEEDS]. Seeds count from 100; those from 1000 were used for tuning.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from sklearn.decomposition import NMF
from sklearn.exceptions import ConvergenceWarning

from bisslb import BiSSLBSignatures
from bisslb.metrics import signature_f1
from bisslb.simulate_signatures import simulate_catalogue
from bisslb.spectra import cosines, found_again

# Tumours, signatures, median mutations, dispersion and hypermutated tumours.
DESIGNS = [
    (21, 5, 6000, 0.005, 0),
    (100, 8, 3000, 0.05, 0),
    (200, 10, 4000, 0.01, 3),
    (600, 16, 4000, 0, 0),
    (60, 6, 300, 0, 0),
    (500, 8, 60, 0, 0),
    (4000, 15, 80, 0.01, 10),
]
NOISE = [(n, depth, dispersion) for n in (10, 100, 1000) for depth in (5, 100, 10_000) for dispersion in (0, 0.05, 0.5)]
NMF_SETTINGS = {"beta_loss": "kullback-leibler", "solver": "mu", "init": "random", "max_iter": 1000, "tol": 0}


def measure(design: tuple, seed: int) -> tuple[dict[str, float], pd.DataFrame]:
    """The scores of one catalogue; and for each signature found, its support and whether it is true."""
    truth = simulate_catalogue(*design[:3], dispersion=design[3], n_hypermutated=design[4], random_state=seed)
    start = time.process_time()
    model = BiSSLBSignatures(random_state=seed).fit(truth.counts)
    seconds = time.process_time() - start
    is_true = found_again(model.components_, truth.signatures, 0.9)
    partners = cosines(model.components_[is_true], truth.signatures).argmax(axis=1)
    called, present = model.exposures_[:, is_true] > 0, truth.exposures[:, partners] > 0
    nmf = NMF(len(truth.signatures), random_state=seed, **NMF_SETTINGS).fit(truth.counts.astype(np.float64))
    scores = {
        "found": model.n_biclusters_,
        "f1": signature_f1(truth.signatures, model.components_),
        "nmf_told": signature_f1(truth.signatures, nmf.components_),
        "calls_right": (called & present).sum() / called.sum(),
        "carriers_called": (called & present).sum() / present.sum(),
        "seconds": seconds,
    }
    return scores, pd.DataFrame({"support": model.support_, "is_true": is_true})


def main(n_seeds: int) -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)  # NMF always runs to its limit
    seeds, found = range(100, 100 + n_seeds), []
    for design in DESIGNS:
        scores, signatures = zip(*(measure(design, seed) for seed in seeds), strict=True)
        print(design, pd.DataFrame(scores).mean().round(2).to_dict(), flush=True)
        found += signatures
    table = pd.concat(found)
    print(table.groupby(pd.cut(table["support"], [-1, 0.45, 0.85, 1]), observed=True)["is_true"].agg(["size", "mean"]))
    catalogues = [
        simulate_catalogue(n_rows, 1, depth, dispersion=dispersion, random_state=seed).counts
        for n_rows, depth, dispersion in NOISE
        for seed in seeds
    ]
    counts = [BiSSLBSignatures(n_resamples=0, random_state=0).fit(catalogue).n_biclusters_ for catalogue in catalogues]
    print(f"One process and noise: one signature in {counts.count(1)} of {len(counts)} catalogues")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
