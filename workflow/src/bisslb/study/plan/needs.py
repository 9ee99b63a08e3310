"""The memory and time that a fitting job asks for at its first attempt."""

import math
from collections.abc import Mapping
from typing import Any

# For one fit of the most demanding method: what provenance.json and the tables show, with room for other settings and
# a much slower machine. A user's own files can have any size, so theirs are guesses.
MEMORY_MB = {"simulations": 1000, "hapmap": 1000, "ppi": 1500, "readings": 1500, "real_data": 4000, "datasets": 4000}
_SECONDS = {"simulations": 10, "hapmap": 120, "ppi": 1800, "readings": 1800, "real_data": 3600, "datasets": 3600}
MEMORY_MB |= {"counts": 4000, "signatures": 4000}
_SECONDS |= {"counts": 600, "signatures": 600}
_START_MINUTES = 10  # imports, and compiling with a cold cache
# Not measured: the original programs get four times the memory, and on real data the bridge's own time limit.
_ORIGINAL_MEMORY_FACTOR = 4
_ORIGINAL_SECONDS = dict.fromkeys(_SECONDS, 4 * 3600) | {"simulations": 600}


def memory_mb(part: str, fit: Mapping[str, Any]) -> int:
    return MEMORY_MB[part] * (_ORIGINAL_MEMORY_FACTOR if fit["implementation"] == "original" else 1)


def minutes(part: str, fit: Mapping[str, Any], n_fits: int = 1) -> int:
    """A method with a time limit gets all of it, so that the queue does not end a fit that the limit would record."""
    usual = _ORIGINAL_SECONDS[part] if fit["implementation"] == "original" else _SECONDS[part]
    return _START_MINUTES + math.ceil(n_fits * (fit["time_limit"] or usual) / 60)
