"""The one rule that turns genotype calls into 0, 1 and missing, whatever the format."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from bisslb.io._contents import Axis, Contents
from bisslb.io._source import Source, shown

HETEROZYGOUS = -1
NO_CALL = -2
RULE = "Rows are samples, columns SNPs: 0 is the most frequent homozygote, 1 any other call; a failed call is missing."

RSID = re.compile(r"rs\d+", re.IGNORECASE)
# The titles, in lower case, of columns that describe a SNP.
ABOUT_A_SNP = re.compile(
    r"(snp[ _.]?)?(alleles?|ref[ _./]?alt|(ref|alt|major|minor|a|allele)[ _.]?(allele|[12ab])?|"
    r"chr|chrom|chromosome|pos|position|bp|cm|strand|maf)(?<!^a)"
)

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
_UNCALLED = {"", "NA", "N/A", "NAN", "#N/A", "NULL"}
_UNKNOWN_ALLELES = set("N0.?-X")
_INDELS = {"-": "D", "+": "I"}


class States(dict[str, int]):
    """Looks up the state of a call: HETEROZYGOUS, NO_CALL, or for a homozygote the index of its allele."""

    complaint = "is not a genotype call"

    def __init__(self, missing: str | None = None) -> None:
        super().__init__({} if missing is None else {missing: NO_CALL})

    def of(self, source: Source, calls: Sequence[str], place: Callable[[int], str]) -> np.ndarray:
        """``place`` says where in the file the call at a position stands."""
        try:
            return np.fromiter(map(self.__getitem__, calls), np.int8, len(calls))
        except KeyError as error:
            raise source.error(f"{shown(error.args[0])} {self.complaint}", place(calls.index(error.args[0]))) from None


class LetterStates(States):
    """For calls such as AG. ``declared`` is a SNP's list of alleles, as in ``A/G``, if known."""

    def __init__(self, missing: str | None = None, declared: str = "") -> None:
        super().__init__(missing)
        self.alleles: list[str] = []
        self._declared = declared

    def __missing__(self, call: str) -> int:
        found = call_alleles(call, self._declared)
        if found is None:
            raise KeyError(call)
        if len(found) != 1:
            return self.setdefault(call, HETEROZYGOUS if found else NO_CALL)
        if found[0] not in self.alleles:
            self.alleles.append(found[0])
        return self.setdefault(call, self.alleles.index(found[0]))


def code_snps(states: np.ndarray, alleles: Sequence[Sequence[str] | Sequence[bytes]]) -> np.ndarray:
    """Code the states of SNPs × samples at once, in bytes, with -1 for missing."""
    seen = range(max(states.max(initial=0), 0) + 1)
    counts = np.stack([(states == allele).sum(axis=1, dtype=np.int32) for allele in seen], axis=1)
    zero = counts.argmax(axis=1)
    most = counts.max(axis=1, keepdims=True)
    for at in np.flatnonzero(((counts == most) & (most > 0)).sum(axis=1) > 1).tolist():
        zero[at] = _most_frequent(counts[at].tolist(), alleles[at])
    return (states != zero.astype(states.dtype)[:, np.newaxis]).view(np.int8) - np.int8(2) * (states == NO_CALL)


def genotype_contents(source: Source, codes: np.ndarray, samples: Axis, snps: Axis) -> Contents:
    """Samples × SNPs from the result of ``code_snps``."""
    values = np.empty(codes.shape[::-1], dtype=np.float32)
    for start in range(0, len(codes), 512):  # in strips, which is faster than one transposition
        values[:, start : start + 512] = codes[start : start + 512].T
    if codes.min(initial=0) < 0:
        values[values < 0] = np.nan
    source.note(RULE)
    return Contents(values, samples, snps, is_binary=True)


def _most_frequent(counts: list[int], alleles: Sequence[str] | Sequence[bytes]) -> int:
    return min(range(min(len(counts), len(alleles))), key=lambda index: (-counts[index], alleles[index].upper()))


def code_letters(calls: Sequence[str]) -> np.ndarray:
    """Code one SNP's calls, which must be sound, as 0, 1 and NaN."""
    lookup = LetterStates()
    codes = code_snps(np.array([[lookup[call] for call in calls]], dtype=np.int8), [lookup.alleles])[0]
    return np.where(codes < 0, np.nan, codes).astype(np.float32)


@lru_cache(maxsize=4096)
def call_alleles(call: str, declared: str = "") -> tuple[str, ...] | None:
    """The distinct alleles of a call: none if any is unknown, and None if the text is no call at all."""
    call = call.strip().upper()
    if call in _UNCALLED:
        return ()
    listed = set(declared.upper().split("/")) - {"N", "0", ".", "?"} if "/" in declared else set()
    if call == "0" and "-" in listed:  # TASSEL's letter for an insertion/deletion heterozygote
        call = "+-"
    if len(call) == 1 and call not in listed:
        call = "N" if call in "BDHV" else _IUPAC.get(call, call)
    letters = set(call[::2] if re.fullmatch(r".[/| :].", call) else call)
    if len(call) > 3 or (len(call) == 3 and call[1] not in "/| :"):
        return None
    if not letters <= set("ACGTID+") | _UNKNOWN_ALLELES | listed:
        return None
    if letters & (_UNKNOWN_ALLELES - listed):
        return ()
    return tuple(sorted({_INDELS.get(letter, letter) for letter in letters}))


def snp_axis(snps: Sequence[Sequence[str]]) -> Axis:
    """From each SNP's identifier, chromosome and position."""
    names = [f"{chromosome}:{position}" if name in ("", ".") else name for name, chromosome, position in snps]
    return Axis(names, {"chromosome": [snp[1] for snp in snps], "position": [snp[2] for snp in snps]})
