"""Turn what a user passes as ``batch`` into a name for each row's batch."""

from typing import Any

import numpy as np
import pandas as pd

from bisslb.errors import InputError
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
