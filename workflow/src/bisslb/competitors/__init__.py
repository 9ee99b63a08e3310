"""The methods that BiSSLB is compared with.

Names load on first use, so that a fit imports, and is tied to, the code of its own method only.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bisslb.competitors.bibit import BiBit
    from bisslb.competitors.bimax import Bimax
    from bisslb.competitors.gbc import GBC
    from bisslb.competitors.ibbig import IBBiG
    from bisslb.competitors.original import Original

__all__ = ["GBC", "BiBit", "Bimax", "IBBiG", "Original"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{name.lower()}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
