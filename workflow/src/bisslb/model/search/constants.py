"""The numbers that shape the search, each with its reason. Evidence, odds and fees are natural logarithms.

Those of the groups were chosen on the real matrices that docs/benchmarks.md marks as seen, and those of the blocks on
simulations with seeds from 1000 up. None is meant to be changed for a data set.
"""

# The bound on work, in units of about a nanosecond: a few seconds for any matrix, and more as it grows.
WORK, WORK_PER_ONE, WORK_PER_LINE = 8e9, 3000, 3e5
WORK_PER_BICLUSTER = 1.5e8  # in place of WORK, if few are asked for
OPENING_SHARE = 0.2  # of the work, for blocks alone: enough to finish the paper's simulations
TREE_SHARE = 0.65  # of what is then left; the rest is for blocks on top of the groups
BIRTHS_SHARE = 0.7  # so that a round that is cut short can still tidy up what it bore
SPARE_BLOCKS = 8  # beyond twice `max_biclusters`, or the strongest would stretch to cover their weaker neighbours
RESTARTS_WORK, MOST_RESTARTS = 1e9, 3  # fresh starts among wide blocks, where they are cheap

# Shares of the work that is left when a step begins. Each keeps a slow step from starving those after it.
CONTENDER_SHARE = 0.5  # for each opening, with one offset and with free ones, so that the better can still go on
PROBING_SHARE = 0.3  # for the look for groups outside the blocks, which only decides whether a tree is grown
SCOUTING_SHARE = 0.3  # for the first splits of each side, one of which is thrown away
GROWING_SHARE = 0.75  # for splitting, which finds the groups; they must still be resorted
RESORTING_SHARE = 0.6  # for resorting and joining the leaves; the rest is for another round
TRIAL_SHARE = 0.5  # for blocks on a tree that trails, as blocks alone go on if it still does
SEEDING_SHARE = 0.5  # for chains, which are of no use unless there is work left to make blocks of them

# The prior of a group's effects.
EFFECT_SIZES = (0.08, 0.16, 0.3, 0.5, 0.8, 1.2, 1.8, 2.7, 4.0, 6.0, 9.0)  # the grid that effects are summed over
EFFECT_SCALES = (0.25, 0.8, 2.0, 6.0)  # of the half-normal slabs: from drifting allele frequencies to on-off markers
NOTABLE_EFFECT, MEMBER_PROBABILITY = 0.3, 0.8  # a marker is this likely to have at least this effect
TREE_FEE = 10.0  # the best split of pure noise stays below it

# The choice of a tree.
COLUMN_HANDICAP = 1.05  # in a near tie, groups lie on the rows, where most files have their samples
MARGIN = 1.07  # a near tie goes to blocks that came to an end; those that never stop being born are pieces of groups
LOCAL_SHARE = 0.9  # a split is a block if one raised effect has this share of its evidence,
LOCAL_ACROSS, LOCAL_CELLS = 5, 10_000  # in at least this many lines across and at most this many cells
OWN_SHARE = 0.1  # a group whose halves share less than this part of what divides them is a mere union
MOST_PEELED = 8  # such blocks that are set aside before a group counts as whole

# The search for groups. More of any of these changed no score.
SPLIT_STARTS, POWER_STEPS = 3, 5  # singular vectors tried, and the power iterations that find them
TRIAL_STEPS, SORTING_STEPS, RESORTING_STEPS = 3, 20, 8  # of EM: for each start, for the best, and among all leaves
SCOUTED_SPLITS = 3  # on each side, before one is chosen
TREE_ROUNDS = 2  # resorting can leave groups that split anew
MOST_LEAVES = 64  # times `effort`; joining leaves costs their square

# The prior of the blocks. By kind: raised, lowered, both signs on the rows, on the columns, and on both.
KIND_FEES = (1.0, 2.0, 3.0, 3.0, 2.0)  # for each block
ENTRY_FEES = (1.0, 4.0, 5.0, 5.0, 2.0)  # once for each kind present, which keeps noise out of the rarer kinds
SUM_FEE = 10.0  # the sum rule lets rough blocks mend each other, so it must be clearly better
SIZE_SPREAD, GRADE_SPREAD = 0.4, 1.5  # what the fitted distributions' spreads are drawn towards

# Shares of a side at which a block starts to trade off against the offsets.
WIDE = 0.2  # on both sides: it may only be raised. On one: groups and other starts are worth a try
VERY_WIDE = 0.7  # on one side: it may only be raised
NEARLY_ALL = 0.9  # it is a base rate
SLIGHT_DEVIATION = 0.25  # offsets that vary less may be what a block has left, so one offset for all is tried too
PROMISING = 0.7  # the share of the offsets' gain that a first round without them has to reach
FLAT_ROUNDS = 2  # before the offsets are freed

# Odds at which a step is not worth its cost.
HOPELESS_ODDS = -45.0  # no doubt or link makes up for this much
LINKABLE_ODDS = -30.0  # links may
FAINT_ODDS = -20.0  # polishing or a partner may
PAIRABLE_ODDS = -7.0  # other pairs may
SAFE_ODDS = 5.0  # a block, or a pair, is not tried for removal
DOUBTFUL_ODDS = 12.0  # a line is not tried the other way
CERTAIN_ODDS = 150.0  # a block is not polished
WORTH_REFITTING = 10.0  # the gain after which offsets and priors are refitted
TOLERANCE = 1e-3  # rounding must not pass for a gain

# Limits on loops that mostly end sooner.
IDLE_ROUNDS, GROWTH = 2, 1.03  # the search ends once a round on each side has added under 3% to the blocks
PASSES = 6  # of the other moves after a round of births, and of polishing
PATIENCE = 15  # seeds in a row that may fail
MEMBER_STEPS, FLIPS_TRIED, GRADE_WINDOW = 8, 6, 6  # for one block: updates, doubtful lines, and grades each way
MOST_PARTNERS, MOST_FAINT, MOST_HALVES = 3, 20, 1000  # neighbours of a block, near misses kept, and halves matched
OFFSET_SWEEPS, LONGEST_STEP = 10, 1.5  # of Newton's method, which overshoots where ones are rare

# Seeds.
DENSE_SHARE, MOST_DENSE_CELLS = 0.03, 2e7  # where a matrix product beats following the ones, and fits in memory
DENSE_BATCH, SPARSE_BATCH, BATCHES_AT_ONCE = 320, 512, 4  # fixed, so that the threads change nothing
SPARSE_CHAINS, MOST_FOLLOWED = 8192, 20_000  # in a round; and the ones that one step of a chain may follow
CHAIN_LENGTH = 12  # lines enough to give a block away
PRUNED_AT, SURVIVORS, FEWEST_CHAINS = (4, 5, 6, 8), 0.6, 24  # most chains show early that they lead nowhere
JITTER = 0.5  # so that later rounds take other first steps
TYPICAL_AMPLITUDE, FAINT_AMPLITUDE = 3.5, 1.3  # what chains look for at first, and what singular vectors do
FEW_BLOCKS = 8  # a first round that bears fewer tries singular vectors at once, before pieces of large blocks settle
SINGULAR_VECTORS, ABOVE_NOISE = 4, 1.03  # those of pure noise stay below this multiple of the Marchenko–Pastur edge
PATCHY = 1.5  # the multiple of that edge at which the residuals within a block suggest two blocks

# Prediction in and near blocks, chosen by hidden cells of DIP.
FRINGE, MOST_REFINED_CELLS = 0.001, 100_000  # the least probability of a line that counts; larger blocks stay as fitted
LEVEL_PRECISION, SLOPE_PRECISION, MEMBER_PRECISION = 0.3, 3.0, 1.5  # ridge penalties
TEXTURE_EDGE, TEXTURE_WEIGHT = 0.5, 5.0  # the share of the noise edge taken off singular values, and their weight
SURE_LOGIT, REFINING_SWEEPS = 5.0, 5  # no cell is taken for certain
