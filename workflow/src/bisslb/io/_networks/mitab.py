"""PSI-MI TAB as DIP, IntAct and BioGRID write it. Columns go by position, because DIP's header is short.

Versions 2.5 to 2.8 are read, with or without a header, and each record sets both cells of its pair. An interactor is
named by its first UniProtKB accession, from the identifier column (DIP, IntAct) or else from the alternative
identifiers (BioGRID). A record is dropped if either partner has none, or if it is marked negative.

``identifiers="primary"`` names interactors by their first identifier instead, which keeps small molecules and RNAs. A
file with no accession at all is read that way.
"""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from bisslb.io._binarising import pair_matrix
from bisslb.io._contents import Axis, Contents
from bisslb.io._limits import check_sides
from bisslb.io._settings import Settings, option
from bisslb.io._source import Source
from bisslb.io._tables.delimited import read_rows

_HEADER = re.compile(
    r"""[\s#"]*(?:ID(?:\(s\))?[ _]interactor[ _]A|unique ?id(?:entifier)? ?(?:for interactor )?A)""", re.I
)
_TAXON = re.compile(r"taxid:(-?\d+)")
_UNIPROT = re.compile(
    r"""(?:^|\|)\s*(?:uniprotkb|uniprot/swiss-prot|uniprot/trembl|uniprot):"?([^|("\s]+)""", re.IGNORECASE
)
_ACCESSION = re.compile(r"(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\w+)?")
_N_REQUIRED = 11
_NEGATIVE_COLUMN = 35


def recognises(source: Source) -> bool:
    return source.opens_with(_is_mitab)


def _is_mitab(line: str) -> bool:
    return bool(_HEADER.match(line)) or (
        line.count("\t") >= 14
        and ":" in line.split("\t")[0] + line.split("\t")[9]
        and bool(re.search(r"MI:\d{4}|\ttaxid:", line))
    )


def read(source: Source, settings: Settings) -> Contents:
    by_uniprot = settings.identifiers != "primary"
    if settings.identifiers is None and not any(_accession(c, 0) or _accession(c, 1) for c in _records(source)):
        by_uniprot = False
    taxa = set((settings.taxa or "").replace(",", " ").split())
    index: dict[str, int] = {}
    ends = array("i")
    n_records = 0
    for cells in _records(source):
        n_records += 1
        pair = [_accession(cells, side) if by_uniprot else _primary(cells[side]) for side in (0, 1)]
        if settings.isoforms is False:
            pair = [name.partition("-")[0] if by_uniprot or _ACCESSION.fullmatch(name) else name for name in pair]
        if not all(pair):
            source.drop(f"records with a partner that has no {'UniProtKB accession' if by_uniprot else 'identifier'}")
        elif len(cells) > _NEGATIVE_COLUMN and cells[_NEGATIVE_COLUMN].lower() == "true":
            source.drop("records of a negative result")
        elif taxa and not all(taxa.intersection(_TAXON.findall(cell)) for cell in cells[9:11]):
            source.drop("records with a partner of another taxon")
        elif settings.self_interactions is False and pair[0] == pair[1]:
            source.drop("records of a self-interaction")
        else:
            ends.extend(index.setdefault(name, len(index)) for name in pair)
    if not ends:
        reasons = "; ".join(f"{count} {reason}" for reason, count in source.dropped.items())
        raise source.error(f"no interaction is left: dropped {reasons}" if reasons else "holds no interactions")
    check_sides(source.name, len(index), len(index))
    pairs = np.asarray(ends).reshape(-1, 2)
    values = pair_matrix(pairs.ravel(), pairs[:, ::-1].ravel(), np.ones(pairs.size), (len(index), len(index)))
    n_loops = int(values.diagonal().sum())
    n_distinct = (values.nnz + n_loops) // 2
    source.drop("records that repeat a pair", len(pairs) - n_distinct)
    source.note(
        f"Of {n_records:,} records, {len(pairs):,} were usable. They give {n_distinct:,} distinct pairs, "
        f"{n_loops:,} of them self-interactions; the matrix is symmetric."
    )
    naming = "UniProtKB accession" if by_uniprot else "their first identifier"
    isoforms = "merged" if settings.isoforms is False else "kept apart"
    source.note(f"Interactors are named by {naming}, with isoforms {isoforms}; see {option('identifiers')}.")
    return Contents(values, Axis(list(index)), Axis(list(index)), is_binary=True)


def _records(source: Source) -> Iterator[list[str]]:
    separator = "\t"
    started = False
    for number, line in enumerate(source.lines(), 1):
        if _HEADER.match(line):
            separator = "\t" if "\t" in line else max(",;", key=line.count)
            started = True
            continue
        if separator == "\t" and not line.startswith('"') and '\t"' not in line:
            cells = [cell.strip() for cell in line.split("\t")]
        else:  # saved again by a spreadsheet
            cells = next(read_rows(source, [(number, line)], separator)).cells
        if not any(cells) or cells[0].startswith("#") or not (started or any(cells[1:])):
            continue
        if len(cells) < _N_REQUIRED:
            raise source.error(f"{len(cells)} tab-separated field(s), but PSI-MI TAB has 15 or more", f"line {number}")
        started = True
        yield cells


def _accession(cells: list[str], side: int) -> str:
    if found := _UNIPROT.search(cells[side]):
        return found[1]
    # Alternative identifiers also file gene names under uniprotkb, so these must look like accessions.
    return next((name for name in _UNIPROT.findall(cells[side + 2]) if _ACCESSION.fullmatch(name)), "")


def _primary(cell: str) -> str:
    first = cell.partition("|")[0]
    return "" if first == "-" else first.split(":", 1)[-1].strip('"')
