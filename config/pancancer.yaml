# 2,617 TCGA tumours of eleven types, from a folder of test data beside the repository.
cohorts:
  pancancer:
    note: >-
      2,617 TCGA tumours and 1,247 genes, which are not the paper's. The values are partly
      reconstructed from z-scores, so they serve for timing and prediction, not for biology.
    expression: ../shared/data/pancancer/expression.tsv.gz
    labels:
      file: ../shared/data/pancancer/samples.tsv
      label_column: [cancer_type, subtype, age]
    depth: 500
    models: [joint, assessor-only, item-only, hierarchical, factor]
    fit: {shape: 50, gamma_w: 0.5, gamma_x: 0.99, iterations: 10000, burn_in: 2000, chains: 2}
    ensemble: {members: 16}
    gene_sets:
      aliases: ../shared/data/gene_sets/hgnc_aliases.tsv.gz
      collections:
        GO_Biological_Process_2025: ../shared/data/gene_sets/GO_Biological_Process_2025.gmt
        GO_Cellular_Component_2025: ../shared/data/gene_sets/GO_Cellular_Component_2025.gmt
        GO_Molecular_Function_2025: ../shared/data/gene_sets/GO_Molecular_Function_2025.gmt
        MSigDB_Hallmark_2020: ../shared/data/gene_sets/MSigDB_Hallmark_2020.gmt
        Reactome_Pathways_2024: ../shared/data/gene_sets/Reactome_Pathways_2024.gmt

benchmark:
  cohorts: [pancancer]
