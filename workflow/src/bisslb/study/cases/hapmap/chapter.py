"""HapMap's part of the scorecard."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from bisslb.study.cases.hapmap.claims import CLAIMS, HapMap, HapMapFits
from bisslb.study.cases.hapmap.printed import MEASURES, has_impossible_cs, largest_possible_cs
from bisslb.study.reporting.frames import read_frame, tabulated_models
from bisslb.study.reporting.labels import TRIVIAL
from bisslb.study.reporting.reported import read_reported, tidy_fits
from bisslb.study.reporting.scorecard.beyond import fit_rows, means_panel, part_name
from bisslb.study.reporting.scorecard.chapter import Chapter, Findings, Settings
from bisslb.study.reporting.scorecard.fits import number_claims
from bisslb.study.reporting.scorecard.verdicts import judge
from bisslb.study.reporting.table_formats import Panel
from bisslb.study.run.prepared import load_prepared

_CHOICES = {
    "snps": "The genotype matrix. We could not obtain the paper's own; ours is built from the same SNP panel and"
    " populations, and the competitors see its missing calls as 0.",
    "truth": "A true HapMap bicluster is by default one ancestry × all SNPs. The paper names only the true rows.",
}


def _gather(files: Mapping[str, Any], settings: Settings, facts: Mapping[str, Any]) -> HapMap:
    results, (values, ancestry) = read_frame(files["hapmap"]), load_prepared(files["hapmap_matrix"])
    model = tabulated_models(results, files["hapmap_models"]).get("BiSSLB")
    return HapMap(results, values.shape, ancestry, facts["synthetic"], model, settings)


def _judge(evidence: HapMap | None, reported: str | PathLike[str]) -> Findings:
    paper = read_reported(reported, 1)
    fits = HapMapFits(evidence, paper) if evidence else None
    numbers = number_claims(paper, MEASURES, _depends, _impossible)
    return judge("Section 4.1: HapMap", CLAIMS, fits) + judge("Table 1: HapMap", numbers, fits)


def _depends(printed: pd.Series, column: str) -> str:
    method = "fit members" if printed["method"] == "BiSSLB" else "rivals"
    return f"{method} snps" + " truth" * (column != "n_biclusters") + " ce" * (column == "ce")


def _impossible(printed: pd.Series, column: str) -> str:
    if column == "cs" and has_impossible_cs(printed):
        return f"the paper's own recovery and K̂ allow a CS of at most {largest_possible_cs(printed):.2g}"
    return ""


def _extension_rows(evidence: HapMap) -> list[list[str]]:
    measures = {"cs": "CS", "ce": "CE", "row_recovery": "Recovery of rows", "n_biclusters": "K̂"}
    return fit_rows(part_name("HapMap", evidence.synthetic), evidence.results, measures)


def _baselines(evidence: HapMap) -> list[Panel]:
    fits = tidy_fits(evidence.results, list(MEASURES), "HapMap")
    title = (
        f"{part_name('HapMap', evidence.synthetic)}: the trivial baseline returns the whole matrix for each ancestry."
    )
    return [means_panel(fits[fits["method"].isin(["BiSSLB", TRIVIAL])], MEASURES, title, 3)]


CHAPTER = Chapter(
    "HapMap",
    _gather,
    _judge,
    _extension_rows,
    _baselines,
    _CHOICES,
    content="genotypes",
    headlines={"Three biclusters on HapMap": ["H3"]},
)
