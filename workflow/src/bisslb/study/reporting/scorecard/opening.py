"""The ten lines with which the scorecard opens."""

from collections.abc import Mapping, Sequence

import pandas as pd

from bisslb.markdown import markdown_text
from bisslb.study.reporting.scorecard.outcomes import (
    AS_READ,
    IMPOSSIBLE,
    UNDER_A_READING,
    UNDER_NONE,
    Readings,
    some,
)
from bisslb.study.reporting.scorecard.verdicts import NOT_CHECKABLE, NOT_REPRODUCED, REPRODUCED

_Line = tuple[str, str]  # what is set in bold, and the rest


def opening(findings: pd.DataFrame, readings: Readings, headlines: Mapping[str, Sequence[str]]) -> str:
    """``findings`` have their outcomes. ``headlines`` are the main results, each with its claims' keys."""
    lines = [
        *_counts(findings, readings),
        _single_reading(findings, readings),
        _own_settings(findings, readings),
        *(_headline(text, findings[findings["key"].isin(keys)], readings) for text, keys in headlines.items()),
        (
            "A match does not show what the authors did.",
            "Among many readings some match by chance, and some were chosen with the paper's numbers in view. No table"
            " or figure of the study switches to a reading because it matches.",
        ),
    ]
    return "\n".join(f"{n}. **{markdown_text(lead)}** {markdown_text(rest)}" for n, (lead, rest) in enumerate(lines, 1))


def _counts(findings: pd.DataFrame, readings: Readings) -> list[_Line]:
    def having(outcome: str) -> pd.DataFrame:
        return findings[findings["outcome"] == outcome]

    def where(outcome: str) -> str:
        counts = having(outcome).groupby("section", sort=False).size()
        places = ", ".join(f"{count} in {str(section).split(':')[0]}" for section, count in counts.items())
        return f"They are {places}." if places else ""

    impossible, untested = (list(having(outcome)["key"]) for outcome in (IMPOSSIBLE, NOT_CHECKABLE))
    return [
        (f"{len(having(AS_READ))} of the paper's {len(findings)} results reproduce as we read it.", where(AS_READ)),
        (
            f"{len(having(UNDER_A_READING))} more reproduce under one or more of {len(readings.entries)} readings.",
            where(UNDER_A_READING),
        ),
        (f"{len(having(UNDER_NONE))} reproduce under none that was tried.", where(UNDER_NONE)),
        (
            f"{len(impossible)} are impossible by the paper's own formulas",
            f"({some(impossible, 4)}), and {len(untested)} cannot be checked"
            + f" ({some(untested)})" * bool(untested)
            + ".",
        ),
    ]


def _single_reading(findings: pd.DataFrame, readings: Readings) -> _Line:
    balance, missed = readings.balance(findings), (findings["verdict"] == NOT_REPRODUCED).sum()
    if not balance["affects"].any():
        return "No other reading was judged.", "That takes the part readings, with the paper's design and real data."
    name = balance["total"].idxmax()
    best = balance.loc[name]
    fits = best["gains"] - best["loses"] > missed / 2
    return (
        f"{'One' if fits else 'No single'} reading accounts for most of the {missed} results that we miss.",
        f"The best, {name}, gains {best['gains']} and loses {best['loses']}, which makes {best['total']} of the"
        f" {(findings['verdict'] != NOT_CHECKABLE).sum()} that can be checked.",
    )


def _own_settings(findings: pd.DataFrame, readings: Readings) -> _Line:
    balance = readings.balance(findings)
    named = [name for name, entry in readings.entries.items() if entry.get("authors") and balance.loc[name, "affects"]]
    if not named:
        return "The authors' own settings were not judged.", "Our step, ladder and start are not theirs."
    totals, ours = balance.loc[named, "total"], (findings["verdict"] == REPRODUCED).sum()
    return (
        f"The authors' own settings reproduce {'more' if totals.max() > ours else 'no more'} than ours do.",
        f"Against our {ours}: " + ", ".join(f"{name} {total}" for name, total in totals.items()) + ".",
    )


def _headline(text: str, claims: pd.DataFrame, readings: Readings) -> _Line:
    keys, ours = list(claims["key"]), f"As we read it: {_measured(claims)}"
    if (unchecked := claims[claims["verdict"] == NOT_CHECKABLE]).size:
        return f"{text}: not checkable,", f"as {unchecked['reason'].iloc[0]}."
    if (claims["verdict"] == REPRODUCED).all():
        return f"{text}: reproduced.", ours
    n_tried = readings.tried(*keys)["reading"].nunique()
    if names := readings.reproducing(*keys):
        return f"{text}: reproduced under {len(names)} of {n_tried} readings", f"({some(names)}). {ours}"
    nearest = readings.nearest(*keys)
    closest = f" Nearest is {nearest['reading'].iloc[0]}: {_measured(nearest)}" if len(nearest) else ""
    return f"{text}: reproduced under none of {n_tried} readings.", ours + closest


def _measured(rows: pd.DataFrame) -> str:
    return ", ".join(rows["measurement"]).replace(": ", " ").replace(". ", "; ") + "."
