"""VCF files. Only the alleles and GT are parsed, so a flaw in any other field or in the header does no harm.

Records without GT are dropped. Those that failed a FILTER are kept, with a note.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

import numpy as np

from bisslb.coding import Alleles
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.calls import HETEROZYGOUS, NO_CALL, genotype_contents, snp_axis
from bisslb.io._limits import check_dense
from bisslb.io._settings import Settings
from bisslb.io._source import Source, shown

_N_FIXED = 9
_BLOCK_BYTES = 1 << 20  # the arrays of a block stay in the processor's cache
_CALL = re.compile(r"[/|]?(?:\d{1,4}|\.)(?:[/|](?:\d{1,4}|\.))*", re.ASCII)
_TAB, _COLON, _SLASH, _BAR, _DOT, _ZERO = b"\t:/|.0"


def recognises(source: Source) -> bool:
    return source.opens_with(
        lambda line: line.lstrip('" ').lower().startswith(("##fileformat=vcf", "#chrom\tpos\tid\tref"))
    )


def read(source: Source, settings: Settings) -> Contents:
    blocks = (block.split(b"\n")[:-1] for block in source.blocks(_BLOCK_BYTES))
    samples, number, rest = _read_header(source, blocks)
    snps: list[tuple[str, ...]] = []
    states = []
    alleles: list[Alleles] = []
    n_filtered = 0

    @lru_cache(maxsize=4096)
    def listed(ref: bytes, alt: bytes) -> Alleles:
        return tuple(map(source.decode, [ref, *(alt.split(b",") if alt != b"." else ())]))

    for lines in chain([rest], blocks):
        records = []
        for line in lines:
            number += 1
            fields = line.split(b"\t", _N_FIXED)
            if len(fields) <= _N_FIXED or b" " in line or b'"' in line or line.endswith((b"\t", b"\r")):
                fields = b"\t".join(_fields(line)).split(b"\t", _N_FIXED)
            if not fields[0] or fields[0].startswith(b"#"):
                continue
            if len(fields) <= _N_FIXED:
                raise _wrong_width(source, number, len(fields), len(samples))
            if fields[8] == b"GT" or b"GT" in fields[8].split(b":"):
                records.append((number, fields))
            else:
                source.drop("records without genotypes (GT)")
        if records:
            check_dense(source.name, len(samples), len(snps) + len(records))
            alleles += [listed(fields[3], fields[4]) for _, fields in records]
            states.append(_states(source, records, alleles[len(snps) :], len(samples)))
            snps += [tuple(source.decode(fields[at]) for at in (2, 0, 1)) for _, fields in records]
            n_filtered += sum(fields[6] not in (b"PASS", b".") for _, fields in records)
    if not snps:
        raise source.error("has no records with genotypes (GT)")
    if n_filtered:
        source.note(f"{n_filtered:,} record(s) that failed a FILTER were kept.")
    return genotype_contents(source, np.concatenate(states), alleles, Axis(samples), snp_axis(snps))


def _fields(line: bytes) -> list[bytes]:
    """As a spreadsheet or an editor may have left them."""
    line = line.strip()
    fields = line.split(b"\t") if b"\t" in line else line.split()
    return [field.strip(b'" ') for field in fields] if b" " in line or b'"' in line else fields


def _read_header(source: Source, blocks: Iterator[list[bytes]]) -> tuple[list[str], int, list[bytes]]:
    """The samples, the number of the header's last line, and the lines after it in its block."""
    number = 0
    for lines in blocks:
        for at, line in enumerate(lines):
            number += 1
            if line.lstrip(b'" ')[:6].upper() == b"#CHROM":
                if samples := _fields(line)[_N_FIXED:]:
                    return list(map(source.decode, samples)), number, lines[at + 1 :]
                raise source.error("names no samples, so there are no genotypes to read", f"line {number}")
    raise source.error("has no #CHROM line, which a VCF header must end with")


def _wrong_width(source: Source, line: int, n_fields: int, n_samples: int) -> Exception:
    return source.error(f"{n_fields} fields, but the header has {_N_FIXED + n_samples}", f"line {line}")


def _states(
    source: Source, records: list[tuple[int, list[bytes]]], alleles: list[Alleles], n_samples: int
) -> np.ndarray:
    states, is_plain, highest = _plain_states(*_call_starts(source, records, n_samples))
    is_plain &= [fields[8][:3] in (b"GT", b"GT:") for _, fields in records]
    is_plain &= highest < np.fromiter(map(len, alleles), np.intp, len(alleles))
    if not is_plain.all():
        states = states.astype(np.int16 if max(map(len, alleles)) > 127 else np.int8)
        for at in np.flatnonzero(~is_plain):
            states[at] = _any_states(source, *records[at], len(alleles[at]))
    return states


def _call_starts(source: Source, records: list[tuple[int, list[bytes]]], n_samples: int) -> list[np.ndarray]:
    """The first, second, third and fourth byte of every sample's field, each as SNPs × samples."""
    tails = [fields[_N_FIXED] for _, fields in records]
    text = np.frombuffer(b"\t".join([*tails, b"\t\t\t"]), dtype=np.uint8)
    shape = len(records), n_samples
    if set(map(len, tails)) == {4 * n_samples - 1} and np.count_nonzero(text == _TAB) == shape[0] * shape[1] + 3:
        words = text[:-3].view("<u4")
        if ((words >> 24) == _TAB).all():  # every field is like 0/1
            return [(words >> shift).astype(np.uint8).reshape(shape) for shift in (0, 8, 16, 24)]
    ends = np.flatnonzero(text[:-3] == _TAB)
    n_fields = np.diff(np.searchsorted(ends, np.cumsum([0, *(len(tail) + 1 for tail in tails)])))
    for at in np.flatnonzero(n_fields != n_samples):
        raise _wrong_width(source, records[at][0], _N_FIXED + n_fields[at], n_samples)
    starts = np.concatenate([[0], ends[:-1] + 1])
    return [text[offset:].take(starts).reshape(shape) for offset in range(4)]


def _plain_states(first: np.ndarray, mark: np.ndarray, second: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, ...]:
    """The states of calls like 0/1, 1|1, ./. and 0; and for each SNP, whether all are such and its highest allele."""
    is_haploid = (mark == _TAB) | (mark == _COLON)
    is_plain = is_haploid | (((mark == _SLASH) | (mark == _BAR)) & ((end == _TAB) | (end == _COLON)))
    if is_haploid.any():
        second = np.where(is_haploid, first, second)
    a, b = first - np.uint8(_ZERO), second - np.uint8(_ZERO)
    is_plain &= ((a < 10) | (first == _DOT)) & ((b < 10) | (second == _DOT))
    # Arithmetic on bytes is several times faster than assigning through masks.
    states = a.view(np.int8) * (a == b) + np.int8(HETEROZYGOUS) * (a != b)
    is_unknown = (first == _DOT) | (second == _DOT)
    states = states * ~is_unknown + np.int8(NO_CALL) * is_unknown
    return states, is_plain.all(axis=1), (np.maximum(a * (a < 10), b * (b < 10))).max(axis=1)


def _any_states(source: Source, line: int, fields: list[bytes], n_alleles: int) -> list[int]:
    """The slow way, for any ploidy and any number of alleles, which can name a mistake."""
    at = fields[8].split(b":").index(b"GT")
    calls = [(field + b":." * at).split(b":", at + 1)[at] for field in fields[_N_FIXED].split(b"\t")]
    states = {}
    for call in set(calls):
        if (found := _alleles_of(call)) is None:
            cause = f"the call {shown(source.decode(call))} is not of the form 0/1, 0|1, 1 or ./."
            raise source.error(cause, f"line {line}")
        if max(found) >= n_alleles:
            raise source.error(f"a call names allele {max(found)}, but ALT lists {n_alleles - 1}", f"line {line}")
        states[call] = NO_CALL if NO_CALL in found else HETEROZYGOUS if len(found) > 1 else max(found)
    return list(map(states.__getitem__, calls))


@lru_cache(maxsize=4096)
def _alleles_of(call: bytes) -> frozenset[int] | None:
    text = call.decode("latin-1")
    if not _CALL.fullmatch(text):
        return None
    return frozenset(NO_CALL if allele == "." else int(allele) for allele in re.findall(r"\d+|\.", text))
