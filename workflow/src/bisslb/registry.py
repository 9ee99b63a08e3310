"""The list of methods. Imports only the standard library, so that Snakefiles can read it."""

from dataclasses import dataclass, field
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

    def estimator_class(self) -> Any:
        module, name = self.estimator.split(":")
        return getattr(import_module(module), name)


# Colours are Okabe and Ito's, which stay distinct under the common kinds of colour blindness.
METHODS = {
    "bisslb": Method("BiSSLB", "bisslb.model.bisslb:BiSSLB", "#D55E00"),
    "bisslb_search": Method("BiSSLB-Search", "bisslb.model.search:BiSSLBSearch", "#000000", extension=True),
    "bibit": Method("BiBit", "bisslb.competitors.bibit:BiBit", "#56B4E9", {"noise": 0}),
    "bibit2": Method("BiBit2", "bisslb.competitors.bibit:BiBit", "#0072B2", {"noise": 1}),
    "bimax": Method("Bimax", "bisslb.competitors.bimax:Bimax", "#CC79A7"),
    "ibbig": Method("iBBiG", "bisslb.competitors.ibbig:IBBiG", "#009E73"),
    "gbc": Method("GBC", "bisslb.competitors.gbc:GBC", "#E69F00"),
}


def method_key(name: str) -> str:
    """The registry key for a key or a label, in any case."""
    for key, method in METHODS.items():
        if name.lower() in (key, method.label.lower()):
            return key
    raise InputError(f"unknown method {name!r}; choose from {', '.join(m.label for m in METHODS.values())}")
