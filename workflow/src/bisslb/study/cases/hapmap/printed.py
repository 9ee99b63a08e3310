"""What the paper's Table 1 prints, and which of its numbers cannot be right."""

import pandas as pd

SHAPE = (270, 1391)
N_ANCESTRIES = 3
MEASURES = {"cs": "CS", "ce": "CE", "recovery": "Recovery", "relevance": "Relevance", "n_biclusters": "K̂"}
_HALF_DIGIT = 0.0005  # the most that rounding to three decimals hides


def largest_possible_cs(printed: pd.Series) -> float:
    """A matching gives each true bicluster at most its best Jaccard index, whose mean is the recovery."""
    return (printed["recovery"] + _HALF_DIGIT) * N_ANCESTRIES / max(N_ANCESTRIES, printed["n_biclusters"])


def has_impossible_cs(printed: pd.Series) -> bool:
    return bool(printed["cs"] - _HALF_DIGIT > largest_possible_cs(printed))
