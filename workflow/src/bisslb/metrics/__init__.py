"""Every score of the project: biclusters against a truth, sets against known groups, and ranked cells."""

from bisslb.metrics.groups import agreement, ari, group_f1, row_labels, row_sets
from bisslb.metrics.matching import Pair, Scores, score
from bisslb.metrics.ranking import RankingScores, cell_probabilities, held_out_scores, ranking_scores

__all__ = [
    "Pair",
    "RankingScores",
    "Scores",
    "agreement",
    "ari",
    "cell_probabilities",
    "group_f1",
    "held_out_scores",
    "ranking_scores",
    "row_labels",
    "row_sets",
    "score",
]
