"""How a file's values became 0 and 1, so that another file can be read alike.

A coding is plain data, and has only the keys that apply:

- ``threshold``, ``absolute``, ``filled``, ``blank``, ``missing``: the options that the file was read with
- ``presence``: its counts became 1 without a threshold
- ``na_is_zero``: with ``filled``, whether NA was 0 rather than missing
- ``one_hot``: the categories of each column that was spread out, by title
- ``n_unnamed_columns``: how many columns it had before the filters, if it named none
- ``genotypes``: each SNP's alleles, first the one whose homozygote is 0; see ``packed``
- ``follows_a_fit``: it was read by another coding
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np

Coding = Mapping[str, Any]
Alleles = tuple[str, ...]

UNNAMED = "?"  # an allele that the file does not spell
DOSAGES = ("0 COPIES", "2 COPIES")  # in place of the alleles, where the file spells neither
NO_ZERO = -128  # in place of an allele's position, where no call is 0


def depends_on_file(coding: Coding) -> bool:
    """Whether the file's own calls decided what is 0, as they do for genotypes."""
    return "genotypes" in coding


def differently_coded(fitted: Coding, new: Coding, names: Sequence[str]) -> list[str]:
    """Those of the columns ``names`` in which a 1 is known to mean something else in ``new`` than in ``fitted``."""
    if not new.get("follows_a_fit") and _are_cut_otherwise(fitted, new):
        spread = {f"{title}={level}" for title, levels in new.get("one_hot", {}).items() for level in levels}
        return [name for name in names if name not in spread]
    old, own = alleles_by_snp(fitted), alleles_by_snp(new)
    return [name for name in names if old.get(name) and own.get(name) and zero_among(own[name], old[name]) != 0]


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
