"""The memory and time that a fitting job asks for at its first attempt."""

import math
from collections.abc import Mapping
from typing import Any

from bisslb.study.cases import CASES

_START_MINUTES = 10  # imports, and compiling with a cold cache
# Not measured: the original programs get four times the memory, and on real data the bridge's own time limit.
_ORIGINAL_MEMORY_FACTOR = 4
_ORIGINAL_SECONDS = dict.fromkeys(CASES, 4 * 3600) | {"simulations": 600}


def memory_mb(part: str, fit: Mapping[str, Any]) -> int:
    return CASES[part].memory_mb * (_ORIGINAL_MEMORY_FACTOR if fit["implementation"] == "original" else 1)


def minutes(part: str, fit: Mapping[str, Any], n_fits: int = 1) -> int:
    """A method with a time limit gets all of it, so that the queue does not end a fit that the limit would record."""
    usual = _ORIGINAL_SECONDS[part] if fit["implementation"] == "original" else CASES[part].seconds
    return _START_MINUTES + math.ceil(n_fits * (fit["time_limit"] or usual) / 60)
