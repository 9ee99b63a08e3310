"""Where a figure is drawn: on a user's axis, on a new one, or into files."""

from collections.abc import Callable, Iterable
from io import BytesIO
from typing import NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

PAGE_WIDTH = 7.0  # inches: two columns of a journal


class Plot(NamedTuple):
    """How to draw a figure on an axis, and the size in inches that suits it."""

    draw: Callable[[Axes], None]
    size: tuple[float, float]
    dpi: int = 200

    def on(self, axes: Axes | None) -> Axes:
        """Draw on ``axes``, or on a new figure of pyplot."""
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.subplots(figsize=self.size, layout="constrained")[1]
        self.draw(axes)
        return axes

    def rendered(self, formats: Iterable[str]) -> dict[str, bytes]:
        """The content of a file in each format, whatever style the user has set."""
        files = {}
        with matplotlib.style.context(["default", {"pdf.fonttype": 42}]):
            figure = Figure(figsize=self.size, dpi=self.dpi, layout="constrained")
            self.draw(figure.subplots())
            for kind in formats:
                stream = BytesIO()
                figure.savefig(stream, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None)
                figure.set_layout_engine("none")  # the next file keeps this layout
                files[kind] = stream.getvalue()
        return files


def room(axes: Axes) -> tuple[float, float]:
    """The width and height of ``axes`` in points, before a layout has made room for its labels."""
    points = 72 / axes.figure.dpi
    return axes.bbox.width * points, axes.bbox.height * points
