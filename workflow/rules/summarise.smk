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
        traces=update("results/{cohort}/fits/{model}/traces.tsv"),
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


rule compare_anchors:
    input:
        summary="results/{cohort}/fits/{model}/summary.json",
        code=code("pipeline.compare_anchors"),
    output:
        table="results/{cohort}/fits/{model}/anchor_acceptance.tsv",
    log:
        "results/{cohort}/logs/{model}_compare_anchors.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/compare_anchors.py"
