"""The numbers that shape the search, each with its reason. Evidence, odds and fees are natural logarithms.

Those of the groups were chosen on the real matrices that docs/benchmarks.md marks as seen, and those of the blocks on
simulations with seeds from 1000 up. None is meant to be changed for a data set.
"""

# When the search ends. `effort` divides the first two, and multiplies the safety nets.
LEAST_SPLIT_SHARE = 0.003  # of the tree's evidence: no split is looked for beneath a weaker one
LEAST_BLOCK_SHARE = 0.2  # of the average split or block: births end when new blocks are weaker
LITTLE = 0.1  # a lead of one model over the other counts for nothing below this share
GROWTH = 0.03  # a round of births is idle if it adds less to the number of blocks
IDLE_ROUNDS = 2  # one on each side
PATIENCE = 15  # seeds in a row that may fail
MOST_SPLITS, MOST_STEPS = 128, 10_000  # safety nets; each line of the matrix allows four more steps
ITERATIONS = 8  # the limit of every inner loop that normally converges sooner
TOLERANCE = 1e-3  # rounding must not pass for a gain

# Base rates.
TAIL_DEVIATION = 2.0  # of the offsets that lie outside the bulk
LONGEST_STEP = 1.5  # of Newton's method, which overshoots where ones are rare
SLIGHT_DEVIATION = 0.25  # offsets that vary less may be what a block has left, so one offset for all is tried too
FILLED = 0.03  # a batch with a smaller share of its rows outside one group cannot be told from that group

# The prior of a group's effects.
EFFECT_SIZES = (0.1, 0.3, 0.55, 0.9, 1.4, 2.2, 3.5, 5.5, 9.0)  # the grid that effects are summed over
EFFECT_SCALES = (0.25, 0.8, 2.0, 6.0)  # of the half-normal slabs: from drifting allele frequencies to on-off markers
NOTABLE_EFFECT, MEMBER_PROBABILITY = 0.3, 0.8  # a marker is this likely to have at least this effect
COMMON_COLUMNS = 25  # the commonest columns have weights of their own for the spike and the slabs
FIRST_FEE = 3.0  # what a tree, or the strongest block, must exceed; pure noise stays below it
LINK_MISFIT = 0.03  # of the cells' variance: twice what rates that multiply give to a split by depth

# Values.
MOST_TRIALS = 256  # a cell of a column that hardly varies counts for no more
MOST_GAIN = 4  # in trials, from knowing the finest groups; they were chosen to make some columns vary little
LEVEL_TRIALS = 64  # of a category's level: enough for a binomial to be Poisson
RAREFIED_QUANTILE = 0.25  # of the rows' depths, to which the deeper ones are rarefied
DRAWS = 0.5  # a column's mean count after that, at most; with more, its higher counts would all look alike
DEPTH_COLUMNS = 10  # with fewer 0/1 columns or dosages, a row's number of ones is a finding rather than a nuisance
MOST_LEVERAGE = 0.5  # of a row on its group, which has two rows or more
CLEAR_EFFECT = 4.0  # standard errors from which an effect is estimated, and not summed over a coarse grid
HALVED_CLOUD, WIDE_GAP = 2.6, 5.0  # the separations between which a split's weight for the levels rises
GAP_ERRORS = 1.5  # taken off a separation; exact values show chance gaps that the noise of 0/1 would blur
OUTNUMBERED, MANY = 20, 100  # a kind with so many times the columns of another, and so many, gets a warning

# The search for groups.
SINGULAR_VECTORS, POWER_STEPS = 4, 4  # for groups and blocks alike
RESORTING_STEPS = 5  # of EM among all finest groups
SETTLED = 0.01  # EM ends when a smaller share of the rows moves
SCOUTED_SPLITS = 3  # on each side, before one is chosen
COLUMN_HANDICAP, COLUMN_FEE = 1.3, 12.0  # in a near tie, groups lie on the rows, where most files have their samples
FEW_ROWS = 4  # a side of this size has half its evidence when splits are ordered and groups are joined
LOCAL_COLUMNS, LOCAL_CELLS = 5, 10_000  # a split is left to the blocks only with so many columns, and at most the cells
OWN_SHARE = 0.1  # a group whose halves share less than this part of what divides them is a mere union

# The answer.
LEVEL_COSTS = (0.3, 0.13, 0.03)  # the share of the tree that a split must be worth at the broad, main and fine level
MAIN_ROWS = 12  # a side of this size counts half
RESAMPLES, CLOSE_CALL = 20, 0.2  # a split is a close call if it enters or leaves the main level in this share of them
DISTINCT = 4.0  # the separation that no cut through a continuum reaches

# The prior of the blocks. By kind: raised, lowered, both signs on the rows, on the columns, and on both.
KIND_FEES = (1.0, 2.0, 3.0, 3.0, 2.0)  # for each block
ENTRY_FEES = (1.0, 4.0, 5.0, 5.0, 2.0)  # once for each kind present, which keeps noise out of the rarer kinds
SUM_FEE = 10.0  # the sum rule lets rough blocks mend each other, so it must be clearly better
SIZE_SPREAD, GRADE_SPREAD = 0.4, 1.5  # what the fitted distributions' spreads are drawn towards

# Wide blocks trade off against the offsets and the groups.
WIDE = 0.2  # with this share of both sides, or twice this of one, a block may only be raised
NEARLY_ALL = 0.9  # with this share of a side, it is a base rate; with this share of a main group, a group is pure
PLAIN = 0.6  # a block with a larger share of ones, and no more of a side, needs no test where margins are even

# Groups or blocks.
WEAK_TREE = 2000.0  # with less evidence, the splits' shapes say little, and a search for blocks alone is quick
BLOCK_SHARE = 0.04  # of the tree's evidence, in splits that one amplitude explains; most real trees have none
BLOCK_FIT = 0.86  # of what parts a finest group from a sparse one, one amplitude explains; real trees reach 0.83
LEAST_LEAD = 0.03  # by which blocks that need offsets must beat the tree
MOST_LEFT_OUT, MOST_ASTRAY = 0.27, 0.05  # of the rows may be in no block, or in a rare mix, for blocks to be groups

# Odds at which a step is not worth its cost.
HOPELESS_ODDS = -25.0  # no uncertainty, link or partner makes up for this much
SAFE_ODDS = 6.0  # a block is not tried for removal; with as much against it, a pair is not tried along with others
CERTAIN_ODDS = 150.0  # a block is not polished, and no other cut is tried for a broad split
FLIPS_TRIED = 6  # of the doubtful lines of a block that is polished

# Seeds.
DENSE_SHARE, MOST_DENSE_CELLS = 0.03, 2e7  # where a matrix product beats following the ones, and fits in memory
SEEDING_COST, MOST_FOLLOWED = 1e6, 20_000  # the ones that one step of all chains follows, and that one chain may
CHAIN_LENGTH = 12  # lines enough to give a block away
TYPICAL_AMPLITUDE, FAINT_AMPLITUDE = 3.5, 1.3  # what chains look for at first, and what singular vectors do
FEW_BLOCKS = 8  # a first round that bears fewer tries singular vectors at once, before pieces of large blocks settle
ABOVE_NOISE = 1.03  # singular values of pure noise stay below this multiple of the Marchenko–Pastur edge

# Prediction in and near blocks, chosen by hidden cells of DIP.
FRINGE, MOST_REFINED_CELLS = 0.001, 100_000  # the least probability of a line that counts; larger blocks stay as fitted
LEVEL_PRECISION, SLOPE_PRECISION, MEMBER_PRECISION = 0.3, 3.0, 1.5  # ridge penalties
TEXTURE_EDGE, TEXTURE_WEIGHT = 0.5, 5.0  # the share of the noise edge taken off singular values, and their weight
SURE_LOGIT = 5.0  # no cell is taken for certain

# Duplicates.
DUPLICATE_GAP = 3.5  # how much closer they are than other rows; a parent and a child reach 2.5
LEAST_OVERLAP = 0.125  # shared ones over unshared; two hypermutated tumours reach 0.1
DUPLICATE_ODDS = 3.0  # against their overlap being chance, after allowing for the number of pairs
LEAST_DISTINCT_ROWS = 20  # with fewer, repeated rows are groups without noise
