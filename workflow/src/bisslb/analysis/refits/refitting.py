"""One more fit with a model's settings."""

import warnings
from numbers import Integral

import numpy as np
from threadpoolctl import threadpool_limits

from bisslb.base import BiclusterEstimator
from bisslb.errors import InputError
from bisslb.fitting import fit_estimator
from bisslb.validation import Cells


def check_refits(name: str, n_refits: int) -> None:
    if isinstance(n_refits, bool) or not isinstance(n_refits, Integral) or n_refits < 0:
        raise InputError(f"{name} must be a number of refits, 0 or more, not {n_refits!r}")


def refit(estimator: BiclusterEstimator, cells: Cells, seed: int, batch: np.ndarray | None) -> BiclusterEstimator:
    """Quietly and on one thread, since several refits may run at once."""
    settings = {"random_state": seed, "n_jobs": 1, "verbose": False}
    estimator.set_params(**{name: settings[name] for name in settings.keys() & estimator.get_params().keys()})
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the fit to the whole matrix has told of the same limits
        return fit_estimator(estimator, cells, batch).model
