"""What the tables of fits share.

A table is written to each of ``paths``, as TSV, Markdown or LaTeX by its suffix (.tsv, .md, .tex). In every frame
``method`` is a registry label, or any other text for a baseline; rows are put in the registry's order, baselines last.
``max_biclusters`` is the K* or cap that the fit was given, empty if none. ``reported`` is the path of
resources/paper_results.tsv. Columns that do not apply to a baseline may be empty.
"""

from collections.abc import Iterable

import pandas as pd

from bisslb.study.reporting.labels import EXTENSION_MARK, SCORE_NAMES, extension_notes, is_extension
from bisslb.study.reporting.reported import counterpart, row_name
from bisslb.study.reporting.table_formats import ABSENT, Panel, number

_HEADINGS = SCORE_NAMES | {f"row_{score}": name for score, name in SCORE_NAMES.items()}
_HEADINGS |= {"auc": "AUC", "aupr": "AUPR", "n_biclusters": "K̂", "max_biclusters": "K*", "n_filled": "Filled"}
_COUNTS = ("max_biclusters", "n_biclusters", "n_filled", "paper_n_biclusters", "main_n_biclusters")
_STATUSES = {
    "size_cap": "it returned as many biclusters as it was allowed",
    "iteration_cap": "it used all its iterations",
    "time_limit": "it ran out of time",
    "not_applicable": "it is not made for such a matrix",
}
K_NOTE = "K* is the initial guess or cap that a method was given, K̂ the number of biclusters it returned."


def named(fits: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    return fits.assign(name=[row_name(fit, fits, *others) for _, fit in fits.iterrows()])


def add_printed(fits: pd.DataFrame, paper: pd.DataFrame, measures: list[str]) -> list[str]:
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


def fits_panel(fits: pd.DataFrame, columns: Iterable[str], title: str = "", digits: int = 3) -> Panel:
    rows = [
        [fit["name"] + EXTENSION_MARK * is_extension(fit["method"]), *(_cell(fit, name, digits) for name in columns)]
        for _, fit in fits.iterrows()
    ]
    return Panel(["Method", *(_HEADINGS.get(column, column.capitalize()) for column in columns)], rows, title)


def fits_data(fits: pd.DataFrame, columns: list[str], **constants: float) -> pd.DataFrame:
    data = fits[["name", *columns]].rename(columns={"name": "method"})
    for column in set(_COUNTS) & set(columns):
        if (data[column].dropna() % 1 == 0).all():  # a mean over splits need not be whole
            data[column] = data[column].astype("Int64")
    return data.assign(extension=[is_extension(method) for method in fits["method"]], **constants)


def common_notes(fits: pd.DataFrame) -> list[str]:
    return status_notes(fits["status"]) + extension_notes(fits["method"])


def status_notes(statuses: Iterable[str]) -> list[str]:
    seen = " ".join(statuses)
    met = [f"{status.replace('_', ' ')}: {meaning}" for status, meaning in _STATUSES.items() if status in seen]
    return [f"Status {'; '.join(met)}."] if met else []
