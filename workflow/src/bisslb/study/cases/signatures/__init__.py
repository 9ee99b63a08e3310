"""BiSSLB-Signatures and NMF on catalogues of mutations whose signatures are known."""
