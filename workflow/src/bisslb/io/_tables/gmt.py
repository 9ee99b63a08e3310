"""Gene sets, each with a name, a description and its members: on a line in a GMT, down a column in a GMX.

Weights, as in TP53,1.0, are left out. The GMT files of a result folder read back with their original names.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest

from bisslb.io._contents import Contents
from bisslb.io._names import name_key
from bisslb.io._settings import Settings
from bisslb.io._source import COMMENT_MARKS, Source
from bisslb.io._tables.cells import is_binary, is_value
from bisslb.io._tables.delimited import Row, text_grid
from bisslb.io._tables.sets import membership_matrix

_OUR_OWN = re.compile(r"bicluster_\d+(_raised|_lowered)?\t(na)?\t|[^\t]*\t\d+ rows x \d+ columns\t")
_GUARD = re.compile(r"^'(?=['\s]*[=+\-@])")  # before what a spreadsheet would take for a formula
_ESCAPED = {"t": "\t", "n": "\n", "r": "\r"}
_WEIGHT = re.compile(r"(?<=.),\s*[+-]?\d+(\.\d+)?([eE][+-]?\d+)?$")
_Set = tuple[str, list[str]]
_N_SAMPLED = 200


def recognises(source: Source) -> bool:
    rows = [line.rstrip().split("\t") for line in source.first_lines if not line.startswith(COMMENT_MARKS)]
    members = [cell for cells in rows for cell in cells[2:50]]
    if _is_our_own(source) or source.suffix == ".gmx":
        return True
    if not members or sum(not cell or is_binary(cell) for cell in members) * 4 > len(members):
        return False
    if source.suffix == ".gmt":
        return True
    n_described = sum(len(cells) > 2 and " " in cells[1] for cells in rows)
    if len(set(map(len, rows))) > 2 and n_described * 2 > len(rows) and not any(" " in cell for cell in members):
        return not any(map(is_value, members))
    if not all(len(cells) > 2 and _is_no_member(cells[1]) for cells in rows):
        return False
    return len(set(map(len, rows))) > 1 or (len(rows[0]) > 3 and not any(map(is_value, members)))


def read(source: Source, settings: Settings) -> Contents:
    names: list[str] = []

    def lists() -> Iterator[list[str]]:  # one at a time, which is faster than holding them all
        for name, members in _sets(source, settings, ()):
            names.append(name)
            yield members

    return membership_matrix(source, lists(), names)


def gene_sets(source: Source, settings: Settings, known: Container[str] = ()) -> list[_Set]:
    """``known`` are the keys of names that may be members, which help to tell which way the sets run."""
    return list(_sets(source, settings, known))


def _sets(source: Source, settings: Settings, known: Container[str]) -> Iterator[_Set]:
    if _is_our_own(source) and not settings.skip_rows:  # where quotation marks and spaces belong to the names
        lines = (line.rstrip("\n").split("\t") for line in source.lines() if line.strip())
        return ((cells[0], _members(cells)) for cells in lines)
    has_tabs = source.suffix == ".gmx" or any("\t" in line for line in source.first_lines)
    grid = text_grid(source, replace(settings, separator=settings.separator or ("\t" if has_tabs else " ")))
    rest = (
        row for row in grid.rows_from(0) if not row.is_comment or (row.filled > 2 and row.could_be_data(len(row.cells)))
    )
    rows = list(rest if known else islice(rest, _N_SAMPLED))  # a known name may stand on any line
    if len(rows) > 1 and (source.suffix == ".gmx" or _run_down_the_columns(rows, known)):
        source.note("The sets were read down the columns, as in a GMX.")
        # The second line describes the sets, unless it is empty or holds members.
        is_described = rows[1].line == rows[0].line + 1 and not _has_known(rows[1].cells, known)
        columns = zip_longest(*(row.cells for row in [rows[0], *rows[1 + is_described :], *rest]), fillvalue="")
        sets = ((name, list(filter(None, members))) for name, *members in columns if name)
    else:
        sets = ((row.cells[0], _members(row.cells)) for row in chain(rows, rest))
    first = list(islice(sets, _N_SAMPLED))
    if not any(members for _, members in first):
        first += sets
    sample = [member for _, members in first for member in members[:20]]
    if not sample:
        raise source.error("no line of this GMT has a name, a description and members, with tabs between them")
    if sum(bool(_WEIGHT.search(member)) for member in sample) * 2 > len(sample) and not _has_known(sample, known):
        source.note("The weights after the members' names, as in 'TP53,1.0', were left out.")
        return ((name, [_WEIGHT.sub("", member) for member in members]) for name, members in chain(first, sets))
    return chain(first, sets)


def _run_down_the_columns(rows: list[Row], known: Container[str]) -> bool:
    """Whether members stand where a GMT has its names and descriptions, below a line with none."""
    first, *below = (row.cells for row in rows)
    if len(below) > 1 and rows[1].filled > 1 and all(map(_is_no_member, below[0])):
        return True
    starts = [[cell for cells in below for cell in cells[at : at + 1]] for at in (0, 1)]
    return not _has_known(first, known) and all(_has_known(cells, known) for cells in starts)


def _has_known(cells: list[str], known: Container[str]) -> bool:
    return any(name_key(cell) in known for cell in cells)


def _is_no_member(cell: str) -> bool:
    return cell.lower() in ("", "na") or "://" in cell


def _is_our_own(source: Source) -> bool:
    return bool(source.first_lines) and all(map(_OUR_OWN.match, source.first_lines))


def _members(cells: list[str]) -> list[str]:
    members = filter(None, cells[2:])
    return list(map(_unescaped, members) if _OUR_OWN.match("\t".join(cells[:3])) else members)


def _unescaped(field: str) -> str:
    """The name that ``gmt_field`` wrote."""
    return _GUARD.sub("", re.sub(r"""\\([\\tnr"])""", lambda found: _ESCAPED.get(found[1], found[1]), field))
