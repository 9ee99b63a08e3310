"""What ``bisslb report`` does, for one entry of ``datasets`` and one method."""

from collections.abc import Mapping, Sequence
from typing import Any

from bisslb.analysis.run import redraw


def draw_folder(fit: str, folder: str, columns: Mapping[str, Any], **known: Sequence[str]) -> None:
    """The ``known`` labels, annotations and truth are a file each; ``columns`` chooses those of the labels."""
    redraw(fit, folder, **columns, **{role: files[0] for role, files in known.items()})
