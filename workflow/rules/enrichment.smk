rule score_genes:
    input:
        summary=lambda w: main_summary(COHORTS[w.cohort]),
    output:
        scores="results/{cohort}/enrichment/scores.tsv",
        by_part="results/{cohort}/enrichment/scores_by_chain.npy",
        ranked_lists=directory("results/{cohort}/enrichment/rnk"),
    log:
        "results/{cohort}/logs/score_genes.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_summary(),
    params:
        code=code_digest("stages.cohort.enrich"),
    script:
        "../scripts/cohort/score_genes.py"


rule enrich:
    input:
        summary=lambda w: main_summary(COHORTS[w.cohort]),
        scores="results/{cohort}/enrichment/scores.tsv",
        by_part="results/{cohort}/enrichment/scores_by_chain.npy",
        gene_sets="results/{cohort}/data/gene_sets.json",
    output:
        tests="results/{cohort}/enrichment/tests.tsv",
        block_sets="results/{cohort}/enrichment/block_sets.tsv",
    log:
        "results/{cohort}/logs/enrich.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_reading(),
    params:
        code=code_digest("stages.cohort.enrich"),
        part=FIT.part,
    script:
        "../scripts/cohort/enrich.py"
