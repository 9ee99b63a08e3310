"""Judge every number and claim, and lay the findings out as Markdown."""

from os import PathLike

import pandas as pd

from bisslb._labels import SYNTHETIC_NOTE, in_order, label
from bisslb.atomic import write_text
from bisslb.study._reported import HAPMAP_MEASURES, PPI_MEASURES, read_reported
from bisslb.study._run_time import run_time_table
from bisslb.study._table_formats import Panel, markdown_body, markdown_panel, markdown_text
from bisslb.study.scorecard import _hapmap, _ppi, _simulations
from bisslb.study.scorecard._beyond import context_panels, extension_panel
from bisslb.study.scorecard._curves import Curves
from bisslb.study.scorecard._evidence import HapMap, Interactions, Simulations
from bisslb.study.scorecard._fits import NUMBER_RULE, number_claims
from bisslb.study.scorecard._verdicts import CHOICES, NOT_CHECKABLE, NOT_REPRODUCED, REPRODUCED, judge

_INTRODUCTION = """\
Each number of Tables 1 and 2 and each claim of Sections 3 and 4 of Fan and Bai's *BiSSLB: Binary Spike-and-Slab Lasso
Biclustering*, beside what this study measured. Every verdict is computed by the rule shown with it.

- **Reproduced**: the measurement meets the rule.
- **Not reproduced**: it does not, under our choices. That does not show the paper to be wrong: where the paper is
  silent we had to choose, and the last column names the [choices](#our-choices) that bear on each verdict.
- **Not checkable**: this study cannot test it, for the reason given. A measurement shown there is for information.

Rankings are among the paper's six methods. BiSSLB-Search, this project's extension, has no part in any verdict."""


def judge_paper(
    *,
    reported: str | PathLike[str],
    simulations: Simulations | None = None,
    hapmap: HapMap | None = None,
    ppi: Interactions | None = None,
) -> pd.DataFrame:
    """A row for each number and claim: section, key, claim, rule, measurement, verdict, reason and depends."""
    table1, table2 = read_reported(reported, 1), read_reported(reported, 2)
    curves = Curves(simulations) if simulations else None
    genotypes = _hapmap.HapMapFits(hapmap, table1) if hapmap else None
    interactions = _ppi.InteractionFits(ppi, table2) if ppi else None
    return pd.DataFrame(
        judge("Section 3: simulations", _simulations.CLAIMS, curves)
        + judge("Section 4.1: HapMap", _hapmap.CLAIMS, genotypes)
        + judge("Table 1: HapMap", number_claims(table1, HAPMAP_MEASURES), genotypes)
        + judge("Section 4.2: protein interactions", _ppi.CLAIMS, interactions)
        + judge("Table 2: protein interactions", number_claims(table2, PPI_MEASURES), interactions)
    )


def write_scorecard(
    path: str | PathLike[str],
    *,
    reported: str | PathLike[str],
    simulations: Simulations | None = None,
    hapmap: HapMap | None = None,
    ppi: Interactions | None = None,
) -> None:
    """Write scorecard.md. A part of the study that was not run is None, and its claims are not checkable."""
    findings = judge_paper(reported=reported, simulations=simulations, hapmap=hapmap, ppi=ppi)
    synthetic = [name for name, part in (("genotypes", hapmap), ("interactions", ppi)) if part and part.synthetic]
    blocks = ["# Scorecard"]
    if synthetic:
        blocks.append(f"**{SYNTHETIC_NOTE}** This applies to the {' and the '.join(synthetic)}.")
    blocks += [_INTRODUCTION, markdown_panel(_summary(findings))]
    for section, rows in findings.groupby("section", sort=False):
        blocks += [f"## {section}", *_section(str(section), rows)]
    if context := context_panels(hapmap, ppi):
        blocks += ["## Baselines", "The paper has none of these, so they get no verdict."]
        blocks += map(markdown_panel, context)
    if (extension := extension_panel(simulations, hapmap, ppi)).rows:
        blocks += ["## This project's extension", "† Not in the paper. Simulation means are over all the levels run."]
        blocks.append(markdown_panel(extension))
    frames = [part.results if part else None for part in (simulations, hapmap, ppi)]
    times = run_time_table(*frames, synthetic=bool(synthetic))
    if not times.data.empty:
        blocks += ["## Run time", markdown_body(times)]
    blocks += [
        "## Our choices",
        "\n".join(f"- **{key}**: {text}".replace("K*", r"K\*") for key, text in CHOICES.items()),
    ]
    if settings := _settings(simulations, hapmap, ppi):
        blocks += ["The settings of this study; any that is not listed has its default.", settings]
    write_text(path, "\n\n".join(blocks) + "\n")


def _summary(findings: pd.DataFrame) -> Panel:
    verdicts = (REPRODUCED, NOT_REPRODUCED, NOT_CHECKABLE)
    rows = [
        [str(section), *(str((own["verdict"] == verdict).sum()) for verdict in verdicts)]
        for section, own in findings.groupby("section", sort=False)
    ]
    return Panel(["Part of the paper", *map(str.capitalize, verdicts)], rows)


def _section(name: str, findings: pd.DataFrame) -> list[str]:
    verdicts = findings["verdict"].where(findings["reason"] == "", findings["verdict"] + ": " + findings["reason"])
    findings = findings.assign(verdict=verdicts)
    if name.startswith("Table"):
        findings["key"] = findings["key"].str.split(n=1).str[1]
        columns, rule = {"key": "Number", "claim": "Paper", "measurement": "Ours", "rule": "Margin"}, NUMBER_RULE
    else:
        columns = {"key": "Key", "claim": "The paper's claim", "rule": "Rule", "measurement": "Our measurement"}
        rule = _simulations.SIMULATION_RULE if name.startswith("Section 3") else ""
    columns |= {"verdict": "Verdict", "depends": "Depends on"}
    return [markdown_panel(Panel(list(columns.values()), findings[list(columns)].to_numpy().tolist(), rule))]


def _settings(simulations: Simulations | None, hapmap: HapMap | None, ppi: Interactions | None) -> str:
    lines = {}
    if simulations:
        lines["Simulated matrices"] = simulations.design
    for name, part in (("Simulations", simulations), ("HapMap", hapmap), ("PPI", ppi)):
        if part:
            lines |= {f"{name}, {label(method)}": part.settings[method] for method in in_order(part.settings)}
    return "\n".join(
        "- " + markdown_text(f"{name}: " + ", ".join(f"{key} = {value}" for key, value in sorted(given.items())))
        for name, given in lines.items()
        if given
    )
