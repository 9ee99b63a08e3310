"""Simulation results, looked up by the noise levels that a claim speaks of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import expit

from bisslb.study.reporting.labels import SCORE_NAMES, label, tidy_simulations
from bisslb.study.reporting.scorecard.chapter import Settings
from bisslb.study.reporting.scorecard.verdicts import NoMeasurement, Part

FEWEST_REPLICATES = 10

_GRIDS = {"I": np.arange(21) / 100, "II": expit(np.arange(-10, 1) / 2)}
_RANGES = {
    "all": lambda noise: noise >= 0,
    "noisy": lambda noise: noise > 0,
    "up to 10%": lambda noise: (noise > 0) & (noise <= 0.10),
    "from 10%": lambda noise: noise >= 0.10,
    "above 10%": lambda noise: noise > 0.10,
}
_DESIGN = {"n_rows": 300, "n_columns": 1000, "n_biclusters": 15, "row_sizes": (5, 20), "column_sizes": (10, 50)}
_DESIGNS = {"I": _DESIGN, "II": _DESIGN | {"loading": 2, "loading_sd": 0.1}}
_INITIAL_GUESSES = {"BiSSLB": 20, "iBBiG": 20, "GBC": 20}


@dataclass(frozen=True)
class Simulations:
    """``results`` is the frame of simulations.tsv. ``design`` holds the arguments given to the simulators (n_rows,
    n_columns, n_biclusters, row_sizes, column_sizes, signs, ...; one that is left out has the paper's value).
    ``settings`` maps a method's label to the parameters it was given, plus "implementation" if not native."""

    results: pd.DataFrame
    design: Mapping[str, Any] = field(default_factory=dict)
    settings: Settings = field(default_factory=dict)
    synthetic: ClassVar[bool] = False  # they stand in for nothing


class Curves(Part):
    def __init__(self, evidence: Simulations) -> None:
        super().__init__()
        self.results = tidy_simulations(evidence.results, ["replicate", "status", "n_biclusters", *SCORE_NAMES])
        self.design = evidence.design
        self.n_true = self.design.get("n_biclusters", _DESIGN["n_biclusters"])
        self._settings = {label(name): settings for name, settings in evidence.settings.items()}

    def replicates(self, simulation: str, levels: str, methods: Iterable[str], column: str) -> pd.DataFrame:
        """A column a method and a row a (noise, replicate), on those of the paper's ``levels`` that all ran."""
        methods = list(methods)
        self._read.update(f"{method} {simulation}" for method in methods)
        self._notice_settings(simulation, methods)
        grid = _GRIDS[simulation][_RANGES[levels](_GRIDS[simulation])]
        fits = self.results[(self.results["simulation"] == simulation) & self.results["method"].isin(methods)]
        if absent := [method for method in methods if method not in set(fits["method"])]:
            raise NoMeasurement(f"Simulation {simulation} was not run for {', '.join(absent)}")
        distance = np.abs(fits["noise"].to_numpy()[:, None] - grid)
        on_grid = distance.min(axis=1) < 1e-4  # tables round the noise
        fits = fits.assign(noise=grid[distance.argmin(axis=1)])[on_grid]
        table = fits.pivot_table(index=["noise", "replicate"], columns="method", values=column)
        table = table.reindex(columns=methods).dropna()
        if table.empty:
            raise NoMeasurement(f"Simulation {simulation} was run at none of the paper's noise levels that this needs")
        counts = table.groupby("noise").size()
        if len(counts) < len(grid):
            self._noticed.append(f"only {len(counts)} of the {len(grid)} noise levels concerned were run")
        if counts.min() < FEWEST_REPLICATES:
            self._noticed.append(f"a noise level has fewer than {FEWEST_REPLICATES} replicates")
        if late := sorted(set(fits.loc[fits["status"] == "time_limit", "method"])):
            self._noticed.append(f"fits of {', '.join(late)} ran out of time")
        return table

    def means(self, simulation: str, levels: str, methods: Iterable[str], column: str) -> pd.DataFrame:
        """A column a method and a row a noise level."""
        return self.replicates(simulation, levels, methods, column).groupby("noise").mean()

    def _notice_settings(self, simulation: str, methods: list[str]) -> None:
        for name, value in _DESIGNS[simulation].items():
            if not np.array_equal(self.design.get(name, value), value):  # type: ignore[arg-type]
                self._noticed.append(f"{name} is {self.design[name]}, not the paper's {value}")
        for method, guess in _INITIAL_GUESSES.items():
            given = self._settings.get(method, {}).get("max_biclusters", guess)
            if method in methods and given != guess:
                self._noticed.append(f"{method} was given K* = {given}, not the paper's {guess}")
