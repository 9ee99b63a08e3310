"""The batches that a user gives: each row's name for one, and whether they can be told from the groups."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics.cluster import contingency_matrix

from bisslb.errors import InputError
from bisslb.model.search import constants
from bisslb.model.search.fitted import Fitted
from bisslb.validation import names_of

MISSING = "(missing)"


def batch_names(batch: Any, X: Any, n_rows: int) -> np.ndarray:
    """From one label a row, a frame of several, or names of an AnnData's ``obs`` columns.

    With several labels, each combination is a batch. A missing label is a label of its own.
    """
    table = _table(batch, X, n_rows)
    if len(table) != n_rows or not table.shape[1]:
        raise InputError(f"batch needs one label for each of the {n_rows:,} rows, and has {len(table):,}")
    columns = [[_name(label) for label in column] for _, column in table.items()]
    return np.array([", ".join(names) for names in zip(*columns, strict=True)], dtype=object)


def overlap(labels: np.ndarray, batch_of: np.ndarray) -> float:
    """The share of the rows that have their batch's commonest label."""
    return float(contingency_matrix(batch_of, labels).max(axis=1).sum() / len(labels))


def confounding(model: Fitted, labels: np.ndarray) -> str | None:
    """A warning if batches that differ are each filled by one group, which their effects may then hide.

    ``labels`` are the main groups, or if there are none, the groups that the rows have when batches are ignored.
    """
    differs = (np.abs(model.batch_effects_) >= 2 * constants.NOTABLE_EFFECT).any(axis=1)
    table = contingency_matrix(model.row_batches_, labels)
    if not differs.any() or table.shape[1] < 2:
        return None
    figure = f"{model.batch_overlap_:.0%} of the rows are in their batch's commonest group"
    advice = "Fit without batch to see the difference, or with batches that each hold several groups"
    if not model.group_axis_:
        return (
            "batch and group cannot be told apart: the batches differ, but no groups were found within them. "
            f"When batches are ignored there are groups, and the overlap is high: {figure}. {advice}"
            if model.batch_overlap_ > constants.NEARLY_ALL**2
            else None
        )
    others = table.sum(axis=1) - table.max(axis=1)
    # In a small batch, or with a group that has most rows anyway, that happens by chance.
    by_chance = (table.sum(axis=0) / table.sum())[table.argmax(axis=1)] ** table.max(axis=1)
    is_filled = differs & (others <= constants.FILLED * table.sum(axis=1)) & (by_chance < 0.001 / len(table))
    if not is_filled.any():
        return None
    names = [repr(model.batches_[batch]) for batch in np.flatnonzero(is_filled)]
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
    return (
        f"batch and group cannot be told apart in {listed}: nearly all rows there are in one group, and they may be a "
        f"group of their own that passed for the batch's effect. The overlap: {figure}. {advice}"
    )


def _table(batch: Any, X: Any, n_rows: int) -> pd.DataFrame:
    obs = getattr(X, "obs", None)
    names = [batch] if isinstance(batch, str) else batch
    is_names = isinstance(names, list | tuple) and names and all(isinstance(name, str) for name in names)
    if isinstance(batch, str) or (is_names and obs is not None and len(names) < min(n_rows, obs.shape[1] + 2)):
        if obs is None:
            raise InputError(f"batch={batch!r} can only name a column of an AnnData's obs; give one label a row")
        if absent := [name for name in names if name not in obs]:
            raise InputError(f"batch: obs has no column {absent[0]!r}; it has {', '.join(map(str, obs)) or 'none'}")
        return obs[list(names)]
    if isinstance(batch, pd.Series | pd.DataFrame):
        table, rows = pd.DataFrame(batch), names_of(X)[0]
        # Labels that are indexed by the rows' names may come in any order.
        return table.loc[rows] if rows and table.index.is_unique and pd.Index(rows).isin(table.index).all() else table
    labels = np.asarray(batch, dtype=object)
    if labels.ndim not in (1, 2):
        raise InputError(
            f"batch needs one label for each of the {n_rows:,} rows, not {type(batch).__name__} {batch!r:.40}"
        )
    return pd.DataFrame(labels)


def _name(label: Any) -> str:
    if pd.isna(label) or label == "":
        return MISSING
    # pandas turns 1 into 1.0 in a column with a missing label.
    return str(int(label) if isinstance(label, float | np.floating) and label.is_integer() else label)
