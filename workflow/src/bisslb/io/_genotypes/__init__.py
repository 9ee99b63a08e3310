"""Genotype calls, which one rule turns into samples × SNPs."""
