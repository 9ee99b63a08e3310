# A small study that needs no network. All its data are synthetic: it shows that the workflow runs,
# and says nothing about the paper. Keys that are not set here keep their values from config.yaml.

study: demo

method_settings:
  bisslb:
    params: {max_biclusters: 8}
  ibbig:
    params: {max_biclusters: 8}
  gbc:
    params: {max_biclusters: 8}

simulations:
  replicates: 3
  design:
    n_rows: 60
    n_columns: 150
    n_biclusters: 4
    row_sizes: [6, 14]
    column_sizes: [10, 30]
  one:
    noise: [0, 0.1]
  two:
    mu: [-3, -1]

hapmap:
  source: synthetic

ppi:
  source: synthetic
  max_biclusters: {bisslb: 20, bimax: null, ibbig: 20, gbc: 10}
  sweep_only: {bisslb: [], bimax: [100], ibbig: []}
  held_out:
    svd_ranks: [10]
  window: 60

readings:
  collection: [members_by_sign, snps_majority]

real_data:
  collection: []
  datasets:
    tumours:
      path: resources/examples/mutations.csv
      labels: resources/examples/subtypes.csv
      synthetic: true
    network:
      path: resources/examples/network.tsv
      labels: resources/examples/complexes.tsv
      read_options: {graph: undirected}
      synthetic: true

counts:
  methods: [bisslb, kmeans]
  simulation:
    folds: [1, 3, 6]
    replicates: 1
    recodings: [above_expected]
    design: {n_rows: 60, n_columns: 150, n_biclusters: 4, row_sizes: [6, 14], column_sizes: [10, 30]}
  collection: []

signatures:
  collection: []
  datasets:
    catalogue:
      path: resources/examples/catalogue.tsv
      reference: resources/examples/signatures.tsv
      synthetic: true
  seeds: 1

datasets:
  synthetic_example:
    path: resources/examples/mutations.csv
    labels: resources/examples/subtypes.csv
    methods: [bisslb_search, bimax]
