"""The scorecard: each number and claim of the paper, with our measurement and a verdict.

Usage: ``write_scorecard(path, reported=..., simulations=Simulations(...), hapmap=HapMap(...), ppi=Interactions(...))``.
"""

from bisslb.study.scorecard._evidence import HapMap, Interactions, Simulations
from bisslb.study.scorecard._page import judge_paper, write_scorecard

__all__ = ["HapMap", "Interactions", "Simulations", "judge_paper", "write_scorecard"]
