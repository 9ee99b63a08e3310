"""Known groups, from a table of name and label, a sample sheet or a GMT."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from bisslb.io._columns import Columns, wanted_titles
from bisslb.io._names import label_doubts, name_key
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source, open_source, shown
from bisslb.io._tables import gmt, sets
from bisslb.io._tables.containers import container_of, open_grid
from bisslb.io._tables.delimited import Grid
from bisslb.io._tables.titled import titled_layout
from bisslb.names import label_key, numbered_repeats, without_number

_Pairs = list[tuple[str, str]]


def read(
    path: str | os.PathLike[str],
    names: Iterable[str],
    label_column: str | int | None = None,
    name_column: str | int | None = None,
    prefix: str = "",
    encoding: str | None = None,
    are_batches: bool = False,
) -> dict[str, list[str]]:
    """``prefix`` goes before the options' names in messages."""
    names = list(names)
    known = set(map(name_key, names))
    flag = "batch_column" if are_batches else f"{prefix}label_column"
    chosen = {flag: label_column, f"{prefix}label_name_column": name_column}
    selectors = {name: None if selector is None else str(selector) for name, selector in chosen.items()}
    with open_labels(path, encoding) as source:
        if any(selectors.values()):
            pairs = _repeats_in_order(source, _from_sheet(source, known, selectors), names)
        elif not (pairs := _from_sets(source, known)):
            pairs = _repeats_in_order(
                source, _from_two_columns(source, known) or _from_sheet(source, known, selectors), names
            )
    if not any(name_key(name) in known for name, _ in pairs):
        raise source.error(
            f"none of its names, such as {shown(pairs[-1][0])}, "
            f"is among the matrix's, such as {shown(''.join(names[:1]))}"
        )

    labels_of: dict[str, set[str]] = {}
    members: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    for name, label in pairs:
        if name_key(name) in known:
            labels_of.setdefault(name_key(name), set())
        if name_key(name) in known and label:
            label = spellings.setdefault(label_key(label), label)
            labels_of[name_key(name)].add(label)
            members.setdefault(label, [])
    for name in names:
        key = name_key(name)
        # The readers number the repeats of a name; these share its labels.
        key = key if key in labels_of else without_number(key)
        for label in labels_of.get(key, ()):
            members[label].append(name)
    for doubt in (*_unmatched(pairs, names, members), *label_doubts({} if are_batches else members)):
        warnings.warn(f"{source.name}: {doubt}", stacklevel=3)
    return members


def columns_of_sheet(path: str | os.PathLike[str], titles: Iterable[str], encoding: str | None) -> list[str]:
    """Those of ``titles`` that choose a column of this sample sheet."""
    titles = list(titles)
    with warnings.catch_warnings(action="ignore"), open_labels(path, encoding) as source:  # its reading will warn
        layout = titled_layout(source, _grid(source), Settings(), wanted_titles(titles), lambda _: True)
        columns = Columns(source, layout.header or [""] * layout.right)
    return list(filter(columns.has, titles))


def _repeats_in_order(source: Source, pairs: _Pairs, names: list[str]) -> _Pairs:
    """A name with as many lines as the matrix has repeats of it gives each repeat its own: one barcode, two donors."""
    keys = [name_key(name) for name, _ in pairs]
    n_lines, n_repeats = Counter(keys), Counter(without_number(name_key(name)) for name in names)
    numbered, known = numbered_repeats(keys), set(map(name_key, names))
    repeated = [key for key in n_lines if n_repeats[key] > 1 and f"{key}#2" not in n_lines]
    outcomes = {True: "take the lines of that name in their order", False: "all get the same, for lack of a line each"}
    for is_even, outcome in outcomes.items():
        if found := [key for key in repeated if (n_lines[key] == n_repeats[key]) == is_even]:
            warnings.warn(
                f"{source.name}: the matrix repeats {len(found):,} of its names, such as {shown(found[0])}, "
                f"and the repeats {outcome}",
                stacklevel=4,
            )
    return [
        (repeat if n_lines[key] == n_repeats[key] and repeat in known else name, label)
        for (name, label), key, repeat in zip(pairs, keys, numbered, strict=True)
    ]


@contextmanager
def open_labels(path: str | os.PathLike[str], encoding: str | None) -> Iterator[Source]:
    """Open labels or gene sets. ``encoding`` serves several files, so it leaves alone one that is in Unicode."""
    with open_source(path) as source:
        if source.is_read_as_cp1252 and encoding:
            source.decode_as(encoding, "label_encoding")
        elif source.is_read_as_cp1252:
            warnings.warn(
                f"{source.name}: the text is not UTF-8 and was read as Windows cp1252; if names or labels look wrong, "
                f"set {option('label_encoding')} to its code page, such as cp1251 or gbk",
                stacklevel=5,
            )
        yield source


def _grid(source: Source) -> Grid:
    return open_grid(source, Settings(), container_of(source, Settings()))


def _from_sets(source: Source, known: set[str]) -> _Pairs:
    """The members of a GMT's sets, or of lines that list nothing but names, as catalogues of complexes do."""
    if gmt.recognises(source):
        return [(item, name) for name, items in gmt.gene_sets(source, Settings(), known) for item in items]
    if not source.first_lines or not sets.are_item_lists(lists := sets.first_lists(source, Settings())):
        return []
    if sum(sum(name_key(item) in known for item in items) > 1 for items in lists) < 2:
        return []
    names, lists = sets.named_lists(source, Settings(row_names=not any(name_key(items[0]) in known for items in lists)))
    return [(item, names[at] if names else f"set{at + 1}") for at, items in enumerate(lists) for item in items]


def _from_two_columns(source: Source, known: set[str]) -> _Pairs:
    """Nothing if the table is wider."""
    grid = _grid(source)
    rows = [row for row in grid.rows_from(0) if not row.is_comment or name_key(row.cells[0]) in known]
    widths = Counter(row.filled for row in reversed(rows) if row.filled > 1)
    if not widths:
        raise source.error("expected two columns, a name and its label")
    right = widths.most_common(1)[0][0]
    rows = rows[next(at for at, row in enumerate(rows) if row.filled > 1 and right - 1 <= row.filled <= right) :]
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    corner_is_blank = not rows[0].cells[left] or rows[0].filled == right - 1
    if right - left == 3 and corner_is_blank and all(row.cells[left].isdecimal() for row in rows[1:]):
        left, rows = left + 1, rows[1:]  # the row numbers of R or pandas
    if right - left != 2 or rows[0].filled > right:
        return []
    for row in rows:
        if row.filled > right:
            raise source.error(f"{row.filled - left} cells, expected a name and its label", grid.place(row.line))
    pairs = [(row.cells[left], row.cells[left + 1]) for row in rows if row.filled == right]
    has_names = [any(name_key(pair[side]) in known for pair in pairs) for side in (0, 1)]
    return [(name, label) for label, name in pairs] if has_names == [False, True] else pairs


def _from_sheet(source: Source, known: set[str], selectors: dict[str, str | None]) -> _Pairs:
    grid = _grid(source)
    layout = titled_layout(
        source, grid, Settings(), wanted_titles(*selectors.values()), lambda rows: known.isdisjoint(rows[0].cells)
    )
    width = layout.right
    columns = Columns(source, layout.header or [""] * width)
    rows = []
    for row in grid.rows_from(layout.first_line):
        if not row.is_comment or name_key(row.cells[0]) in known:
            if row.filled > width:
                raise source.error(f"{row.filled} cells where the header has {width}", grid.place(row.line))
            rows.append(row.cells + [""] * (width - len(row.cells)))
    if not rows:
        raise source.error("has a header but no labels")
    label_at, name_at = (columns.one(name, selector) for name, selector in selectors.items())
    others = [at for at in range(width) if at not in (label_at, name_at)]
    if label_at is None and (name_at is None or len(others) != 1):
        raise source.error(
            f"has {width} columns: {columns.listed()}; "
            f"choose the one with the labels with {option(next(iter(selectors)))}"
        )
    if not others and name_at is None:
        raise source.error("expected two columns, a name and its label")
    if name_at is None:
        name_at = max(others, key=lambda at: len(known.intersection(name_key(cells[at]) for cells in rows)))
    return [(cells[name_at], cells[others[0] if label_at is None else label_at]) for cells in rows]


def _unmatched(pairs: _Pairs, names: list[str], members: dict[str, list[str]]) -> Iterator[str]:
    """A file may list more names than the matrix has, or fewer; both at once suggests a difference in spelling."""
    known, labelled = set(map(name_key, names)), set().union(*members.values())
    strangers = [name for name, _ in pairs[1:] if name_key(name) not in known]  # the first may be a header
    if len(strangers) > 1 and (unlabelled := [name for name in names if name not in labelled]):
        yield (
            f"{len(strangers):,} lines name nothing in the matrix, such as {shown(strangers[0])}, "
            f"and {len(unlabelled):,} of the matrix's names have no label, such as {shown(unlabelled[0])}"
        )
