"""The two spike-and-slab estimators and their kernels."""
