"""Judge every number and claim, and lay the findings out as Markdown."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from bisslb.atomic import write_text
from bisslb.markdown import markdown_text
from bisslb.study.cases.summary.chapters import CHAPTERS
from bisslb.study.reporting.labels import SYNTHETIC_NOTE, in_order, label
from bisslb.study.reporting.run_time import run_time_table
from bisslb.study.reporting.scorecard.beyond import EXTENSION_HEADINGS
from bisslb.study.reporting.scorecard.chapter import Chapter
from bisslb.study.reporting.scorecard.fits import NUMBER_RULE
from bisslb.study.reporting.scorecard.opening import opening
from bisslb.study.reporting.scorecard.outcomes import OUTCOMES, Readings, with_outcomes
from bisslb.study.reporting.scorecard.readings import readings_section, under_readings
from bisslb.study.reporting.scorecard.verdicts import CHOICES
from bisslb.study.reporting.table_formats import Panel, Table, markdown_body, markdown_panel, save_table

_VERDICT_COLUMNS = [
    "claim",
    "verdict",
    "outcome",
    "n_tried",
    "readings",
    "measurement",
    "reason",
    "section",
    "text",
    "rule",
]
_INTRODUCTION = """\
Each number of Tables 1 and 2 and each claim of Sections 3 and 4 of Fan and Bai's *BiSSLB: Binary Spike-and-Slab Lasso
Biclustering*, beside what this study measured. Every verdict is computed by the rule shown with it.

- **Reproduced**: the measurement meets the rule.
- **Not reproduced**: it does not, under our [choices](#our-choices) where the paper is silent. The next column names
  the [other readings](#other-readings) under which it does, out of those tried that change what its rule measures.
- **Impossible**: the paper's own formulas rule it out, whatever the data.
- **Not checkable**: this study cannot test it, for the reason given. A measurement shown there is for information.

Rankings are among the paper's six methods. BiSSLB-Search, this project's extension, has no part in any verdict."""


def judge_paper(*, reported: str | PathLike[str], readings: Readings | None = None, **evidence: Any) -> pd.DataFrame:
    """A row for each number and claim: section, key, claim, rule, measurement, verdict, reason, depends and outcome.

    ``evidence`` is that of each case that was run, by its name.
    """
    return pd.concat(
        [findings for _, findings in _judged(reported, evidence, readings or Readings())], ignore_index=True
    )


def write_scorecard(
    path: str | PathLike[str],
    *,
    reported: str | PathLike[str],
    readings: Readings | None = None,
    verdicts: str | PathLike[str] | None = None,
    **evidence: Any,
) -> None:
    """Write scorecard.md, and its ``verdicts`` as TSV. The claims of a case without ``evidence`` are not checkable."""
    readings = readings or Readings()
    judged = _judged(reported, evidence, readings)
    everything = pd.concat([findings for _, findings in judged], ignore_index=True)
    run = [(chapter, evidence[name]) for name, chapter in CHAPTERS.items() if evidence.get(name)]
    synthetic = [chapter.content for chapter, part in run if part.synthetic]
    blocks = ["# Scorecard"]
    if synthetic:
        blocks.append(f"**{SYNTHETIC_NOTE}** This applies to the {' and the '.join(synthetic)}.")
    headlines = {text: keys for chapter, _ in judged for text, keys in chapter.headlines.items()}
    blocks += [opening(everything, readings, headlines), "## All results", _INTRODUCTION]
    blocks.append(markdown_panel(_summary(everything)))
    for chapter, findings in judged:
        for section, rows in findings.groupby("section", sort=False):
            blocks += [f"## {section}", *_section(str(section), rows, chapter.rule, readings)]
    blocks += ["## Other readings", *readings_section(everything, readings)]
    if context := [panel for chapter, part in run for panel in chapter.baselines(part) if panel.rows]:
        blocks += ["## Baselines", "The paper has none of these, so they get no verdict."]
        blocks += map(markdown_panel, context)
    if extension := [row for chapter, part in run for row in chapter.extension_rows(part)]:
        blocks += ["## This project's extension", "† Not in the paper. Simulation means are over all the levels run."]
        blocks.append(markdown_panel(Panel(EXTENSION_HEADINGS, extension)))
    frames = {chapter.title: part.results for chapter, part in run}
    times = run_time_table(frames.pop("Simulations", None), frames, synthetic=bool(synthetic))
    if not times.data.empty:
        blocks += ["## Run time", markdown_body(times)]
    choices = CHOICES | {key: text for chapter, _ in judged for key, text in chapter.choices.items()}
    blocks += [
        "## Our choices",
        "\n".join(f"- **{key}**: {text}".replace("K*", r"K\*") for key, text in choices.items()),
    ]
    if settings := _settings(run):
        blocks += ["The settings of this study; any that is not listed has its default.", settings]
    write_text(path, "\n\n".join(blocks) + "\n")
    if verdicts:
        data = everything.rename(columns={"key": "claim", "claim": "text"})[_VERDICT_COLUMNS]
        save_table(
            Table("Verdicts", data.assign(readings=data["readings"].map(", ".join)), [], [], bool(synthetic)),
            [verdicts],
        )


def _judged(
    reported: str | PathLike[str], evidence: Mapping[str, Any], readings: Readings
) -> list[tuple[Chapter, pd.DataFrame]]:
    if unknown := evidence.keys() - CHAPTERS.keys():
        raise TypeError(f"the paper has no part {min(unknown)!r}; it has {', '.join(CHAPTERS)}")
    return [
        (chapter, with_outcomes(pd.DataFrame(chapter.judge(evidence.get(name), reported)), readings))
        for name, chapter in CHAPTERS.items()
    ]


def _summary(findings: pd.DataFrame) -> Panel:
    rows = [
        [str(section), *(str((own["outcome"] == outcome).sum()) for outcome in OUTCOMES)]
        for section, own in findings.groupby("section", sort=False)
    ]
    return Panel(["Part of the paper", f"Reproduced {OUTCOMES[0]}", *map(str.capitalize, OUTCOMES[1:])], rows)


def _section(name: str, findings: pd.DataFrame, rule: str, readings: Readings) -> list[str]:
    verdicts = findings["verdict"].where(findings["reason"] == "", findings["verdict"] + ": " + findings["reason"])
    verdicts = verdicts.where(findings["impossible"] == "", "impossible: " + findings["impossible"])
    findings = findings.assign(
        verdict=verdicts, others=[under_readings(row, readings) for _, row in findings.iterrows()]
    )
    if name.startswith("Table"):
        findings["key"] = findings["key"].str.split(n=1).str[1]
        columns, rule = {"key": "Number", "claim": "Paper", "measurement": "Ours", "rule": "Margin"}, NUMBER_RULE
    else:
        columns = {"key": "Key", "claim": "The paper's claim", "rule": "Rule", "measurement": "Our measurement"}
    columns |= {"verdict": "Verdict", "others": "Under other readings", "depends": "Depends on"}
    return [markdown_panel(Panel(list(columns.values()), findings[list(columns)].to_numpy().tolist(), rule))]


def _settings(run: list[tuple[Chapter, Any]]) -> str:
    lines: dict[str, Mapping[str, Any]] = {}
    for chapter, part in run:
        lines |= {"Simulated matrices": part.design} if hasattr(part, "design") else {}
        lines |= {f"{chapter.title}, {label(method)}": part.settings[method] for method in in_order(part.settings)}
    return "\n".join(
        "- " + markdown_text(f"{name}: " + ", ".join(f"{key} = {value}" for key, value in sorted(given.items())))
        for name, given in lines.items()
        if given
    )
