"""Fits of the real data sets. They are slow, so they are stored, and scored by another job."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from bisslb.simulate import derive_seed
from bisslb.storage import save
from bisslb.study.prepared import load_prepared
from bisslb.study.running import run_fit

_Path = str | os.PathLike[str]


def fit_and_store(
    matrix_path: _Path, model_path: _Path, *, name: str, fit: Mapping[str, Any], seed: int, n_jobs: int = 1
) -> Iterator[dict[str, Any]]:
    """Fit the prepared data set ``name``, save the model, and yield the fit's row for ``write_record``."""
    model, outcome = run_fit(fit, load_prepared(matrix_path).values, derive_seed(seed, name), n_jobs)
    save(model, model_path)
    params = model.get_params(deep=False)
    cap = params.get("params", params).get("max_biclusters")  # the bridge holds the method's own under "params"
    yield {"method": fit["method"], "max_biclusters": cap} | outcome
