"""The look shared by the paper's figures, and saving them with the same bytes each time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

from bisslb.atomic import atomic_path
from bisslb.errors import InputError
from bisslb.registry import METHODS
from bisslb.study.reporting.labels import SYNTHETIC_NOTE, registered

Paths = Iterable[str | PathLike[str]]
PAGE_WIDTH = 7.2  # inches: two columns of a journal

_SETTINGS = {
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "image.interpolation": "none",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 300,
}
_METADATA: dict[str, dict[str, None]] = {
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    ".png": {"Software": None},
}
_MARKERS = "osv^DPX<>ph*dHx"
_DASHES = ["-", "-", (0, (1, 1)), (0, (4, 1.5)), (0, (4, 1, 1, 1)), (0, (2, 1)), (0, (6, 1, 1, 1, 1, 1))]


def line_style(name: str, **changes: Any) -> dict[str, Any]:
    """A method's colour, marker and dashes, which do not depend on which other methods are drawn."""
    method = registered(name)
    if method is None:
        raise InputError(f"cannot draw the unknown method {name!r}")
    position = list(METHODS.values()).index(method)
    return {
        "color": method.colour,
        "marker": _MARKERS[position % len(_MARKERS)],
        "linestyle": _DASHES[position % len(_DASHES)],
        "linewidth": 1.0,
        "markersize": 2.6,
        "markeredgewidth": 0.6,
        **changes,
    }


@contextmanager
def drawing(
    paths: Paths, *, height: float, notes: list[str], width: float = PAGE_WIDTH, synthetic: bool = False
) -> Iterator[Figure]:
    """Yield a figure, then write ``notes`` beneath it, one a line, and save it to each of ``paths``."""
    targets = [Path(path) for path in ([paths] if isinstance(paths, str | PathLike) else paths)]
    for target in targets:
        if target.suffix not in _METADATA:
            raise InputError(f"{target}: a figure's name must end in .pdf or .png")
    foot, head = 0.06 + 0.115 * len(notes), 0.25 * synthetic
    height += foot + head
    with style.context(["default", _SETTINGS]):  # "default" shuts out the user's matplotlibrc
        figure = Figure(figsize=(width, height))
        body = (0, foot / height, 1, 1 - (foot + head) / height)
        figure.set_layout_engine("constrained", rect=body)
        yield figure
        figure.text(0.01, 0.05 / height, "\n".join(notes), va="bottom", size=6.5, color="#404040", parse_math=False)
        if synthetic:
            figure.text(0.5, 1 - 0.06 / height, SYNTHETIC_NOTE, ha="center", va="top", size=7, weight="bold")
        figure.draw_without_rendering()
        figure.set_layout_engine("none")  # or each save would move the panels a little
        for legend in figure.legends:
            legend.set_bbox_to_anchor(body)  # beneath the banner; the layout would ignore an anchored legend
        for target in targets:
            with atomic_path(target) as scratch:
                figure.savefig(scratch, metadata=_METADATA[target.suffix])
