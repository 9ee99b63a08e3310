"""Measurements that the paper does not make, and that therefore get no verdict."""

import pandas as pd

from bisslb.study.reporting.labels import is_extension, marked
from bisslb.study.reporting.reported import row_name, tidy_fits
from bisslb.study.reporting.scorecard.verdicts import PAPER_METHODS
from bisslb.study.reporting.table_formats import ABSENT, Panel, number

EXTENSION_HEADINGS = ["Data", "Measure", "Method", "Its value", "Best of the paper's methods that ran", "Levels ahead"]


def part_name(name: str, synthetic: bool) -> str:
    return f"{name} (synthetic)" if synthetic else name


def _means(fits: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """One row for each method and K*, with its name."""
    means = fits.groupby(["method", "max_biclusters"], sort=False, dropna=False)[columns].mean().reset_index()
    return means.assign(name=[row_name(fit, means) for _, fit in means.iterrows()])


def means_panel(fits: pd.DataFrame, measures: dict[str, str], title: str, digits: int) -> Panel:
    rows = [
        [marked(fit["name"]), *(number(fit[column], 0 if column == "n_biclusters" else digits) for column in measures)]
        for _, fit in _means(fits, list(measures)).iterrows()
    ]
    return Panel(["Method", *measures.values()], rows, title)


def best_of(values: pd.Series) -> str:
    values = values.dropna()
    return ABSENT if values.empty else f"{values.idxmax()} {values.max():.3f}"


def fit_rows(part: str, results: pd.DataFrame, measures: dict[str, str]) -> list[list[str]]:
    fits = _means(tidy_fits(results, list(measures), part), list(measures))
    others = fits[fits["method"].isin(PAPER_METHODS)].set_index("name")
    return [
        [
            part,
            heading,
            marked(fit["name"]),
            number(fit[column], 0 if column == "n_biclusters" else 3),
            ABSENT if column == "n_biclusters" else best_of(others[column]),
            ABSENT,
        ]
        for _, fit in fits.iterrows()
        if is_extension(fit["method"])
        for column, heading in measures.items()
    ]
