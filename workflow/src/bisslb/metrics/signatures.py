"""Found signatures against true or known ones. All compare by the cosine, so the scale of a signature is free."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from bisslb.errors import InputError
from bisslb.spectra import cosines, found_again, respelled


def signature_f1(true: ArrayLike, found: ArrayLike, cosine: float = 0.9) -> float:
    """F1 of the most one-to-one pairs that reach ``cosine``. Missed signatures and extra ones both count against it.

    Both have one row a signature. The channels of two data frames are matched by name, and others by position.
    """
    true, found = _over_same_channels(true, found)
    n_signatures = len(true) + len(found)
    return float(2 * found_again(true, found, cosine).sum() / n_signatures) if n_signatures else 1.0


def mean_matched_cosine(true: ArrayLike, found: ArrayLike) -> float:
    """The mean cosine in the best one-to-one matching; NaN if a side is empty. Those left over do not count."""
    similarity = cosines(*_over_same_channels(true, found))
    return float(similarity[linear_sum_assignment(similarity, maximize=True)].mean()) if similarity.size else np.nan


def nearest_references(found: ArrayLike, reference: pd.DataFrame) -> pd.DataFrame:
    """For each found signature, the ``nearest`` in ``reference`` (signatures × channels) by name, and the ``cosine``.

    There always is a nearest one, however far: below a cosine of 0.9 or so it is no match.
    """
    if reference.empty:
        raise InputError("the reference has no signatures")
    similarity = cosines(*_over_same_channels(found, reference))
    columns = {"nearest": reference.index[similarity.argmax(axis=1)], "cosine": similarity.max(axis=1)}
    return pd.DataFrame(columns, index=found.index if isinstance(found, pd.DataFrame) else None)


def _over_same_channels(first: Any, second: Any) -> tuple[np.ndarray, np.ndarray]:
    if isinstance(first, pd.DataFrame) and isinstance(second, pd.DataFrame):
        first, second = (side.set_axis(respelled(side.columns), axis=1) for side in (first, second))
        if len(unshared := first.columns.symmetric_difference(second.columns, sort=False)):
            raise InputError(
                f"the two sets of signatures must have the same channels, but {len(unshared):,}, "
                f"such as {unshared[0]!r}, are in only one of them"
            )
        second = second[first.columns]
    first, second = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    if first.ndim != 2 or second.ndim != 2 or first.shape[1] != second.shape[1]:
        raise InputError(f"expected signatures in rows over the same channels, got {first.shape} and {second.shape}")
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise InputError("a signature has a missing or infinite value")
    return first, second
