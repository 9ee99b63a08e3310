"""What stands beside a table's values without being data: rows of totals, and columns that describe the rows.

Totals are a row or last column of sums named Total, Grand Total or Sum, pandas' margins, and a row such as Frequency
that counts the ones above it. Describing columns, as GCT and featureCounts write them, are known by their titles. If
the table starts with a position, that names the row: chr2:100-150.
"""

import re
from collections.abc import Sequence

import numpy as np

from bisslb.io._networks.edge_titles import GRAPH_WORDS, stem
from bisslb.io._odd_columns import SUMMARY, TOTALS, is_summary_title
from bisslb.io._tables.cells import is_binary, is_missing, is_value
from bisslb.io._tables.layout import is_id_title
from bisslb.io._tables.sample import Sample

POSITION = re.compile(r"\d{1,19}(\.0+)?|\d(\.\d+)?[eE]\+\d\d?")  # pandas may write 100.0, and R 1e+05
_DESCRIPTION = re.compile(
    r"(.*[ _.-])?(description|symbol|annotation|biotype|taxonomy|lineage)|consensuslineage|cytoband|"
    r"chr|chrom|chromosome|strand"
)
_IDENTIFIER = re.compile(r"(.*[ _.-])?(id|entrez|entrezid|geneid)")
_CHROMOSOME = re.compile(r"#?'?(chr|chrom|chromosome|seqnames?|contig|scaffold)([ _.]?name)?'?")
_START = re.compile(
    r"'?(chrom|chromosome|peak|gene|tx)?[ _.]?(start|begin|pos|position|bp)([ _.](position|pos|\(bp\)))?'?"
)
_END = re.compile(r"'?(chrom|chromosome|peak|gene|tx)?[ _.]?(end|stop)([ _.](position|pos|\(bp\)))?'?")
_EXTENT = ("length", "width", "cm")
_LENGTH = re.compile(r"(gene|transcript|effective|eff)?[ _.]?length")
_PLACE = re.compile(r"(decimal)?[ _.]?(lat|latitude|lon|long|lng|longitude)")


def are_totals(name: str, cells: Sequence[str]) -> bool:
    if name.lower().rstrip(":") not in TOTALS:
        return False
    return all(map(is_value, cells)) and not all(is_binary(cell) or is_missing(cell) for cell in cells)


def counts_the_ones(name: str, cells: Sequence[str], above: np.ndarray, threshold: float | None) -> bool:
    """Whether a row with a name such as 'Frequency' holds the number of ones in each column of ``above``."""
    if len(above) < 3 or len(cells) < 3 or not is_summary_title(name):
        return False
    counts = (above > (threshold or 0)).sum(axis=0)
    return counts.max() > 1 and list(cells) == list(map(str, counts))


def locus_columns(sample: Sample, columns: Sequence[int]) -> list[int]:
    """A chromosome and a position, or a start and an end, if they come first and no one column tells rows apart."""
    if not sample.has_header:  # as in BED
        is_placed = len(columns) > 3 and all(re.match("chr", cell, re.IGNORECASE) for cell in sample.cells(columns[0]))
        titles = ["chr", "start", "end"] if is_placed and _rises(sample, *columns[1:3]) else [""] * 3
    else:
        titles = [sample.titles[at].lower() for at in columns[:3]]
    if len(columns) < 3 or not (_CHROMOSOME.fullmatch(titles[0]) and _START.fullmatch(titles[1])):
        return []
    if not _holds_positions(sample, columns[1]) or len(set(sample.cells(columns[0]))) == len(sample.rows):
        return []
    return list(columns[: 3 if _END.fullmatch(titles[2]) else 2])


def descriptions(sample: Sample, names: Sequence[int], columns: Sequence[int]) -> list[int]:
    """Those of ``columns`` that describe the rows: a run at the start, by titles and cells, and text at the end."""
    titles = {at: sample.titles[at].lower() for at in (*names, *columns)}
    columns = list(columns)
    last: list[int] = []
    while len(columns) > 1 and _DESCRIPTION.fullmatch(titles[columns[-1]]):
        if sample.known(columns[-1]) and not sample.is_text(columns[-1]):
            break
        last.insert(0, columns.pop())
    near = [titles[at] for at in columns[:12]]
    is_placed = [bool(_PLACE.fullmatch(title)) for title in near]
    coordinates = {k + side for k in range(len(near) - 1) if is_placed[k] and is_placed[k + 1] for side in (0, 1)}
    is_located = any(_CHROMOSOME.fullmatch(titles[at]) for at in names)
    for count, at in enumerate(columns[:-1]):
        title = titles[at]
        is_chromosome = bool(_CHROMOSOME.fullmatch(title))
        is_located = is_located or is_chromosome or _is_interval(sample, at, columns[count + 1])
        if stem(title) in GRAPH_WORDS or (sample.known(at) and sample.is_binary(at) and not is_chromosome):
            return columns[:count] + last
        if not (
            _DESCRIPTION.fullmatch(title)
            or is_chromosome
            or (sample.is_text(at) and is_id_title(sample.titles[at]))
            or (_IDENTIFIER.fullmatch(title) and not _IDENTIFIER.fullmatch(titles[columns[-1]]))
            or (is_located and (_START.fullmatch(title) or _END.fullmatch(title) or title in _EXTENT))
            or count in coordinates
            or near[count : count + 2] == ["num", "list"]  # bedtools multiinter
            or near[max(count - 1, 0) : count + 1] == ["num", "list"]
        ):
            return columns[:count] + last
    return columns[:-1] + last


def _is_interval(sample: Sample, start: int, end: int) -> bool:
    is_titled = _START.fullmatch(sample.titles[start].lower()) and _END.fullmatch(sample.titles[end].lower())
    return bool(is_titled) and _rises(sample, start, end)


def _rises(sample: Sample, start: int, end: int) -> bool:
    are_positions = _holds_positions(sample, start) and _holds_positions(sample, end)
    return are_positions and all(float(cells[start]) < float(cells[end]) for cells in sample.rows)


def _holds_positions(sample: Sample, at: int) -> bool:
    return all(map(POSITION.fullmatch, sample.cells(at)))


def titled_as_margins(sample: Sample, columns: Sequence[int]) -> list[int]:
    """The few columns at either end that may be no data by their titles, though their cells do not prove it."""
    patterns = (SUMMARY, _START, _END, _PLACE, _LENGTH)
    found = [at for at in columns if any(pattern.fullmatch(sample.titles[at].lower()) for pattern in patterns)]
    ends = {*columns[:4], *columns[-3:]}
    return (
        [at for at in found if not sample.is_binary(at)] if len(found) * 3 < len(columns) and ends >= set(found) else []
    )
