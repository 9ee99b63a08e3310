"""What the scorecard is told about each part of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Settings = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Simulations:
    """``results`` is the frame of simulations.tsv. ``design`` holds the arguments given to the simulators (n_rows,
    n_columns, n_biclusters, row_sizes, column_sizes, signs, ...; one that is left out has the paper's value).
    ``settings`` maps a method's label to the parameters it was given, plus "implementation" if not native."""

    results: pd.DataFrame
    design: Mapping[str, Any] = field(default_factory=dict)
    settings: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class HapMap:
    """``results`` is the frame given to ``write_hapmap_table``, with ``seconds``; ``model`` is the fitted BiSSLB."""

    results: pd.DataFrame
    shape: tuple[int, int]
    ancestry: Sequence[str]
    synthetic: bool = False
    model: Any = None
    settings: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class Interactions:
    """``results`` (with ``seconds``), ``held_out`` and ``sweep`` are the frames given to the table writers;
    ``values`` is the interaction matrix and ``model`` the fitted BiSSLB."""

    results: pd.DataFrame
    values: Any
    synthetic: bool = False
    model: Any = None
    held_out: pd.DataFrame | None = None
    sweep: pd.DataFrame | None = None
    settings: Settings = field(default_factory=dict)
