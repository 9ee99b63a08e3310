"""One more fit with a model's settings."""

import warnings
from numbers import Integral
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.fitting import fit_estimator
from bisslb.matrix import BinaryMatrix
from bisslb.validation import Cells, as_cells, one_hot_variables
from bisslb.values import ValueTable, as_table, carries_kinds

Data = Cells | ValueTable


def as_data(X: Any) -> Data:
    """A matrix as refits take it: with its values, if it was read with kinds."""
    return table if carries_kinds(X) and not (table := as_table(X)).is_binary else as_cells(X)


def spread_variables(model: BiclusterEstimator) -> list[list[int]]:
    """The 0/1 columns of each category that ``model`` took for one variable."""
    if "level" not in vars(model).get("codebook_", ()):
        return []
    return one_hot_variables(as_read(model, None))


def as_read(model: BiclusterEstimator, values: Any) -> BinaryMatrix:
    """Rows over the fitted columns, with the names and the coding that tell a refit which of those belong together."""
    return BinaryMatrix(values, [], list(model.structure().sides[1].names), coding=model.coding_ or {})


def pattern_of(data: Data) -> Cells:
    return data if isinstance(data, Cells) else data.cells


def check_refits(name: str, n_refits: int) -> None:
    if isinstance(n_refits, bool) or not isinstance(n_refits, Integral) or n_refits < 0:
        raise InputError(f"{name} must be a number of refits, 0 or more, not {n_refits!r}")


def refit(
    estimator: BiclusterEstimator, cells: Data | BinaryMatrix, seed: int, batch: np.ndarray | None
) -> BiclusterEstimator:
    """Quietly and on one thread, since several refits may run at once."""
    settings = {"random_state": seed, "n_jobs": 1, "verbose": False, "n_resamples": 0}
    estimator.set_params(**{name: settings[name] for name in settings.keys() & estimator.get_params().keys()})
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the fit to the whole matrix has told of the same limits
        return fit_estimator(estimator, cells, batch).model
