"""What the paper's Table 2 prints."""

SHAPE = (3851, 3851)
MEASURES = {"auc": "AUC", "aupr": "AUPR", "n_biclusters": "K̂"}
