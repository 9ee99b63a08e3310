"""Broad groups: a tree over the rows or the columns, in which each line across has its own effect."""
