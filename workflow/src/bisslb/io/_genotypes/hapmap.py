"""HapMap genotype files: eleven columns about a SNP, then one call a sample."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache, partial

import numpy as np

from bisslb.coding import Alleles
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.calls import LetterStates, genotype_contents, snp_axis
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source, shown
from bisslb.io._tables.delimited import Row, read_rows

N_LEADING = 11
HEADER = re.compile(r"""[\s#"]*rs[#.]?(?:id)?"?([\t ,;|])[\s"]*(?:snp)?alleles"?[\t ,;|]+"?chr""", re.IGNORECASE)


def recognises(source: Source) -> bool:
    return source.opens_with(HEADER.match)


def read(source: Source, settings: Settings) -> Contents:
    samples, records = open_records(source)
    check_dense(source.name, len(samples), source.n_lines - 1)
    lookups = cache(partial(LetterStates, None))  # one for each list of alleles
    snps, rows = [], []
    declaring: dict[str, list[int]] = defaultdict(list)
    for at, record in enumerate(records):
        name, declared, chromosome, position = record.cells[:4]
        snps.append((name, chromosome, position))
        rows.append(_states(source, record, samples, lookups(declared)))
        declaring[declared].append(at)
    if not snps:
        raise source.error("has a header but no SNPs")
    states = np.array(rows)
    alleles: dict[int, Alleles] = {}
    for declared, chosen in declaring.items():
        alleles.update(zip(chosen, lookups(declared).alleles_in(states[chosen]), strict=True))
    return genotype_contents(source, states, [alleles[at] for at in range(len(snps))], Axis(samples), snp_axis(snps))


def open_records(source: Source, wanted: Container[str] | None = None) -> tuple[list[str], Iterator[Row]]:
    """The sample names, and a stream of the SNPs' rows: all, or those with a ``wanted`` name."""
    lines = enumerate(source.lines(), 1)
    for first_line, line in lines:  # noqa: B007
        if found := HEADER.match(line):
            break
    else:
        raise source.error("has no HapMap header, which starts 'rs# alleles chrom pos'")
    separator = found[1]
    header = next(read_rows(source, [(first_line, line)], separator))
    samples = header.cells[N_LEADING : header.filled]
    if not samples:
        raise source.error(f"the header names no sample after its first {N_LEADING} columns", f"line {first_line}")

    def chosen_lines() -> Iterator[tuple[int, str]]:
        for number, text in lines:
            if wanted is None or text.partition(separator)[0].strip('" ') in wanted:
                yield number, text
            elif text.strip() and not text.startswith("#"):
                source.drop("records of SNPs outside the panel")

    def records() -> Iterator[Row]:
        for row in read_rows(source, chosen_lines(), separator):
            if not row.filled or row.is_comment or row.cells == header.cells:
                continue
            if not row.filled <= header.filled <= len(row.cells):
                raise source.error(f"{row.filled} fields, but the header has {header.filled}", f"line {row.line}")
            yield Row(row.line, row.cells[: header.filled])

    return samples, records()


def code_record(source: Source, record: Row, samples: list[str]) -> np.ndarray:
    """The states of one SNP's calls."""
    return _states(source, record, samples, LetterStates(declared=record.cells[1]))


def _states(source: Source, record: Row, samples: list[str], lookup: LetterStates) -> np.ndarray:
    return lookup.of(source, record.cells[N_LEADING:], lambda at: f"line {record.line}, sample {shown(samples[at])}")
