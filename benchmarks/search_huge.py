"""BiSSLB-Search on a sparse 50,000 × 50,000 matrix with 2 million ones and 200 planted blocks."""

import argparse
import time

import common
from designs import huge_sparse

from bisslb import BiSSLBSearch
from bisslb.metrics import score
from bisslb.simulate import simulation_two

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=1)
    model = BiSSLBSearch(random_state=0, n_jobs=parser.parse_args().threads)
    model.fit(simulation_two(-4, random_state=1000).values)  # compile
    values, truth = huge_sparse(0)
    start = time.perf_counter()
    model.fit(values)
    seconds, memory = time.perf_counter() - start, common.peak_memory_gb()
    found = sum(
        score(([rows], [columns]), model.biclusters_).recovery >= 0.8 for rows, columns in zip(*truth, strict=True)
    )
    print(f"{found} of {truth.n_biclusters} blocks found (Jaccard ≥ 0.8), K̂ = {model.n_biclusters_}")
    print(f"CS {score(truth, model.biclusters_).cs:.3f}, {seconds:.0f} s, {memory:.2f} GB")
