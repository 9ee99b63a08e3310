"""Biclustering of noisy 0/1 matrices.

Names load on first use, so that the Snakefiles and ``bisslb --help`` do not pay for NumPy and numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bisslb.compat import find_moved_modules
from bisslb.kernel_cache import ensure_kernel_cache
from bisslb.version import __version__

if TYPE_CHECKING:
    from bisslb.analysis import annotate, describe
    from bisslb.biclusters import Biclusters
    from bisslb.errors import InputError
    from bisslb.io import read_matrix
    from bisslb.matrix import BinaryMatrix
    from bisslb.model.bisslb import BiSSLB
    from bisslb.model.search import BiSSLBSearch
    from bisslb.model.signatures import BiSSLBSignatures
    from bisslb.storage import load, save

_HOMES = {
    "BiSSLB": "bisslb.model.bisslb",
    "BiSSLBSearch": "bisslb.model.search",
    "BiSSLBSignatures": "bisslb.model.signatures",
    "Biclusters": "bisslb.biclusters",
    "BinaryMatrix": "bisslb.matrix",
    "InputError": "bisslb.errors",
    "annotate": "bisslb.analysis",
    "describe": "bisslb.analysis",
    "load": "bisslb.storage",
    "read_matrix": "bisslb.io",
    "save": "bisslb.storage",
}

__all__ = [
    "BiSSLB",
    "BiSSLBSearch",
    "BiSSLBSignatures",
    "Biclusters",
    "BinaryMatrix",
    "InputError",
    "__version__",
    "annotate",
    "describe",
    "load",
    "read_matrix",
    "save",
]

find_moved_modules()
ensure_kernel_cache()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bisslb' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
