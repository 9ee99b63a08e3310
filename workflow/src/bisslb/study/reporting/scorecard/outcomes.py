"""Sort the paper's results by whether some reading of it reproduces them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import pandas as pd

from bisslb.study.plan.reading_entries import OURS
from bisslb.study.reporting.scorecard.verdicts import NOT_CHECKABLE, NOT_REPRODUCED, REPRODUCED

AS_READ, UNDER_A_READING, UNDER_NONE = "as we read it", "under a named reading", "under none tried"
IMPOSSIBLE = "impossible"
OUTCOMES = (AS_READ, UNDER_A_READING, UNDER_NONE, IMPOSSIBLE, NOT_CHECKABLE)
_COLUMNS = {"claim": str, "reading": str, "verdict": str, "affected": bool, "measurement": str, "gap": float}


def read_readings(path: str | PathLike[str]) -> pd.DataFrame:
    """A reading may be called 1 or null."""
    return pd.read_csv(path, sep="\t", dtype=_COLUMNS, keep_default_na=False, na_values={"gap": [""]})


@dataclass(frozen=True)
class Readings:
    """``rows`` are those of readings.tsv, and ``entries`` the config's."""

    rows: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS))
    entries: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    replicates: int = 0

    def tried(self, *claims: str) -> pd.DataFrame:
        """The rows in which a reading bears on a claim and could be judged: on any claim, or on those named."""
        rows = self.rows[self.rows["affected"] & (self.rows["verdict"] != NOT_CHECKABLE)]
        return rows[rows["claim"].isin(claims)] if claims else rows

    def reproducing(self, *claims: str) -> list[str]:
        """The readings that bear on any of ``claims``, and under which all of them are reproduced."""
        rows = self.rows[self.rows["claim"].isin(claims) & self.rows["reading"].isin(self.tried(*claims)["reading"])]
        holds = (rows["verdict"] == REPRODUCED).groupby(rows["reading"], sort=False).all()
        return list(holds.index[holds])

    def nearest(self, *claims: str) -> pd.DataFrame:
        """The rows of the reading whose worst miss of ``claims`` is least; none if their rules measure no distance."""
        rows = self.tried(*claims)
        worst = rows.groupby("reading", sort=False)["gap"].max().dropna()
        return rows[rows["reading"] == worst.idxmin()] if len(worst) else rows[:0]

    def is_borderline(self, claim: str) -> bool:
        """Whether the study's own reading reproduces it on the readings' fewer replicates."""
        rows = self.rows
        return bool(((rows["claim"] == claim) & (rows["reading"] == OURS) & (rows["verdict"] == REPRODUCED)).any())

    def balance(self, findings: pd.DataFrame) -> pd.DataFrame:
        """For each reading, the results that it ``affects``, ``gains`` and ``loses``, and the ``total`` reproduced."""
        rows, main = self.tried(), findings.set_index("key")["verdict"]
        before, after = rows["claim"].map(main), rows["verdict"]
        counts = pd.DataFrame(
            {
                "affects": before.notna(),
                "gains": (before == NOT_REPRODUCED) & (after == REPRODUCED),
                "loses": (before == REPRODUCED) & (after == NOT_REPRODUCED),
            }
        )
        counts = counts.groupby(rows["reading"]).sum().reindex(list(self.entries), fill_value=0)
        return counts.assign(total=(main == REPRODUCED).sum() + counts["gains"] - counts["loses"])


def with_outcomes(findings: pd.DataFrame, readings: Readings) -> pd.DataFrame:
    """Adds each result's ``outcome`` and, if we miss it, ``n_tried`` and the ``readings`` that reproduce it."""
    rows = []
    for key, verdict, impossible in zip(findings["key"], findings["verdict"], findings["impossible"], strict=True):
        missed = verdict == NOT_REPRODUCED
        names = readings.reproducing(key) if missed else []
        outcome = {REPRODUCED: AS_READ, NOT_REPRODUCED: UNDER_A_READING if names else UNDER_NONE}.get(verdict, verdict)
        rows.append((IMPOSSIBLE if impossible else outcome, len(readings.tried(key)) * missed, names))
    return findings.join(pd.DataFrame(rows, columns=["outcome", "n_tried", "readings"], index=findings.index))


def some(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
