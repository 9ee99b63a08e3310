"""The scorecard: each number and claim of the paper, with our measurement and a verdict.

Usage: ``write_scorecard(path, reported=..., simulations=Simulations(...), hapmap=HapMap(...), ppi=Interactions(...))``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Simulations:
    """``results`` is the frame of simulations.tsv. ``design`` holds the arguments given to the simulators (n_rows,
    n_columns, n_biclusters, row_sizes, column_sizes, signs, ...; one that is left out has the paper's value).
    ``settings`` maps a method's label to the parameters it was given, plus "implementation" if not native."""

    results: pd.DataFrame
    design: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class HapMap:
    """``results`` is the frame given to ``write_hapmap_table`` (its TSV also does); ``model`` is the fitted BiSSLB."""

    results: pd.DataFrame
    shape: tuple[int, int]
    ancestry: Sequence[str]
    synthetic: bool = False
    model: Any = None
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Interactions:
    """``results``, ``held_out`` and ``sweep`` are the frames given to the table writers (their TSVs also do);
    ``values`` is the interaction matrix and ``model`` the fitted BiSSLB."""

    results: pd.DataFrame
    values: Any
    synthetic: bool = False
    model: Any = None
    held_out: pd.DataFrame | None = None
    sweep: pd.DataFrame | None = None
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def write_scorecard(
    path: str | PathLike[str],
    *,
    reported: str | PathLike[str],
    simulations: Simulations | None = None,
    hapmap: HapMap | None = None,
    ppi: Interactions | None = None,
) -> None:
    """Write scorecard.md. A part of the study that was not run is None, and its claims are not checkable."""
    raise NotImplementedError
