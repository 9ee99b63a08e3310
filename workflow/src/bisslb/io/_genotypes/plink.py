"""PLINK 1 file sets: the .bed file through bed-reader, with the .bim and .fam files beside it.

Samples are named by their individual ID, or as family_individual if those repeat.
"""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from bisslb.io._companions import companions, plain_name
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.calls import HETEROZYGOUS, NO_CALL, genotype_contents, snp_axis
from bisslb.io._genotypes.dosages import sample_names
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source, open_source

_SNP_MAJOR = b"\x6c\x1b\x01"
_BED_READER_MISSING = -127


def read(source: Source, settings: Settings) -> Contents:
    if not source.head.startswith(_SNP_MAJOR):
        raise source.error("is not a SNP-major PLINK 1 .bed file; rewrite it with 'plink --make-bed'")
    open_bed = source.library("bed_reader", "bed-reader", "plink").open_bed
    with _companion(source, "samples", ".fam") as fam, _companion(source, "snps", ".bim") as bim:
        check_dense(source.name, fam.n_lines, bim.n_lines)
        people, snps = list(fields_of(fam, 6)), list(fields_of(bim, 6))
    size, expected = source.unpacked.stat().st_size, len(_SNP_MAJOR) + math.ceil(len(people) / 4) * len(snps)
    if size != expected:
        raise source.error(
            f"has {size:,} bytes, but the {len(people):,} samples and {len(snps):,} SNPs of its "
            f".fam and .bim files need {expected:,}"
        )
    path = source.unpacked.absolute()
    with open_bed(path, iid_count=len(people), sid_count=len(snps), count_A1=False, num_threads=1) as bed:
        copies = bed.read(dtype="int8", order="F")
    state_of = np.empty(256, dtype=np.int8)
    state_of[[0, 1, 2, _BED_READER_MISSING]] = 0, HETEROZYGOUS, 1, NO_CALL
    alleles = [(fields[4], fields[5]) for fields in snps]
    columns = snp_axis([(fields[1], fields[0], fields[3]) for fields in snps])
    return genotype_contents(source, state_of[copies.T], alleles, Axis(sample_names(source, people)), columns)


def fields_of(source: Source, n_needed: int) -> Iterator[list[str]]:
    """The lines of a file that describes the samples or the SNPs."""
    for number, line in source.records():
        fields = line.split("\t") if line.count("\t") == 5 else line.split()
        if len(fields) < n_needed:
            raise source.error(f"{len(fields)} field(s), expected {n_needed}", f"line {number}")
        yield fields


def _companion(source: Source, role: str, suffix: str) -> AbstractContextManager[Source]:
    if path := companions(source.path, ".bed").get(role):
        return open_source(path)
    raise source.error(f"a PLINK .bed file needs {Path(plain_name(source.path)).stem}{suffix} beside it")
