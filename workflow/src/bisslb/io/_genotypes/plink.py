"""PLINK 1 file sets: the .bed file through bed-reader, with the .bim and .fam files beside it."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from bisslb.errors import MissingDependencyError
from bisslb.io._genotypes.calls import HETEROZYGOUS, NO_CALL, RULE, code_snp, snp_name
from bisslb.io._limits import check_dense
from bisslb.io._result import build_matrix
from bisslb.io._settings import Settings
from bisslb.io._source import Source, open_source
from bisslb.matrix import BinaryMatrix

_SNP_MAJOR = b"\x6c\x1b\x01"
_BED_READER_MISSING = -127


def read(source: Source, settings: Settings) -> BinaryMatrix:
    if not source.head.startswith(_SNP_MAJOR):
        raise source.error("is not a SNP-major PLINK 1 .bed file; rewrite it with 'plink --make-bed'")
    try:
        from bed_reader import open_bed
    except ImportError as error:
        raise MissingDependencyError(
            f"{source.name}: reading PLINK files needs bed-reader; run pip install bed-reader (the extra bisslb[plink])"
        ) from error
    with _companion(source, ".fam") as fam, _companion(source, ".bim") as bim:
        check_dense(source.name, fam.n_lines, bim.n_lines)
        people = [fields[:2] for fields in _records(fam)]
        snps = [(snp_name(fields[1], fields[0], fields[3]), fields[4:]) for fields in _records(bim)]
    values = np.empty((len(people), len(snps)), dtype=np.float32)
    with source.unpacked() as path:
        expected = len(_SNP_MAJOR) + math.ceil(len(people) / 4) * len(snps)
        if path.stat().st_size != expected:
            raise source.error(
                f"has {path.stat().st_size:,} bytes, but the {len(people):,} samples and {len(snps):,} SNPs of its "
                f".fam and .bim files need {expected:,}"
            )
        with open_bed(
            path.absolute(), iid_count=len(people), sid_count=len(snps), count_A1=False, num_threads=1
        ) as bed:
            copies = bed.read(dtype="int8", order="F")
    state_of = np.empty(256, dtype=np.intp)
    state_of[[0, 1, 2, _BED_READER_MISSING]] = 0, HETEROZYGOUS, 1, NO_CALL
    for at, (_, alleles) in enumerate(snps):
        values[:, at] = code_snp(state_of[copies[:, at]], alleles)
    names = [person for _, person in people]
    if len(set(names)) < len(names):
        source.note("Samples are named family_individual, because the individual IDs repeat.")
        names = ["_".join(person) for person in people]
    source.note(RULE)
    return build_matrix(source, values, names, [name for name, _ in snps])


def _companion(source: Source, suffix: str) -> AbstractContextManager[Source]:
    path = source.path.with_suffix("") if source.path.suffix in (".gz", ".bz2", ".xz") else source.path
    plain = path.with_suffix(suffix)
    for candidate in (plain, Path(f"{plain}.gz"), path.with_suffix(suffix.upper())):
        if candidate.is_file():
            return open_source(candidate)
    raise source.error(f"a PLINK .bed file needs {plain.name} beside it")


def _records(source: Source) -> Iterator[list[str]]:
    for number, line in enumerate(source.lines(), 1):
        fields = line.rstrip().split("\t") if line.count("\t") == 5 else line.split()
        if not line.strip() or line.startswith("#"):
            continue
        if len(fields) < 6:
            raise source.error(f"{len(fields)} field(s), expected 6", f"line {number}")
        yield fields[:6]
