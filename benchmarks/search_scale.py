"""BiSSLB-Search on 20 nested groups in a large matrix: how its cost grows with rows, and falls with threads."""

import argparse
import time

import common
from designs import nested_groups

from bisslb import BiSSLBSearch

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    n_rows = parser.parse_args().rows
    BiSSLBSearch(random_state=0).fit(nested_groups(1000, (300, 2000))[0])  # compile
    print("| Rows | Threads | Groups found (F1 ≥ 0.95) | K̂ | CPU s | Wall s | Peak GB |\n|--:|--:|--:|--:|--:|--:|--:|")
    for size, thread_counts in ((n_rows // 10, [1]), (n_rows, [1, 2])):
        values, groups = nested_groups(0, (size, 20_000))
        for n_threads in thread_counts:
            model, start = BiSSLBSearch(random_state=0, n_jobs=n_threads), time.perf_counter()
            seconds = common.cpu_time(lambda: model.fit(values))[1]  # noqa: B023
            f1 = 2 * groups.astype(float) @ model.rows_.T / (groups.sum(axis=1)[:, None] + model.rows_.sum(axis=1))
            print(
                f"| {size:,} | {n_threads} | {(f1.max(axis=1) >= 0.95).sum()} of {len(groups)} | {model.n_biclusters_} "
                f"| {seconds:.0f} | {time.perf_counter() - start:.0f} | {common.peak_memory_gb():.1f} |",
                flush=True,
            )
