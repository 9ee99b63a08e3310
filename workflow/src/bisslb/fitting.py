"""Build and fit any registered method; the workflow and the command line both come through here."""

import inspect
import time
from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.registry import METHODS, method_key
from bisslb.validation import as_cells


class Fit(NamedTuple):
    """A fitted estimator, its wall time, and how many missing cells were filled with 0 for it."""

    model: BiclusterEstimator
    seconds: float
    n_filled: int


def build_estimator(
    method: str,
    params: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    n_jobs: int = 1,
    progress: bool = False,
    implementation: str = "native",
    original_options: Mapping[str, Any] | None = None,
) -> BiclusterEstimator:
    """An unfitted estimator. ``seed``, ``n_jobs`` and ``progress`` reach the methods that take them."""
    key = method_key(method)
    estimator = METHODS[key].build(params, random_state=seed, n_jobs=n_jobs, verbose=progress)
    if implementation == "native":
        return estimator
    if implementation != "original":
        raise InputError(f"implementation must be 'native' or 'original', not {implementation!r}")
    bridge = import_module("bisslb.competitors.original")  # by name: native fits do not depend on its code
    return bridge.Original(method=key, params=estimator.get_params(), **(original_options or {}))


def takes_batches(estimator: BiclusterEstimator) -> bool:
    return "batch" in inspect.signature(estimator.fit).parameters


def fit_estimator(estimator: BiclusterEstimator, values: Any, batch: Any = None) -> Fit:
    """Fit and time ``estimator``, filling missing cells with 0 if it cannot leave them out.

    A table of values reaches a baseline that takes one whole. ``batch`` is for an estimator that ``takes_batches``.
    """
    n_filled = 0
    is_given_values = hasattr(estimator, "is_given_values") and estimator.is_given_values(values)
    if not (estimator.handles_missing or is_given_values):
        cells = as_cells(values)
        values, n_filled = cells.ones, cells.missing.nnz
    start = time.perf_counter()
    estimator.fit(values, **({} if batch is None else {"batch": batch}))
    return Fit(estimator, time.perf_counter() - start, n_filled)
