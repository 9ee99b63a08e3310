"""Checks that fit the model again: to subsamples, and to shuffled copies."""
