"""Fits of data sets. They are slow, so they are stored, and scored by another job."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bisslb.base import BiclusterEstimator
from bisslb.matrix import BinaryMatrix
from bisslb.registry import METHODS
from bisslb.simulate import derive_seed
from bisslb.storage import save
from bisslb.study.run.prepared import load_kinds, load_known_groups, load_known_signatures, load_names, load_prepared
from bisslb.study.run.records import peak_memory_mb, write_record
from bisslb.study.run.timed_fit import run_fit
from bisslb.validation import as_cells

_Path = str | os.PathLike[str]


def fit_once(matrix: _Path, model: _Path, record: _Path, settings: Mapping[str, Any], n_jobs: int) -> None:
    write_record(record, fit_and_store(matrix, model, **settings, n_jobs=n_jobs))


def fit_each_seed(
    matrix: _Path, splits: Sequence[_Path], model: _Path, record: _Path, settings: Mapping[str, Any], n_jobs: int
) -> None:
    """``model`` is a folder of them."""
    write_record(record, fit_shuffled(matrix, splits, Path(model), **settings, n_jobs=n_jobs))


def fit_and_store(
    matrix_path: _Path, model_path: _Path, *, name: str, fit: Mapping[str, Any], seed: int, n_jobs: int = 1
) -> Iterator[dict[str, Any]]:
    """Fit the prepared data set ``name``, save the model, and yield the fit's row for ``write_record``."""
    model, outcome = run_fit(fit, load_prepared(matrix_path).values, derive_seed(seed, name), n_jobs)
    save(model, model_path)
    yield {"method": fit["method"], "max_biclusters": _cap(model)} | outcome


def fit_shuffled(
    matrix: _Path,
    splits: Sequence[_Path],
    folder: Path,
    *,
    name: str,
    fit: Mapping[str, Any],
    seed: int,
    seeds: int,
    n_jobs: int = 1,
) -> Iterator[dict[str, Any]]:
    """Fit the whole ``matrix`` for each seed, into seed<n>.npz, and its split, into split<n>.npz; yield a row a seed.

    Files often list their rows by group, so each seed shuffles rows and columns, alike for all methods. A model keeps
    the shuffled names, and their places in the matrix as ``row_order_`` and ``column_order_``.
    """
    n_groups = len(load_known_signatures(matrix) or load_known_groups(matrix))
    argument = METHODS[fit["method"]].group_count
    told = bool(argument and n_groups and argument not in fit["params"])
    fit = {**fit, "params": fit["params"] | ({argument: n_groups} if told else {})}
    names = load_names(matrix)

    def fit_one(source: _Path, number: int, prefix: str) -> dict[str, Any]:
        values, kinds = load_prepared(source).values, load_kinds(source)
        rng = np.random.default_rng(derive_seed(seed, name, number, "order"))
        rows = rng.permutation(values.shape[0])
        columns = rows if not kinds and as_cells(values).is_symmetric else rng.permutation(values.shape[1])
        shuffled = values[rows][:, columns]
        if kinds:
            shuffled = BinaryMatrix(shuffled, [], [], kinds=[kinds[column] for column in columns])
        model, outcome = run_fit(fit, shuffled, derive_seed(seed, name, number), n_jobs)
        outcome |= {"max_biclusters": _cap(model), "peak_memory_mb": peak_memory_mb()}
        model.row_order_, model.column_order_ = rows, columns
        save(model, folder / f"{prefix}{number}.npz", row_names=names[0][rows], column_names=names[1][columns])
        return outcome

    # The whole matrices come first, so that hidden cells add nothing to their peak of memory.
    numbers = range(1, seeds + 1)
    facts = {"told_groups": told, "n_rows": len(names[0]), "n_columns": len(names[1]), "n_groups": n_groups}
    results = [{"method": fit["method"], "seed": n} | facts | fit_one(matrix, n, "seed") for n in numbers]
    for row, split in zip(results, splits, strict=False):
        row["hidden_status"] = fit_one(split, row["seed"], "split")["status"]
    yield from results


def _cap(model: BiclusterEstimator) -> int | None:
    params = model.get_params(deep=False)
    return params.get("params", params).get("max_biclusters")  # the bridge holds the method's own under "params"
