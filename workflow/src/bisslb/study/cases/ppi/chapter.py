"""The protein interactions' part of the scorecard."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd

from bisslb.study.cases.ppi.claims import CLAIMS, InteractionFits, Interactions
from bisslb.study.cases.ppi.printed import MEASURES
from bisslb.study.reporting.frames import read_frame, tabulated_models
from bisslb.study.reporting.reported import read_reported, tidy_fits
from bisslb.study.reporting.scorecard.beyond import fit_rows, means_panel, part_name
from bisslb.study.reporting.scorecard.chapter import Chapter, Findings, Settings
from bisslb.study.reporting.scorecard.fits import number_claims
from bisslb.study.reporting.scorecard.verdicts import judge
from bisslb.study.reporting.table_formats import Panel
from bisslb.study.run.prepared import load_prepared

_RANKING = {"auc": "AUC", "aupr": "AUPR"}
_HEADLINES = {"BiSSLB's AUC, AUPR and K̂ in Table 2": [f"T2 BiSSLB {heading}" for heading in MEASURES.values()]}
_CHOICES = {
    "ranking": "AUC and AUPR are in-sample, over all cells, from fitted logits for BiSSLB and GBC and from the 0/1"
    " cover for the others. The paper does not say how it ranked cells.",
    "cap": "The K* given on the interaction data, which the paper states for GBC only.",
}


def _gather(files: Mapping[str, Any], settings: Settings, facts: Mapping[str, Any]) -> Interactions:
    results, values = read_frame(files["ppi"]), load_prepared(files["ppi_matrix"]).values
    model = tabulated_models(results, files["ppi_models"]).get("BiSSLB")
    held_out, sweep = (read_frame(*files[role]) if files[role] else None for role in ("held_out", "sweep"))
    return Interactions(results, values, facts["synthetic"], model, held_out, sweep, settings)


def _judge(evidence: Interactions | None, reported: str | PathLike[str]) -> Findings:
    paper = read_reported(reported, 2)
    fits = InteractionFits(evidence, paper) if evidence else None
    claims = judge("Section 4.2: protein interactions", CLAIMS, fits)
    return claims + judge("Table 2: protein interactions", number_claims(paper, MEASURES, _depends), fits)


def _depends(printed: pd.Series, column: str) -> str:
    own, count = printed["method"] == "BiSSLB", column == "n_biclusters"
    capped = printed["method"] in ("BiSSLB", "Bimax", "iBBiG")
    applies = {"fit": own, "members": own and count, "rivals": not own, "ranking": not count, "cap": capped}
    return " ".join(choice for choice, used in applies.items() if used)


def _extension_rows(evidence: Interactions) -> list[list[str]]:
    rows = fit_rows(part_name("PPI in-sample", evidence.synthetic), evidence.results, MEASURES)
    if evidence.held_out is not None:
        rows += fit_rows(part_name("PPI held out", evidence.synthetic), evidence.held_out, _RANKING)
    return rows


def _baselines(evidence: Interactions) -> list[Panel]:
    if evidence.held_out is None:
        return []
    title = f"{part_name('PPI', evidence.synthetic)}: prediction of interactions that were hidden from the fit."
    return [means_panel(tidy_fits(evidence.held_out, list(MEASURES), "held-out"), _RANKING, title, 4)]


CHAPTER = Chapter(
    "PPI", _gather, _judge, _extension_rows, _baselines, _CHOICES, content="interactions", headlines=_HEADLINES
)
