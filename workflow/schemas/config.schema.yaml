$schema: https://json-schema.org/draft/2020-12/schema
description: A study, after config/config.yaml has been laid beneath it.
# The manual's reference is made from the descriptions, which are Markdown. config/config.yaml has the defaults.
# Two words are this project's own. "expected" is what an error says about a bad value. "format: method" takes a key
# or label of the registry. The estimators judge their params.

$defs:
  count: &count {type: integer, minimum: 1, expected: a whole number from 1 up}
  cap: &cap {type: [integer, "null"], minimum: 1, expected: "a whole number from 1 up, or null for no limit"}
  switch: &switch {type: boolean, expected: true or false}
  optional_path: &optional_path {type: [string, "null"], minLength: 1, expected: "a path, or null"}
  column: &column {type: [string, "null"], minLength: 1, expected: "the title or number of a column, or null"}
  name: &name
    type: string
    pattern: '^\w([\w .-]*\w)?\Z'
    expected: "a name of letters, digits, spaces, '.', '_' and '-' that starts and ends with a letter or digit"
  method: &method {type: string, format: method}
  methods: &methods {type: array, items: *method, minItems: 1, uniqueItems: true, expected: "a list of methods, each once"}
  arguments: &arguments {type: object, expected: a mapping from argument to value}
  params: &params
    type: object
    propertyNames: *method
    additionalProperties: *arguments
    expected: a mapping from method to its arguments
  caps: &caps
    type: object
    propertyNames: *method
    additionalProperties: {type: array, items: *cap, uniqueItems: true, expected: "a list of numbers, each once"}
    expected: a mapping from method to a list of numbers
  sizes: &sizes {type: array, items: *count, minItems: 2, maxItems: 2, expected: "[smallest, largest]"}
  fraction: &fraction {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1, expected: a fraction between 0 and 1}
  seconds: &seconds {type: [number, "null"], exclusiveMinimum: 0, maximum: 10000000, expected: "seconds, or null"}
  url: &url {type: string, pattern: '^\w+://', expected: an address}
  sha256: &sha256 {type: string, pattern: '^[0-9a-f]{64}$', expected: 64 lower-case hexadecimal digits}
  file: &file
    type: [string, object]
    minLength: 1
    not: {type: string, pattern: '^(https?|ftp)://'}
    additionalProperties: false
    required: [url]
    properties:
      url: {<<: *url, description: The address to download the file from.}
      sha256: {<<: *sha256, description: The checksum that the file must have.}
      name:
        description: The name to store the file under, if the address does not end in it.
        <<: *name
    expected: "a path, or an address as {url: ..., sha256: ...}"
  files: &files {<<: *file, type: [string, object, array], items: *file, minItems: 1}
  optional_files: &optional_files {<<: *files, type: [string, object, array, "null"]}
  measures: &measures
    type: array
    items: {enum: [ari, groups, prediction, agreement]}
    uniqueItems: true
    expected: "a list of measures, each once"
  datasets: &datasets
    type: object
    propertyNames: *name
    expected: a mapping from a name of your choice to the path, labels and methods of that data set
    additionalProperties:
      type: object
      additionalProperties: false
      required: [path]
      expected: a mapping with at least a path
      properties:
        path:
          description: >-
            The matrix: a file in any format that `bisslb fit` reads, or a 10x folder. Files that belong with it, such
            as a `.bim` or `barcodes.tsv`, are watched for changes too. Any file of an entry is a path, or an address as
            `{url: ..., sha256: ...}`; a format that spans several files needs a path. A relative path starts in the
            working directory or, if nothing is there, in the workflow's folder. In `real_data`, `counts` and
            `signatures`, a list of files is stacked by rows, on the columns that all of them have.
          <<: *files
        # Its properties are those of bisslb.io.options.READ_OPTIONS.
        read_options:
          description: >-
            Any reading option of `bisslb fit`, with `_` for `-`. One whose flag can be repeated takes a text or a list.
            Quote patterns such as `'*_FACTOR'`, and the words `yes`, `no`, `on` and `off`.
          type: object
          additionalProperties: false
          properties: {}
        kinds:
          description: >-
            What the columns hold, such as `auto`, `count` or `{age: continuous}`. Give it to keep their values.
            `bisslb`, `bisslb_search`, `kmeans` and `leiden` take any kind, and `signatures` and `poisson_nmf` take
            counts. Any other method is refused under the top-level `datasets`, and is not applicable in a comparison.
            `prediction` is not measured on such a set.
          type: [string, array, object, "null"]
          pattern: &kind '^(auto|binary|count|dosage|continuous|categorical)$'
          minItems: 1
          items: {type: string, pattern: *kind, expected: "a kind of column"}
          additionalProperties: {type: string, pattern: *kind, expected: "a kind of column"}
          expected: "auto, binary, count, dosage, continuous or categorical; or a list or a mapping of those"
        labels:
          description: >-
            A file of the rows' known groups. They add scores and never reach a method. In `real_data`, `counts` and
            `signatures`, the labels of a list of files are joined. If stacked matrices share row names, give one file
            of labels for each, in the same order.
          <<: *optional_files
        label_column:
          description: >-
            The title or number of the column of labels. It is in `labels` if that is given, and otherwise in `path`
            itself.
          <<: *column
        label_name_column:
          description: The column of `labels` that holds the rows' names. By default it is the one that matches best.
          <<: *column
        label_encoding:
          description: >-
            The code page, such as `cp1251`, of labels, gene sets and other small tables that are not in Unicode. By
            default it is cp1252, with a warning.
          type: string
          expected: "a code page, such as cp1251"
        label_where:
          description: >-
            Values that a row must have in `labels` to get its label, such as `{quality: good}`. Only in `real_data`,
            `counts` and `signatures`.
          type: object
          additionalProperties: {type: string, expected: "a text; quote words such as no and true"}
          expected: a mapping from a column of the labels to a value
        label_columns:
          description: >-
            Several columns of `labels`, in place of `label_column`. Each combination of their values is a group. Only
            in `real_data`, `counts` and `signatures`.
          type: array
          items: {type: string, minLength: 1}
          expected: a list of the titles of columns
        label_before:
          description: >-
            A text such as `::`, in place of `labels`. A row's label is its name up to this text. Only in `real_data`,
            `counts` and `signatures`.
          type: [string, "null"]
          minLength: 1
          expected: "a text such as '::', or null"
        labelled_only:
          description: >-
            `true` drops the rows without a label, before `min_column_ones` and similar options apply. Only in
            `real_data`, `counts` and `signatures`.
          <<: *switch
        expected_counts:
          description: >-
            `true` if the cells are expectations. Poisson counts are then drawn from them, once, with the study's seed.
            Only in `real_data`, `counts` and `signatures`.
          <<: *switch
        reference:
          description: >-
            A file of known signatures, laid out like a catalogue. The part `signatures` needs it. Under the top-level
            `datasets` it goes with `methods: [signatures]`.
          <<: *optional_files
        reference_names:
          description: >-
            The signatures of `reference` that are in this catalogue; by default, all of them. Only in `real_data`,
            `counts` and `signatures`.
          type: [array, "null"]
          items: {type: string}
          minItems: 1
          uniqueItems: true
          expected: "a list of signatures, each once, or null for all"
        column_labels:
          description: A file of the columns' known groups. Only under the top-level `datasets`.
          <<: *optional_files
        column_label_column:
          description: >-
            The title or number of the column of labels in `column_labels`. Only under the top-level `datasets`.
          <<: *column
        column_label_name_column:
          description: The column of `column_labels` that holds the names. Only under the top-level `datasets`.
          <<: *column
        annotations:
          description: >-
            Gene sets, as a GMT or GMX file, to test the columns against. Only under the top-level `datasets`.
          <<: *optional_files
        truth:
          description: Known biclusters to score against. Only under the top-level `datasets`.
          <<: *optional_files
        column_info:
          description: >-
            A table of facts about the columns, to show beside the markers. Only under the top-level `datasets`.
          <<: *optional_files
        group_names:
          description: A table of names for the groups. Only under the top-level `datasets`.
          <<: *optional_files
        batch_column:
          description: >-
            The column of the rows' batches, or a list of several. It is read from `labels` if that has it, and
            otherwise from `path`. Only for `bisslb_search`, under the top-level `datasets`.
          type: [string, array, "null"]
          minLength: 1
          items: {type: string, minLength: 1}
          expected: "the title of a column, a list of them, or null"
        n_groups:
          description: >-
            The number of main groups to cut the tree into. By default the search chooses. Only for `bisslb_search`,
            under the top-level `datasets`.
          type: [integer, "null"]
          minimum: 2
          expected: "a whole number from 2 up, or null"
        level:
          description: >-
            The level of the tree to take as the main groups, in place of `n_groups`. Only for `bisslb_search`, under
            the top-level `datasets`.
          enum: [broad, main, fine, null]
          expected: "broad, main, fine or null"
        split:
          description: >-
            Groups to replace by their two parts, as in `[A]`. Only for `bisslb_search`, under the top-level `datasets`.
          type: [string, integer, array, "null"]
          minLength: 1
          items: {type: [string, integer], minLength: 1}
          expected: "a group such as A, a list of them, or null"
        merge: &sets_of_groups
          description: >-
            Groups to make one group of, as in `[[C, D]]`. Only for `bisslb_search`, under the top-level `datasets`.
          type: [string, array, "null"]
          minLength: 1
          items: {type: [string, integer, array], minLength: 1, items: {type: [string, integer], minLength: 1}}
          expected: "groups such as [A, B], a list of such lists, or null"
        compare:
          description: >-
            Pairs of groups to list the markers between, as in `[[A1, A2]]`. Only for `bisslb_search`, under the
            top-level `datasets`.
          <<: *sets_of_groups
        shares:
          description: >-
            The figure of each row's shares: `main`, `none`, or numbers of groups, as in `[2, 3, 4]`. Only for
            `bisslb_search`, under the top-level `datasets`.
          type: [boolean, string, integer, array, "null"]
          pattern: '^(main|none|\d+(-\d+)?(, ?\d+(-\d+)?)*)$'
          minimum: 2
          minItems: 1
          items: {type: integer, minimum: 2}
          expected: "main, none, numbers of groups from 2 such as [2, 3, 4] or 2-4, or null"
        shares_order:
          description: >-
            Whether the figure of shares orders the rows by their `labels` or by their `groups`. Only for
            `bisslb_search`, under the top-level `datasets`.
          enum: [labels, groups, null]
          expected: "labels, groups or null"
        shuffles:
          description: >-
            The number of refits to shuffled copies of the matrix. By default there are 3, where they are cheap. Only
            under the top-level `datasets`.
          type: [integer, "null"]
          minimum: 0
          expected: "a number of refits, 0 or more, or null"
        stability:
          description: >-
            The number of refits to subsamples, 0 by default. `--set-threads fit_dataset=4` runs four at once. Only
            under the top-level `datasets`.
          type: integer
          minimum: 0
          expected: "a number of refits, 0 or more"
        methods:
          description: >-
            The methods for this set alone. Under the top-level `datasets` the default is `[bisslb_search]`:
            `method_settings` applies there, but the top-level `methods` does not.
          <<: *methods
        params:
          description: For each method, arguments for this set alone.
          <<: *params
        measures:
          description: >-
            What `real_data` measures on this set. An entry of the top-level `datasets` that lists measures also joins
            `real_data`.
          <<: *measures
        seen_in_tuning:
          description: >-
            `true` marks the set, in a comparison's table and figure, as one that was in view while this project's
            methods were tuned.
          <<: *switch
        synthetic:
          description: >-
            `true` marks the set as synthetic in a comparison's table and figure.
          <<: *switch

type: object
additionalProperties: false
required:
  [study, seed, parts, data_dir, sources, methods, method_settings, simulations, hapmap, ppi, readings, real_data, counts,
   signatures, datasets]
properties:
  study:
    description: >-
      The name of the study, whose results go to `results/<study>/`. Studies with different names share nothing and can
      run side by side.
    <<: *name
    not: {pattern: '^(?i:published)$'}
    expected: "a name of letters, digits, spaces, '.', '_' and '-', other than 'published'"
  seed:
    description: The seed from which all random draws derive.
    type: integer
    minimum: 0
    maximum: 4294967295
    expected: a whole number from 0 to 4294967295
  parts:
    description: The parts that `snakemake` makes when it is given no target.
    type: array
    items: {enum: [simulations, hapmap, ppi, readings, real_data, counts, signatures, datasets]}
    minItems: 1
    uniqueItems: true
    expected: "a list of parts, each once"
  data_dir:
    description: >-
      A folder of data files, or of subfolders of them. It is searched before `BISSLB_DATA_DIR`, and before anything is
      downloaded.
    <<: *optional_path
  sources:
    description: >-
      Another address or checksum for a file, such as a mirror's. A key is a name in `resources/sources.tsv`, or names a
      data set's file, as in `cstr/cstr.mat`.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        url: {<<: *url, description: The address to download the file from.}
        sha256: {<<: *sha256, description: The checksum that the file must have.}

  methods:
    description: >-
      The methods to run, by key (`bisslb_search`) or by label (`BiSSLB-Search`). The baselines, such as `kmeans`, can
      be listed too. The parts `counts`, `signatures` and `datasets` have lists of their own.
    <<: *methods
  method_settings:
    description: The settings of each method, in all parts of the study.
    type: object
    propertyNames: *method
    additionalProperties:
      type: object
      additionalProperties: false
      expected: "a mapping of params, implementation, time_limit and source_dir; to skip a method, take it out of methods"
      properties:
        params:
          description: >-
            Arguments of the estimator. One that is not given has the estimator's default. The workflow sets
            `random_state`, `n_jobs` and `verbose` itself.
          <<: *arguments
        implementation:
          description: >-
            `native`, the default, runs this project's code. `original` runs the authors' R program.
          enum: [native, original]
        time_limit:
          description: >-
            Seconds for one fit. By default a native method has no limit and an original has four hours, but
            `real_data`, `counts` and `signatures` apply their own `time_limit`. A fit that reaches the limit gets the
            status `time_limit`, so scores can then depend on the machine. BiSSLB-Search returns its best model so far,
            and any other method counts as having found nothing. Such a method, if native, is stopped when its compiled
            code next returns, and under `datasets` it is not stopped at all.
          <<: *seconds
        source_dir:
          description: Your clone of GBC's repository, which its original needs.
          <<: *optional_path

  simulations:
    description: The paper's two simulations, which make its Figures 1 and 2.
    type: object
    additionalProperties: false
    required: [replicates, batch_size, design, one, two]
    properties:
      methods:
        description: The methods to run in this part, in place of the top-level `methods`.
        <<: *methods
      params:
        description: For each method, arguments for this part alone. They are laid over those of `method_settings`.
        <<: *params
      replicates: {<<: *count, description: The number of matrices at each noise level. All methods see the same ones.}
      batch_size: {<<: *count, description: The number of replicates in one job. No score depends on it.}
      design:
        description: The size of the matrix and of the planted biclusters.
        type: object
        additionalProperties: false
        required: [n_rows, n_columns, n_biclusters, row_sizes, column_sizes]
        properties: &blocks
          n_rows: {<<: *count, description: The number of rows.}
          n_columns: {<<: *count, description: The number of columns.}
          n_biclusters: {<<: *count, description: The number of planted biclusters.}
          row_sizes: {<<: *sizes, description: The smallest and the largest number of rows in a bicluster.}
          column_sizes: {<<: *sizes, description: The smallest and the largest number of columns in a bicluster.}
          shuffle:
            description: Whether to put the rows and columns in random order. The paper's biclusters are contiguous.
            <<: *switch
      one:
        description: Simulation I, which flips cells of a matrix of blocks.
        type: object
        additionalProperties: false
        required: [noise]
        properties:
          noise:
            description: The fractions of the cells that are flipped. `[]` skips this simulation.
            type: array
            items: {type: number, minimum: 0, maximum: 1, expected: fractions from 0 to 1}
            uniqueItems: true
            expected: "a list of fractions, each once"
      two:
        description: Simulation II, which draws cells from logistic(μ + ABᵀ).
        type: object
        additionalProperties: false
        required: [mu]
        properties:
          mu:
            description: >-
              The background logits. The column `noise` of the tables is their logistic. `[]` skips this simulation.
            type: array
            items: {type: number, expected: numbers}
            uniqueItems: true
            expected: "a list of numbers, each once"
          signs:
            description: >-
              What draws a random sign: each member `entry` of A and B, each `bicluster`, or nothing (`positive`).
            enum: [entry, bicluster, positive]
          signal:
            description: >-
              What takes the values near ±`loading`: the members' `loadings`, or the cells of their `product` ABᵀ. With
              `product`, the `entry` of `signs` is a cell, and the later of two overlapping biclusters wins.
            enum: [loadings, product]
          loading:
            description: The size of a member's loading.
            type: number
            exclusiveMinimum: 0
            expected: a number above 0
          loading_sd:
            description: The standard deviation of all loadings.
            type: number
            minimum: 0
            expected: a number from 0 up

  hapmap:
    description: The paper's genotypes, which make its Table 1 and Figure 3.
    type: object
    additionalProperties: false
    required: [source, max_biclusters, true_columns, ce_union]
    properties:
      source:
        description: >-
          `release16c` is one table of genotypes, `release24` is 69 bulk files, and `synthetic` is a made-up stand-in
          that needs no download.
        enum: [release16c, release24, synthetic]
      methods:
        description: The methods to run in this part, in place of the top-level `methods`.
        <<: *methods
      params:
        description: For each method, arguments for this part alone. They are laid over those of `method_settings`.
        <<: *params
      max_biclusters:
        description: >-
          For each method, a list of initial guesses or caps K\*. Table 1 has a row for each value. Figure 3 and the
          scorecard take BiSSLB's last.
        <<: *caps
      true_columns:
        description: >-
          The SNPs of an ancestry's true bicluster. `all` takes every SNP, and `ignored` scores the samples alone. The
          others take the SNPs at which a mutant is `present` in that ancestry, is its `majority`, is `enriched` over
          the mean, or is at least as frequent as in the other two (`highest`).
        enum: [all, present, majority, enriched, highest, ignored]
      ce_union:
        description: >-
          The denominator of CE. `multiset` counts a cell for each bicluster that it is in, and `set` counts it once.
        enum: [multiset, set]

  ppi:
    description: The paper's protein interactions, which make its Table 2 and Figure 4.
    type: object
    additionalProperties: false
    required: [source, isoforms, self_interactions, taxa, max_biclusters, sweep, sweep_only, held_out, window]
    properties:
      source:
        description: >-
          `dip` is the paper's file, and `synthetic` is a made-up stand-in that needs no download.
        enum: [dip, synthetic]
      isoforms:
        description: >-
          Whether an isoform such as `P12345-2` is a protein of its own. `false` merges isoforms into their protein.
        <<: *switch
      self_interactions:
        description: Whether to keep self-interactions. `false` also drops those that come from merging isoforms.
        <<: *switch
      taxa:
        description: >-
          NCBI taxonomy numbers, such as `[9606]` for human. A record is kept only if both partners have one of them.
          `null` keeps all.
        type: [array, "null"]
        items: *count
        minItems: 1
        expected: "a list of NCBI taxonomy numbers, or null"
      methods:
        description: The methods to run in this part, in place of the top-level `methods`.
        <<: *methods
      params:
        description: For each method, arguments for this part alone. They are laid over those of `method_settings`.
        <<: *params
      max_biclusters:
        description: For each method, the initial guess or cap K\*. `null` is no limit.
        type: object
        propertyNames: *method
        additionalProperties: *cap
        expected: a mapping from method to a number
      sweep:
        description: >-
          For each method, values of K\* to sweep in place of those of `sweep_only`. Table 2 and Figure 4 then take the
          smallest K\* from which the number of biclusters stops changing, or else the largest.
        <<: *caps
      sweep_only:
        description: >-
          For each method, more values of K\*, which only the sweep's table and claims use. Each is one more slow fit.
          `[]` skips a method.
        <<: *caps
      held_out:
        description: >-
          Prediction of interactions that are hidden from the fit. Each method is refitted with its `max_biclusters`,
          whatever the sweep finds.
        type: object
        additionalProperties: false
        required: [fraction, splits, svd_ranks]
        properties:
          fraction:
            description: The share of the interactions between different proteins that is hidden.
            <<: *fraction
          splits:
            description: The number of splits to average. Each refits every method, and `0` skips the table.
            type: integer
            minimum: 0
            expected: a whole number from 0 up
          svd_ranks:
            description: The ranks of the truncated-SVD baselines, one baseline for each.
            type: array
            items: *count
            uniqueItems: true
            expected: "a list of ranks, each once"
      window: {<<: *count, description: The number of proteins on a side of the square in Figure 4.}

  readings:
    description: >-
      Runs the paper's parts again under other readings of its text. It covers those of `simulations`, `hapmap` and
      `ppi` that are in `parts`, or all three if none is.
    type: object
    additionalProperties: false
    required: [replicates, collection, entries]
    properties:
      replicates:
        description: >-
          How many of the simulations' replicates a reading uses, from the first on. With fewer than 10, no claim about
          the simulations is checkable.
        <<: *count
      collection:
        description: >-
          The entries of `resources/readings.yaml` to run. `null` runs all of them, and `[]` runs your own alone.
        type: [array, "null"]
        items: *name
        uniqueItems: true
        expected: "a list of readings, each once, or null for all"
      entries:
        description: >-
          Your own readings, each under a name of your choice. Under the name of a reading of the collection, an entry
          is laid over that reading.
        type: object
        propertyNames: *name
        expected: a mapping from a name of your choice to the reason and changes of that reading
        additionalProperties:
          type: object
          additionalProperties: false
          required: [reason]
          expected: a mapping with a reason and changes
          properties:
            reason:
              description: Why the paper can be read in this way. The scorecard prints it.
              type: string
              minLength: 1
              expected: a text
            includes:
              description: Other readings, yours or the collection's, whose changes are applied first and in this order.
              type: array
              items: *name
              expected: a list of readings
            authors:
              description: >-
                `true` if the reading claims to be what the authors ran. The scorecard's summary then quotes it.
              <<: *switch
            # Its properties are seed, method_settings and the paper's parts, as above.
            changes:
              description: >-
                Keys that are laid over your config: `seed`, `method_settings`, and those of `simulations`, `hapmap` and
                `ppi` other than `replicates`, `batch_size`, `held_out` and `window`. A reading's `method_settings` also
                override your `params` for one part. A method whose settings are changed runs as `native` and without
                the sweep, unless the reading sets those too.
              type: object
              additionalProperties: false
              properties: {}
              expected: a mapping of config keys

  real_data:
    description: >-
      Compares all methods and the baselines on 0/1 matrices with known groups. This part is not in the paper. If one
      set fails, the run finishes the others, writes their table and figure to `partial/`, and ends with an error. That
      folder is removed once the whole table has been made.
    type: object
    additionalProperties: false
    required: [collection, datasets, baselines, params, measures, seeds, hidden_fraction, time_limit]
    properties:
      collection: &collection
        description: >-
          The entries of `resources/collection.yaml` to compare the methods on. `[]` leaves your own sets alone in the
          comparison.
        type: array
        items: *name
        uniqueItems: true
        expected: "a list of data sets, each once"
      datasets:
        description: >-
          Your own data sets, each under a name of your choice. Under the name of a set of the collection, an entry is
          laid over that set's.
        <<: *datasets
      methods:
        description: The methods to run in this part, in place of both the top-level `methods` and `baselines`.
        <<: *methods
      baselines:
        description: Methods that run beside the top-level `methods`.
        <<: *methods
        minItems: 0
      params:
        description: >-
          For each method, arguments for this part alone. They are laid over those of `method_settings`. A baseline
          other than MCL and Leiden is told the number of known groups, unless `n_clusters` is set.
        <<: *params
      measures:
        description: >-
          What is measured. `ari` scores each row's one label against the known groups, and `groups` scores the sets of
          rows; both are left out for a set without labels. `prediction` ranks hidden cells, which doubles the fits and
          holds several dense copies of the matrix. `agreement` compares the seeds.
        <<: *measures
      seeds:
        description: The number of fits of each method to each set. Each has another order of the rows and columns.
        <<: *count
      hidden_fraction: {<<: *fraction, description: The share of the cells that `prediction` hides.}
      time_limit:
        description: >-
          Seconds for one fit, for a method that has no `time_limit` in `method_settings`. `null` is no limit.
        <<: *seconds

  signatures:
    description: >-
      Compares BiSSLB-Signatures with NMF on catalogues of mutations whose signatures are known. This part is not in the
      paper. If one set fails, the part has no table or figure until that set is mended or taken out.
    type: object
    additionalProperties: false
    required: [collection, datasets, methods, params, seeds, time_limit]
    properties: &comparison
      collection: *collection
      datasets:
        description: >-
          Your own data sets, each under a name of your choice. Under the name of a set of the collection, an entry is
          laid over that set's. An entry needs `reference` and takes no `measures`, and its `kinds` is `count` unless
          given.
        <<: *datasets
      methods:
        description: >-
          `signatures`, `poisson_nmf` or both.
        <<: *methods
      params:
        description: >-
          For each method, arguments for this part alone. They are laid over those of `method_settings`. NMF is told the
          number of known signatures unless `n_components` is set. The support of a signature is not scored, so by
          default `n_resamples` is 0.
        <<: *params
      seeds:
        description: The number of fits of each method to each set. Each has another order of the rows and columns.
        <<: *count
      time_limit:
        description: >-
          Seconds for one fit, for a method that has no `time_limit` in `method_settings`. `null` is no limit.
        <<: *seconds

  counts:
    description: >-
      Compares the methods that take other values than 0 and 1, on simulated counts and on public tables. This part is
      not in the paper, and never runs an original program. If one set fails, the part has no table or figure until that
      set is mended or taken out.
    type: object
    additionalProperties: false
    required: [collection, datasets, methods, params, seeds, time_limit, simulation]
    properties:
      <<: *comparison
      datasets:
        description: >-
          Your own data sets, each under a name of your choice. Under the name of a set of the collection, an entry is
          laid over that set's. An entry takes no `measures`, and its `kinds` is `auto` unless given.
        <<: *datasets
      methods:
        description: The methods to run in this part. One that takes only 0 and 1 is recorded as not applicable.
        <<: *methods
      params:
        description: >-
          For each method, arguments for this part alone. They are laid over those of `method_settings`. By default they
          put BiSSLB's `transpose`, `update_order` and `init` back to the estimator's defaults, because only the paper's
          model takes other values of those.
        <<: *params
      simulation:
        description: Blocks planted in negative binomial counts.
        type: object
        additionalProperties: false
        required: [folds, replicates, recodings, design]
        properties:
          folds:
            description: >-
              The factors by which a planted block multiplies the means of its cells. At 1 nothing is planted. `[]`
              skips the simulation.
            type: array
            items: &positive {type: number, exclusiveMinimum: 0, expected: a number above 0}
            uniqueItems: true
            expected: "a list of fold changes, each once"
          replicates: {<<: *count, description: The number of matrices at each fold. All methods see the same ones.}
          recodings:
            description: >-
              Ways to make the counts 0/1 for the paper's BiSSLB, which is fitted to each with `method_settings` alone.
              A 1 is a count above 0, above its column's median, or above what the totals of its row and column predict.
            type: array
            items: {enum: [above_zero, above_median, above_expected]}
            uniqueItems: true
            expected: "a list of recodings, each once"
          design:
            description: The size of the matrix and of the blocks, and the distribution of the counts.
            type: object
            additionalProperties: false
            required: [n_rows, n_columns, n_biclusters, row_sizes, column_sizes]
            properties:
              <<: *blocks
              mean: {<<: *positive, description: The median of the columns' means.}
              dispersion:
                description: The median of the columns' dispersions φ. A count of mean m has the variance m + φm².
                <<: *positive
              mean_sd: &spread
                description: The standard deviation of the logarithms of the columns' means.
                type: number
                minimum: 0
                expected: a number from 0 up
              depth_sd: {<<: *spread, description: The standard deviation of the logarithms of the rows' depths.}
              dispersion_sd:
                description: The standard deviation of the logarithms of the columns' dispersions.
                <<: *spread

  datasets:
    description: >-
      Your own files, each under a name of your choice. An entry is fitted into `datasets/<name>/<method>/`, the folder
      that `bisslb fit` writes with the same settings and with `--seed` set to `seed`.
    <<: *datasets
