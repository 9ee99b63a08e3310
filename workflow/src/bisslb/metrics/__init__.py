"""Every score of the project: biclusters against a truth, sets against known groups, ranked cells and signatures."""

from bisslb.metrics.groups import agreement, ari, group_f1, row_labels, row_sets
from bisslb.metrics.matching import Pair, Scores, score
from bisslb.metrics.ranking import RankingScores, cell_probabilities, held_out_scores, ranking_scores
from bisslb.metrics.signatures import mean_matched_cosine, nearest_references, signature_f1

__all__ = [
    "Pair",
    "RankingScores",
    "Scores",
    "agreement",
    "ari",
    "cell_probabilities",
    "group_f1",
    "held_out_scores",
    "mean_matched_cosine",
    "nearest_references",
    "ranking_scores",
    "row_labels",
    "row_sets",
    "score",
    "signature_f1",
]
