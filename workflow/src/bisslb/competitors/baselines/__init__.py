"""What people would use in place of a biclustering method, behind the interface of one."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bisslb.competitors.baselines.kmeans import KMeans
from bisslb.competitors.baselines.mcl import MCL
from bisslb.competitors.baselines.nmf import NMF
from bisslb.competitors.baselines.poisson_nmf import PoissonNMF
from bisslb.competitors.baselines.spectral import Spectral
from bisslb.competitors.baselines.ward import Ward

if TYPE_CHECKING:
    from bisslb.competitors.baselines.leiden import Leiden

__all__ = ["MCL", "NMF", "KMeans", "Leiden", "PoissonNMF", "Spectral", "Ward"]


def __getattr__(name: str) -> Any:
    if name == "Leiden":  # on first use, so that igraph adds nothing to the others' memory
        return import_module(f"{__name__}.leiden").Leiden
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
