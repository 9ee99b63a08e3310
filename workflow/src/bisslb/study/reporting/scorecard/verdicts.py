"""Claims, and how a rule's outcome becomes a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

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
    " Our default step, ladder and start are not the printed ones, which score far lower on noisy simulations. On the"
    " interactions, λ₀ = 1 comes much closer to Table 2 than the rung that BIC picks. docs/benchmarks.md has both.",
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
    """``obstacle`` says why the measurement, though made, cannot test the paper."""

    holds: bool
    measurement: str
    obstacle: str = ""


class Part(Protocol):
    def obstacles(self) -> list[str]:
        """Why what has been read of this part since the last call cannot test the paper."""


P = TypeVar("P", bound=Part)


@dataclass(frozen=True)
class Claim(Generic[P]):
    key: str
    text: str
    rule: str
    check: Callable[[P], Outcome]
    depends: str = ""  # keys of CHOICES, or of its chapter's


def judge(section: str, claims: Iterable[Claim[P]], part: P | None) -> list[dict[str, str]]:
    findings = []
    for claim in claims:
        holds, measurement, reasons = False, ABSENT, ["this part of the study was not run"]
        if part is not None:
            try:
                holds, measurement, obstacle = claim.check(part)
            except NoMeasurement as absence:
                obstacle = str(absence)
            reasons = [reason for reason in (*part.obstacles(), obstacle) if reason]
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
            }
        )
    return findings


def listing(values: pd.Series, digits: int = 3) -> str:
    return ", ".join(f"{name} {number(value, digits)}" for name, value in values.items())
