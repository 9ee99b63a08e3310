"""Check a config, and say what it asks of each part. This runs inside the Snakefiles, so nothing here imports NumPy."""

from typing import Any

from bisslb.compat import moved_names


def __getattr__(name: str) -> Any:
    if name in ("Plan", "Config", "batches", "canonical"):  # this was a module in the first release
        return moved_names(__name__)(name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
