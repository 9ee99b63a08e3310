"""The study's tables.

Each function writes every one of ``paths``, as TSV, Markdown or LaTeX by its suffix (.tsv, .md, .tex). In every frame
``method`` is a registry label, or any other text for a baseline; rows are put in the registry's order, baselines last.
``max_biclusters`` is the K* or cap that the fit was given, empty if none. ``reported`` is the path of
resources/paper_results.tsv. Columns that do not apply to a baseline may be empty.
"""

from collections.abc import Iterable
from os import PathLike

import pandas as pd

from bisslb._labels import EXTENSION_MARK, extension_notes, is_extension
from bisslb.study._reported import (
    HAPMAP_MEASURES,
    HAPMAP_SHAPE,
    PPI_MEASURES,
    PPI_SHAPE,
    counterpart,
    has_impossible_cs,
    read_reported,
    row_name,
    tidy_fits,
)
from bisslb.study._run_time import run_time_table
from bisslb.study._table_formats import ABSENT, Panel, Paths, Table, number, write_table

TRIVIAL = "Trivial baseline"

_ROW_SCORES = {f"row_{score}": name for score, name in HAPMAP_MEASURES.items() if score != "n_biclusters"}
_HEADINGS = HAPMAP_MEASURES | PPI_MEASURES | _ROW_SCORES | {"max_biclusters": "K*", "n_filled": "Filled"}
_COUNTS = ("max_biclusters", "n_biclusters", "n_filled", "paper_n_biclusters")
_STATUSES = {
    "size_cap": "it returned as many biclusters as it was allowed",
    "iteration_cap": "it used all its iterations",
    "time_limit": "it ran out of time",
}
_K_NOTE = "K* is the initial guess or cap that a method was given, K̂ the number of biclusters it returned."


def write_hapmap_table(
    results: pd.DataFrame,
    paths: Paths,
    *,
    reported: str | PathLike[str],
    shape: tuple[int, int],
    synthetic: bool = False,
) -> None:
    """Table 1. Columns: method, max_biclusters, cs, ce, recovery, relevance, row_cs, row_ce, row_recovery,
    row_relevance, n_biclusters, status, n_filled.

    Give the method's plain label ("iBBiG"): the row's name, such as iBBiG(3), is made from ``max_biclusters``.
    Include a row with method ``TRIVIAL``: one copy of the whole matrix for each ancestry.
    """
    paper = read_reported(reported, 1)
    paper["cs_impossible"] = paper.apply(has_impossible_cs, axis=1)
    fits = _named(tidy_fits(results, [*HAPMAP_MEASURES, *_ROW_SCORES], "HapMap"), paper)
    printed = _add_printed(fits, paper, [*HAPMAP_MEASURES, "cs_impossible"])
    impossible = fits["paper_cs_impossible"] = fits["paper_cs_impossible"].eq(True)
    notes = [
        f"Our matrix is {shape[0]} × {shape[1]} (samples × SNPs); the paper's is {HAPMAP_SHAPE[0]} × {HAPMAP_SHAPE[1]}."
        " A true bicluster is one ancestry × all SNPs, which is our reading of the paper.",
        _K_NOTE,
    ]
    if (fits["method"] == TRIVIAL).any():
        notes.append("The trivial baseline is the whole matrix, once for each ancestry. It never looks at the data.")
    if (fits["n_filled"] > 0).any():
        notes.append("Filled: missing cells set to 0 for a method that cannot leave them out.")
    if impossible.any():
        notes.append("‡ Impossible under the paper's definitions, by which CS ≤ recovery × 3 / max(3, K̂).")
    details = ["max_biclusters", "n_filled", "status"]
    panels = [
        _panel(fits, HAPMAP_MEASURES, "Scores on cells: ours (the paper's)"),
        _panel(fits, [*_ROW_SCORES, *details], "Scores on rows (samples) alone, and how each fit ran"),
    ]
    data = _data(fits, [*HAPMAP_MEASURES, *_ROW_SCORES, *details, *printed], n_rows=shape[0], n_columns=shape[1])
    title = "Biclusters of the HapMap genotypes against ancestry (the paper's Table 1)"
    write_table(Table(title, data, panels, notes + _common_notes(fits), synthetic), paths)


def write_ppi_table(
    results: pd.DataFrame,
    paths: Paths,
    *,
    reported: str | PathLike[str],
    shape: tuple[int, int],
    synthetic: bool = False,
) -> None:
    """Table 2. Columns: method, max_biclusters, auc, aupr, n_biclusters, status."""
    fits = _named(tidy_fits(results, list(PPI_MEASURES), "interaction"))
    printed = _add_printed(fits, read_reported(reported, 2), list(PPI_MEASURES))
    notes = [
        f"Our matrix is {shape[0]} × {shape[1]} (proteins); the paper's is {PPI_SHAPE[0]} × {PPI_SHAPE[1]}.",
        "AUC and AUPR (average precision) are in-sample, over all cells: they measure fit, not prediction.",
        _K_NOTE,
        *_common_notes(fits),
    ]
    columns = [*PPI_MEASURES, "max_biclusters", "status"]
    data = _data(fits, [*columns, *printed], n_rows=shape[0], n_columns=shape[1])
    title = "Fit to the human protein interactions (the paper's Table 2)"
    write_table(Table(title, data, [_panel(fits, columns, "Ours (the paper's)")], notes, synthetic), paths)


def write_held_out_table(results: pd.DataFrame, paths: Paths, *, fraction: float, synthetic: bool = False) -> None:
    """Held-out interactions. Columns as Table 2; several rows of a method (splits) are averaged."""
    runs = tidy_fits(results, list(PPI_MEASURES), "held-out").groupby(
        ["method", "max_biclusters"], sort=False, dropna=False
    )
    fits = runs.agg(
        **{measure: (measure, "mean") for measure in PPI_MEASURES},
        status=("status", lambda statuses: ", ".join(sorted(set(statuses)))),
        n_splits=("status", "size"),
    )
    fits = _named(fits.reset_index())
    splits = f"Means of up to {fits['n_splits'].max()} splits." if (fits["n_splits"] > 1).any() else "One split."
    notes = [
        f"{fraction * 100:g}% of the interactions were hidden (set to 0 on both sides of the diagonal) before fitting,"
        f" then ranked against all pairs with no known interaction. {splits} The paper has no such table.",
        _K_NOTE,
        *_common_notes(fits),
    ]
    columns = [*PPI_MEASURES, "max_biclusters", "status"]
    data = _data(fits, [*columns, "n_splits"], hidden_fraction=fraction)
    panel = _panel(fits, columns, digits=4)
    write_table(Table("Prediction of hidden protein interactions", data, [panel], notes, synthetic), paths)


def write_sweep_table(results: pd.DataFrame, paths: Paths, *, synthetic: bool = False) -> None:
    """The K* sweep. Columns as Table 2, one row for each method and max_biclusters."""
    fits = tidy_fits(results, ["max_biclusters", *PPI_MEASURES], "sweep")
    fits["name"] = fits["method"]
    notes = [f"{_K_NOTE} The paper raises K* until K̂ stops changing. AUC and AUPR are in-sample.", *_common_notes(fits)]
    columns = ["max_biclusters", "n_biclusters", "auc", "aupr", "status"]
    title = "Fit to the human protein interactions as K* rises"
    write_table(Table(title, _data(fits, columns), [_panel(fits, columns)], notes, synthetic), paths)


def write_run_time_table(
    paths: Paths,
    *,
    simulations: pd.DataFrame | None = None,
    hapmap: pd.DataFrame | None = None,
    ppi: pd.DataFrame | None = None,
    synthetic: bool = False,
) -> None:
    """Seconds by method, from frames of fits that have the columns method and seconds; each may be absent."""
    write_table(run_time_table(simulations, hapmap, ppi, synthetic=synthetic), paths)


def _named(fits: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    return fits.assign(name=[row_name(fit, fits, *others) for _, fit in fits.iterrows()])


def _add_printed(fits: pd.DataFrame, paper: pd.DataFrame, measures: list[str]) -> list[str]:
    """Put the paper's numbers beside our fits, and return the names of the new columns."""
    beside = {}
    for _, printed in paper.iterrows():
        fit = counterpart(printed, fits)
        if fit is None and (paper["method"] == printed["method"]).sum() == 1:
            fit = counterpart(printed.drop("max_biclusters").reindex(printed.index), fits)  # the table shows our K*
        if fit is not None:
            beside[fit.name] = printed
    for measure in measures:
        fits[f"paper_{measure}"] = [beside[k][measure] if k in beside else float("nan") for k in fits.index]
    return [f"paper_{measure}" for measure in measures]


def _cell(fit: pd.Series, column: str, digits: int) -> str:
    if column == "status":
        return fit[column].replace("_", " ") or ABSENT
    digits = 0 if column in _COUNTS else digits
    ours = number(fit[column], digits)
    if f"paper_{column}" not in fit:
        return ours
    mark = "‡" if fit.get(f"paper_{column}_impossible") else ""
    return f"{ours} ({number(fit[f'paper_{column}'], digits)}{mark})"


def _panel(fits: pd.DataFrame, columns: Iterable[str], title: str = "", digits: int = 3) -> Panel:
    rows = [
        [fit["name"] + EXTENSION_MARK * is_extension(fit["method"]), *(_cell(fit, name, digits) for name in columns)]
        for _, fit in fits.iterrows()
    ]
    return Panel(["Method", *(_HEADINGS.get(column, column.capitalize()) for column in columns)], rows, title)


def _data(fits: pd.DataFrame, columns: list[str], **constants: float) -> pd.DataFrame:
    data = fits[["name", *columns]].rename(columns={"name": "method"})
    for column in set(_COUNTS) & set(columns):
        if (data[column].dropna() % 1 == 0).all():  # a mean over splits need not be whole
            data[column] = data[column].astype("Int64")
    return data.assign(extension=[is_extension(method) for method in fits["method"]], **constants)


def _common_notes(fits: pd.DataFrame) -> list[str]:
    seen = " ".join(fits["status"])
    met = [f"{status.replace('_', ' ')}: {meaning}" for status, meaning in _STATUSES.items() if status in seen]
    return ([f"Status {'; '.join(met)}."] if met else []) + extension_notes(fits["method"])
