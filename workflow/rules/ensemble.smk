rule sample_member:
    input:
        rankings=RANKINGS,
    output:
        member=update("results/{cohort}/ensemble/member_{member}.h5"),
    log:
        "results/{cohort}/logs/ensemble_member_{member}.log",
    benchmark:
        "results/{cohort}/logs/ensemble_member_{member}.benchmark.tsv"
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_member(),
    params:
        code=code_digest("stages.cohort.sample_member"),
        settings=lambda w: COHORTS[w.cohort].member_settings,
    script:
        "../scripts/cohort/sample_member.py"


rule summarise_ensemble:
    input:
        rankings=RANKINGS,
        parts=lambda w: member_files(COHORTS[w.cohort]),
    output:
        [update(f"results/{{cohort}}/ensemble/{table}.tsv") for table in ENSEMBLE.tables],
        manifest=update("results/{cohort}/ensemble/ensemble.json"),
        rankings=update("results/{cohort}/ensemble/rankings.h5"),
        summary=update(ENSEMBLE_SUMMARY),
    log:
        "results/{cohort}/logs/ensemble_summarise.log",
    benchmark:
        "results/{cohort}/logs/ensemble_summarise.benchmark.tsv"
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_ensemble(),
    params:
        code=code_digest("stages.cohort.summarise"),
        about=lambda w: COHORTS[w.cohort].about,
        cut=lambda w: COHORTS[w.cohort].ensemble_cut,
    script:
        "../scripts/cohort/summarise.py"


rule write_ensemble_report:
    input:
        summary=ENSEMBLE_SUMMARY,
        labels=LABELS,
    output:
        page="results/{cohort}/ensemble/report.html",
    log:
        "results/{cohort}/logs/ensemble_report.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_ensemble(),
    params:
        code=code_digest("stages.cohort.write_report"),
        label=lambda w: COHORTS[w.cohort].label_heading,
        cut=lambda w: COHORTS[w.cohort].ensemble_cut,
    script:
        "../scripts/cohort/write_report.py"


rule score_ensemble_genes:
    input:
        summary=ENSEMBLE_SUMMARY,
    output:
        scores="results/{cohort}/ensemble/enrichment/scores.tsv",
        by_part="results/{cohort}/ensemble/enrichment/scores_by_member.npy",
        ranked_lists=directory("results/{cohort}/ensemble/enrichment/rnk"),
    log:
        "results/{cohort}/logs/ensemble_score_genes.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_ensemble(),
    params:
        code=code_digest("stages.cohort.enrich"),
    script:
        "../scripts/cohort/score_genes.py"


rule enrich_ensemble:
    input:
        summary=ENSEMBLE_SUMMARY,
        scores="results/{cohort}/ensemble/enrichment/scores.tsv",
        by_part="results/{cohort}/ensemble/enrichment/scores_by_member.npy",
        gene_sets="results/{cohort}/data/gene_sets.json",
    output:
        tests="results/{cohort}/ensemble/enrichment/tests.tsv",
        block_sets="results/{cohort}/ensemble/enrichment/block_sets.tsv",
    log:
        "results/{cohort}/logs/ensemble_enrich.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_reading(),
    params:
        code=code_digest("stages.cohort.enrich"),
        part=ENSEMBLE.part,
    script:
        "../scripts/cohort/enrich.py"
