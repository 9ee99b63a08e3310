"""Claims, and how a rule's outcome becomes a verdict."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd

from bisslb.study.reporting.table_formats import ABSENT, number

REPRODUCED, NOT_REPRODUCED, NOT_CHECKABLE = "reproduced", "not reproduced", "not checkable"
RIVALS = ("BiBit", "BiBit2", "Bimax", "iBBiG", "GBC")
PAPER_METHODS = ("BiSSLB", *RIVALS)
ENUMERATORS = ("BiBit", "BiBit2", "Bimax")
SLACK = 1e-9  # so that a value exactly on a bound is not decided by floating point

CHOICES = {
    "fit": "BiSSLB's fit. The paper does not say how λ₀ is chosen from the ladder or when to stop, and some of its"
    " formulas need correcting. Our reading (docs/departures.md) may not be what the authors ran."
    " Our default step, ladder and start are not the printed ones, which score far lower on noisy simulations.",
    "members": "The rule that turns BiSSLB's factors into biclusters. The default takes the non-zero loadings, as the"
    " paper does; the other rules change both the scores and K̂.",
    "rivals": "The competitors' code and settings. Unless set to `original` they are our implementations. iBBiG and GBC"
    " draw random numbers, and iBBiG's K̂ depends on whether its weak modules are dropped.",
    "ce": "CE is divided by the multiset union of cells. The supplement divides by the number of biclusters, which"
    " would not keep it below 1.",
}


class NoMeasurement(Exception):
    """The study did not run what a rule needs; the message says what."""


class Outcome(NamedTuple):
    """``obstacle`` says why the measurement, though made, cannot test the paper.

    ``gap`` is how far it is from the paper's, where the rule has a distance: in margins for a number of a table.
    """

    holds: bool
    measurement: str
    obstacle: str = ""
    gap: float = math.nan


class Part:
    """The results of a part of the study. As a rule reads them, it notes which fits, and what is amiss with them."""

    def __init__(self) -> None:
        self._standing: list[str] = []
        self._noticed: list[str] = []
        self._read: set[str] = set()

    def obstacles(self) -> list[str]:
        """Why what has been read since the last call cannot test the paper."""
        noticed, self._noticed = self._noticed, []
        return self._standing + noticed

    def fits_read(self) -> list[str]:
        """The methods read since the last call, each followed by the simulation if it was one."""
        read, self._read = self._read, set()
        return sorted(read)


P = TypeVar("P", bound=Part)


@dataclass(frozen=True)
class Claim(Generic[P]):
    key: str
    text: str
    rule: str
    check: Callable[[P], Outcome]
    depends: str = ""  # keys of CHOICES, or of its chapter's
    impossible: str = ""  # why the paper's own formulas rule it out


def judge(section: str, claims: Iterable[Claim[P]], part: P | None) -> list[dict[str, Any]]:
    findings = []
    for claim in claims:
        holds, measurement, gap, reasons = False, ABSENT, math.nan, ["this part of the study was not run"]
        if part is not None:
            try:
                holds, measurement, obstacle, gap = claim.check(part)
            except NoMeasurement as absence:
                obstacle = str(absence)
            reasons = [reason for reason in (*part.obstacles(), obstacle, claim.impossible) if reason]
        findings.append(
            {
                "section": section,
                "key": claim.key,
                "claim": claim.text,
                "rule": claim.rule,
                "measurement": measurement,
                "verdict": NOT_CHECKABLE if reasons else REPRODUCED if holds else NOT_REPRODUCED,
                "reason": reasons[0] if reasons else "",
                "depends": ", ".join(claim.depends.split()),
                "impossible": claim.impossible,
                "gap": gap,
                "fits_read": part.fits_read() if part else [],
            }
        )
    return findings


def listing(values: pd.Series, digits: int = 3) -> str:
    return ", ".join(f"{name} {number(value, digits)}" for name, value in values.items())
