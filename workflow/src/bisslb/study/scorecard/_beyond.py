"""Measurements that the paper does not make, and that therefore get no verdict."""

import pandas as pd

from bisslb._labels import is_extension, marked, tidy_simulations
from bisslb.study._reported import HAPMAP_MEASURES, PPI_MEASURES, row_name, tidy_fits
from bisslb.study._table_formats import ABSENT, Panel, number
from bisslb.study.scorecard._evidence import HapMap, Interactions, Simulations
from bisslb.study.scorecard._verdicts import PAPER_METHODS
from bisslb.study.tables import TRIVIAL

_HEADINGS = ["Data", "Measure", "Method", "Its value", "Best of the paper's methods that ran", "Levels ahead"]


def extension_panel(simulations: Simulations | None, hapmap: HapMap | None, ppi: Interactions | None) -> Panel:
    """Each extension beside the best of the paper's methods."""
    rows = _simulation_rows(simulations.results) if simulations else []
    if hapmap:
        measures = {"cs": "CS", "ce": "CE", "row_recovery": "Recovery of rows", "n_biclusters": "K̂"}
        rows += _fit_rows(_part("HapMap", hapmap.synthetic), hapmap.results, measures)
    if ppi:
        rows += _fit_rows(_part("PPI in-sample", ppi.synthetic), ppi.results, PPI_MEASURES)
        if ppi.held_out is not None:
            rows += _fit_rows(_part("PPI held out", ppi.synthetic), ppi.held_out, {"auc": "AUC", "aupr": "AUPR"})
    return Panel(_HEADINGS, rows)


def context_panels(hapmap: HapMap | None, ppi: Interactions | None) -> list[Panel]:
    """The baselines that give the numbers of Tables 1 and 2 their scale."""
    panels = []
    if hapmap:
        fits = tidy_fits(hapmap.results, list(HAPMAP_MEASURES), "HapMap")
        fits = fits[fits["method"].isin(["BiSSLB", TRIVIAL])]
        title = f"{_part('HapMap', hapmap.synthetic)}: the trivial baseline returns the whole matrix for each ancestry."
        panels.append(_means_panel(fits, HAPMAP_MEASURES, title, 3))
    if ppi and ppi.held_out is not None:
        fits = tidy_fits(ppi.held_out, list(PPI_MEASURES), "held-out")
        title = f"{_part('PPI', ppi.synthetic)}: prediction of interactions that were hidden from the fit."
        panels.append(_means_panel(fits, {"auc": "AUC", "aupr": "AUPR"}, title, 4))
    return [panel for panel in panels if panel.rows]


def _part(name: str, synthetic: bool) -> str:
    return f"{name} (synthetic)" if synthetic else name


def _means(fits: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """One row for each method and K*, with its name."""
    means = fits.groupby(["method", "max_biclusters"], sort=False, dropna=False)[columns].mean().reset_index()
    return means.assign(name=[row_name(fit, means) for _, fit in means.iterrows()])


def _means_panel(fits: pd.DataFrame, measures: dict[str, str], title: str, digits: int) -> Panel:
    rows = [
        [marked(fit["name"]), *(number(fit[column], 0 if column == "n_biclusters" else digits) for column in measures)]
        for _, fit in _means(fits, list(measures)).iterrows()
    ]
    return Panel(["Method", *measures.values()], rows, title)


def _best(values: pd.Series) -> str:
    values = values.dropna()
    return ABSENT if values.empty else f"{values.idxmax()} {values.max():.3f}"


def _simulation_rows(results: pd.DataFrame) -> list[list[str]]:
    rows = []
    for simulation, fits in tidy_simulations(results, ["cs", "ce", "n_biclusters"]).groupby("simulation"):
        for method in filter(is_extension, fits["method"].unique()):
            for column, heading in (("cs", "Mean CS"), ("ce", "Mean CE"), ("n_biclusters", "Mean K̂")):
                means = fits.pivot_table(index="noise", columns="method", values=column).dropna(subset=method)
                others = means[[name for name in PAPER_METHODS if name in means]].dropna(axis=1)
                comparison = [ABSENT, ABSENT]
                if column != "n_biclusters" and not others.empty:
                    comparison = [_best(others.mean()), f"{(means[method] > others.max(axis=1)).sum()} of {len(means)}"]
                value = number(means[method].mean(), 1 if column == "n_biclusters" else 3)
                rows.append([f"Simulation {simulation}", heading, marked(method), value, *comparison])
    return rows


def _fit_rows(part: str, results: pd.DataFrame, measures: dict[str, str]) -> list[list[str]]:
    fits = _means(tidy_fits(results, list(measures), part), list(measures))
    others = fits[fits["method"].isin(PAPER_METHODS)].set_index("name")
    return [
        [
            part,
            heading,
            marked(fit["name"]),
            number(fit[column], 0 if column == "n_biclusters" else 3),
            ABSENT if column == "n_biclusters" else _best(others[column]),
            ABSENT,
        ]
        for _, fit in fits.iterrows()
        if is_extension(fit["method"])
        for column, heading in measures.items()
    ]
