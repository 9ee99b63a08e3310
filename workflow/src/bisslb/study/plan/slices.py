"""Each job's own slice of a checked config."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

Config = dict[str, Any]

# How a value of max_biclusters is spelt in a file name, where it is not a number.
DEFAULT, _UNLIMITED = "default", "unlimited"
PAPER_PARTS = ("simulations", "hapmap", "ppi")
# The parts that compare methods on the data sets that the config lists. None is in the paper.
COMPARISONS = ("real_data", "counts", "signatures")


class Fit(NamedTuple):
    """A method and its max_biclusters. As text it is the name of the fit's files, such as "ibbig.10"."""

    method: str
    cap: str = DEFAULT

    def __str__(self) -> str:
        return f"{self.method}.{self.cap}"


@dataclass(frozen=True)
class StudyPlan:
    """A study's settings. A job is rerun when its slice changes, so a slice holds nothing the job does not use."""

    config: Config

    def methods(self, section: str) -> list[str]:
        return self.config[section].get("methods", self.config["methods"])

    def implementation(self, method: str) -> str:
        return self.config["method_settings"].get(method, {}).get("implementation", "native")

    def fit(self, section: Config, method: str, cap: str = DEFAULT) -> Config:
        """The settings of ``method`` in a section or data set of the config, with max_biclusters set to ``cap``."""
        settings = self.config["method_settings"].get(method, {})
        params = settings.get("params", {}) | section.get("params", {}).get(method, {})
        if cap != DEFAULT:
            params["max_biclusters"] = None if cap == _UNLIMITED else int(cap)
        implementation = section.get("implementation") or self.implementation(method)
        return canonical(
            {
                "method": method,
                "params": params,
                "implementation": implementation,
                "time_limit": settings.get("time_limit") or section.get("time_limit"),
                "source_dir": settings.get("source_dir") if implementation == "original" else None,
            }
        )

    def fit_job(self, name: str, section: Config, method: str, cap: str = DEFAULT) -> Config:
        """The settings of a fit to the data set ``name``, from which its seed derives."""
        return {"name": name, "fit": self.fit(section, method, cap), "seed": self.config["seed"]}

    def is_synthetic(self, section: str) -> bool:
        return self.config[section].get("source") == "synthetic"

    def quoted_settings(self, section: str, fits: Iterable[Fit]) -> dict[str, Config]:
        """Each method's settings in the last of its ``fits``, as the scorecard quotes them."""
        described = {}
        for method, cap in fits:
            described[method] = self.fit(self.config[section], method, cap)["params"]
            if self.implementation(method) == "original":
                described[method]["implementation"] = "original"
        return described


def canonical(value: Any) -> Any:
    """``value`` with its keys sorted, since Snakemake compares parameters as text."""
    return json.loads(json.dumps(value, sort_keys=True))


def merged(defaults: Any, given: Any) -> Any:
    """``given`` over ``defaults``: mappings key by key, and anything else in its place."""
    if not (isinstance(defaults, dict) and isinstance(given, dict)):
        return given
    return defaults | {key: merged(defaults.get(key), value) for key, value in given.items()}


def spelt(cap: int | None) -> str:
    return _UNLIMITED if cap is None else str(cap)
