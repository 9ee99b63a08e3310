"""What a fitted model says about its matrix, in the one form that the tables, heat map and report draw on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.validation import Cells

_CHUNK_CELLS = 2**22


@dataclass
class Side:
    """The rows or the columns of all biclusters. The arrays have one row a bicluster."""

    axis: str
    names: Sequence[str]
    members: np.ndarray
    signs: np.ndarray | None = None
    probabilities: np.ndarray | None = None
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def label_members(self) -> np.ndarray:
        """Boolean memberships with one row a known label."""
        names = pd.Index(self.names, dtype=object)
        return np.array([names.isin(group) for group in self.labels.values()], dtype=bool).reshape(-1, len(names))


@dataclass
class Findings:
    """``summary`` has one row a bicluster, in the model's order; ``ranking`` lists them from the most notable down."""

    cells: Cells
    rows: Side
    columns: Side
    summary: pd.DataFrame
    ranking: np.ndarray


def sides_of(model: BiclusterEstimator, row_names: Sequence[str], column_names: Sequence[str]) -> tuple[Side, Side]:
    """The model's members, with signs and probabilities where the method has them."""
    rows = Side("row", row_names, model.rows_, probabilities=getattr(model, "row_probabilities_", None))
    columns = Side("column", column_names, model.columns_, probabilities=getattr(model, "column_probabilities_", None))
    for side, loadings in zip((rows, columns), _loadings(model), strict=False):
        if loadings.shape == side.members.shape:
            side.signs = np.where(loadings < 0, np.int8(-1), np.int8(1))
    return rows, columns


def _loadings(model: BiclusterEstimator) -> tuple[np.ndarray, ...]:
    """A factor model's row and column loadings, with one row a bicluster; nothing for other methods."""
    if hasattr(model, "A_") and hasattr(model, "B_"):
        factors = getattr(model, "factor_index_", slice(None))  # a factor may give two biclusters, or none
        return model.A_.T[factors], model.B_.T[factors]
    return (model.W_.T, model.Z_) if hasattr(model, "W_") and hasattr(model, "Z_") else ()


def gather(
    cells: Cells, rows: Side, columns: Side, evidence: np.ndarray | None = None, ranked: bool = False
) -> Findings:
    """Measure each bicluster on the matrix and against the labels. Unless they come ``ranked``, most ones wins."""
    biclusters = Biclusters(rows.members, columns.members)
    n_rows, n_columns = rows.members.sum(axis=1), columns.members.sum(axis=1)
    n_ones, n_missing = _count_inside(cells.ones, biclusters), _count_inside(cells.missing, biclusters)
    observed = n_rows * n_columns - n_missing
    summary = pd.DataFrame(
        {
            "bicluster": np.arange(1, biclusters.n_biclusters + 1),
            "n_rows": n_rows,
            "n_columns": n_columns,
            "n_ones": n_ones,
            "n_missing": n_missing,
            "density": n_ones / np.where(observed, observed, np.nan),
        }
    )
    if evidence is not None:
        summary["evidence"] = evidence
    for side in (rows, columns):
        if side.signs is not None:
            summary[f"n_negative_{side.axis}s"] = (side.members & (side.signs < 0)).sum(axis=1)
    for side in (rows, columns):
        if side.labels:
            summary[f"{side.axis}_label"], summary[f"{side.axis}_label_jaccard"] = _closest_labels(side)
    ranking = np.arange(len(summary)) if ranked else np.argsort(-n_ones, kind="stable")
    return Findings(cells, rows, columns, summary, ranking)


def _count_inside(pattern: sparse.csr_array, biclusters: Biclusters) -> np.ndarray:
    counts = np.zeros(biclusters.n_biclusters, dtype=np.int64)
    if not pattern.nnz:
        return counts
    weights = pattern.astype(np.int32)
    step = max(1, _CHUNK_CELLS // max(pattern.shape))
    for start in range(0, len(counts), step):
        chunk = slice(start, start + step)
        by_column = (sparse.csr_array(biclusters.rows[chunk], dtype=np.int32) @ weights).toarray()
        counts[chunk] = by_column.sum(axis=1, where=biclusters.columns[chunk], dtype=np.int64)
    return counts


def _closest_labels(side: Side) -> tuple[list[str], np.ndarray]:
    """For each bicluster, the label with the largest Jaccard index (none if that is 0), and that index."""
    known, labels = side.label_members(), list(side.labels)
    shared = (sparse.csr_array(side.members, dtype=np.int32) @ sparse.csr_array(known.T, dtype=np.int32)).toarray()
    jaccard = shared / (side.members.sum(axis=1)[:, None] + known.sum(axis=1) - shared)
    best = jaccard.max(axis=1)
    return [labels[index] if value else "" for index, value in zip(jaccard.argmax(axis=1), best, strict=True)], best
