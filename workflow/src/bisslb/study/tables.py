"""The study's tables.

Each function writes every one of ``paths``, as TSV, Markdown or LaTeX by its suffix (.tsv, .md, .tex). In every frame
``method`` is a registry label, or any other text for a baseline; rows are put in the registry's order, baselines last.
``max_biclusters`` is the K* or cap that the fit was given, empty if none. ``reported`` is the path of
resources/paper_results.tsv. Columns that do not apply to a baseline may be empty.
"""

from collections.abc import Iterable
from os import PathLike

import pandas as pd

Paths = Iterable[str | PathLike[str]]
TRIVIAL = "Trivial baseline"


def write_hapmap_table(
    results: pd.DataFrame,
    paths: Paths,
    *,
    reported: str | PathLike[str],
    shape: tuple[int, int],
    synthetic: bool = False,
) -> None:
    """Table 1. Columns: method, max_biclusters, cs, ce, recovery, relevance, row_cs, row_ce, row_recovery,
    row_relevance, n_biclusters, seconds, status, n_filled.

    Give the method's plain label ("iBBiG"): the row's name, such as iBBiG(3), is made from ``max_biclusters``.
    Include a row with method ``TRIVIAL``: one copy of the whole matrix for each ancestry.
    """
    raise NotImplementedError


def write_ppi_table(
    results: pd.DataFrame,
    paths: Paths,
    *,
    reported: str | PathLike[str],
    shape: tuple[int, int],
    synthetic: bool = False,
) -> None:
    """Table 2. Columns: method, max_biclusters, auc, aupr, n_biclusters, seconds, status."""
    raise NotImplementedError


def write_held_out_table(results: pd.DataFrame, paths: Paths, *, fraction: float, synthetic: bool = False) -> None:
    """Held-out interactions. Columns as Table 2; several rows of a method (splits) are averaged."""
    raise NotImplementedError


def write_sweep_table(results: pd.DataFrame, paths: Paths, *, synthetic: bool = False) -> None:
    """The K* sweep. Columns as Table 2, one row for each method and max_biclusters."""
    raise NotImplementedError


def write_run_time_table(
    paths: Paths,
    *,
    simulations: pd.DataFrame | None = None,
    hapmap: pd.DataFrame | None = None,
    ppi: pd.DataFrame | None = None,
    synthetic: bool = False,
) -> None:
    """Seconds by method, from the frames of simulations.tsv, Table 1 and Table 2; each may be absent."""
    raise NotImplementedError
