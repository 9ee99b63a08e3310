"""From the config's entries to one whole config for each reading."""

from collections.abc import Mapping
from typing import Any

from bisslb.study.plan.slices import PAPER_PARTS, Config, merged

OURS = "ours"  # the reading that changes nothing, against which the others are told apart
_CHANGEABLE = ("seed", "method_settings", *PAPER_PARTS)
# Readings have their own number of replicates, and make none of the paper's figures and no held-out table.
_WITHOUT_EFFECT = ("replicates", "batch_size", "held_out", "window")


def changes_schema(study: Mapping[str, Any]) -> Config:
    """The schema of an entry's ``changes``: that of the study's own keys, none of them required."""

    def optional(schema: Any) -> Any:
        if not isinstance(schema, dict):
            return schema
        return {key: optional(value) for key, value in schema.items() if key not in ("required", *_WITHOUT_EFFECT)}

    return {"properties": {key: optional(study["properties"][key]) for key in _CHANGEABLE}}


def all_changes(name: str, entries: Mapping[str, Config], including: tuple[str, ...] = ()) -> Config:
    """The changes of the entries that it includes, in order, and then its own. Raises ``LookupError`` with a cause."""
    if name in including:
        raise LookupError(f"{name!r} includes itself")
    if name not in entries:
        raise LookupError(f"there is no reading {name!r}")
    changes: Config = {}
    for other in entries[name].get("includes", ()):
        changes = merged(changes, all_changes(other, entries, (*including, name)))
    return merged(changes, entries[name].get("changes", {}))


def reading_configs(config: Config) -> dict[str, Config]:
    """The whole config of each reading."""
    return {name: _as_read(config, entry["changes"]) for name, entry in config["readings"]["entries"].items()}


def _as_read(config: Config, changes: Config) -> Config:
    """The paper's parts of ``config``, with a reading's ``changes``.

    Unless the reading says otherwise, a method whose settings it changes is ours, as the original programs lack most
    such settings, and is not swept over K*, which would multiply the cost.
    """
    settings = changes.get("method_settings", {})
    methods = {*settings, *(method for part in PAPER_PARTS for method in changes.get(part, {}).get("params", ()))}
    sweeps: Config = {
        key: {method: [] for method in methods & config["ppi"][key].keys()} for key in ("sweep", "sweep_only")
    }
    read = merged(config, {"method_settings": {m: {"implementation": "native"} for m in methods}, "ppi": sweeps})
    for part in PAPER_PARTS:  # or the study's settings for one part would hide the reading's for all
        params = {
            method: {
                key: value for key, value in given.items() if key not in settings.get(method, {}).get("params", ())
            }
            for method, given in read[part].get("params", {}).items()
        }
        read[part] = read[part] | {"params": params}
    return merged(read, changes) | {
        "parts": ["readings"],
        "readings": config["readings"] | {"entries": {}},
        "real_data": config["real_data"] | {"datasets": {}, "params": {}},
        "datasets": {},
    }
