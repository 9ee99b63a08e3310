"""Local blocks: overlapping biclusters with one amplitude each, fitted by whole-bicluster moves."""
