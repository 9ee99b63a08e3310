"""From a fit to findings; the ``bisslb`` command and the config's ``datasets`` both come through here.

Names load on first use, so that a job that only fits imports nothing that draws.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bisslb.analysis._anndata import annotate
    from bisslb.analysis._assign import assign_file
    from bisslb.analysis._describe import describe
    from bisslb.analysis._findings import Findings
    from bisslb.analysis._run import Result, fit_file, redraw

_HOMES = {
    "Findings": "_findings",
    "Result": "_run",
    "annotate": "_anndata",
    "assign_file": "_assign",
    "describe": "_describe",
    "fit_file": "_run",
    "redraw": "_run",
}

__all__ = ["Findings", "Result", "annotate", "assign_file", "describe", "fit_file", "redraw"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
