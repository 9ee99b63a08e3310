# The study of `make test-slurm`. Every job pays for starting Snakemake twice, so there are few of them.
study: slurm_test
parts: [simulations, hapmap]
methods: [bisslb, bibit]
method_settings:
  bisslb:
    params: {max_biclusters: 5}
simulations:
  replicates: 2
  design: {n_rows: 40, n_columns: 60, n_biclusters: 3, row_sizes: [5, 10], column_sizes: [8, 15]}
  one: {noise: [0.05]}
  two: {mu: []}
hapmap:
  source: synthetic
