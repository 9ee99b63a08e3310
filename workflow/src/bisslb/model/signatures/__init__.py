"""BiSSLB-Signatures, this project's extension of the paper's priors to counts that add up."""

from bisslb.model.signatures.estimator import BiSSLBSignatures

__all__ = ["BiSSLBSignatures"]
