"""How the config of a study differs from the published one, and which results that touches."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from bisslb.study.plan.slices import COMPARISONS, PAPER_PARTS

_PARTS = (*PAPER_PARTS, "readings", *COMPARISONS)
_UNSET = object()
# Keys that change no number in a table. The data are compared by their checksums instead.
_IDLE = (
    "study",
    "parts",
    "data_dir",
    "sources*",
    "datasets*",
    "*.source_dir",
    "*.url",
    "simulations.batch_size",
    "ppi.window",
    "*.collection",
    "readings.entries.*.reason",
)
# Keys that only choose which rows there are.
_CHOOSING = (
    "methods",
    "*.methods",
    "simulations.replicates",
    "simulations.one.noise",
    "simulations.two.mu",
    "ppi.sweep_only*",
    "ppi.held_out.svd_ranks",
    "real_data.baselines",
    "counts.simulation.folds",
    "counts.simulation.replicates",
    "counts.simulation.recodings",
)
_ENTRIES = (*((part, "datasets") for part in COMPARISONS), ("readings", "entries"))


@dataclass(frozen=True)
class Change:
    """A key that differs. One that ``chooses`` adds or removes rows, or adds columns; any other changes numbers."""

    path: tuple[str, ...]
    ours: Any
    published: Any

    @property
    def chooses(self) -> bool:
        is_entry = len(self.path) == 3 and self.path[:2] in _ENTRIES
        adds_measures = self.path == ("real_data", "measures") and set(self.ours) >= set(self.published)
        return is_entry or adds_measures or self.is_one_of(_CHOOSING)

    def is_one_of(self, patterns: tuple[str, ...]) -> bool:
        return any(fnmatchcase(".".join(self.path), pattern) for pattern in patterns)

    def touches(self, *parts: str) -> bool:
        return self.path[0] in parts or self.path[0] not in _PARTS

    def __str__(self) -> str:
        ours, published = ("not set" if value is _UNSET else json.dumps(value) for value in (self.ours, self.published))
        return f"{'.'.join(self.path)} is {ours}, published {published}"


def changes(ours: Mapping[str, Any], published: Mapping[str, Any]) -> list[Change]:
    """How two configs differ, leaving out keys that change no table and the settings of methods that were not run."""
    run = set(_methods({key: value for key, value in ours.items() if key not in _PARTS or key in ours["parts"]}))
    settings: dict[str, Any] = {method: {} for method in run}  # so that absent settings equal empty ones
    own, other = ({**one, "method_settings": settings | one.get("method_settings", {})} for one in (ours, published))
    return [
        change
        for change in _differing(own, other, ())
        if not change.is_one_of(_IDLE) and (change.path[0] != "method_settings" or change.path[1] in run)
    ]


def _differing(ours: Any, published: Any, path: tuple[str, ...]) -> Iterator[Change]:
    if isinstance(ours, Mapping) and isinstance(published, Mapping):
        for key in dict.fromkeys([*ours, *published]):
            yield from _differing(ours.get(key, _UNSET), published.get(key, _UNSET), (*path, key))
    elif ours != published:
        yield Change(path, ours, published)


def _methods(section: Mapping[str, Any]) -> Iterator[str]:
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from _methods(value)
        elif key in ("methods", "baselines"):
            yield from value or ()
