"""BiSSLB-Search beside the best baseline on matrices with known groups: group F1, transposed, stability and time.

The files are the workflow's prepared data sets, as `snakemake --cores 2 --until prepare_real_data` writes them.
"""

import argparse
import warnings
from pathlib import Path

import common
import numpy as np
from designs import DESIGNS, huge_sparse

from bisslb import BiSSLBSearch
from bisslb.metrics.groups import agreement, group_f1, row_sets
from bisslb.registry import METHODS
from bisslb.study.run.prepared import load_known_groups, load_prepared
from bisslb.validation import as_cells


def best_baseline(ones, groups, network):
    if network:
        baselines = [METHODS["mcl"].build({"inflation": inflation}) for inflation in (1.8, 2, 3)]
    else:
        told = [method for method in METHODS.values() if method.group_count]
        baselines = [method.build(n_clusters=len(groups), random_state=0) for method in told]
    fits = (baseline.fit(ones) for baseline in baselines)
    return max((group_f1(groups, row_sets(fit, network=network), network=network), type(fit).__name__) for fit in fits)


def measure(path: Path) -> str:
    values, groups, rng = load_prepared(path).values, load_known_groups(path), np.random.default_rng(0)
    network, rows = as_cells(values).is_symmetric, rng.permutation(values.shape[0])
    columns = rows if network else rng.permutation(values.shape[1])
    values, groups, kept = values[rows][:, columns], groups[:, rows], rng.random(len(columns)) > 0.1
    (peer, name), peer_seconds = common.cpu_time(lambda: best_baseline(as_cells(values).ones, groups, network))
    model, seconds = common.cpu_time(lambda: BiSSLBSearch(random_state=0).fit(values))
    turned = BiSSLBSearch(random_state=0).fit(values.T)
    turned.rows_, turned.columns_, turned.A_ = turned.columns_, turned.rows_, turned.B_
    ours, transposed = (group_f1(groups, row_sets(fit, network=network), network=network) for fit in (model, turned))
    kept_rows = kept if network else np.ones(len(rows), dtype=bool)
    other = BiSSLBSearch(random_state=1).fit(values[kept_rows][:, kept])
    stable = agreement(row_sets(model, network=network)[:5, kept_rows], [row_sets(other, network=network)[:10]])
    return (
        f"| {path.stem} | {ours:.3f} | {peer:.3f} {name} | {transposed:.3f} | {stable:.2f} | {model.n_biclusters_} "
        f"| {seconds:.0f} | {peer_seconds:.1f} |"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    files = parser.parse_args().files
    warnings.simplefilter("ignore")  # NMF's, of its iteration limit
    for matrix in (DESIGNS["small (40 × 60)"](0).values, huge_sparse(0, 2000, 20_000, 3)[0]):  # compile
        BiSSLBSearch(random_state=0).fit(matrix)
    print("| Set | Search | Best baseline | Transposed | Stable | K̂ | s | Baselines, s |")
    print("|:--|--:|:--|--:|--:|--:|--:|--:|")
    for file in files:
        print(measure(file), flush=True)
