$schema: https://json-schema.org/draft/2020-12/schema
description: The configuration of the pllbm workflow. config/README.md explains each key.
type: object
additionalProperties: false
required: [cohorts, paper_cohort, simulation]

$defs:
  url: &url {type: string, pattern: "^([hH][tT][tT][pP][sS]?|[fF][tT][pP])://"}
  remote_file: &remote_file
    <<: *url
    type: [string, object]
    additionalProperties: false
    required: [url]
    properties: &remote_file_keys
      url: *url
      sha256: {type: string, pattern: "^[0-9a-fA-F]{64}$"}
      md5: {type: string, pattern: "^[0-9a-fA-F]{32}$"}
      git_blob: {type: string, pattern: "^[0-9a-fA-F]{40}$"}
  location: &location
    if: {type: object, required: [parts]}
    then:
      additionalProperties: false
      properties:
        parts: {type: array, items: *remote_file, minItems: 1}
    else:
      <<: *remote_file
      properties:
        <<: *remote_file_keys
        members: {type: array, items: {type: string}, minItems: 1, uniqueItems: true}
  source: &source
    type: [string, object, array]
    minLength: 1
    minItems: 1
    items: *location
    if: {type: object}
    then: *location
  count: &count {type: integer, minimum: 1}
  whole: &whole {type: integer, minimum: 0}
  start: &start {type: array, items: *count, minItems: 2, maxItems: 2}
  sizes: &sizes {type: array, items: *count, minItems: 1}
  names: &names {type: string, pattern: "^[A-Za-z]+$"}
  spread: &spread {type: number, minimum: 0, maximum: 50}
  levels: &levels {type: array, minItems: 1, uniqueItems: true}
  study_fit: &study_fit
    type: object
    additionalProperties: false
    required: [init]
    properties:
      shape: {type: number}
      gamma_w: {type: number}
      gamma_x: {type: number}
      iterations: *count
      burn_in: *whole
      init: {type: array, items: *start, minItems: 2}
      assessor_sweeps: *whole
      item_sweeps: *whole
      assessor_proposals: *whole
      item_proposals: *whole
      anchors: {type: string}

properties:
  paper_cohort: {type: string}

  sources:
    type: object
    default: {}
    propertyNames: {type: string}
    additionalProperties: *source

  downloads:
    type: object
    default: {}
    additionalProperties: false
    properties:
      tries: {<<: *count, default: 5}
      wait: {type: number, minimum: 0, default: 2}
      timeout: {type: number, exclusiveMinimum: 0, default: 60}

  benchmark:
    type: object
    default: {}
    additionalProperties: false
    properties:
      iterations: {type: integer, minimum: 10, default: 10000}
      other_iterations: {type: integer, minimum: 10, default: 300}
      rounds: {<<: *count, default: 9}
      seeds: {type: integer, minimum: 0, default: 1}
      cohorts: {type: array, items: {type: string}, uniqueItems: true, default: []}
      cases:
        <<: *levels
        items:
          enum: &cases
            - hard cohort
            - paper size
            - paper size, assessor-only
            - paper size, item-only
            - paper size, hierarchical
            - paper size, factor
            - simulation size
            - 10 x assessors
            - 10 x assessors, factor
            - 10 x items
            - transcriptome
        default: *cases

  simulation:
    type: object
    additionalProperties: false
    required:
      [seed, fit, replicates, factorial, sizes, sensitivity, scenarios, scenario_replicates, three_chain]
    properties:
      seed: *whole
      fit: *study_fit
      replicates: *count
      factorial:
        type: object
        additionalProperties: false
        required: [delta, depth, balance]
        properties:
          delta: {<<: *levels, items: *spread}
          depth: {<<: *levels, items: *count}
          balance: {<<: *levels, items: *names}
      sizes:
        type: object
        additionalProperties:
          type: object
          additionalProperties: false
          required: [clusters, blocks]
          properties: {clusters: *sizes, blocks: *sizes}
      sensitivity:
        type: object
        additionalProperties: false
        required: [delta, depth, within_sd]
        properties:
          delta: *spread
          depth: *count
          within_sd: {<<: *levels, items: *spread}
      scenarios:
        type: object
        propertyNames: *names
        additionalProperties:
          type: object
          additionalProperties: false
          required: [assessors, items, depth, clusters, blocks, delta]
          properties:
            assessors: {type: integer, minimum: 2}
            items: {type: integer, minimum: 2}
            depth: *count
            clusters: *count
            blocks: *count
            delta: *spread
      scenario_replicates: *count
      three_chain:
        type: object
        additionalProperties: false
        required: [scenario, fit]
        properties: {scenario: *names, fit: *study_fit}

  cohorts:
    type: object
    propertyNames: {type: string}
    additionalProperties:
      type: object
      additionalProperties: false
      if: {not: {required: [rankings]}}
      then: {required: [expression]}
      properties:
        note: {type: string, default: ""}
        simulated: {type: boolean, default: false}
        on_request: {type: boolean, default: false}
        compare_with_paper: {type: boolean, default: false}
        rankings: *source
        form: {enum: [orderings, ranks, scores, long, contests, best-worst, wins]}
        unranked: {enum: [below, absent]}
        items: *source
        header: {type: boolean}
        lower_is_better: {type: boolean}
        first_rank: {enum: [0, 1]}
        assessor_column: &column {type: [string, integer]}
        count_column: *column
        item_column: *column
        rank_column: *column
        winner_column: *column
        loser_column: *column
        columns: &columns {type: [string, integer, array], items: *column}
        drop_columns: *columns
        blank: *columns
        score_column: *columns
        group_column: *columns
        task_column: *columns
        skipped_ranks: {enum: [refuse, close, stop]}
        overvotes: {enum: [refuse, stop, skip, tie]}
        repeats: {enum: [refuse, first, stop]}
        non_finishers: {enum: [refuse, last, unranked]}
        insist: {type: boolean}
        transpose: {type: boolean}
        where: {type: [string, array, object], items: {type: string}}
        sheet: *column
        encoding: {type: string}
        separator: {type: string}
        skip_rows: *whole
        skip_footer: *whole
        expression: *source
        transform: {enum: [auto, none, log2, log2-cpm]}
        layer: {type: string}
        zeros: {enum: [ranked, unranked]}
        labels:
          type: object
          default: {}
          additionalProperties: false
          properties:
            file: *source
            sample_column: {type: string}
            label_column: {type: [string, array], items: {type: string}, minItems: 1, uniqueItems: true}
            rename:
              type: object
              default: {}
              propertyNames: {type: string}
              additionalProperties: {type: string, default: ""}
            by_name:
              type: object
              default: {}
              propertyNames: {type: string}
              additionalProperties: {type: string}
        assessor_covariates: *source
        item_covariates: *source
        covariate: &headings {type: [string, array], items: {type: string}, minItems: 1, uniqueItems: true}
        item_covariate: *headings
        category: *headings
        samples:
          type: object
          default: {}
          additionalProperties: false
          properties:
            list: *source
            labels: {type: array, items: {type: string}, minItems: 1}
            pattern: {type: string}
            drawn:
              type: object
              additionalProperties: false
              required: [counts]
              properties:
                counts: {type: object, propertyNames: {type: string}, additionalProperties: *whole}
                pattern: {type: string, default: ""}
                seed: {<<: *whole, default: 0}
        genes:
          type: object
          default: {}
          additionalProperties: false
          properties:
            list: *source
            most_variable: {type: integer, minimum: 2}
            drawn:
              type: object
              additionalProperties: false
              required: [genes]
              properties:
                genes: {type: integer, minimum: 2}
                variances: {type: array, items: {type: number, minimum: 0}, minItems: 2}
                include: {type: array, items: {type: string}}
                seed: {<<: *whole, default: 0}
            max_missing: {type: number, minimum: 0, maximum: 1, default: 0.5}
        centre: {type: boolean, default: true}
        depth: *count
        tie_seed: {<<: *whole, default: 0}
        models:
          description: The package adds the names that are allowed, from its table of models.
          type: array
          items: {type: string}
          minItems: 1
          uniqueItems: true
          default: [joint, assessor-only, item-only]
        held_out:
          type: object
          default: {}
          additionalProperties: false
          properties:
            share: {type: number, minimum: 0, exclusiveMaximum: 1, default: 0.2}
            seed: {<<: *whole, default: 0}
        sensitivity:
          type: object
          default: {}
          additionalProperties: false
          properties:
            shape: {type: array, uniqueItems: true, items: {type: number, minimum: 0.01, maximum: 1000000}}
            gamma_w: &gammas
              type: array
              uniqueItems: true
              items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
              default: [0.1, 0.9]
            gamma_x: *gammas
        fit:
          description: The package adds the options of pllbm.fit here, from their table.
          type: object
          default: {}
          properties:
            init:
              type: array
              items: {type: [integer, array], items: *count}
              anyOf: [*start, {items: *start, minItems: 1}]
        ensemble:
          type: object
          additionalProperties: false
          properties:
            members: {<<: *whole, maximum: 10000, default: 16}
            model: {type: string}
            iterations: *count
            burn_in: *whole
            thin: *count
            seed: *whole
            init: *start
            n_clusters: *count
            n_blocks: *count
        gene_sets:
          type: object
          default: {}
          additionalProperties: false
          properties:
            collections:
              type: object
              default: {}
              propertyNames: {type: string}
              additionalProperties:
                if: {type: object, anyOf: [{required: [kegg_links]}, {required: [kegg_names]}]}
                then:
                  additionalProperties: false
                  required: [kegg_links, kegg_names]
                  properties: {kegg_links: *source, kegg_names: *source}
                else: *source
            aliases: *source
            min_size: {<<: *count, default: 3}
            max_size: {<<: *count, default: 500}
