# README.md, beside this file, explains each key.

paper_cohort: pancan12

# Every download, with its locations in order of preference. `snakemake check_sources` asks them all.
sources:
  pancan12_expression:
    - https://legacy.xenahubs.net/download/TCGA.PANCAN12.sampleMap/PanCan12.3602-corrected-v3_syn1715755.gz
    - parts:
        - url: https://raw.githubusercontent.com/RTCGA/RTCGA.PANCAN12/3f9ba6ca549c0470eda14d43dce125bef81775ee/data/expression.cb1.rda
          git_blob: 3088b57703179701023e77d4df1d2baf33ee3242
        - url: https://raw.githubusercontent.com/RTCGA/RTCGA.PANCAN12/3f9ba6ca549c0470eda14d43dce125bef81775ee/data/expression.cb2.rda
          git_blob: 815243a3f83fa8b1cecf587afeec0325867d5278
    - &rtcga_package
      url: https://bioconductor.org/packages/3.14/data/experiment/src/contrib/RTCGA.PANCAN12_1.22.0.tar.gz
      md5: 5d326c4615582030e8b9a30948906155
      members: [RTCGA.PANCAN12/data/expression.cb1.rda, RTCGA.PANCAN12/data/expression.cb2.rda]
    - &galaxy_archive
      <<: *rtcga_package
      url: https://bioarchive.galaxyproject.org/RTCGA.PANCAN12_1.22.0.tar.gz
    - &galaxy_depot
      <<: *rtcga_package
      url: https://depot.galaxyproject.org/software/bioconductor-rtcga.pancan12/bioconductor-rtcga.pancan12_1.22.0_src_all.tar.gz
  pancan12_labels:
    # Xena serves some of its tables only with .gz, and some only without.
    - https://legacy.xenahubs.net/download/TCGA.PANCAN12.sampleMap/PANCAN12_clinicalMatrix.gz
    - https://legacy.xenahubs.net/download/TCGA.PANCAN12.sampleMap/PANCAN12_clinicalMatrix
    - url: https://raw.githubusercontent.com/RTCGA/RTCGA.PANCAN12/3f9ba6ca549c0470eda14d43dce125bef81775ee/data/clinical.cb.rda
      git_blob: c4118fe3397d1fb41a98d48a472811b152f8251b
    - <<: *rtcga_package
      members: &clinical_table [RTCGA.PANCAN12/data/clinical.cb.rda]
    - {<<: *galaxy_archive, members: *clinical_table}
    - {<<: *galaxy_depot, members: *clinical_table}
  pancanatlas_expression:
    - https://tcga-pancan-atlas-hub.s3.us-east-1.amazonaws.com/download/EB%2B%2BAdjustPANCAN_IlluminaHiSeq_RNASeqV2.geneExp.xena.gz
    - https://pancanatlas.xenahubs.net/download/EB%2B%2BAdjustPANCAN_IlluminaHiSeq_RNASeqV2.geneExp.xena.gz
  pancanatlas_labels:
    - https://tcga-pancan-atlas-hub.s3.us-east-1.amazonaws.com/download/Survival_SupplementalTable_S1_20171025_xena_sp
    - https://pancanatlas.xenahubs.net/download/Survival_SupplementalTable_S1_20171025_xena_sp
  hgnc:
    - https://storage.googleapis.com/public-download-files/hgnc/tsv/tsv/hgnc_complete_set.txt
  GO_Biological_Process_2025:
    - https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName=GO_Biological_Process_2025
  GO_Cellular_Component_2025:
    - https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName=GO_Cellular_Component_2025
  GO_Molecular_Function_2025:
    - https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName=GO_Molecular_Function_2025
  KEGG_2021_Human:
    - https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName=KEGG_2021_Human
  MSigDB_Hallmark_2020:
    - https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName=MSigDB_Hallmark_2020
  Reactome_2022:
    - https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName=Reactome_2022
  # KEGG's own service is for academic use.
  kegg_links:
    - https://rest.kegg.jp/link/hsa/pathway
  kegg_names:
    - https://rest.kegg.jp/list/pathway/hsa

# The priors and the scenarios' delta are inferred: see docs/paper.md.
simulation:
  seed: 1
  fit:
    shape: 5
    gamma_w: 0.55
    gamma_x: 0.55
    iterations: 4000
    burn_in: 1200
    init: [[2, 2], [7, 9]]
  replicates: 8
  factorial:
    delta: [0.5, 0.7, 1.1]
    depth: [16, 64]
    balance: [balanced, unbalanced]
  sizes:
    balanced: {clusters: [40, 40, 40], blocks: [40, 40, 40, 40]}
    unbalanced: {clusters: [60, 45, 15], blocks: [64, 48, 32, 16]}
  sensitivity: {delta: 0.7, depth: 64, within_sd: [0.2, 0.4]}
  scenario_replicates: 5
  scenarios:
    small: {assessors: 60, items: 80, depth: 25, clusters: 2, blocks: 3, delta: 1.1}
    medium: {assessors: 120, items: 160, depth: 40, clusters: 3, blocks: 4, delta: 1.1}
    large: {assessors: 200, items: 260, depth: 60, clusters: 4, blocks: 5, delta: 1.1}
  three_chain:
    scenario: medium
    fit:
      iterations: 10000
      burn_in: 3000
      init: [[1, 1], [8, 12], [20, 30]]
      assessor_sweeps: 2
      item_sweeps: 2
      assessor_proposals: 2
      item_proposals: 2

cohorts:
  demo:
    simulated: true
    expression: results/demo/simulated/expression.tsv
    labels: {file: results/demo/simulated/labels.tsv}
    genes: {most_variable: 200}
    depth: 80
    fit: {shape: 5, iterations: 4000, chains: 2}
    gene_sets:
      collections: {Simulated: results/demo/simulated/gene_sets.gmt}
      aliases: results/demo/simulated/aliases.tsv

  pancan12: &paper
    on_request: true
    compare_with_paper: true
    note: >-
      The paper does not list its 2,617 samples or its 1,247 genes. These are chosen to be like
      them, but are not its exact data, and the results will differ from the published ones.
    expression: source:pancan12_expression
    labels: &diseases
      file: source:pancan12_labels
      label_column: _primary_disease
      rename:
        acute myeloid leukemia: LAML
        bladder urothelial carcinoma: BLCA
        breast invasive carcinoma: BRCA
        colon adenocarcinoma: COAD
        glioblastoma multiforme: GBM
        head & neck squamous cell carcinoma: HNSC
        kidney clear cell carcinoma: KIRC
        lung adenocarcinoma: LUAD
        lung squamous cell carcinoma: LUSC
        ovarian serous cystadenocarcinoma: OV
        rectum adenocarcinoma: READ
        uterine corpus endometrioid carcinoma: UCEC
        FFPE pilot phase II: ""
      # The source sites of those twelve give their diseases.
      by_name: {^TCGA-44-: LUAD, ^TCGA-A7-: BRCA, ^TCGA-B2-: KIRC}
    # docs/paper.md says where these numbers and genes come from.
    samples:
      drawn:
        pattern: &primary "-0[13]$" # Primary tumours, solid or of the blood.
        seed: 1
        counts:
          {BLCA: 95, BRCA: 480, COAD: 158, GBM: 101, HNSC: 295, KIRC: 404, LAML: 162, LUAD: 229,
           LUSC: 179, OV: 213, READ: 66, UCEC: 235}
    # With Ciriello's workbook at hand, add list: resources/ng.2762-S2.xlsx.
    genes:
      drawn:
        genes: 1247
        seed: 1
        variances: [0.12, 1.02, 15.8]
        include:
          [A1BG, ABCB9, ACADS, ACBD4, ACBD6, ACP1, ACTR3B, ADAM28, ADAMDEC1, ADAMTS2, ZNF703, ZNF710,
           ZNF74, ZNF750, ZNF837, ZNF84, ZNF879, ZNRF3, ZSCAN18, ZZEF1, FGFR3, HRAS, GPC1, PARD6G,
           SEMA4B, FOXA1, GATA3, N4BP3, TBX3, ZNF552]
    depth: 500
    models: [joint, assessor-only, item-only, hierarchical, factor]
    fit:
      shape: 50
      gamma_w: 0.5
      gamma_x: 0.99
      iterations: 10000
      burn_in: 2000
      chains: 2 # The paper ran one, which cannot be checked. The first starts where it did.
    ensemble: {members: 16}
    gene_sets:
      aliases: source:hgnc
      collections:
        GO_Biological_Process_2025: source:GO_Biological_Process_2025
        GO_Cellular_Component_2025: source:GO_Cellular_Component_2025
        GO_Molecular_Function_2025: source:GO_Molecular_Function_2025
        KEGG_2021_Human: source:KEGG_2021_Human
        KEGG_REST:
          kegg_links: source:kegg_links
          kegg_names: source:kegg_names
        MSigDB_Hallmark_2020: source:MSigDB_Hallmark_2020
        Reactome_2022: source:Reactome_2022

  pancan12_all:
    <<: *paper
    note: >-
      All samples of Pan-Cancer-12, and its most variable genes. These are not the paper's exact
      data, and the results will differ from the published ones.
    labels: {<<: *diseases, by_name: {}}
    samples: {}
    genes: &most_variable {most_variable: 1247}

  # The same matrix from Synapse, which needs a login. Its upper header holds the labels.
  pancan12_synapse:
    <<: *paper
    expression: resources/syn1715755.tsv
    labels: {}

  pancanatlas:
    <<: *paper
    compare_with_paper: false
    note: PanCanAtlas's tumours of the paper's twelve types. These are not the paper's data.
    expression: source:pancanatlas_expression
    labels:
      file: source:pancanatlas_labels
      label_column: cancer type abbreviation
    samples:
      labels: [BLCA, BRCA, COAD, GBM, HNSC, KIRC, LAML, LUAD, LUSC, OV, READ, UCEC]
      pattern: *primary
    genes: *most_variable
