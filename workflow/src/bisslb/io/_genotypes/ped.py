"""PLINK's text files: .ped with a sample on each line, beside its .map, and .tped with a SNP, beside its .tfam."""

import re
from collections import defaultdict
from itertools import count

import numpy as np

from bisslb.io._companions import companions
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.calls import HETEROZYGOUS, NO_CALL, genotype_contents, present_alleles, snp_axis
from bisslb.io._genotypes.dosages import sample_names
from bisslb.io._genotypes.plink import fields_of
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source, open_source

_UNKNOWN = ("0", "N", ".", "?")
_CALLS = r"(?:[ACGTDIN0]\s?[ACGTDIN0](?:\s+|$))+[ACGTDIN0]?\s*"
_PED = re.compile(rf"\s*(?:\S+\s+){{4}}(?:[012]|-9|NA)\s+(?:-?[\d.]+|NA)\s+({_CALLS})")
_TPED = re.compile(rf"\s*(?:chr)?(?:\d+|X|Y|XY|MT?)\s+\S+\s+[\d.]+\s+\d+\s+({_CALLS})")


def recognises(source: Source) -> bool:
    lines = _sample(source)
    if source.suffix in (".ped", ".tped"):
        return bool(lines) and all(len(line.split()) > 5 for line in lines)
    return _all_match(_PED, lines) or _all_match(_TPED, lines)


def read(source: Source, settings: Settings) -> Contents:
    is_turned = source.suffix == ".tped" or (source.suffix != ".ped" and _is_tped(_sample(source)))
    leading, codes, alleles = _read_lines(source, 4 if is_turned else 6)
    first, second = (codes[:, side::2] if is_turned else codes[:, side::2].T for side in (0, 1))
    states = np.where(first == second, first, HETEROZYGOUS)
    unknown = [at for at, allele in enumerate(alleles) if allele in _UNKNOWN]
    states[np.isin(first, unknown) | np.isin(second, unknown)] = NO_CALL
    is_present = np.zeros((len(states), len(alleles)), dtype=bool)
    for side in first, second:
        is_present[np.arange(len(states))[:, np.newaxis], side] = True
    is_present[:, unknown] = False

    described = None
    if path := next(iter(companions(source.path, ".tped" if is_turned else ".ped").values()), None):
        with open_source(path) as beside:
            described = list(fields_of(beside, 2 if is_turned else 3))
    else:
        source.note(f"There is no {'.tfam' if is_turned else '.map'} file beside this one to take names from.")
    people, snps = (described, leading) if is_turned else (leading, described)
    samples = sample_names(source, people) if people else None
    columns = snp_axis([(fields[1], fields[0], fields[:4][-1]) for fields in snps]) if snps else Axis()
    return genotype_contents(source, states, present_alleles(alleles, is_present), Axis(samples), columns)


def _sample(source: Source) -> list[str]:
    return [line[:400] for line in source.first_lines if not line.startswith("#")]


def _all_match(pattern: re.Pattern[str], lines: list[str]) -> bool:
    found = list(map(pattern.fullmatch, lines))
    return bool(found) and all(found) and any(re.search("[ACGT]", match[1]) for match in found if match)


def _is_tped(lines: list[str]) -> bool:
    """A .ped line with numbered parents can pass for one of a .tped, whose positions differ from line to line."""
    if not _all_match(_TPED, lines):
        return False
    return not _all_match(_PED, lines) or len({line.split()[3] for line in lines}) == len(lines) > 1


def _read_lines(source: Source, n_leading: int) -> tuple[list[list[str]], np.ndarray, list[str]]:
    """Each line's leading fields and its alleles, as positions in the list of all alleles."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    leading: list[list[str]] = []
    rows: list[np.ndarray] = []
    is_compound = None
    for number, line in source.records():
        fields = line.split()
        alleles = fields[n_leading:]
        if is_compound is None:  # AG in place of A G
            is_compound = all(re.fullmatch("[A-Z0]{2}", call) for call in alleles)
        alleles = list("".join(alleles)) if is_compound else alleles
        if not alleles or len(alleles) % 2 or (rows and len(alleles) != len(rows[0])):
            expected = f"{len(rows[0])} alleles" if rows else "two alleles for each call"
            raise source.error(
                f"expected {n_leading} fields and {expected}, got {len(fields)} fields", f"line {number}"
            )
        check_dense(source.name, source.n_lines, len(alleles) // 2)
        row = np.fromiter(map(numbers.__getitem__, alleles), np.int32, len(alleles))
        rows.append(row.astype(np.int8) if len(numbers) < 128 else row)
        leading.append(fields[:n_leading])
    if not rows:
        raise source.error("holds no data")
    return leading, np.array(rows), list(numbers)
