"""Figure 3: loadings, genotypes and ancestry, in the order that a fit suggests."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any


def plot_hapmap(
    values: Any,
    ancestry: Sequence[str],
    models: Mapping[str, Any],
    paths: Iterable[str | PathLike[str]],
    *,
    synthetic: bool = False,
) -> None:
    """One row of three panels for each of ``models``.

    ``values`` is samples × SNPs (NaN where missing); ``ancestry`` has a label for each sample. ``models`` maps a
    method's label to its fitted estimator (``bisslb.load``): pass BiSSLB and BiSSLB-Search, whichever were run.
    It may be empty. Only ``biclusters_`` is needed; ``A_`` and ``B_`` are used when present.
    """
    raise NotImplementedError
