# 531 TCGA tumours of seven types, from a folder of test data beside the repository.
cohorts:
  tcga531:
    note: 531 TCGA tumours, and a random choice of 1,247 genes that is not the paper's list.
    expression: ../shared/data/tcga/expression.tsv.gz
    labels: {file: ../shared/data/tcga/samples.tsv}
    genes: {list: ../shared/data/tcga/genes_1247.txt}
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
  cohorts: [tcga531]
