"""The list of methods. Imports only the standard library, so that Snakefiles can read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import Any

from bisslb.errors import InputError


@dataclass(frozen=True)
class Method:
    """``estimator`` is "module:Class"; ``defaults`` are the arguments that make the class this method."""

    label: str
    estimator: str
    colour: str
    defaults: dict[str, Any] = field(default_factory=dict)
    extension: bool = False  # this project's own, not in the paper
    baseline: bool = False  # what people would otherwise use; not in the paper either
    group_count: str | None = None  # the argument through which the comparison tells it the number of known groups

    @property
    def in_paper(self) -> bool:
        return not (self.extension or self.baseline)

    def estimator_class(self) -> Any:
        module, name = self.estimator.split(":")
        return getattr(import_module(module), name)

    def build(self, params: Mapping[str, Any] | None = None, **offered: Any) -> Any:
        """An unfitted estimator with ``params``, laid over those of the ``offered`` arguments that it takes."""
        estimator = self.estimator_class()(**self.defaults)
        known = estimator.get_params()
        for name in params or {}:
            if name not in known:
                raise InputError(f"{self.label} has no setting {name!r}; it has {', '.join(sorted(known))}")
        estimator.set_params(**{name: value for name, value in offered.items() if name in known})
        return estimator.set_params(**(params or {}))


_baseline = partial(Method, baseline=True, group_count="n_clusters")

# Colours are Okabe and Ito's, and Tol's for the baselines; both sets are made for colour-blind readers.
METHODS = {
    "bisslb": Method("BiSSLB", "bisslb.model.bisslb:BiSSLB", "#D55E00"),
    "bisslb_search": Method("BiSSLB-Search", "bisslb.model.search:BiSSLBSearch", "#000000", extension=True),
    "bibit": Method("BiBit", "bisslb.competitors.bibit:BiBit", "#56B4E9", {"noise": 0}),
    "bibit2": Method("BiBit2", "bisslb.competitors.bibit:BiBit", "#0072B2", {"noise": 1}),
    "bimax": Method("Bimax", "bisslb.competitors.bimax:Bimax", "#CC79A7"),
    "ibbig": Method("iBBiG", "bisslb.competitors.ibbig:IBBiG", "#009E73"),
    "gbc": Method("GBC", "bisslb.competitors.gbc:GBC", "#E69F00"),
    "ward": _baseline("Ward", "bisslb.competitors.baselines.ward:Ward", "#332288"),
    "kmeans": _baseline("k-means", "bisslb.competitors.baselines.kmeans:KMeans", "#882255"),
    "nmf": _baseline("NMF", "bisslb.competitors.baselines.nmf:NMF", "#999933"),
    "spectral": _baseline("Spectral", "bisslb.competitors.baselines.spectral:Spectral", "#44AA99"),
    "mcl": _baseline("MCL", "bisslb.competitors.baselines.mcl:MCL", "#777777", group_count=None),
    "leiden": _baseline("Leiden", "bisslb.competitors.baselines.leiden:Leiden", "#117733", group_count=None),
    "signatures": Method("BiSSLB-Signatures", "bisslb.model.signatures:BiSSLBSignatures", "#AA4499", extension=True),
    "poisson_nmf": _baseline(
        "Poisson-NMF", "bisslb.competitors.baselines.poisson_nmf:PoissonNMF", "#88CCEE", group_count="n_components"
    ),
}


def method_key(name: str) -> str:
    """The registry key for a key or a label, in any case."""
    for key, method in METHODS.items():
        if name.lower() in (key, method.label.lower()):
            return key
    raise InputError(f"unknown method {name!r}; choose from {', '.join(m.label for m in METHODS.values())}")
