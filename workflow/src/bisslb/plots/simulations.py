"""Figures 1 and 2, and run time by method, from the table of simulation results.

``results`` has a row for each fit, with the columns ``simulation`` ("I" or "II"; 1 and 2 also do), ``noise`` (the
fraction flipped, or logistic(mu)), ``replicate``, ``method`` (registry label or key), ``ce``, ``cs``, ``relevance``,
``recovery``, ``n_biclusters``, ``seconds`` and ``status``. Each of ``paths`` ends in .pdf or .png.
"""

from collections.abc import Iterable
from os import PathLike

import pandas as pd


def plot_performance(results: pd.DataFrame, paths: Iterable[str | PathLike[str]]) -> None:
    """Figure 1."""
    raise NotImplementedError


def plot_bicluster_count(results: pd.DataFrame, paths: Iterable[str | PathLike[str]], *, n_true: int) -> None:
    """Figure 2; ``n_true`` is the number of planted biclusters."""
    raise NotImplementedError


def plot_run_time(results: pd.DataFrame, paths: Iterable[str | PathLike[str]]) -> None:
    """Seconds a fit by method and noise level."""
    raise NotImplementedError
