"""What a checked config asks for, as each job's own slice of it. Runs inside the Snakefile, so it imports no NumPy."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bisslb.study.config import Config

_BATCH_FILE = re.compile(r"(\d+)-(\d+)\.json")
# How a value of max_biclusters is spelt in a file name, where it is not a number.
_DEFAULT, _UNLIMITED = "default", "unlimited"


@dataclass(frozen=True)
class Plan:
    """The jobs of one study. A job is rerun when its slice changes, so a slice holds nothing the job does not use."""

    config: Config

    def methods(self, section: str) -> list[str]:
        return self.config[section].get("methods", self.config["methods"])

    def dataset_methods(self, name: str) -> list[str]:
        return self.config["datasets"][name].get("methods", ["bisslb_search"])

    def is_synthetic(self, section: str) -> bool:
        return self.config[section]["source"] == "synthetic"

    def implementation(self, method: str) -> str:
        return self.config["method_settings"].get(method, {}).get("implementation", "native")

    def fit(self, section: dict[str, Any], method: str, cap: str = _DEFAULT) -> dict[str, Any]:
        """The settings of ``method`` in a section or data set of the config, with max_biclusters set to ``cap``."""
        settings = self.config["method_settings"].get(method, {})
        params = settings.get("params", {}) | section.get("params", {}).get(method, {})
        if cap != _DEFAULT:
            params["max_biclusters"] = None if cap == _UNLIMITED else int(cap)
        original = self.implementation(method) == "original"
        return canonical(
            {
                "method": method,
                "params": params,
                "implementation": self.implementation(method),
                "time_limit": settings.get("time_limit"),
                "source_dir": settings.get("source_dir") if original else None,
            }
        )

    def simulation(self, simulation: str) -> dict[str, Any]:
        """The simulator's arguments, but for the noise level."""
        section = self.config["simulations"]
        own = {} if simulation == "I" else {key: value for key, value in section["two"].items() if key != "mu"}
        return canonical(section["design"] | own)

    def replicate_job(self, simulation: str, method: str) -> dict[str, Any]:
        """The keyword arguments of ``run_replicates``."""
        fit = self.fit(self.config["simulations"], method)
        return {"design": self.simulation(simulation), "fit": fit, "seed": self.config["seed"]}

    def matrix_job(self, section: str, method: str, cap: str) -> dict[str, Any]:
        """The keyword arguments of ``fit_and_store``."""
        return {"name": section, "fit": self.fit(self.config[section], method, cap), "seed": self.config["seed"]}

    def simulation_batches(self, folder: str) -> Iterator[str]:
        """The result files under ``folder`` that hold all simulations asked for."""
        section = self.config["simulations"]
        for simulation, levels in (("I", section["one"]["noise"]), ("II", section["two"]["mu"])):
            for level in sorted(levels):
                for method in self.methods("simulations"):
                    home = f"{folder}/{simulation}/{level}/{method}"
                    for first, last in batches(section["replicates"], section["batch_size"], _finished(Path(home))):
                        yield f"{home}/{first}-{last}.json"

    def hapmap_fits(self) -> list[tuple[str, str]]:
        """The method and cap of each row of Table 1."""
        caps = self.config["hapmap"]["max_biclusters"]
        return [
            (method, cap)
            for method in self.methods("hapmap")
            for cap in [_spelt(cap) for cap in caps.get(method, [])] or [_DEFAULT]
        ]

    def ppi_fits(self) -> list[tuple[str, str]]:
        """The method and cap of each row of Table 2 and of the held-out table."""
        caps = self.config["ppi"]["max_biclusters"]
        return [(method, _spelt(caps[method]) if method in caps else _DEFAULT) for method in self.methods("ppi")]

    def sweep_fits(self) -> list[tuple[str, str]]:
        """The fits of the K* sweep, which includes Table 2's own for each method that is swept."""
        sweep = self.config["ppi"]["sweep"]
        caps = {method: dict.fromkeys([*map(_spelt, sweep.get(method, [])), own]) for method, own in self.ppi_fits()}
        return [(method, cap) for method in caps if len(caps[method]) > 1 for cap in caps[method]]

    def described(self, section: str) -> dict[str, dict[str, Any]]:
        """Each method's settings in ``section``, as the scorecard quotes them."""
        caps = {"hapmap": dict(self.hapmap_fits()), "ppi": dict(self.ppi_fits())}.get(section, {})
        fits = [self.fit(self.config[section], method, caps.get(method, _DEFAULT)) for method in self.methods(section)]
        described = {
            fit["method"]: fit["params"] | ({} if fit["implementation"] == "native" else {"implementation": "original"})
            for fit in fits
        }
        for method, several in self.config["hapmap"]["max_biclusters"].items():
            if section == "hapmap" and method in described and isinstance(several, list) and len(several) > 1:
                described[method]["max_biclusters"] = several
        return described


def canonical(value: Any) -> Any:
    """``value`` with its keys sorted, since Snakemake compares parameters as text."""
    return json.loads(json.dumps(value, sort_keys=True))


def batches(replicates: int, batch_size: int, finished: Iterable[tuple[int, int]] = ()) -> list[tuple[int, int]]:
    """Ranges (first, last) that cover replicates 1 to ``replicates``: the finished ones, and new ones for the gaps.

    New ranges end at multiples of ``batch_size``, so a run that was stopped plans the same ranges again.
    """
    ends = dict(sorted(finished))
    ranges = []
    first = 1
    while first <= replicates:
        boundary = -(-first // batch_size) * batch_size
        last = ends.get(first) or min(replicates, boundary, *(start - 1 for start in ends if start > first))
        ranges.append((first, last))
        first = last + 1
    return ranges


def _finished(folder: Path) -> list[tuple[int, int]]:
    matches = (_BATCH_FILE.fullmatch(path.name) for path in folder.glob("*.json"))
    return [(int(match[1]), int(match[2])) for match in matches if match and int(match[1]) <= int(match[2])]


def _spelt(cap: int | None) -> str:
    return _UNLIMITED if cap is None else str(cap)
