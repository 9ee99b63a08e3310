"""BiSSLB-Search beside Leiden on matrices with known groups, and on shuffled copies of them.

Each file is an .npz with `rows` and `columns` (names), `ones` and `missing` (2 × n positions), `groups` (boolean, one
row a group), and perhaps each row's `batch` and `shares`. docs/benchmarks.md lists the sets and their sources.
"""

import argparse
from pathlib import Path
from typing import Any

import common
import numpy as np
import pandas as pd
from designs import DESIGNS, huge_sparse
from scipy import sparse

from bisslb import BiSSLBSearch
from bisslb.analysis.refits.shuffles import shuffled_links, shuffled_rows
from bisslb.competitors.baselines import Leiden
from bisslb.metrics.groups import ari, group_f1, row_labels, row_sets
from bisslb.validation import as_cells


def read(path: Path, rng: np.random.Generator) -> dict[str, Any]:
    """The file's matrix as ``values``, and what it knows of the rows; rows and columns come in a random order."""
    with np.load(path) as file:
        stored = dict(file)
    positions = np.hstack((stored["ones"], stored["missing"].reshape(2, -1)))
    entries = np.where(np.arange(positions.shape[1]) < stored["ones"].shape[1], 1, np.nan)
    values = sparse.csr_array((entries, tuple(positions)), shape=(len(stored["rows"]), len(stored["columns"])))
    rows = rng.permutation(values.shape[0])
    columns = rows if as_cells(values).is_symmetric else rng.permutation(values.shape[1])
    known = {key: stored[key][rows] for key in ("batch", "shares") if key in stored}
    return {"values": values[rows][:, columns], "groups": stored["groups"][:, rows], **known}


def measure(path: Path, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    data = read(path, rng)
    values, groups, cells = data["values"], data["groups"], as_cells(data["values"])
    network = cells.is_symmetric
    model, seconds = common.cpu_time(lambda: BiSSLBSearch(random_state=seed).fit(values))
    leiden, leiden_seconds = common.cpu_time(lambda: Leiden(random_state=seed).fit(cells.ones))
    copy = shuffled_links(cells, rng) if network else shuffled_rows(cells, rng, np.zeros(cells.shape[0], dtype=int))
    if "batch" in data:
        told = BiSSLBSearch(random_state=seed).fit(values, batch=data["batch"])
        scores = f"ARI {ari(groups, told.row_labels_):.2f}, F1 {group_f1(groups, row_sets(told)):.2f}"
        print(f"{path.stem}, told its batches: {scores}")
    if "shares" in data:
        count = data["shares"].shape[1]
        correlations = np.corrcoef(data["shares"].T, model.shares(values, count).T)[:count, count:]
        print(f"{path.stem}, correlations of shares: {correlations.max(axis=1).round(2)}")
    return {
        "set": path.stem,
        "network": network,
        "ARI": np.nan if network else ari(groups, model.row_labels_),
        "Leiden's ARI": np.nan if network else ari(groups, row_labels(leiden)),
        "F1": group_f1(groups, row_sets(model, network=network), network=network),
        "Leiden's F1": group_f1(groups, row_sets(leiden, network=network), network=network),
        "groups": len(groups),
        "labels": len(model.main_),
        "ok": model.status_ == "ok",
        "from a shuffle": BiSSLBSearch(random_state=seed).fit(copy).n_biclusters_,
        "s": seconds,
        "Leiden's s": leiden_seconds,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13], help="tuning used 0 to 2")
    arguments = parser.parse_args()
    for matrix in (DESIGNS["small (40 × 60)"](0).values, huge_sparse(0, 2000, 20_000, 3)[0]):  # compile
        BiSSLBSearch(random_state=0).fit(matrix)
    results = pd.DataFrame([measure(file, seed) for file in arguments.files for seed in arguments.seeds])
    means = results.groupby(["network", "set"]).mean()
    print(means.round(3).to_string(), means.groupby("network").mean().round(3).to_string(), sep="\n\n")
