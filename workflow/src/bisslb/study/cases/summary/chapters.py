"""The scorecard's chapter on each part of the paper, in the paper's order."""

from bisslb.study.cases.hapmap.chapter import CHAPTER as HAPMAP
from bisslb.study.cases.ppi.chapter import CHAPTER as PPI
from bisslb.study.cases.simulations.chapter import CHAPTER as SIMULATIONS

CHAPTERS = {"simulations": SIMULATIONS, "hapmap": HAPMAP, "ppi": PPI}
