"""What people would use in place of a biclustering method, behind the interface of one."""

from bisslb.competitors.baselines.kmeans import KMeans
from bisslb.competitors.baselines.mcl import MCL
from bisslb.competitors.baselines.nmf import NMF
from bisslb.competitors.baselines.spectral import Spectral
from bisslb.competitors.baselines.ward import Ward

__all__ = ["MCL", "NMF", "KMeans", "Spectral", "Ward"]
