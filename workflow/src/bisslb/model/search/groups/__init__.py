"""Broad groups: a tree over the rows or the columns, in which each line across has its own effect.

The tree is made in four steps:

1. Split (``splitting``, ``mixture``). A group is cut along the first singular vector of its residuals, or failing that
   the second, and EM improves the cut. A weak split of most of the rows is the best of several cuts, some of them from
   the commonest columns. Broad splits come before those of a few rows.
2. Peel (``splitting``). A split whose smaller side is a small block of ones with one effect is not made. Its rows are
   set aside, and the block is left to the search for blocks.
3. Resort (``splitting``). Every row chooses among all finest groups.
4. Join (``joining``). The tree is rebuilt from the bottom up, by joining the two groups that lose least likelihood.

``main_groups`` then chooses its levels, ``support`` resamples it, and ``tree`` lists its groups.
"""
