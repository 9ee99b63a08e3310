"""The one rule that turns the states of calls into numbers: which homozygote of each SNP is 0.

The most frequent homozygote is 0, and in a tie that of the alphabetically first allele. The reference allele plays no
part, so one set of genotypes gives one matrix in every format, provided that the files use the same strand. No SNP is
filtered: one without a homozygote is all 1, and one without a call is all missing. As dosages, the numbers of a file
that names no alleles are kept as they are.

A new file follows a fitted one's zeros. SNPs are matched by name and calls by allele, so the format and the order of
REF and ALT may differ:

- A file may show only one of the two alleles. The allele that a .raw file leaves unnamed is taken to be the SNP's other
  one.
- If neither file names alleles, or both number them 1 and 2, they must count the same allele, which cannot be checked.
- A SNP is missing if only one file names its alleles, or if it has another strand or a third allele. A warning names
  such SNPs. If they are all such, or if no SNP's name is in the fit, the file is refused.
- A SNP that had no call in the fit is coded by its own calls. One that had only heterozygotes takes its alphabetically
  first allele as 0.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from bisslb.coding import DOSAGES, NO_ZERO, UNNAMED, Alleles, Coding, alleles_by_snp, depends_on_file, zero_among
from bisslb.io._columns import some
from bisslb.io._contents import Axis, Contents
from bisslb.io._genotypes.calls import DOSAGE_RULE, NO_CALL, RULE, LetterStates
from bisslb.io._source import Source, shown

_STRIP = 512  # SNPs at a time, which stay in the processor's cache
_KEPT_RULE = "Rows are samples, columns SNPs, and the dosages are the file's own."
_PLACEHOLDERS = {"0": UNNAMED, ".": UNNAMED, "<NON_REF>": "", "<*>": ""}


def coded_genotypes(source: Source, contents: Contents, fitted: Coding, as_dosages: bool = False) -> Contents:
    """From states to 0 and 1, or to dosages. Each SNP's alleles then start with the one that is 0, if it has calls."""
    states, snps = contents.cells.T, contents.columns
    assert snps.alleles is not None
    zeros = _commonest_homozygotes(states, snps.alleles)
    is_unnamed = as_dosages and all(_spelled(listed) == DOSAGES for listed in set(snps.alleles))
    if is_unnamed:  # the file's own numbers stay, as no name could say which allele is counted
        zeros[:] = 0
    alleles = list(map(cache(_zero_first), snps.alleles, zeros.tolist()))
    for at in np.flatnonzero((states == NO_CALL).all(axis=1)).tolist():
        alleles[at] = ()
    unmatched = _follow(source, snps, alleles_by_snp(fitted), zeros, alleles) if depends_on_file(fitted) else []
    values = _values(states, zeros, as_dosages)
    if as_dosages:
        source.notes[source.notes.index(RULE)] = _KEPT_RULE if is_unnamed else DOSAGE_RULE
        if not is_unnamed:
            snps = replace(snps, details={**snps.details, "counted_allele": ["/".join(own[1:]) for own in alleles]})
    for at in unmatched:
        values[:, at], alleles[at] = np.nan, ()
    return replace(contents, cells=values, columns=replace(snps, alleles=alleles), is_binary=not as_dosages)


def _follow(
    source: Source, snps: Axis, known: Mapping[str, Alleles], zeros: np.ndarray, alleles: list[Alleles]
) -> list[int]:
    """Put the ``known`` codings into ``zeros`` and ``alleles``, and return the SNPs whose alleles do not allow it."""
    names, listed, spelled = snps.names or (), snps.alleles or (), cache(_spelled)
    if known.keys().isdisjoint(names):
        raise source.error(
            f"none of its SNPs, such as {shown(names[0])}, is among the fitted ones, such as {shown(next(iter(known)))}"
        )
    shared = [at for at, name in enumerate(names) if known.get(name) and alleles[at]]  # called in both files
    unmatched = []
    for at in shared:
        old = known[names[at]]
        if (zero := zero_among(spelled(listed[at]), old)) is None:
            unmatched.append(at)
        else:
            zeros[at], alleles[at] = zero, old
    if unmatched:
        name = names[unmatched[0]]
        example = f"{shown(name)} has {_told(alleles[unmatched[0]])} here and had {_told(known[name])}"
        if unmatched == shared:
            raise source.error(f"no SNP has the alleles that it had in the fitted file: {example}")
        source.doubt(
            f"{len(unmatched):,} of {len(shared):,} SNPs count as missing, because their alleles are not those of the "
            f"fitted file ({example}): {some([shown(names[at]) for at in unmatched])}"
        )
    source.note(f"For {len(shared) - len(unmatched):,} SNPs, 0 is the homozygote that was 0 in the fitted file.")
    return unmatched


def code_letters(calls: Sequence[str]) -> np.ndarray:
    """Code one SNP's calls, which must be sound, as 0, 1 and NaN."""
    lookup = LetterStates()
    states = np.array([[lookup[call] for call in calls]], dtype=np.int8)
    return _values(states, _commonest_homozygotes(states, [lookup.alleles]))[:, 0]


def _commonest_homozygotes(states: np.ndarray, alleles: Sequence[Sequence[str]]) -> np.ndarray:
    zeros = np.empty(len(states), dtype=states.dtype)
    for start in range(0, len(states), _STRIP):
        strip = states[start : start + _STRIP]
        seen = range(strip.max(initial=0) + 1)
        counts = np.stack([(strip == allele).sum(axis=1, dtype=np.int32) for allele in seen], axis=1)
        most = counts.max(axis=1)
        zeros[start : start + _STRIP] = np.where(most > 0, counts.argmax(axis=1), NO_ZERO)
        is_top = (counts == most[:, np.newaxis]) & (counts > 0)
        for at in np.flatnonzero(is_top.sum(axis=1) > 1).tolist():
            zeros[start + at] = _first_by_alphabet(alleles[start + at], is_top[at].nonzero()[0].tolist())
    return zeros


def _first_by_alphabet(alleles: Sequence[str], among: Sequence[int]) -> int:
    return min(among, key=lambda at: alleles[at].upper().removesuffix(UNNAMED))


def _values(states: np.ndarray, zeros: np.ndarray, as_dosages: bool = False) -> np.ndarray:
    """Samples × SNPs from the states of SNPs × samples."""
    values = np.empty(states.shape[::-1], dtype=np.float32)
    for start in range(0, len(states), _STRIP):
        strip, part = states[start : start + _STRIP], values[:, start : start + _STRIP]
        is_other = strip != zeros[start : start + _STRIP, np.newaxis]
        part[:] = (is_other.view(np.int8) + (is_other & (strip >= 0)) if as_dosages else is_other).T
        if (is_missing := strip == NO_CALL).any():
            part[is_missing.T] = np.nan
    return values


def _spelled(alleles: Alleles) -> Alleles:
    """In the one spelling by which files are compared."""
    spelled = tuple(UNNAMED if text.endswith(UNNAMED) else _PLACEHOLDERS.get(text, text.upper()) for text in alleles)
    return DOSAGES if spelled == (UNNAMED, UNNAMED) else spelled


def _zero_first(alleles: Alleles, zero: int) -> Alleles:
    spelled = _spelled(alleles)
    present = [at for at, allele in enumerate(spelled) if allele]
    if not present:
        return ()
    if zero == NO_ZERO:  # the homozygotes tie at none
        zero = _first_by_alphabet(alleles, present)
    return spelled[zero] or UNNAMED, *sorted(spelled[at] for at in present if at != zero)


def _told(alleles: Alleles) -> str:
    return "dosages without alleles" if set(alleles) == set(DOSAGES) else shown("/".join(sorted(alleles)))
