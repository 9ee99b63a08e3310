"""Table 1."""

from os import PathLike

import pandas as pd

from bisslb.study.cases.hapmap.printed import MEASURES, SHAPE, has_impossible_cs
from bisslb.study.reporting.fit_tables import K_NOTE, add_printed, common_notes, fits_data, fits_panel, named
from bisslb.study.reporting.frames import read_frame
from bisslb.study.reporting.labels import TRIVIAL
from bisslb.study.reporting.reported import read_reported, tidy_fits
from bisslb.study.reporting.table_formats import Paths, Table, save_table
from bisslb.study.run.prepared import load_prepared

_ROW_SCORES = [f"row_{score}" for score in MEASURES if score != "n_biclusters"]
_MAIN = {f"main_{column}": column for column in (*MEASURES, *_ROW_SCORES)}
_TRUE_COLUMNS = {
    "all": " × all SNPs",
    "present": " × the SNPs at which it has a mutant",
    "majority": " × the SNPs at which most of it is mutant",
    "enriched": " × the SNPs at which it has more mutants than average",
    "highest": " × the SNPs at which it has the most mutants",
    "ignored": ", and SNPs are ignored",
}


def tabulate(matrix: str, scores: str, reported: str, paths: Paths, synthetic: bool, **scoring: str) -> None:
    shape = load_prepared(matrix).values.shape
    write_hapmap_table(read_frame(scores), paths, reported=reported, shape=shape, synthetic=synthetic, **scoring)


def write_hapmap_table(
    results: pd.DataFrame,
    paths: Paths,
    *,
    reported: str | PathLike[str],
    shape: tuple[int, int],
    synthetic: bool = False,
    true_columns: str = "all",
    ce_union: str = "multiset",
) -> None:
    """Table 1. Columns: method, max_biclusters, cs, ce, recovery, relevance, row_cs, row_ce, row_recovery,
    row_relevance, n_biclusters, status, n_filled; and for a fit with main groups, their scores after "main_".

    Give the method's plain label ("iBBiG"): the row's name, such as iBBiG(3), is made from ``max_biclusters``.
    Include a row with method ``TRIVIAL``: one copy of the whole matrix for each ancestry.
    """
    paper = read_reported(reported, 1)
    paper["cs_impossible"] = paper.apply(has_impossible_cs, axis=1)
    fits = named(tidy_fits(results, [*MEASURES, *_ROW_SCORES], "HapMap"), paper)
    printed = add_printed(fits, paper, [*MEASURES, "cs_impossible"])
    impossible = fits["paper_cs_impossible"] = fits["paper_cs_impossible"].eq(True)
    notes = [
        f"Our matrix is {shape[0]} × {shape[1]} (samples × SNPs); the paper's is {SHAPE[0]} × {SHAPE[1]}."
        f" A true bicluster is one ancestry{_TRUE_COLUMNS[true_columns]}, which is our reading of the paper.",
        K_NOTE,
    ]
    if ce_union == "set":
        notes.append("CE is divided by the plain union of cells, in which overlaps count once.")
    if (fits["method"] == TRIVIAL).any():
        notes.append("The trivial baseline is the whole matrix, once for each ancestry. It never looks at the data.")
    if (fits["n_filled"] > 0).any():
        notes.append("Filled: missing cells set to 0 for a method that cannot leave them out.")
    if impossible.any():
        notes.append("‡ Impossible under the paper's definitions, by which CS ≤ recovery × 3 / max(3, K̂).")
    main = [column for column in _MAIN if column in fits]
    if main:
        notes.append("Main groups: the biclusters that give each sample its one label, out of all those of that fit.")
    shown = _with_main_groups(fits) if main else fits
    details = ["max_biclusters", "n_filled", "status"]
    panels = [
        fits_panel(shown, MEASURES, "Scores on cells: ours (the paper's)"),
        fits_panel(shown, [*_ROW_SCORES, *details], "Scores on rows (samples) alone, and how each fit ran"),
    ]
    data = fits_data(fits, [*MEASURES, *_ROW_SCORES, *details, *printed, *main], n_rows=shape[0], n_columns=shape[1])
    title = "Biclusters of the HapMap genotypes against ancestry (the paper's Table 1)"
    save_table(Table(title, data, panels, notes + common_notes(fits), synthetic), paths)


def _with_main_groups(fits: pd.DataFrame) -> pd.DataFrame:
    """Beneath each fit that has main groups, a row with their scores."""
    main = fits[fits["main_n_biclusters"].notna()]
    main = main.drop(columns=list(_MAIN.values())).rename(columns=_MAIN).assign(name=main["name"] + ", main groups")
    return pd.concat([fits, main]).sort_index(kind="stable")
