"""BiSSLB-Search beside Leiden on matrices with known groups, and on shuffled copies of them.

Each file is an .npz with `rows` and `columns` (names), `ones` and `missing` (2 × n positions), `groups` (boolean, one
row a group), and perhaps each row's `batch` and `shares`. docs/benchmarks.md lists the sets and their sources.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import common
import numpy as np
import pandas as pd
from designs import DESIGNS, huge_sparse
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

from bisslb import BiSSLBSearch
from bisslb.analysis.refits.shuffling import shuffled_links, shuffled_rows
from bisslb.competitors.baselines import Leiden
from bisslb.metrics.groups import ari, group_f1, row_labels, row_sets
from bisslb.validation import as_cells


def read(path: Path, rng: np.random.Generator) -> dict[str, Any]:
    """The file's matrix as ``values``, and what it knows of the rows; rows and columns come in a random order."""
    with np.load(path) as file:
        stored = dict(file)
    positions = np.hstack((stored["ones"], stored.get("missing", np.zeros(0, dtype=int)).reshape(2, -1)))
    entries = np.where(np.arange(positions.shape[1]) < stored["ones"].shape[1], 1, np.nan)
    values = sparse.csr_array((entries, tuple(positions)), shape=(len(stored["rows"]), len(stored["columns"])))
    rows = rng.permutation(values.shape[0])
    columns = rows if as_cells(values).is_symmetric else rng.permutation(values.shape[1])
    known = {key: stored[key][rows] for key in ("batch", "shares") if key in stored}
    known |= {"groups": stored["groups"][:, rows]} if "groups" in stored else {}
    return {"values": values[rows][:, columns], **known}


def between_subsamples(values: sparse.csr_array, rng: np.random.Generator, seed: int) -> dict[str, float]:
    """Of two fits, each to its own nine tenths of the rows: their agreement, and the rows that change group."""
    n_rows = values.shape[0]
    samples = [rng.permutation(n_rows)[: n_rows * 9 // 10] for _ in range(2)]
    _, *places = np.intersect1d(*samples, return_indices=True)
    first, second = (BiSSLBSearch(random_state=seed).fit(values[rows]) for rows in samples)
    leiden = (row_labels(Leiden(random_state=seed).fit(as_cells(values[rows]).ones)) for rows in samples)
    result = {
        "agreement": adjusted_rand_score(first.row_labels_[places[0]], second.row_labels_[places[1]]),
        "Leiden's agreement": adjusted_rand_score(*(labels[at] for labels, at in zip(leiden, places, strict=True))),
    }
    if first.group_axis_ == second.group_axis_ == "rows":
        count = min(first.n_main_groups_, len(second.leaf_effects_))
        labels, others = first.cut(count)[places[0]], second.cut(count)[places[1]]
        table = np.zeros((count, count))
        np.add.at(table, (others, labels), 1)
        has_moved = linear_sum_assignment(table, maximize=True)[1][others] != labels
        result |= {
            "moved": has_moved.sum(),
            "moved with support": np.sum(first.row_support_[places[0]][has_moved] > 0.9),
        }
    return result


def best_of_leiden(ones: sparse.csr_array, groups: np.ndarray, seed: int) -> float:
    """The ARI at the best of three resolutions, to set beside that of the search's best level."""
    return max(ari(groups, row_labels(Leiden(resolution, random_state=seed).fit(ones))) for resolution in (0.3, 1, 2))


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
    levels = [model.cut(count) for count in model.levels_] if model.group_axis_ == "rows" else [model.row_labels_]
    return {
        "set": path.stem,
        "network": network,
        "ARI": np.nan if network else ari(groups, model.row_labels_),
        "best level's ARI": np.nan if network else max(ari(groups, labels) for labels in levels),
        "Leiden's ARI": np.nan if network else ari(groups, row_labels(leiden)),
        "Leiden's best ARI": np.nan if network else best_of_leiden(cells.ones, groups, seed),
        "F1": group_f1(groups, row_sets(model, network=network), network=network),
        "Leiden's F1": group_f1(groups, row_sets(leiden, network=network), network=network),
        "groups": len(groups),
        "labels": len(model.main_),
        "ok": model.status_ == "ok",
        "from a shuffle": BiSSLBSearch(random_state=seed).fit(copy).n_biclusters_,
        "s": seconds,
        "Leiden's s": leiden_seconds,
        "support above 0.9": np.mean(model.row_support_ > 0.9),
    } | ({} if network else between_subsamples(values, rng, seed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13], help="tuning used 0 to 2")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for matrix in (DESIGNS["small (40 × 60)"](0).values, huge_sparse(0, 2000, 20_000, 3)[0]):  # compile
        BiSSLBSearch(random_state=0).fit(matrix)
    results = pd.DataFrame([measure(file, seed) for file in arguments.files for seed in arguments.seeds])
    means = results.groupby(["network", "set"]).mean()
    print(means.round(3).to_string(), means.groupby("network").mean().round(3).to_string(), sep="\n\n")
