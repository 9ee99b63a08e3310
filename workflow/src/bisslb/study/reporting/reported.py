"""The numbers that the paper prints, and which of our fits answers to each."""

from os import PathLike

import pandas as pd

from bisslb.errors import InputError
from bisslb.study.reporting.labels import SCORE_NAMES, in_order, label, registered, require_columns


def read_reported(path: str | PathLike[str], table: int) -> pd.DataFrame:
    """The rows of the paper's Table 1 or 2."""
    try:
        rows = pd.read_csv(path, sep="\t", comment="#")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read the paper's reported numbers: {error}") from error
    require_columns(
        rows, ["table", "method", "max_biclusters", "n_biclusters", *SCORE_NAMES, "auc", "aupr"], f"{path}: paper's"
    )
    return rows[rows["table"] == table].reset_index(drop=True)


def tidy_fits(results: pd.DataFrame, measures: list[str], what: str) -> pd.DataFrame:
    """A copy in the registry's order, with plain labels (iBBiG for iBBiG(3)) and every optional column."""
    require_columns(results, ["method", *(measure for measure in measures if measure != "n_biclusters")], what)
    fits = results.copy()
    plain = fits["method"].astype(str).str.replace(r"\(\d+\)$", "", regex=True)
    fits["method"] = [label(new) if registered(new) else old for old, new in zip(fits["method"], plain, strict=True)]
    for column in ("max_biclusters", "n_biclusters", "seconds", "n_filled"):
        fits[column] = pd.to_numeric(fits[column]).astype(float) if column in fits else float("nan")
    fits["status"] = fits["status"].fillna("").astype(str) if "status" in fits else ""
    rank = {method: position for position, method in enumerate(in_order(fits["method"]))}
    fits = fits.assign(rank=fits["method"].map(rank)).sort_values(["rank", "max_biclusters"], kind="stable")
    return fits.drop(columns="rank").reset_index(drop=True)


def row_name(row: pd.Series, *tables: pd.DataFrame) -> str:
    """iBBiG(3) where one of ``tables`` has several rows for the method, else its plain label."""
    several = any((table["method"] == row["method"]).sum() > 1 for table in tables)
    return row["method"] + (f"({row['max_biclusters']:.0f})" if several and pd.notna(row["max_biclusters"]) else "")


def counterpart(printed: pd.Series, fits: pd.DataFrame) -> pd.Series | None:
    """Our fit at the K* of a printed row; where the paper gives no K*, our fit with the most room."""
    candidates = fits[fits["method"] == printed["method"]]
    if pd.notna(printed["max_biclusters"]):
        candidates = candidates[candidates["max_biclusters"] == printed["max_biclusters"]]
    return None if candidates.empty else candidates.iloc[-1]
