# The paper's study. These are also the defaults beneath any --configfile; workflow/schemas/config.schema.yaml
# describes every key, and config/README.md shows how to change them.

# Results go to results/<study>/.
study: paper
seed: 1
# What `snakemake` makes when it is given no target.
parts: [simulations, hapmap, ppi, readings, real_data, counts, signatures, datasets]

# A data file is looked for here, then in the folder that BISSLB_DATA_DIR names, and only then downloaded.
data_dir: null
# Another address or checksum for a file of resources/sources.tsv, or for a data set's, as cstr/cstr.mat.
sources: {}

# The methods to run. A list in your own config replaces this one.
methods: [bisslb, bisslb_search, bibit, bibit2, bimax, ibbig, gbc]

# For each method: params (the estimator's arguments), implementation (native or original), time_limit (seconds a fit).
# An argument that is not given has the estimator's default.
method_settings:
  bisslb:
    params: {max_biclusters: 20}
  bibit2:
    params: {noise: 1}
  bimax:
    params: {max_biclusters: 100}
  ibbig:
    params: {max_biclusters: 20}
  gbc:
    params: {max_biclusters: 20}

simulations:
  replicates: 50
  # Replicates of one method at one noise level that share a job. No score depends on it.
  batch_size: 50
  design:
    n_rows: 300
    n_columns: 1000
    n_biclusters: 15
    row_sizes: [5, 20]
    column_sizes: [10, 50]
    # The paper's blocks take consecutive rows and columns.
    shuffle: false
  # Simulation I: the fraction of all cells that is flipped.
  one:
    noise:
      [0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1,
       0.11, 0.12, 0.13, 0.14, 0.15, 0.16, 0.17, 0.18, 0.19, 0.2]
  # Simulation II: cells are drawn from logistic(mu + AB'), and the noise level is logistic(mu).
  two:
    mu: [-5, -4.5, -4, -3.5, -3, -2.5, -2, -1.5, -1, -0.5, 0]
    # What draws a sign: each member "entry" of A and B, each "bicluster", or nothing ("positive").
    signs: entry
    # What takes the values near ±loading: the "loadings" in A and B, or the cells of their "product".
    signal: loadings
    loading: 2
    loading_sd: 0.1

hapmap:
  # release16c, release24 or synthetic.
  source: release16c
  # Table 1 has a row for each value.
  max_biclusters:
    bisslb: [10]
    ibbig: [3, 10]
    gbc: [3, 10]
  # The SNPs of an ancestry's true bicluster, and how CE counts the cells of overlapping biclusters.
  true_columns: all
  ce_union: multiset

ppi:
  # dip or synthetic.
  source: dip
  # Keep isoforms apart, keep self-interactions, keep partners of any taxon (or list taxa, such as [9606]).
  isoforms: true
  self_interactions: true
  taxa: null
  # null is no limit.
  max_biclusters:
    bisslb: 400
    bimax: null
    ibbig: 1000
    gbc: 50
  # The sweep of K*: more values of max_biclusters, each one more slow fit. Table 2 does not show them.
  sweep_only:
    bisslb: [800]
    bimax: [3000]
    ibbig: [2000]
  # A sweep in place of that one, from which Table 2 shows the first K* at which the number of biclusters has settled.
  sweep: {}
  held_out:
    fraction: 0.1
    splits: 1
    svd_ranks: [50]
  # The side of the square that Figure 4 shows.
  window: 200

# The three parts above again, under other readings of the paper.
readings:
  # The first of the simulations' replicates; the scorecard needs 10.
  replicates: 10
  # Entries of resources/readings.yaml: null is all of them, and [] your own alone.
  collection: null
  # Your own, such as {long_fits: {reason: "…", changes: {method_settings: {bisslb: {params: {max_iter: 1000}}}}}}.
  entries: {}

# All methods on matrices with known groups. This part is not in the paper.
real_data:
  # Entries of resources/collection.yaml; [] compares your own sets alone.
  collection:
    [mushroom, cstr, classic3, gdsc_events, hmp_bodysite, pneumo_pangenome, scmixology_5cl, pbmc68k_reduced,
     yeast_collins, yeast_krogan_core]
  # Your own sets, such as {screen: {path: data/screen.csv, labels: data/tissues.tsv}}.
  datasets: {}
  # These run beside the top-level methods. All but mcl and leiden are told the number of known groups.
  baselines: [ward, kmeans, nmf, spectral, mcl, leiden]
  # These three would list millions of blocks.
  params:
    bibit: {max_biclusters: 10000}
    bibit2: {max_biclusters: 10000}
    bimax: {max_biclusters: 10000}
  measures: [ari, groups, prediction, agreement]
  seeds: 3
  hidden_fraction: 0.1
  # Seconds a fit, for a method without a time_limit in method_settings.
  time_limit: 300

# The methods that take counts and other values. This part is not in the paper.
counts:
  # The top-level list does not apply here.
  methods: [bisslb, bisslb_search, kmeans, leiden]
  params:
    # Its defaults, whatever method_settings has: only the paper's model takes other values of these.
    bisslb: {transpose: false, update_order: paper, init: svd}
  # Blocks planted in negative binomial counts.
  simulation:
    # What a block multiplies its cells' means by; at 1 there is nothing to find.
    folds: [1, 1.5, 2, 3, 5]
    replicates: 10
    # The paper's BiSSLB is also fitted to the same counts made 0/1 in these ways.
    recodings: [above_zero, above_median, above_expected]
    design:
      n_rows: 300
      n_columns: 1000
      n_biclusters: 15
      row_sizes: [5, 20]
      column_sizes: [10, 50]
      mean: 5
      mean_sd: 1
      depth_sd: 0.5
      dispersion: 0.25
      dispersion_sd: 0.5
  # These four keys are as in real_data.
  collection: [authors, rna_mixtures, tumour_genomes, synthetic_tumours, heart_disease, penguins]
  datasets: {}
  seeds: 3
  time_limit: 300

# Mutational signatures in catalogues whose signatures are known. This part is not in the paper.
signatures:
  # NMF is told the number of known signatures.
  methods: [signatures, poisson_nmf]
  params:
    # The support of each signature is not scored.
    signatures: {n_resamples: 0}
  collection: [synthetic_tumours, tumour_genomes]
  # Your own, such as {cohort: {path: data/cohort.SBS96.all, reference: data/known.tsv}}.
  datasets: {}
  seeds: 3
  time_limit: 300

# Your own files, each fitted into a result folder, by a name of your choice:
#   datasets:
#     screen:
#       path: data/screen.csv
#       labels: data/tissues.tsv
#       methods: [bisslb_search, bimax]
datasets: {}
