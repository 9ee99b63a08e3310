"""Choose rows and columns: by what the file says of them, by their titles, and by how many ones they have."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from bisslb.io._columns import Columns, Filter, condition_titles, some
from bisslb.io._contents import Contents
from bisslb.io._odd_columns import SAMPLE_ROWS, leave_out_summaries
from bisslb.io._settings import Settings, amount, option
from bisslb.io._source import Source, shown

_KINDS = ("row", "column")
_MOST_SAMPLED_CELLS = 10_000_000


def chosen_by_details(source: Source, contents: Contents, settings: Settings) -> Contents:
    """Apply ``name_column``, the labels and ``where``: each to the rows if they have it, else to the columns."""
    tables = [Columns(source, list(axis.details)) for axis in contents.axes]

    def side_of(name: str, selector: str) -> int:
        for side, table in enumerate(tables):
            if table.has(selector):
                return side
        known = [
            f"of its {kind}s it knows {some(list(map(shown, table.titles)))}"
            for kind, table in zip(_KINDS, tables, strict=True)
            if table.titles
        ]
        cause = "; ".join(known) or "it has no table about its rows to take names, labels or conditions from"
        raise source.error(f"{option(name)} asks for a column {shown(selector)}, but {cause}")

    for side, table in enumerate(tables):
        naming = [text for text in settings.name_column or () if side_of("name_column", text) == side]
        where = [text for text in settings.where or () if side_of("where", *condition_titles([text])) == side]
        labels = {
            text: list(enumerate(contents.axes[side].details[table.titles[at]]))
            for text, name in settings.labelling.items()
            if side_of(name, text) == side and (at := table.one(name, text)) is not None
        }
        if labels:
            contents = contents.with_axis(side, replace(contents.axes[side], labels=labels))
        if naming or where:
            own = replace(settings, name_column=tuple(naming), where=tuple(where))
            contents = _chosen_on_one_side(source, contents, side, table, own)
    return contents


def _chosen_on_one_side(source: Source, contents: Contents, side: int, table: Columns, settings: Settings) -> Contents:
    axis, texts = contents.axes[side], contents.axes[side].details

    def load(at: int) -> Sequence[str]:
        return texts[table.titles[at]]

    if naming := table.find("name_column", settings.name_column):
        axis = replace(axis, names=list(map(":".join, zip(*map(load, naming), strict=True))))
    records = Filter(source, table, settings)
    if not records.columns:
        return contents.with_axis(side, axis)
    kept = [at for at, cells in enumerate(zip(*map(load, records.columns), strict=True)) if records.passes(cells)]
    records.finish()
    return contents.with_axis(side, axis).subset(side, kept)


def chosen_columns(source: Source, contents: Contents, settings: Settings, drop_summaries: bool) -> Contents:
    """Apply ``keep_columns`` and ``drop_columns``, and leave out columns that are shown to sum up the others."""
    titles = contents.columns.names or []
    contents = replace(contents, titles=contents.titles or Columns(source, titles))
    kept: Sequence[int] = range(len(titles))
    if settings.keep_columns or settings.drop_columns:
        kept = Columns(source, titles).kept(settings)
        if not kept:
            raise source.error(f"no column is left by {option('drop_columns')}")
        source.drop("columns that were not chosen", len(titles) - len(kept))

    def first_rows() -> np.ndarray:
        cells = contents.cells[: min(SAMPLE_ROWS, 1 + _MOST_SAMPLED_CELLS // len(titles))]
        return (cells if isinstance(cells, np.ndarray) else cells.toarray()).astype(np.float64)

    are_amounts = not (contents.is_binary or contents.columns.alleles) and contents.cells.dtype.kind in "biuf"
    if drop_summaries and are_amounts:
        kept = leave_out_summaries(source, titles, kept, first_rows)
    return contents.subset(1, kept)


def within_limits(source: Source, cells: np.ndarray | sparse.csr_array, settings: Settings) -> list[Sequence[int]]:
    """The rows and the columns to keep. Both are judged on the whole matrix, so a network stays symmetric."""
    return [_within_limits(source, cells, side, settings) for side in (0, 1)]


def _within_limits(
    source: Source, cells: np.ndarray | sparse.csr_array, side: int, settings: Settings
) -> Sequence[int]:
    kind = _KINDS[side]
    limits = {end: getattr(settings, f"{end}_{kind}_ones") for end in ("min", "max")}
    if not any(limits.values()):
        return range(cells.shape[side])
    missing = np.asarray((cells != cells).sum(axis=1 - side))  # only NaN differs from itself
    ones, observed = np.asarray((cells != 0).sum(axis=1 - side)) - missing, cells.shape[1 - side] - missing
    keep = np.ones(len(ones), dtype=bool)
    for end, text in limits.items():
        if text is not None:
            limit, is_share = amount(text)
            measure = ones / np.maximum(observed, 1) if is_share else ones
            fails = (measure < limit if end == "min" else measure > limit) & ~np.isclose(measure, limit, 1e-12, 0)
            words = f"{'fewer' if end == 'min' else 'more'} than {f'{100 * limit:g}%' if is_share else int(limit)}"
            source.drop(f"{kind}s with {words} ones", int((fails & keep).sum()))
            keep &= ~fails
            if not keep.any():
                raise source.error(
                    f"no {kind} is left by {option(f'{end}_{kind}_ones', text)}: "
                    f"they have from {ones.min():,} to {ones.max():,} ones in {cells.shape[1 - side]:,} cells"
                )
    return np.flatnonzero(keep).tolist()
