"""Tell the header of an edge list from its first edge.

The first line is a header if it has words such as source, target, gene or user, or differs in kind from the lines
below.
"""

import re

from bisslb.io._tables.cells import is_missing, is_value
from bisslb.io._tables.delimited import Grid, Row

GRAPH_WORDS = {"source", "target", "from", "to", "src", "dst", "node", "vertex", "fromnode", "tonode", "interactor"}
_KINDS = """
    id name row col column gene protein sample disease drug user item term pathway feature patient subject tf species
    site document doc word product customer mirna compound phenotype cell set label symbol bait prey author paper movie
    actor person group plant pollinator host regulator strain taxon otu variable variant snp tissue category barcode
"""
TITLE_WORDS = GRAPH_WORDS.union(_KINDS.split())
# What R and pandas call columns that have no name.
_AUTOMATIC = (["V1", "V2"], ["X1", "X2"], ["Var1", "Var2"], ["level_0", "level_1"])
_ENOUGH_EDGES = 5
_ENDINGS = re.compile(r"(?<=.)(?:[ _.-]?(?:id|name|symbol|\d)|[ _.-][ab]|(?<=[a-z]{4})[ab])+$")
_LONGEST_TITLE = 200  # the search for endings takes the square of a title's length


def stem(title: str) -> str:
    """'Gene_ID', 'protein2' and 'Interactor A' without their endings."""
    return _ENDINGS.sub("", title[:_LONGEST_TITLE].lower())


def spelling(name: str) -> str:
    """How a name starts, by which kinds of name differ: 'a' for p21, 'A' for TP53, '0' for 7157."""
    if name[:1].isdigit():
        return "0" if name.isdecimal() else "0a"
    return ("A" if name.isupper() else "a") + re.sub(r"[^\W_]+|\s", "", name)[:1].replace(
        "-", "" if name.count("-") < 2 else "-"
    )


def starts_with_header(rows: list[Row]) -> bool:
    first, below = rows[0].cells, [row.cells for row in rows[1:] if len(row.cells) > 1]
    titles, names = first[:2], {name for cells in below for name in cells[:2]}
    if len(first) == 3 and below and not is_value(first[2]) and is_value(below[0][-1]):
        return True
    if names.intersection(titles) or any(map(str.isdecimal, titles)):
        return False
    if titles in _AUTOMATIC and _without_digits(titles[0]) not in map(_without_digits, names):
        return True
    unused = TITLE_WORDS.difference(map(stem, names))
    if any(stem(title) in unused for title in titles if not is_missing(title)):
        return True
    unused = unused.difference(*map(_parts, names))
    if all(_parts(title) & unused for title in titles):  # on one side alone, 'cell_cycle' would be a title
        return True
    sides = [[cells[side] for cells in below] for side in (0, 1)]
    if len(below) > 1 and any(all(map(str.isdecimal, side)) for side in sides):
        return True
    if len(below) < _ENOUGH_EDGES or len(titles) < 2 or any(map(_has_digit, titles)):
        return False
    if all(map(_has_digit, names)):
        return True
    return any(_stands_out(title, side) for title, side in zip(titles, sides, strict=True))


def commented_header(grid: Grid, first_line: int) -> list[str] | None:
    """Titles in the comment just above the edges, as in '# FromNodeId ToNodeId'."""
    above = [row for row in grid.head if row.line < first_line and row.is_comment]
    words = " ".join(above[-1].cells).lstrip("#%").split() if above else []
    return words if len(words) in (2, 3) and all(stem(word) in TITLE_WORDS for word in words[:2]) else None


def _parts(title: str) -> set[str]:
    return set() if _has_digit(title) else set(re.split("[ _.]", title.lower()))


def _stands_out(title: str, names: list[str]) -> bool:
    """Whether ``title`` is a plain word above codes: all numbered after one prefix, or all in capitals."""
    if title.isupper() or len(set(names)) < 3:
        return False
    is_numbered = all(map(_has_digit, names)) and len({re.split(r"\d", name)[0] for name in names}) == 1
    return is_numbered or (title.islower() and all(map(str.isupper, names)))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _without_digits(text: str) -> str:
    return re.sub(r"\d", "", text)
