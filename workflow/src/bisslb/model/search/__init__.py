"""BiSSLB-Search: the spike-and-slab logistic factor model, fitted by whole-bicluster moves."""

from bisslb.model.search.estimator import BiSSLBSearch

__all__ = ["BiSSLBSearch"]
