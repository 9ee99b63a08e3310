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
    from bisslb.analysis._progress import compiling_announced
    from bisslb.analysis._scoring import align, read_biclusters
    from bisslb.analysis._simulation import write_simulation
    from bisslb.analysis._tables import table_text
    from bisslb.analysis.run import Result, fit_file, redraw

_HOMES = {
    "align": "_scoring",
    "read_biclusters": "_scoring",
    "compiling_announced": "_progress",
    "table_text": "_tables",
    "write_simulation": "_simulation",
    "Findings": "_findings",
    "Result": "run",
    "annotate": "_anndata",
    "assign_file": "_assign",
    "describe": "_describe",
    "fit_file": "run",
    "redraw": "run",
}

__all__ = [
    "Findings",
    "Result",
    "align",
    "annotate",
    "assign_file",
    "compiling_announced",
    "describe",
    "fit_file",
    "read_biclusters",
    "redraw",
    "table_text",
    "write_simulation",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
