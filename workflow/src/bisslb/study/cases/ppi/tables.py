"""Table 2, and the tables of hidden interactions and of the sweep."""

from collections.abc import Sequence
from os import PathLike

import pandas as pd

from bisslb.study.cases.ppi.printed import MEASURES, SHAPE
from bisslb.study.reporting.fit_tables import K_NOTE, add_printed, common_notes, fits_data, fits_panel, named
from bisslb.study.reporting.frames import read_frame, write_frame
from bisslb.study.reporting.reported import read_reported, tidy_fits
from bisslb.study.reporting.table_formats import Paths, Table, save_table
from bisslb.study.run.prepared import load_prepared


def tabulate(
    matrix: str,
    scores: str,
    reported: str,
    paths: Paths,
    shown: str,
    swept: str,
    synthetic: bool,
    sweep_only: Sequence[str],
) -> None:
    """Table 2. The rows of ``scores`` that it shows go to the file ``shown``, and those of the sweep to ``swept``."""
    shown_fits, swept_fits = shown_and_swept(read_frame(scores), sweep_only)
    write_frame(shown_fits, shown)
    write_frame(swept_fits, swept)
    shape = load_prepared(matrix).values.shape
    write_ppi_table(shown_fits, paths, reported=reported, shape=shape, synthetic=synthetic)


def tabulate_held_out(scores: Sequence[str], paths: Paths, fraction: float, synthetic: bool) -> None:
    write_held_out_table(read_frame(*scores), paths, fraction=fraction, synthetic=synthetic)


def tabulate_sweep(scores: str, paths: Paths, synthetic: bool) -> None:
    write_sweep_table(read_frame(scores), paths, synthetic=synthetic)


def shown_and_swept(fits: pd.DataFrame, sweep_only: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of Table 2, which never shows the models named in ``sweep_only``, and those of the sweep."""
    return settled(fits[~fits["model"].isin(sweep_only)]), fits[fits.duplicated("method", keep=False)]


def settled(sweep: pd.DataFrame) -> pd.DataFrame:
    """Each method's row at the smallest K* from which K̂ no longer changes, or else at the largest; as in the paper."""
    chosen = []
    for _, fits in sweep.groupby("method", sort=False):
        counts = fits.sort_values("max_biclusters", na_position="last")["n_biclusters"]
        stable_from_here = (counts == counts.iloc[-1])[::-1].cummin()[::-1]
        chosen.append(stable_from_here.idxmax())
    return sweep.loc[chosen]


def write_ppi_table(
    results: pd.DataFrame,
    paths: Paths,
    *,
    reported: str | PathLike[str],
    shape: tuple[int, int],
    synthetic: bool = False,
) -> None:
    """Table 2. Columns: method, max_biclusters, auc, aupr, n_biclusters, status."""
    fits = named(tidy_fits(results, list(MEASURES), "interaction"))
    printed = add_printed(fits, read_reported(reported, 2), list(MEASURES))
    notes = [
        f"Our matrix is {shape[0]} × {shape[1]} (proteins); the paper's is {SHAPE[0]} × {SHAPE[1]}.",
        "AUC and AUPR (average precision) are in-sample, over all cells: they measure fit, not prediction.",
        K_NOTE,
        *common_notes(fits),
    ]
    columns = [*MEASURES, "max_biclusters", "status"]
    data = fits_data(fits, [*columns, *printed], n_rows=shape[0], n_columns=shape[1])
    title = "Fit to the human protein interactions (the paper's Table 2)"
    save_table(Table(title, data, [fits_panel(fits, columns, "Ours (the paper's)")], notes, synthetic), paths)


def write_held_out_table(results: pd.DataFrame, paths: Paths, *, fraction: float, synthetic: bool = False) -> None:
    """Held-out interactions. Columns as Table 2; several rows of a method (splits) are averaged."""
    runs = tidy_fits(results, list(MEASURES), "held-out").groupby(
        ["method", "max_biclusters"], sort=False, dropna=False
    )
    fits = runs.agg(
        **{measure: (measure, "mean") for measure in MEASURES},
        status=("status", lambda statuses: ", ".join(sorted(set(statuses)))),
        n_splits=("status", "size"),
    )
    fits = named(fits.reset_index())
    splits = f"Means of up to {fits['n_splits'].max()} splits." if (fits["n_splits"] > 1).any() else "One split."
    notes = [
        f"{fraction * 100:g}% of the interactions were hidden (set to 0 on both sides of the diagonal) before fitting,"
        f" then ranked against all pairs with no known interaction. {splits} The paper has no such table.",
        K_NOTE,
        *common_notes(fits),
    ]
    columns = [*MEASURES, "max_biclusters", "status"]
    data = fits_data(fits, [*columns, "n_splits"], hidden_fraction=fraction)
    panel = fits_panel(fits, columns, digits=4)
    save_table(Table("Prediction of hidden protein interactions", data, [panel], notes, synthetic), paths)


def write_sweep_table(results: pd.DataFrame, paths: Paths, *, synthetic: bool = False) -> None:
    """The K* sweep. Columns as Table 2, one row for each method and max_biclusters."""
    fits = tidy_fits(results, ["max_biclusters", *MEASURES], "sweep")
    fits["name"] = fits["method"]
    notes = [f"{K_NOTE} The paper raises K* until K̂ stops changing. AUC and AUPR are in-sample.", *common_notes(fits)]
    columns = ["max_biclusters", "n_biclusters", "auc", "aupr", "status"]
    title = "Fit to the human protein interactions as K* rises"
    save_table(Table(title, fits_data(fits, columns), [fits_panel(fits, columns)], notes, synthetic), paths)
