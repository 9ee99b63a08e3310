"""Local blocks: overlapping biclusters with one amplitude each, fitted by whole-bicluster moves.

Rounds of births alternate with passes of the other moves (``rounds``, ``backfitting``):

- Birth (``births``, ``seeds``) grows a chain from a line, by adding the line that best agrees with it on the
  unexplained cells. Without a tree, leading singular vectors also seed large, weak blocks.
- An update of members (``membership``) replaces one side of a block by the best set, and refits the amplitude.
- Death drops a block.
- Merge and re-cover (``merge_split``) replace two blocks that share many lines by their union, or cut the larger along
  the smaller.
- Split (``merge_split``) divides the members by sign, or by their values in a borderline line.
- Take over (``merge_split``) gives a small block the lines that its neighbours hold, and fits the neighbours again. It
  comes at the end of a search for blocks alone, and not in a network.
- Pairing (``pairing``) matches raised halves into signed blocks and parts weak pairs; ``births`` looks for a missing
  half.
- The shared parameters are refitted: the offsets, the priors of size and amplitude, and the overlap rule.

A move is made if it raises the objective with the other blocks' uncertainties held. After each pass the whole objective
is computed, and the pass is undone unless it rose (``optimiser``). Last, ``margins`` tests each block again.
"""
