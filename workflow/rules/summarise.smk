rule summarise:
    input:
        rankings=RANKINGS,
        chains=chain_files,
        code=code("pipeline.summarise"),
    output:
        manifest=update("results/{cohort}/fits/{model}/fit.json"),
        rankings=update("results/{cohort}/fits/{model}/rankings.h5"),
        summary=update("results/{cohort}/fits/{model}/summary.json"),
        clusters=update("results/{cohort}/fits/{model}/assessors.tsv"),
        blocks=update("results/{cohort}/fits/{model}/items.tsv"),
        strengths=update("results/{cohort}/fits/{model}/strengths.tsv"),
        counts=update("results/{cohort}/fits/{model}/counts.tsv"),
        similarities=update("results/{cohort}/fits/{model}/similarities.npz"),
    log:
        "results/{cohort}/logs/{model}_summarise.log",
    benchmark:
        "results/{cohort}/logs/{model}_summarise.benchmark.tsv"
    conda:
        ENVIRONMENT
    params:
        about=lambda wildcards: cohort(wildcards).about,
    script:
        "../scripts/summarise.py"


rule overview:
    input:
        summaries=summaries,
        labels="results/{cohort}/data/labels.tsv",
        account="results/{cohort}/data/preparation.json",
        scores="results/{cohort}/enrichment/scores.tsv",
        tests=if_gene_sets("results/{cohort}/enrichment/tests.tsv"),
        code=code("pipeline.overview"),
    output:
        readme="results/{cohort}/README.md",
        tables=directory("results/{cohort}/tables"),
    log:
        "results/{cohort}/logs/overview.log",
    conda:
        ENVIRONMENT
    params:
        models=lambda wildcards: cohort(wildcards).models,
    script:
        "../scripts/overview.py"
