# An output marked update() is put back if its job fails, so bad input costs no earlier result.


rule rank:
    input:
        files=lambda w: COHORTS[w.cohort].ranking_inputs,
    output:
        rankings=update(RANKINGS),
        labels=update(LABELS),
        account=update("results/{cohort}/data/preparation.json"),
    log:
        "results/{cohort}/logs/rank.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_reading(),
    params:
        code=code_digest("stages.cohort.rank"),
        settings=lambda w: COHORTS[w.cohort].ranking_settings,
    script:
        "../scripts/cohort/rank.py"


rule match_gene_sets:
    input:
        files=lambda w: COHORTS[w.cohort].gene_set_inputs,
        rankings=RANKINGS,
    output:
        sets=update("results/{cohort}/data/gene_sets.json"),
    log:
        "results/{cohort}/logs/match_gene_sets.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_reading(),
    params:
        code=code_digest("stages.cohort.match_gene_sets"),
        settings=lambda w: COHORTS[w.cohort].settings["gene_sets"],
    script:
        "../scripts/cohort/match_gene_sets.py"
