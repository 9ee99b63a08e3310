"""The one way from a reader's contents to a matrix, whatever held them.

Every file takes the same steps: choose rows and columns, judge odd columns, binarise, transpose and filter. So the same
table gives the same matrix and names from every container. With ``kinds``, ``_numbers`` takes the place of binarising,
and ``_column_kinds`` settles the kinds after transposing.

Absent or blank names become row1, column1 and so on. A repeated name is kept and numbered: TP53, TP53#2.
"""

from dataclasses import replace

from scipy import sparse

from bisslb.coding import depends_on_file
from bisslb.io._binarising import binarised
from bisslb.io._choosing import chosen_by_details, chosen_columns, within_limits
from bisslb.io._contents import Axis, Contents
from bisslb.io._doubts import signs_of_a_misread
from bisslb.io._fitted import check_like_the_fitted, coding_of
from bisslb.io._formats import Format
from bisslb.io._names import label_doubts, numbered_repeats
from bisslb.io._numbers import as_numbers
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, shown
from bisslb.matrix import BinaryMatrix


def to_matrix(source: Source, contents: Contents, settings: Settings, name: str, format: Format) -> BinaryMatrix:
    """``name`` is what the result calls its format."""
    if 0 in contents.cells.shape:
        raise source.error("holds no cells: the matrix is {} × {}".format(*contents.cells.shape))
    coded = as_numbers if settings.kinds else binarised
    if isinstance(contents.cells, sparse.coo_array):  # how repeated pairs are merged depends on their values
        contents = coded(source, contents, settings)
    elif sparse.issparse(contents.cells):
        contents = replace(contents, cells=sparse.csr_array(contents.cells))
    unapplied = settings.without(*format.chooses.split())
    contents = _with_settled_names(source, chosen_by_details(source, contents, unapplied))
    _check_labels(source, contents, settings)
    has_fitted_snps = depends_on_file(settings.fitted) and contents.columns.alleles is not None  # they stay columns
    turns = bool(settings.transpose) and not (contents.is_turned or has_fitted_snps)
    check_like_the_fitted(source, contents, contents.axes[not turns], settings.fitted)
    contents = coded(source, chosen_columns(source, contents, unapplied, not settings.keep_columns), settings)
    shape_in_file = contents.cells.shape
    if turns:
        source.note("Rows and columns were then swapped.")
        contents = contents.swapped()
    if settings.kinds:
        from bisslb.io._column_kinds import with_kinds  # here, because it loads pandas

        contents = with_kinds(source, contents, settings)
    for doubt in signs_of_a_misread(source, contents, shape_in_file, settings, name):
        source.doubt(doubt)
    for side, kept in enumerate(within_limits(source, contents.cells, settings)):
        contents = contents.subset(side, kept)
    return _as_matrix(source, contents, settings, name)


def _with_settled_names(source: Source, contents: Contents) -> Contents:
    """Give each row and column a name of its own."""
    for side, (axis, kind) in enumerate(zip(contents.axes, ("row", "column"), strict=True)):
        count = contents.cells.shape[side]
        names = [""] * count if axis.names is None else list(map(str.strip, axis.names))
        if len(names) != count:
            raise source.error(f"has {len(names):,} names for its {count:,} {kind}s")
        if "" in names:
            if axis.names is not None:
                source.note(f"{names.count('')} {kind} name(s) were blank and became '{kind}' plus the position.")
            names = [name or f"{kind}{number}" for number, name in enumerate(names, 1)]
        distinct = names if axis.names is None else numbered_repeats(names)
        if distinct != names:
            renamed = [new for new, old in zip(distinct, names, strict=True) if new != old]
            source.note(f"{len(renamed)} duplicate {kind} name(s) were kept and numbered, as in {renamed[0]!r}.")
        n_unnamed = count if axis.names is None else axis.n_unnamed
        contents = contents.with_axis(side, replace(axis, names=distinct, n_unnamed=n_unnamed))
    return contents


def _check_labels(source: Source, contents: Contents, settings: Settings) -> None:
    for axis in contents.axes:
        for selector, pairs in axis.labels.items():
            if not any(label for _, label in pairs):
                raise source.error(f"the column {shown(selector)} of {option(settings.labelling[selector])} is empty")
        for doubt in label_doubts(_members(axis, settings)):
            source.doubt(doubt)


def _members(axis: Axis, settings: Settings) -> dict[str, list[str]]:
    members: dict[str, list[str]] = {}
    for at, label in dict.fromkeys(axis.labels.get(settings.label_column or "", ())):
        if label and axis.names:
            members.setdefault(label, []).append(axis.names[at])
    return members


def _one_text_each(source: Source, axis: Axis, title: str, flag: str) -> list[str]:
    names = axis.names or ()
    texts = [""] * len(names)
    for at, text in axis.labels[title]:
        if text and texts[at] not in ("", text):
            raise source.error(
                f"{shown(names[at])} has both {shown(texts[at])} and {shown(text)} in the column {shown(title)}, "
                f"but {option(flag)} takes one value for each"
            )
        texts[at] = text or texts[at]
    return texts


def _as_matrix(source: Source, contents: Contents, settings: Settings, name: str) -> BinaryMatrix:
    rows, columns = contents.axes
    titles, flag = settings.set_aside or ((), "")
    return BinaryMatrix(
        contents.cells,
        row_names=list(rows.names or ()),
        column_names=list(columns.names or ()),
        format=name,
        dropped=source.dropped,
        notes=source.notes,
        row_labels=_members(rows, settings),
        column_labels=_members(columns, settings),
        row_details=rows.details,
        column_details=columns.details,
        set_aside={
            title: (side, _one_text_each(source, axis, title, flag))
            for title in titles
            for side, axis in enumerate(contents.axes)
            if title in axis.labels
        },
        coding=coding_of(source, contents, settings),
        kinds=list(columns.kinds or ()),
        categories=columns.own_levels,
    )
