rule summarise:
    input:
        rankings=RANKINGS,
        parts=lambda w: chain_files(COHORTS[w.cohort], w.fit),
    output:
        [update(f"results/{{cohort}}/fits/{{fit}}/{table}.tsv") for table in FIT.tables],
        manifest=update("results/{cohort}/fits/{fit}/fit.json"),
        rankings=update("results/{cohort}/fits/{fit}/rankings.h5"),
        summary=update("results/{cohort}/fits/{fit}/summary.json"),
        traces=update("results/{cohort}/fits/{fit}/traces.tsv"),
        similarities=update("results/{cohort}/fits/{fit}/similarities.npz"),
    log:
        "results/{cohort}/logs/{fit}_summarise.log",
    benchmark:
        "results/{cohort}/logs/{fit}_summarise.benchmark.tsv"
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_summary(),
    params:
        code=code_digest("stages.cohort.summarise"),
        about=lambda w: COHORTS[w.cohort].about,
        held_out=lambda w: COHORTS[w.cohort].held_out(w.fit),
    script:
        "../scripts/cohort/summarise.py"


rule compare_anchors:
    input:
        summary="results/{cohort}/fits/{fit}/summary.json",
    output:
        table="results/{cohort}/fits/{fit}/anchor_acceptance.tsv",
    log:
        "results/{cohort}/logs/{fit}_compare_anchors.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_summary(),
    params:
        code=code_digest("stages.cohort.compare_anchors"),
    script:
        "../scripts/cohort/compare_anchors.py"


rule predict_held_out:
    input:
        rankings=RANKINGS,
        summary="results/{cohort}/fits/{fit}/summary.json",
    output:
        table="results/{cohort}/fits/{fit}/predictions.tsv",
    log:
        "results/{cohort}/logs/{fit}_predict.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_summary(),
    params:
        code=code_digest("stages.cohort.predict_held_out"),
        held_out=lambda w: COHORTS[w.cohort].held_out(w.fit),
    script:
        "../scripts/cohort/predict.py"


rule write_report:
    input:
        summary=lambda w: main_summary(COHORTS[w.cohort]),
        labels=LABELS,
    output:
        page="results/{cohort}/report.html",
    log:
        "results/{cohort}/logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        **RESOURCES.for_summary(),
    params:
        code=code_digest("stages.cohort.write_report"),
        label=lambda w: COHORTS[w.cohort].label_heading,
    script:
        "../scripts/cohort/write_report.py"
