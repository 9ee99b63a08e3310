"""BiSSLB-Search on real tables of values with known groups, beside its fit to the same counts or dosages as 0/1.

Each file is an .npz with a CSR matrix (`data`, `indices`, `indptr`, `shape`), each column's `kinds`, `groups` (boolean,
one row a group) and perhaps each row's `shares`. docs/benchmarks.md lists the sets and their sources.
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

from bisslb import BiSSLBSearch
from bisslb.metrics.groups import ari


def read(path: Path, rng: np.random.Generator) -> dict[str, Any]:
    """With the rows in a random order. Counts that are fractional are a simulation's expectations, and are drawn."""
    with np.load(path) as file:
        stored = dict(file)
    parts = stored["data"].astype(float), stored["indices"].astype(int), stored["indptr"]
    values, kinds = sparse.csr_array(parts, shape=stored["shape"]).toarray(), stored["kinds"].tolist()
    if set(kinds) == {"count"} and (values % 1).any():
        values = rng.poisson(values).astype(float)
    rows = rng.permutation(len(values))
    known = {"shares": stored["shares"][rows]} if "shares" in stored else {}
    return {"values": values[rows], "kinds": kinds, "groups": stored["groups"][:, rows], **known}


def as_ones(values: np.ndarray, kind: str) -> np.ndarray:
    """Whether there is any count, or a minor allele."""
    amounts = np.where(np.nanmean(values, axis=0) > 1, 2 - values, values) if kind == "dosage" else values
    return np.where(np.isnan(values), np.nan, amounts > 0)


def scores(values: np.ndarray, kinds: list[str] | None, data: dict[str, Any], seed: int) -> dict[str, float]:
    matrix, groups = sparse.csr_array(values), data["groups"]
    model, seconds = common.cpu_time(lambda: BiSSLBSearch(kinds=kinds, random_state=seed).fit(matrix))
    n_finest = len(model.leaf_effects_) if model.group_axis_ == "rows" else 0
    told = model.cut(min(len(groups), n_finest)) if n_finest else model.row_labels_
    result = {"main": len(model.main_), "ARI": ari(groups, model.row_labels_), "told": ari(groups, told), "s": seconds}
    if "shares" in data and n_finest >= (count := data["shares"].shape[1]):
        correlations = np.corrcoef(data["shares"].T, model.shares(matrix, count).T)[:count, count:]
        matched = correlations[linear_sum_assignment(correlations, maximize=True)]
        result |= {"shares' r": matched.mean(), "least r": matched.min()}
    return result


def measure(path: Path, seed: int) -> dict[str, Any]:
    data = read(path, np.random.default_rng(seed))
    result = {"set": path.stem, "groups": len(data["groups"])} | scores(data["values"], data["kinds"], data, seed)
    if set(data["kinds"]) in ({"count"}, {"dosage"}):
        ones = scores(as_ones(data["values"], data["kinds"][0]), None, data, seed)
        result |= {f"0/1 {name}": ones[name] for name in ("ARI", "s", "shares' r") if name in ones}
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13], help="tuning used 1000 and up")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for matrix in (DESIGNS["small (40 × 60)"](0).values, huge_sparse(0, 2000, 20_000, 3)[0]):  # compile
        for kind in ("binary", "count"):
            BiSSLBSearch(kinds=kind, random_state=0).fit(matrix)
    results = pd.DataFrame([measure(file, seed) for file in arguments.files for seed in arguments.seeds])
    means = results.groupby("set").mean()
    means.update(results.groupby("set").median().filter(["s", "0/1 s"]))  # a rare step may still have been compiled
    print(means.round(3).to_string(), means[["ARI", "told"]].mean().round(3).to_string(), sep="\n\n")
