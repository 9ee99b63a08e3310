"""Mutational spectra: the names of the 96 channels of single-base substitutions, and how alike two spectra are."""

import re
from collections.abc import Iterable
from itertools import product

import numpy as np

SUBSTITUTIONS = ("C>A", "C>G", "C>T", "T>A", "T>C", "T>G")
CHANNELS = tuple(f"{before}[{change}]{after}" for change, before, after in product(SUBSTITUTIONS, "ACGT", "ACGT"))
_SPELLINGS = [
    re.compile(spelling.format(base="[ACGT]"))
    for spelling in (
        r"(?P<before>{base})\[(?P<old>[CT])>(?P<new>{base})\](?P<after>{base})",  # A[C>T]G
        r"(?P<old>[CT])>(?P<new>{base})[ :_](?P<before>{base})(?P=old)(?P<after>{base})",  # C>T ACG
        r"(?P<before>{base})(?P<old>[CT])(?P<after>{base})(?P<new>{base})",  # ACGT
    )
]


def channel_name(text: str) -> str | None:
    """``A[C>T]G`` for that, for ``C>T ACG`` and for ICAMS's ``ACGT``; None for what names no channel."""
    for spelling in _SPELLINGS:
        if (parts := spelling.fullmatch(text.strip())) and parts["old"] != parts["new"]:
            return "{before}[{old}>{new}]{after}".format(**parts.groupdict())
    return None


def respelled(names: Iterable[str]) -> list[str]:
    """With those that name a channel in the one spelling, and the others as they are."""
    return [channel_name(str(name)) or name for name in names]


def cosines(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Between each row of ``first`` and each of ``second``; 0 for a row of zeros."""
    lengths = np.outer(np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1))
    return np.minimum(first @ second.T / np.where(lengths > 0, lengths, 1), 1)


def found_again(signatures: np.ndarray, others: np.ndarray, cosine: float) -> np.ndarray:
    """Which ``signatures`` have a partner of their own among ``others``, when the most pairs reach ``cosine``."""
    from scipy.optimize import linear_sum_assignment  # here, because every reader of files loads this module

    similarity = cosines(signatures, others)
    is_close = similarity >= cosine
    # The cosines only break ties: all of them together are worth less than one more pair.
    own, partners = linear_sum_assignment(is_close * (len(signatures) + similarity), maximize=True)
    return np.isin(np.arange(len(signatures)), own[is_close[own, partners]])
