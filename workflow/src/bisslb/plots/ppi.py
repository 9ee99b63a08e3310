"""Figure 4: a window of the interaction matrix with biclusters laid over it."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any


def plot_ppi(
    values: Any,
    models: Mapping[str, Any],
    paths: Iterable[str | PathLike[str]],
    *,
    window: int = 200,
    synthetic: bool = False,
) -> None:
    """One panel for each of ``models``, all on the same window of the square, sparse or dense ``values``.

    ``models`` is as in ``plot_hapmap``, and may be empty.
    """
    raise NotImplementedError
