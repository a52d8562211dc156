rule score_genes:
    input:
        summary=lambda wildcards: summaries(wildcards)[0],
        code=code("stages.cohort.enrich"),
    output:
        scores="results/{cohort}/enrichment/scores.tsv",
        by_chain="results/{cohort}/enrichment/scores_by_chain.npy",
        ranked_lists=directory("results/{cohort}/enrichment/rnk"),
    log:
        "results/{cohort}/logs/score_genes.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_SUMMARY,
    script:
        "../scripts/cohort/score_genes.py"


rule enrich:
    input:
        scores="results/{cohort}/enrichment/scores.tsv",
        by_chain="results/{cohort}/enrichment/scores_by_chain.npy",
        gene_sets="results/{cohort}/data/gene_sets.json",
        code=code("stages.cohort.enrich"),
    output:
        tests="results/{cohort}/enrichment/tests.tsv",
    log:
        "results/{cohort}/logs/enrich.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_READING,
    script:
        "../scripts/cohort/enrich.py"
