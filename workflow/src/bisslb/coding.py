"""How a file's values became those of its matrix, so that another file can be read alike.

A coding is plain data, and has only the keys that apply:

- ``threshold``, ``absolute``, ``filled``, ``blank``, ``missing``: the options that the file was read with
- ``presence``: its counts became 1 without a threshold
- ``na_is_zero``: with ``filled``, whether NA was 0 rather than missing
- ``one_hot``: the categories of each column that was spread out, by title
- ``kinds``: if it kept its values, the names of each kind's columns as one text; see ``kinds_by_column``
- ``categories``: the levels of each categorical column, by name, in the order of their codes
- ``n_unnamed_columns``: how many columns it had before the filters, if it named none
- ``genotypes``: each SNP's alleles, first the one whose homozygote is 0; see ``packed``
- ``follows_a_fit``: it was read by another coding
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np

from bisslb.names import numbered_repeats

Coding = Mapping[str, Any]
Alleles = tuple[str, ...]

UNNAMED = "?"  # an allele that the file does not spell
DOSAGES = ("0 COPIES", "2 COPIES")  # in place of the alleles, where the file spells neither
NO_ZERO = -128  # in place of an allele's position, where no call is 0
_REPEAT = re.compile(r"#\d+$")


def depends_on_file(coding: Coding) -> bool:
    """Whether the file's own calls decided what is 0, as they do for genotypes."""
    return "genotypes" in coding


def is_recoded(coding: Coding) -> bool:
    """Whether genotypes were counted by another allele than a table of the file's own numbers may count."""
    return depends_on_file(coding) and any(tuple(own) not in (DOSAGES, ()) for own in coding["genotypes"]["alleles"])


def differently_coded(fitted: Coding, new: Coding, names: Sequence[str]) -> list[str]:
    """Those of the columns ``names`` in which a 1 is known to mean something else in ``new`` than in ``fitted``."""
    if not new.get("follows_a_fit") and _are_cut_otherwise(fitted, new):
        spread = {at for columns in one_hot_columns(names, new).values() for at in columns}
        return [name for at, name in enumerate(names) if at not in spread]
    old, own = alleles_by_snp(fitted), alleles_by_snp(new)
    return [name for name in names if old.get(name) and own.get(name) and zero_among(own[name], old[name]) != 0]


def one_hot_columns(names: Sequence[str], coding: Coding) -> dict[str, list[int]]:
    """By the title of each variable that was spread out, the positions among ``names`` of its 0/1 columns.

    A row has a 1 in at most one of them. It has none if its category's column was filtered out.
    """
    places = {name: at for at, name in enumerate(names)}
    pairs = [(title, level) for title, levels in coding.get("one_hot", {}).items() for level in levels]
    # A repeated title is numbered here, while the columns' names were numbered as wholes.
    repeated = numbered_repeats([f"{_REPEAT.sub('', title)}={level}" for title, level in pairs])
    columns = defaultdict(list)
    for (title, level), numbered in zip(pairs, repeated, strict=True):
        if (at := places.get(f"{title}={level}", places.get(numbered))) is not None:
            columns[title].append(at)
    return dict(columns)


def packed_kinds(names: Sequence[str], kinds: Sequence[str]) -> dict[str, str]:
    pairs = list(zip(names, kinds, strict=True))
    return {kind: "\0".join(name for name, own in pairs if own == kind) for kind in dict.fromkeys(kinds)}


def kinds_by_column(coding: Coding) -> dict[str, str]:
    """Empty for a file that was read as 0 and 1."""
    return {name: kind for kind, names in coding.get("kinds", {}).items() for name in names.split("\0")}


def threshold_of(coding: Coding) -> float | None:
    return coding.get("threshold", 0.0 if coding.get("presence") else None)


def _are_cut_otherwise(fitted: Coding, new: Coding) -> bool:
    pairs = (threshold_of(fitted), threshold_of(new)), (fitted.get("absolute"), new.get("absolute"))
    return any(None not in pair and pair[0] != pair[1] for pair in pairs)


def packed(names: Sequence[str], alleles: Sequence[Alleles]) -> dict[str, Any]:
    """The names as one text, the distinct lists of alleles, and which of them each SNP has."""
    numbers: dict[Alleles, int] = defaultdict(count().__next__)
    kinds = np.fromiter(map(numbers.__getitem__, alleles), np.int32, len(alleles))
    return {"names": "\0".join(names), "alleles": list(map(list, numbers)), "kinds": kinds}


def alleles_by_snp(coding: Coding) -> dict[str, Alleles]:
    if not depends_on_file(coding):
        return {}
    snps = coding["genotypes"]
    distinct = list(map(tuple, snps["alleles"]))
    return dict(zip(snps["names"].split("\0"), map(distinct.__getitem__, snps["kinds"].tolist()), strict=True))


@lru_cache(maxsize=4096)
def zero_among(alleles: Alleles, fitted: Alleles) -> int | None:
    """Which of a SNP's ``alleles`` is the first of ``fitted``: a position, NO_ZERO, or None if the two do not agree.

    A blank allele is not at this SNP. Unless the fit had more, a SNP has two alleles, so an unnamed one is the other.
    """
    own, old = (set(listed) - {"", UNNAMED} for listed in (alleles, fitted))
    if len(own | old) > max(2, len(old)):
        return None
    zero = fitted[0] if fitted[0] != UNNAMED else min(own - old, default=UNNAMED)
    if zero in alleles:
        return alleles.index(zero)
    if UNNAMED in alleles:
        return alleles.index(UNNAMED) if len(old) <= 2 else None
    return NO_ZERO
