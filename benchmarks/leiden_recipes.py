"""Our Leiden beside scanpy's, by the ARI of each with the known groups. Needs benchmarks/requirements.txt.

The files are those of search_known_groups.py and search_values.py; networks are left out.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import common  # noqa: F401  (pins BLAS to one thread)
import numpy as np
import pandas as pd
import scanpy
import search_known_groups
import search_values
from scipy import sparse

from bisslb.competitors.baselines import Leiden
from bisslb.competitors.baselines._values import centred_features, principal_components
from bisslb.metrics.groups import ari
from bisslb.validation import as_cells
from bisslb.values import as_table


def weighted_leiden(points: np.ndarray, seed: int) -> np.ndarray:
    """scanpy's graph of 15 neighbours, with UMAP's weights, and its Leiden at resolution 1."""
    data = scanpy.AnnData(points)
    scanpy.pp.neighbors(data, use_rep="X", transformer="sklearn", random_state=seed)
    scanpy.tl.leiden(data, flavor="igraph", n_iterations=2, random_state=seed)
    return data.obs["leiden"].cat.codes.to_numpy()


def standard_components(matrix: Any, seed: int, *, are_counts: bool) -> np.ndarray:
    """As scanpy's clustering tutorial: normalise, log, keep 2,000 variable genes, and take 50 components."""
    data = scanpy.AnnData(matrix.astype(np.float32))
    if are_counts:
        scanpy.pp.normalize_total(data)
        scanpy.pp.log1p(data)
        if data.n_vars > 2000:
            scanpy.pp.highly_variable_genes(data, n_top_genes=2000)
    scanpy.pp.pca(data, n_comps=min(50, min(data.shape) - 1), random_state=seed)
    return data.obsm["X_pca"]


def measure(path: Path, seed: int) -> dict[str, Any]:
    rng, model = np.random.default_rng(seed), Leiden(random_state=seed)
    with np.load(path) as file:
        has_values = "kinds" in file
    if has_values:
        data = search_values.read(path, rng)
        table = as_table(data["values"], data["kinds"])
        features, are_counts = centred_features(table)[0], set(data["kinds"]) == {"count"}
        labels = model.fit(table).labels_
        ours = principal_components(features, model.n_vectors, seed)
        standard = standard_components(data["values"] if are_counts else features, seed, are_counts=are_counts)
    else:
        data = search_known_groups.read(path, rng)
        cells = as_cells(data["values"])
        if cells.is_symmetric:
            return {}
        ones = sparse.csr_matrix(cells.ones, dtype=float)
        labels = model.fit(ones).labels_
        ours = model._points(ones, np.random.RandomState(seed))
        standard = standard_components(ones, seed, are_counts=True)
    return {
        "folder": path.parent.name,
        "set": path.stem,
        "ours": ari(data["groups"], labels),
        "with scanpy's graph": ari(data["groups"], weighted_leiden(ours, seed)),
        "scanpy's recipe": ari(data["groups"], weighted_leiden(standard, seed)),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    results = pd.DataFrame([measure(file, seed) for file in arguments.files for seed in arguments.seeds])
    means = results.groupby(["folder", "set"]).mean()
    print(means.round(3).to_string(), means.groupby("folder").mean().round(3).to_string(), sep="\n\n")
