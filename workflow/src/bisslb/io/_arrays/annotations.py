"""Name, label and choose the rows of an array by the table that its format keeps about them."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy import sparse

from bisslb.io._columns import Columns, Filter
from bisslb.io._result import build_matrix
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.matrix import BinaryMatrix

# A title, and how to load its column: only those that are asked for are read.
Annotations = Mapping[str, Callable[[], Sequence[str]]]


def annotated_matrix(
    source: Source,
    values: np.ndarray | sparse.csr_array,
    settings: Settings,
    about_rows: Annotations,
    naming: str | None,
    column_names: Sequence[str] | None,
) -> BinaryMatrix:
    """``naming`` is the title that gives the names unless ``name_column`` does."""
    titles = list(about_rows)
    if not titles and (settings.name_column or settings.label_column or settings.where):
        raise source.error("has no table about its rows to take names, labels or conditions from")
    columns = Columns(source, titles)
    records = Filter(source, columns, settings)
    names_at = columns.find("name_column", settings.name_column) or ([] if naming is None else [titles.index(naming)])
    label_at = columns.one("label_column", settings.label_column)
    cells = {at: about_rows[titles[at]]() for at in (*names_at, *records.columns, label_at) if at is not None}
    for at, column in cells.items():
        if len(column) != values.shape[0]:
            raise source.error(f"has {len(column):,} entries of {titles[at]!r} for its {values.shape[0]:,} rows")
    rows: Sequence[int] = range(values.shape[0])
    if records.columns:
        rows = [row for row in rows if records.passes([cells[at][row] for at in records.columns])]
        records.finish()
        values = values[rows, :]
    names = [":".join(cells[at][row] for at in names_at) for row in rows] if names_at else None
    labels = None if label_at is None else enumerate(cells[label_at][row] for row in rows)
    return build_matrix(source, values, names, column_names, labels)


def as_texts(values: np.ndarray) -> list[str]:
    """Names or labels, however they are stored."""
    return [_text(value) for value in np.ravel(values).tolist()]


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float):
        return "" if np.isnan(value) else repr(value).removesuffix(".0")
    return str(value)


def note_feature_types(source: Source, types: Sequence[str]) -> None:
    if len(kinds := list(dict.fromkeys(types))) > 1:
        source.note(
            f"The rows are features of several types: {', '.join(kinds)}. "
            f"To keep one, set {option('where', f'feature_type={kinds[0]}')}."
        )
