"""The states of genotype calls, which the readers of all formats return.

- NN, N, NA, 00, --, ./. and the three-base IUPAC codes (B, D, H, V) are missing. So is a half-missing call, such as AN
  or 0/., which does not count towards the most frequent homozygote either.
- A phased call is the same as an unphased one, and a haploid call is the homozygote of its allele.
- A polyploid call is homozygous only if all its alleles agree. A two-base IUPAC code, such as R, is heterozygous.
- An insertion and a deletion (II, DI, +-) are two alleles, with the deletion first in a tie. In HapMap, - is an allele
  only if the alleles column lists it.

A SNP with no identifier is named chromosome:position.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from bisslb.coding import Alleles
from bisslb.io._contents import Axis, Contents
from bisslb.io._source import Source, shown

HETEROZYGOUS = -1
NO_CALL = -2
RULE = "Rows are samples, columns SNPs: 0 is the most frequent homozygote, 1 any other call; a failed call is missing."
DOSAGE_RULE = (
    "Rows are samples, columns SNPs: 0 is the most frequent homozygote, 1 a heterozygote, 2 another homozygote."
)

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

    def __init__(self, missing: str | None = None) -> None:
        super().__init__({} if missing is None else {missing: NO_CALL})

    def complaint(self, call: str) -> str:
        return "is not a genotype call"

    def of(self, source: Source, calls: Sequence[str], place: Callable[[int], str]) -> np.ndarray:
        """``place`` says where in the file the call at a position stands."""
        try:
            return np.fromiter(map(self.__getitem__, calls), np.int8, len(calls))
        except KeyError as error:
            call = error.args[0]
            raise source.error(f"{shown(call)} {self.complaint(call)}", place(calls.index(call))) from None


class LetterStates(States):
    """For calls such as AG. ``declared`` is a SNP's list of alleles, as in ``A/G``, if known.

    Each kind of heterozygote has a state of its own below NO_CALL, so that its alleles are not lost.
    """

    def __init__(self, missing: str | None = None, declared: str = "") -> None:
        super().__init__(missing)
        self.alleles: list[str] = []
        self._declared = declared
        self._states: dict[Alleles, int] = {}

    def __missing__(self, call: str) -> int:
        found = call_alleles(call, self._declared)
        if found is None:
            raise KeyError(call)
        if not found:
            return self.setdefault(call, NO_CALL)
        self.alleles += [allele for allele in found if allele not in self.alleles]
        state = self.alleles.index(found[0]) if len(found) == 1 else NO_CALL - 1 - len(self._states)
        return self.setdefault(call, self._states.setdefault(found, state))

    def alleles_in(self, states: np.ndarray) -> list[Alleles]:
        """Those of each SNP, from the states of SNPs × samples: the ones that are called, and a declared pair."""
        declared = call_alleles(self._declared, self._declared) or ()
        alleles = list(dict.fromkeys([*self.alleles, *declared]))
        is_present = np.tile([allele in declared for allele in alleles], (len(states), 1)).astype(bool)
        for found, state in self._states.items():
            is_present[:, list(map(alleles.index, found))] |= (states == state).any(axis=1, keepdims=True)
        return present_alleles(alleles, is_present)


def present_alleles(alleles: Sequence[str], is_present: np.ndarray) -> list[Alleles]:
    """For each SNP, a whole file's ``alleles`` with a blank for those that it lacks."""

    @cache
    def spell(marks: bytes) -> Alleles:
        return tuple(allele if mark else "" for allele, mark in zip(alleles, marks, strict=True))

    return [spell(marks.tobytes()) for marks in is_present]


def genotype_contents(
    source: Source, states: np.ndarray, alleles: Sequence[Alleles], samples: Axis, snps: Axis
) -> Contents:
    """From the states of SNPs × samples. A homozygote's state is its position in the SNP's ``alleles``."""
    source.note(RULE)
    return Contents(states.T, samples, replace(snps, alleles=alleles))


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
