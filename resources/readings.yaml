# Other readings of the paper: workflow/schemas/config.schema.yaml describes an entry. `authors` marks those that claim
# to be what the authors ran. A reason says so where a value was chosen with the paper's numbers, or our scores, in view.

# BiSSLB's fit

printed_settings:
  reason: >-
    The ladder, step and start that the paper prints, with the start's exponent corrected. BIC picks the rung. So small a
    step needs a finer tolerance than ours.
  authors: true
  changes:
    method_settings:
      bisslb:
        params: &printed
          init: paper
          spike: [1, 5, 10, 50, 100, 1000, 10000]
          row_spike: null
          slab: 1
          learning_rate: 0.001
          tol: 1.0e-5
exactly_as_printed:
  reason: The printed settings with the start as the supplement has it, the singular values to the power −½.
  authors: true
  changes: {method_settings: {bisslb: {params: {<<: *printed, init: printed}}}}
# How version 0.1.0 of the R package differs from Algorithm 1:
#   update_order  The first iteration only updates μ and τ, and rescales. Both gradients and λ* are taken at once, at the
#                 two extrapolated points. The previous values of A and B are reordered but not rescaled. Factors with
#                 fewer than two rows or columns are dropped every 100 iterations, and none in between.
#   init          It starts from A = UD, B = V and μ at the row means.
#   rung          It shares 1000 iterations among the rungs, stops raising λ₀ when the number of non-zeros grows, and
#                 returns the last rung. Its BIC chooses nothing.
# tests/model/test_solver.py compares our iterates with stored ones of the package, up to iteration 30.
r_package:
  reason: The paper names its R package, so our code follows that package's start, iteration, ladder and last rung.
  authors: true
  changes:
    method_settings:
      bisslb:
        params: &r_package
          <<: *printed
          init: r_package
          update_order: r_package
          rung: r_package
          max_iter: 142
          tol: 0
    # The last rungs have long converged, and each of their iterations is slow on this matrix.
    ppi: {params: {bisslb: {tol: 1.0e-5}}}
rung_1:
  reason: The paper tunes λ₀ “from the grid” without saying how, and 1 is on it. The step and start are ours.
  changes: {method_settings: {bisslb: {params: &one_rung {spike: 1, row_spike: null, slab: 1}}}}
rung_5:
  reason: The same at λ₀ = 5.
  changes: {method_settings: {bisslb: {params: {<<: *one_rung, spike: 5}}}}
rung_10:
  reason: The same at λ₀ = 10.
  changes: {method_settings: {bisslb: {params: {<<: *one_rung, spike: 10}}}}
rung_50:
  reason: The same at λ₀ = 50.
  changes: {method_settings: {bisslb: {params: {<<: *one_rung, spike: 50}}}}
rung_100:
  reason: The same at λ₀ = 100.
  changes: {method_settings: {bisslb: {params: {<<: *one_rung, spike: 100}}}}
rung_1000:
  reason: The same at λ₀ = 1000.
  changes: {method_settings: {bisslb: {params: {<<: *one_rung, spike: 1000}}}}
rung_10000:
  reason: The same at λ₀ = 10,000.
  changes: {method_settings: {bisslb: {params: {<<: *one_rung, spike: 10000}}}}
last_rung:
  reason: The spike-and-slab lasso papers that it cites report the ladder's last rung, with no criterion.
  changes: {method_settings: {bisslb: {params: {rung: last}}}}
transposed:
  reason: The paper gives the rows an offset, and does not say which way round its code got the matrices.
  changes: {method_settings: {bisslb: {params: {transpose: true}}}}
varimax:
  reason: Not in the paper. Rotating the start towards sparsity is usual for such models, and keeps more biclusters apart.
  changes: {method_settings: {bisslb: {params: {init: varimax}}}}

# From BiSSLB's factors to its biclusters

members_by_slab:
  reason: A spike-and-slab model commonly selects the loadings that are likelier slab than spike.
  changes: {method_settings: {bisslb: {params: {membership: slab}}}}
members_by_sign:
  reason: Figure 3 tells ancestries apart by the sign of their loadings, so a factor may count as two biclusters.
  changes: {method_settings: {bisslb: {params: {membership: sign}}}}
no_tiny_factors:
  reason: The R package drops factors with a single row or column.
  changes: {method_settings: {bisslb: {params: {min_size: 2}}}}
no_weak_factors:
  reason: >-
    Figure 3 shows three factors of ten, so weak ones may have been dropped. The cut, a third of the strongest, was
    chosen in the gap after HapMap's third factor.
  changes: {method_settings: {bisslb: {params: {min_strength: 0.33}}}}

# Simulation II

one_sign_a_bicluster:
  reason: “The sign of the mean was randomly chosen” may mean once for each bicluster.
  changes: {simulations: {two: {signs: bicluster}}}
all_positive:
  reason: If a bicluster's sign is drawn once for both A and B, it cancels, and every bicluster is a block of ones.
  changes: {simulations: {two: {signs: positive}}}
product_cells:
  reason: The paper makes the product ABᵀ first and then assigns ±2 “to the entries in the clusters”.
  changes: {simulations: {two: {signal: product}}}
product_blocks:
  reason: The same, with one sign a bicluster.
  includes: [product_cells, one_sign_a_bicluster]

# The competitors

# This reading, and those that include it, also filter iBBiG on the interactions, where the paper evidently did not. That
# costs them some results of Table 2.
ibbig_no_weak_modules:
  reason: iBBiG always returns K* modules, yet the paper's K̂ falls with noise. Those that fit noise have 2 or 3 columns.
  changes: {method_settings: {ibbig: {params: {min_columns: 4}}}}
gbc_function_defaults:
  reason: >-
    The paper uses “the default values suggested by the authors”, and these are the function's own. Its factors stay
    dense and slow, so the simulations stop at 50 iterations.
  changes:
    method_settings: {gbc: {params: {nu1: 1, nu4: 1, cutoff: 0.1}}}
    simulations: {params: {gbc: {max_iter: 50}}}
gbc_search_grid:
  reason: GBC's authors also search a grid of priors. This is its mildest point; the others leave fewer biclusters.
  changes: {method_settings: {gbc: {params: {nu1: 7, nu4: 20}}}}
gbc_more_iterations:
  reason: The original has practically no cap on iterations, and a third of our fits stop at ours of 300.
  changes: {method_settings: {gbc: {params: {max_iter: 1000}}}}
gbc_transposed_hapmap:
  reason: GBC's authors put features in the rows, which for HapMap are the SNPs.
  changes: {hapmap: {params: {gbc: {transpose: true}}}}

# Table 1

snps_ignored:
  reason: The paper's truth is “for sample labels”, so it may have scored the samples alone.
  changes: {hapmap: {true_columns: ignored}}
snps_present:
  reason: The paper names no true SNPs. Here they are those at which an ancestry has any mutant.
  changes: {hapmap: {true_columns: present}}
snps_majority:
  reason: Here, those at which most of an ancestry is mutant.
  changes: {hapmap: {true_columns: majority}}
snps_enriched:
  reason: Here, those at which an ancestry has more mutants than average.
  changes: {hapmap: {true_columns: enriched}}
snps_highest:
  reason: Here, each SNP goes to the ancestry with the most mutants.
  changes: {hapmap: {true_columns: highest}}
ce_plain_union:
  reason: Table 1's CE is close to its recovery even for 36,315 biclusters, as it is if overlaps count once.
  changes: {hapmap: {ce_union: set}}
snps_majority_plain_union:
  reason: Both of those that bring the competitors' rows nearer.
  includes: [snps_majority, ce_plain_union]

# Aimed at the paper's three headlines, with its numbers in view. They were chosen from the many settings that
# `python benchmarks/screen_readings.py simulations hapmap ppi` tries.

three_factors_printed:
  reason: On HapMap alone, the printed settings with weak factors dropped.
  changes: {hapmap: {params: {bisslb: {<<: *printed, min_strength: 0.33}}}}
three_factors_r_package:
  reason: The same with the R package's course.
  changes: {hapmap: {params: {bisslb: {<<: *r_package, min_strength: 0.33}}}}
three_factors_gbc_transposed:
  reason: That, against GBC with the SNPs in its rows, where it scores less.
  includes: [three_factors_r_package, gbc_transposed_hapmap]
three_factors_rung_1:
  reason: Table 1's four equal scores suggest three biclusters of nearly the whole matrix, which λ₀ = 1 gives.
  changes: {hapmap: {params: {bisslb: {<<: *one_rung, min_strength: 0.33}}}}
ppi_r_package_rung_1:
  reason: Table 2 is an in-sample fit, which the lowest rung wins. This is the R package's first rung.
  changes: {ppi: {params: {bisslb: {<<: *r_package, spike: 1}}}}
ppi_stopped_early:
  reason: The paper gives neither K* nor a number of iterations. These two were chosen to meet Table 2.
  includes: [ppi_r_package_rung_1]
  changes: {ppi: {max_biclusters: {bisslb: 600}, params: {bisslb: {max_iter: 160}}}}
varimax_rung_50:
  reason: Of the settings screened for the K̂ of Simulation II, this and the next came nearest. The start is not the paper's.
  changes: {simulations: {params: {bisslb: {<<: *one_rung, spike: 50, init: varimax}}}}
varimax_rung_50_positive:
  reason: The same, transposed and on positive biclusters.
  includes: [varimax_rung_50, all_positive]
  changes: {simulations: {params: {bisslb: {transpose: true}}}}

# Several at once

together:
  reason: The three readings that the paper's own prose and numbers support, with BiSSLB as we fit it.
  includes: [all_positive, ibbig_no_weak_modules, ce_plain_union]
together_r_package:
  reason: Those three, with BiSSLB as the R package fits it.
  includes: [together, r_package]
patchwork:
  reason: Those three, with other settings of BiSSLB on each data set, each chosen because it matches.
  includes: [together, varimax_rung_50_positive, three_factors_rung_1, ppi_stopped_early]
