"""Known groups, from a table of name and label."""

import os
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from bisslb.io._dispatch import open_grid
from bisslb.io._settings import Settings
from bisslb.io._source import ZIP_MAGIC, open_source, shown


def read(path: str | os.PathLike[str], names: Iterable[str]) -> dict[str, list[str]]:
    names = list(names)
    known = set(map(_composed, names))
    with open_source(path) as source:
        grid = open_grid(source, Settings(), source.head.startswith(ZIP_MAGIC))
        rows = [row for row in grid.rows_from(0) if not row.is_comment or row.cells[0] in known]
    widths = Counter(row.filled for row in reversed(rows) if row.filled > 1)
    if not widths:
        raise source.error("expected two columns, a name and its label")
    right = widths.most_common(1)[0][0]
    rows = rows[next(at for at, row in enumerate(rows) if row.filled > 1 and right - 1 <= row.filled <= right) :]
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    corner_is_blank = not rows[0].cells[left] or rows[0].filled == right - 1
    if right - left == 3 and corner_is_blank and all(row.cells[left].isdecimal() for row in rows[1:]):
        left, rows = left + 1, rows[1:]  # the row numbers of R or pandas
    if right - left != 2:
        raise source.error(f"has {right - left} columns; keep two, a name and its label")
    for row in rows:
        if row.filled > right:
            raise source.error(f"{row.filled - left} cells, expected a name and its label", grid.place(row.line))
    pairs = [(row.cells[left], row.cells[left + 1]) for row in rows if row.filled == right]
    if not any(_composed(name) in known for name, _ in pairs):
        if not any(_composed(label) in known for _, label in pairs):
            raise source.error(
                f"none of its names, such as {shown(pairs[-1][0])}, "
                f"is among the matrix's, such as {shown(''.join(names[:1]))}"
            )
        pairs = [(name, label) for label, name in pairs]

    labels_of: dict[str, set[str]] = {}
    members: dict[str, list[str]] = {}
    for name, label in pairs:
        if _composed(name) in known and label:
            labels_of.setdefault(_composed(name), set()).add(label)
            members.setdefault(label, [])
    for name in names:
        key = _composed(name)
        # The readers number the repeats of a name; these share its labels.
        key = key if key in labels_of else re.sub(r"#\d+$", "", key)
        for label in labels_of.get(key, ()):
            members[label].append(name)
    for doubt in _doubts(pairs, names, members):
        warnings.warn(f"{source.name}: {doubt}", stacklevel=3)
    return members


def _doubts(pairs: list[tuple[str, str]], names: list[str], members: dict[str, list[str]]) -> Iterator[str]:
    """A file may list more names than the matrix has, or fewer; both at once suggests a difference in spelling."""
    known, labelled = set(map(_composed, names)), set().union(*members.values())
    strangers = [name for name, _ in pairs[1:] if _composed(name) not in known]  # the first may be a header
    if len(strangers) > 1 and (unlabelled := [name for name in names if name not in labelled]):
        yield (
            f"{len(strangers):,} lines name nothing in the matrix, such as {shown(strangers[0])}, "
            f"and {len(unlabelled):,} of the matrix's names have no label, such as {shown(unlabelled[0])}"
        )
    for label in members.keys() & {"NA", "N/A", "#N/A", "NaN", "nan", "<NA>"}:
        yield f"{shown(label)} is scored as a label of {len(members[label]):,} names; for unknown, leave it blank"


def _composed(name: str) -> str:
    """macOS writes an accent as a separate character, other systems as part of the letter."""
    return unicodedata.normalize("NFC", name)
