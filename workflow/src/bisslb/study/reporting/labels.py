"""How methods and simulations are named and ordered in every figure and table."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from bisslb.errors import InputError
from bisslb.registry import METHODS, Method

if TYPE_CHECKING:
    import pandas as pd

EXTENSION_MARK = "†"
EXTENSION_NOTE = f"{EXTENSION_MARK} This project's extension; not in the paper."
SYNTHETIC_NOTE = "SYNTHETIC DATA: made up to exercise the workflow; not comparable with the paper."
TRIVIAL = "Trivial baseline"
NEAREST = "nearest_"  # before a known signature's name, as the title of its cosines
SCORE_NAMES = {"ce": "CE", "cs": "CS", "relevance": "Relevance", "recovery": "Recovery"}
_SIMULATIONS = {"I": "I", "1": "I", "II": "II", "2": "II"}


def registered(name: str) -> Method | None:
    """The registry's entry for a key or a label; None for any other name."""
    return METHODS.get(name) or next((method for method in METHODS.values() if method.label == name), None)


def label(name: str) -> str:
    method = registered(name)
    return method.label if method else name


def is_extension(name: str) -> bool:
    method = registered(name)
    return bool(method and method.extension)


def marked(name: str) -> str:
    """The label, with the mark that ``EXTENSION_NOTE`` explains where it applies."""
    return label(name) + EXTENSION_MARK * is_extension(name)


def extension_notes(names: Iterable[str]) -> list[str]:
    return [EXTENSION_NOTE] if any(map(is_extension, names)) else []


def in_order(names: Iterable[str]) -> list[str]:
    """The distinct names in the registry's order, then the others as they came."""
    rank = {method.label: position for position, method in enumerate(METHODS.values())}
    return sorted(dict.fromkeys(names), key=lambda name: rank.get(label(name), len(rank)))


def require_columns(frame: "pd.DataFrame", columns: Iterable[str], what: str) -> None:
    if absent := [column for column in columns if column not in frame]:
        raise InputError(f"the {what} results lack the column(s) {', '.join(absent)}")


def tidy_simulations(results: "pd.DataFrame", columns: Iterable[str]) -> "pd.DataFrame":
    """A copy with methods by label and simulations as I and II, checked to have ``columns``."""
    require_columns(results, ["simulation", "noise", "method", *columns], "simulation")
    names = results["simulation"].astype(str)
    if unknown := sorted(set(names) - set(_SIMULATIONS)):
        raise InputError(f"the simulation results name a simulation {unknown[0]!r}; expected I or II")
    return results.assign(simulation=names.map(_SIMULATIONS), method=results["method"].map(label))
