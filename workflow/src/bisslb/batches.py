"""The batches that a user gives: each row's name for one, and signs that they are not what was meant."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bisslb.errors import InputError
from bisslb.names import label_key
from bisslb.validation import for_each_line

MISSING = "(missing)"
_UNKNOWN = {MISSING, "na", "n/a", "#n/a", "nan", "<na>", "none", "null", "unknown", "?", ".", "-"}
_FEW_ROWS = 3


def batch_names(batch: Any, X: Any, n_rows: int, known: Sequence[str] = ()) -> np.ndarray:
    """From one label a row, a frame of several, or names of an AnnData's ``obs`` columns.

    With several labels, each combination is a batch. A missing label is a label of its own. Spellings of one batch
    become the one in ``known``, or else the shortest.
    """
    table = _table(batch, X, n_rows)
    if len(table) != n_rows or not table.shape[1]:
        raise InputError(f"batch needs one label for each of the {n_rows:,} rows, and has {len(table):,}")
    columns = [[_name(label) for label in column] for _, column in table.items()]
    names, name_of_row = np.unique([", ".join(names) for names in zip(*columns, strict=True)], return_inverse=True)
    spellings = {label_key(name): name for name in [*sorted(names.tolist(), key=len, reverse=True), *known]}
    settled = [name if name in known else spellings[label_key(name)] for name in names.tolist()]
    return np.array(settled, dtype=object)[name_of_row]


def batch_doubts(names: np.ndarray) -> Iterator[str]:
    """Warnings about the result of ``batch_names``."""
    batches, sizes = np.unique(names, return_counts=True)
    if n_unknown := sizes[[not _UNKNOWN.isdisjoint(batch.lower().split(", ")) for batch in batches]].sum():
        yield (
            f"{n_unknown:,} of the {len(names):,} rows have no batch, and are taken for a batch of their own; "
            "if they come from several, the groups may follow those"
        )
    if np.mean(sizes <= _FEW_ROWS) > 0.5:
        yield (
            f"{np.sum(sizes <= _FEW_ROWS):,} of the {len(batches):,} batches have at most {_FEW_ROWS} rows, and "
            f"{np.sum(sizes == 1):,} have one row, which makes the fit slow and gains little; a batch is a category "
            "such as a plate, and not a measurement. Each row's number of ones is allowed for in any case"
        )
    spellings: dict[str, str] = {}
    for batch in batches.tolist():
        first = spellings.setdefault("".join(batch.casefold().split()).lstrip("0"), batch)
        if first != batch:
            yield f"{first!r} and {batch!r} are taken for two batches; if they are one, spell them alike"
            break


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
        return for_each_line(pd.DataFrame(batch), X, 0, n_rows, "batch")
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
