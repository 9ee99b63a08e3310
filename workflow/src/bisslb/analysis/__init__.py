"""From a fit to findings; the ``bisslb`` command and the config's ``datasets`` both come through here.

Names load on first use, so that a job that only fits imports nothing that draws.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bisslb.analysis.annotating import annotate
    from bisslb.analysis.assigning import assign_file
    from bisslb.analysis.describing import describe
    from bisslb.analysis.findings import Findings
    from bisslb.analysis.folder.simulation import write_simulation
    from bisslb.analysis.known.scoring import align, read_biclusters
    from bisslb.analysis.progress import compiling_announced
    from bisslb.analysis.tables.writing import table_text
    from bisslb.analysis.to_folder import Result, fit_file, redraw

_HOMES = {
    "align": "known.scoring",
    "read_biclusters": "known.scoring",
    "compiling_announced": "progress",
    "table_text": "tables.writing",
    "write_simulation": "folder.simulation",
    "Findings": "findings",
    "Result": "to_folder",
    "annotate": "annotating",
    "assign_file": "assigning",
    "describe": "describing",
    "fit_file": "to_folder",
    "redraw": "to_folder",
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
