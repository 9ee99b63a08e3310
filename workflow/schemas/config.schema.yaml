$schema: https://json-schema.org/draft/2020-12/schema
description: A study, after config/config.yaml has been laid beneath it. config/README.md describes the keys.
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
    properties: {url: *url, sha256: *sha256, name: *name}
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
        path: *files
        # Its properties are those of bisslb.io.options.READ_OPTIONS.
        read_options: {type: object, additionalProperties: false, properties: {}}
        kinds:
          type: [string, array, object, "null"]
          pattern: &kind '^(auto|binary|count|dosage|continuous|categorical)$'
          minItems: 1
          items: {type: string, pattern: *kind, expected: "a kind of column"}
          additionalProperties: {type: string, pattern: *kind, expected: "a kind of column"}
          expected: "auto, binary, count, dosage, continuous or categorical; or a list or a mapping of those"
        labels: *optional_files
        label_column: *column
        label_name_column: *column
        label_encoding: {type: string, expected: "a code page, such as cp1251"}
        label_where:
          type: object
          additionalProperties: {type: string, expected: "a text; quote words such as no and true"}
          expected: a mapping from a column of the labels to a value
        label_columns: {type: array, items: {type: string, minLength: 1}, expected: a list of the titles of columns}
        label_before: {type: [string, "null"], minLength: 1, expected: "a text such as '::', or null"}
        labelled_only: *switch
        expected_counts: *switch
        reference: *optional_files
        reference_names:
          type: [array, "null"]
          items: {type: string}
          minItems: 1
          uniqueItems: true
          expected: "a list of signatures, each once, or null for all"
        column_labels: *optional_files
        column_label_column: *column
        column_label_name_column: *column
        annotations: *optional_files
        truth: *optional_files
        column_info: *optional_files
        group_names: *optional_files
        batch_column:
          type: [string, array, "null"]
          minLength: 1
          items: {type: string, minLength: 1}
          expected: "the title of a column, a list of them, or null"
        n_groups: {type: [integer, "null"], minimum: 2, expected: "a whole number from 2 up, or null"}
        level: {enum: [broad, main, fine, null], expected: "broad, main, fine or null"}
        split:
          type: [string, integer, array, "null"]
          minLength: 1
          items: {type: [string, integer], minLength: 1}
          expected: "a group such as A, a list of them, or null"
        merge: &sets_of_groups
          type: [string, array, "null"]
          minLength: 1
          items: {type: [string, integer, array], minLength: 1, items: {type: [string, integer], minLength: 1}}
          expected: "groups such as [A, B], a list of such lists, or null"
        compare: *sets_of_groups
        shares:
          type: [boolean, string, integer, array, "null"]
          pattern: '^(main|none|\d+(-\d+)?(, ?\d+(-\d+)?)*)$'
          minimum: 2
          minItems: 1
          items: {type: integer, minimum: 2}
          expected: "main, none, numbers of groups from 2 such as [2, 3, 4] or 2-4, or null"
        shares_order: {enum: [labels, groups, null], expected: "labels, groups or null"}
        shuffles: {type: [integer, "null"], minimum: 0, expected: "a number of refits, 0 or more, or null"}
        stability: {type: integer, minimum: 0, expected: "a number of refits, 0 or more"}
        methods: *methods
        params: *params
        measures: *measures
        seen_in_tuning: *switch
        synthetic: *switch

type: object
additionalProperties: false
required:
  [study, seed, parts, data_dir, sources, methods, method_settings, simulations, hapmap, ppi, readings, real_data, counts,
   signatures, datasets]
properties:
  study:
    <<: *name
    not: {pattern: '^(?i:published)$'}
    expected: "a name of letters, digits, spaces, '.', '_' and '-', other than 'published'"
  seed: {type: integer, minimum: 0, maximum: 4294967295, expected: a whole number from 0 to 4294967295}
  parts:
    type: array
    items: {enum: [simulations, hapmap, ppi, readings, real_data, counts, signatures, datasets]}
    minItems: 1
    uniqueItems: true
    expected: "a list of parts, each once"
  data_dir: *optional_path
  sources:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        url: *url
        sha256: *sha256

  methods: *methods
  method_settings:
    type: object
    propertyNames: *method
    additionalProperties:
      type: object
      additionalProperties: false
      expected: "a mapping of params, implementation, time_limit and source_dir; to skip a method, take it out of methods"
      properties:
        params: *arguments
        implementation: {enum: [native, original]}
        time_limit: *seconds
        source_dir: *optional_path

  simulations:
    type: object
    additionalProperties: false
    required: [replicates, batch_size, design, one, two]
    properties:
      methods: *methods
      params: *params
      replicates: *count
      batch_size: *count
      design:
        type: object
        additionalProperties: false
        required: [n_rows, n_columns, n_biclusters, row_sizes, column_sizes]
        properties: &blocks
          n_rows: *count
          n_columns: *count
          n_biclusters: *count
          row_sizes: *sizes
          column_sizes: *sizes
          shuffle: *switch
      one:
        type: object
        additionalProperties: false
        required: [noise]
        properties:
          noise:
            type: array
            items: {type: number, minimum: 0, maximum: 1, expected: fractions from 0 to 1}
            uniqueItems: true
            expected: "a list of fractions, each once"
      two:
        type: object
        additionalProperties: false
        required: [mu]
        properties:
          mu:
            type: array
            items: {type: number, expected: numbers}
            uniqueItems: true
            expected: "a list of numbers, each once"
          signs: {enum: [entry, bicluster, positive]}
          signal: {enum: [loadings, product]}
          loading: {type: number, exclusiveMinimum: 0, expected: a number above 0}
          loading_sd: {type: number, minimum: 0, expected: a number from 0 up}

  hapmap:
    type: object
    additionalProperties: false
    required: [source, max_biclusters, true_columns, ce_union]
    properties:
      source: {enum: [release16c, release24, synthetic]}
      methods: *methods
      params: *params
      max_biclusters: *caps
      true_columns: {enum: [all, present, majority, enriched, highest, ignored]}
      ce_union: {enum: [multiset, set]}

  ppi:
    type: object
    additionalProperties: false
    required: [source, isoforms, self_interactions, taxa, max_biclusters, sweep, sweep_only, held_out, window]
    properties:
      source: {enum: [dip, synthetic]}
      isoforms: *switch
      self_interactions: *switch
      taxa: {type: [array, "null"], items: *count, minItems: 1, expected: "a list of NCBI taxonomy numbers, or null"}
      methods: *methods
      params: *params
      max_biclusters:
        type: object
        propertyNames: *method
        additionalProperties: *cap
        expected: a mapping from method to a number
      sweep: *caps
      sweep_only: *caps
      held_out:
        type: object
        additionalProperties: false
        required: [fraction, splits, svd_ranks]
        properties:
          fraction: *fraction
          splits: {type: integer, minimum: 0, expected: a whole number from 0 up}
          svd_ranks: {type: array, items: *count, uniqueItems: true, expected: "a list of ranks, each once"}
      window: *count

  readings:
    type: object
    additionalProperties: false
    required: [replicates, collection, entries]
    properties:
      replicates: *count
      collection: {type: [array, "null"], items: *name, uniqueItems: true, expected: "a list of readings, each once, or null for all"}
      entries:
        type: object
        propertyNames: *name
        expected: a mapping from a name of your choice to the reason and changes of that reading
        additionalProperties:
          type: object
          additionalProperties: false
          required: [reason]
          expected: a mapping with a reason and changes
          properties:
            reason: {type: string, minLength: 1, expected: a text}
            includes: {type: array, items: *name, expected: a list of readings}
            authors: *switch
            # Its properties are seed, method_settings and the paper's parts, as above.
            changes: {type: object, additionalProperties: false, properties: {}, expected: a mapping of config keys}

  real_data:
    type: object
    additionalProperties: false
    required: [collection, datasets, baselines, params, measures, seeds, hidden_fraction, time_limit]
    properties:
      collection: &collection {type: array, items: *name, uniqueItems: true, expected: "a list of data sets, each once"}
      datasets: *datasets
      methods: *methods
      baselines: {<<: *methods, minItems: 0}
      params: *params
      measures: *measures
      seeds: *count
      hidden_fraction: *fraction
      time_limit: *seconds

  signatures:
    type: object
    additionalProperties: false
    required: [collection, datasets, methods, params, seeds, time_limit]
    properties: &comparison
      collection: *collection
      datasets: *datasets
      methods: *methods
      params: *params
      seeds: *count
      time_limit: *seconds

  counts:
    type: object
    additionalProperties: false
    required: [collection, datasets, methods, params, seeds, time_limit, simulation]
    properties:
      <<: *comparison
      simulation:
        type: object
        additionalProperties: false
        required: [folds, replicates, recodings, design]
        properties:
          folds:
            type: array
            items: &positive {type: number, exclusiveMinimum: 0, expected: a number above 0}
            uniqueItems: true
            expected: "a list of fold changes, each once"
          replicates: *count
          recodings:
            type: array
            items: {enum: [above_zero, above_median, above_expected]}
            uniqueItems: true
            expected: "a list of recodings, each once"
          design:
            type: object
            additionalProperties: false
            required: [n_rows, n_columns, n_biclusters, row_sizes, column_sizes]
            properties:
              <<: *blocks
              mean: *positive
              dispersion: *positive
              mean_sd: &spread {type: number, minimum: 0, expected: a number from 0 up}
              depth_sd: *spread
              dispersion_sd: *spread

  datasets: *datasets
