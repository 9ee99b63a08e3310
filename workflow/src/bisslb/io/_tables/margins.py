"""What stands beside a table's values without being data: sums, and columns that describe the rows."""

import re
from collections.abc import Callable, Sequence

from bisslb.io._networks.edge_titles import GRAPH_WORDS, stem
from bisslb.io._tables.cells import is_binary, is_missing, is_value
from bisslb.io._tables.layout import is_id_title

_TOTALS = ("total", "totals", "grand total", "sum")
_DESCRIPTION = re.compile(r"(.*[ _.-])?(description|symbol|annotation|biotype|taxonomy)|chr|chrom|chromosome|strand")
_IDENTIFIER = re.compile(r"(.*[ _.-])?(id|entrez|entrezid|geneid)")
_CHROMOSOME = ("chr", "chrom", "chromosome")
_POSITION = ("start", "end", "stop", "pos", "position", "length")


def are_totals(name: str, cells: Sequence[str]) -> bool:
    if name.lower().rstrip(":") not in _TOTALS:
        return False
    return all(map(is_value, cells)) and not all(is_binary(cell) or is_missing(cell) for cell in cells)


def are_sums(cells: Sequence[str], parts: Sequence[Sequence[str]]) -> bool:
    """Whether each cell is the sum of its parts, all whole numbers, and not every sum could be a 0/1 value."""
    if not all(cell.isdecimal() for row in (cells, *parts) for cell in row) or all(map(is_binary, cells)):
        return False
    return all(int(cell) == sum(map(int, row)) for cell, row in zip(cells, parts, strict=True))


def count_annotations(header: Sequence[str], column: Callable[[int], list[str]]) -> int:
    """How many columns after the first describe the rows, by their titles and a sample of their cells."""
    for at, title in enumerate(header[1:-1], 1):
        name = title.lower()
        cells = [cell for cell in column(at) if not is_missing(cell)]
        is_located = any(other.lower() in _CHROMOSOME for other in header[: at + 1])
        if stem(title) in GRAPH_WORDS or (cells and all(map(is_binary, cells)) and name not in _CHROMOSOME):
            return at - 1
        is_text = sum(not is_value(cell) for cell in cells) * 2 > len(cells)
        if not (
            _DESCRIPTION.fullmatch(name)
            or (is_text and is_id_title(title))
            or (_IDENTIFIER.fullmatch(name) and not _IDENTIFIER.fullmatch(header[-1].lower()))
            or (is_located and name in _POSITION)
        ):
            return at - 1
    return max(0, len(header) - 2)
