"""The files of a result folder that are drawn from its tables."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from bisslb.analysis.describing import has_signatures
from bisslb.analysis.folder.stored import DATA_FILE
from bisslb.analysis.report.figures import FIGURES, figures_of
from bisslb.analysis.report.page import page_html
from bisslb.analysis.report.signature_figures import FIGURES as SIGNATURE_FIGURES
from bisslb.analysis.tables.enrichment import PARTS
from bisslb.analysis.tables.groups import Tables
from bisslb.analysis.tables.writing import open_text, write_gmt, write_sets, write_table
from bisslb.base import BiclusterEstimator
from bisslb.storage import MODEL_FILE

_PARTS = {"": None} | {f"_{part}": sign for sign, part in PARTS.items()}
_IMAGE_FORMATS = ("png", "pdf")
_ALWAYS = (
    *("biclusters.tsv", "members.tsv", MODEL_FILE, DATA_FILE, "pairs.tsv", "report.html"),
    *(f"{figure}.{kind}" for figure in ("heatmap", "oncoprint") for kind in _IMAGE_FORMATS),
    *(f"{axis}s{suffix}.gmt" for axis in ("row", "column") for suffix in _PARTS),
)
_SCORES, _LABEL_TESTS, _ANNOTATION_TESTS = "scores.tsv", "label_enrichment.tsv", "annotation_enrichment.tsv"
_OF_GROUPS = ("main_groups.tsv", "groups.tsv", "markers.tsv", "markers.gmt", "comparisons.tsv", "duplicates.tsv")
_LOADINGS = ("row_loadings.tsv", "column_loadings.tsv")
_OF_SIGNATURES = ("signatures.tsv", "spectra.tsv", "exposures.tsv", "exposures_by_label.tsv")
_FILES_OF = {
    "labels": (_SCORES, _LABEL_TESTS),
    "column_labels": (_SCORES, _LABEL_TESTS),
    "annotations": (_ANNOTATION_TESTS,),
    "truth": (_SCORES,),
}


def file_names(roles: Iterable[str], model: BiclusterEstimator) -> list[str]:
    """What a result may write, given the ``roles`` of what is known."""
    names = [*_ALWAYS, *(name for role in roles for name in _FILES_OF.get(role, ()))]
    if hasattr(model, "loadings"):
        names += _LOADINGS
    if has_signatures(model):
        names += [*_OF_SIGNATURES, *(f"{figure}.{kind}" for figure in SIGNATURE_FIGURES for kind in _IMAGE_FORMATS)]
    if model.finds_groups:
        names += [*_OF_GROUPS, *(f"{figure}.{kind}" for figure in FIGURES for kind in _IMAGE_FORMATS)]
        names += ["groups_by_labels.tsv"] * (_LABEL_TESTS in names)
        names += ["marker_enrichment.tsv"] * (_ANNOTATION_TESTS in names)
    return names


def write_files(folder: Path, tables: Tables, record: dict[str, Any]) -> None:
    _write_tables(folder, tables, record["scores"])
    name, images = Path(record["input"]["path"]).name, {}
    for figure, plot in figures_of(tables, f"{record['method']} on {name}").items():
        files = plot.rendered(_IMAGE_FORMATS)
        images[figure] = files["png"]
        for kind, content in files.items():
            (folder / f"{figure}.{kind}").write_bytes(content)
    with open_text(folder / "report.html") as stream:
        stream.write(page_html(tables, record, name, images))


def _write_tables(folder: Path, tables: Tables, scores: list[dict[str, Any]]) -> None:
    by_labels = tables.groups_by_labels
    by_name = {
        "members.tsv": tables.members,
        "main_groups.tsv": tables.main_groups,
        "groups.tsv": tables.groups,
        "markers.tsv": tables.markers,
        "comparisons.tsv": tables.comparisons,
        "marker_enrichment.tsv": tables.marker_enrichment,
        "duplicates.tsv": tables.duplicates,
        "pairs.tsv": tables.pairs,
        "biclusters.tsv": tables.summary,
        _SCORES: pd.DataFrame(scores) if scores else None,
        "groups_by_labels.tsv": None if by_labels is None else by_labels.reset_index(allow_duplicates=True),
        _LABEL_TESTS: tables.label_enrichment,
        _ANNOTATION_TESTS: tables.annotation_enrichment,
    }
    by_name |= zip(_LOADINGS, tables.loadings or (), strict=False)
    if found := tables.signatures:
        of_signatures = found.summary, found.by_channel, found.exposures, found.exposures_by_label
        by_name |= zip(_OF_SIGNATURES, of_signatures, strict=True)
    for name, table in by_name.items():
        if table is not None:
            write_table(
                table, folder / name, digits=4 if name in ("members.tsv", "markers.tsv", "comparisons.tsv") else 6
            )
    for axis, side in enumerate(tables.structure.sides):
        for suffix, sign in _PARTS.items():
            members = tables.ordered_members(axis, sign)
            write_gmt(members, side.names, tables.summary, folder / f"{side.axis}s{suffix}.gmt", suffix)
    if tables.main is not None and tables.main.in_tree:
        structure = tables.structure
        contrast = f"against all other {structure.sides[structure.grouped].axis}s"
        markers = {
            (f"{structure.short_name(k)}_{part}", f"{structure.caption(k)} {contrast}"): tables.marker_lines(k, sign)
            for k in tables.main.biclusters.tolist()
            for sign, part in PARTS.items()
        }
        write_sets(markers, structure.sides[structure.marking].names, folder / "markers.gmt")
