# An output marked update() is put back if its job fails, so bad input costs no earlier result.


rule rank:
    input:
        files=lambda wildcards: list(map(local_path, cohort(wildcards).ranking_sources)),
        code=code("stages.cohort.rank"),
    output:
        rankings=update(RANKINGS),
        labels=update("results/{cohort}/data/labels.tsv"),
        account=update("results/{cohort}/data/preparation.json"),
    log:
        "results/{cohort}/logs/rank.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_READING,
    params:
        settings=lambda wildcards: cohort(wildcards).ranking_settings,
    script:
        "../scripts/cohort/rank.py"


rule match_gene_sets:
    input:
        files=lambda wildcards: cohort(wildcards).gene_set_inputs,
        rankings=RANKINGS,
        code=code("stages.cohort.match_gene_sets"),
    output:
        sets=update("results/{cohort}/data/gene_sets.json"),
    log:
        "results/{cohort}/logs/match_gene_sets.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_READING,
    params:
        settings=lambda wildcards: cohort(wildcards).settings["gene_sets"],
    script:
        "../scripts/cohort/match_gene_sets.py"
