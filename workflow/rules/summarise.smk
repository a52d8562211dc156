rule summarise:
    input:
        rankings=RANKINGS,
        chains=chain_files,
        code=code("stages.cohort.summarise"),
    output:
        manifest=update("results/{cohort}/fits/{fit}/fit.json"),
        rankings=update("results/{cohort}/fits/{fit}/rankings.h5"),
        summary=update("results/{cohort}/fits/{fit}/summary.json"),
        clusters=update("results/{cohort}/fits/{fit}/assessors.tsv"),
        blocks=update("results/{cohort}/fits/{fit}/items.tsv"),
        strengths=update("results/{cohort}/fits/{fit}/strengths.tsv"),
        counts=update("results/{cohort}/fits/{fit}/counts.tsv"),
        consensus=update("results/{cohort}/fits/{fit}/consensus.tsv"),
        agreement=update("results/{cohort}/fits/{fit}/agreement.tsv"),
        traces=update("results/{cohort}/fits/{fit}/traces.tsv"),
        similarities=update("results/{cohort}/fits/{fit}/similarities.npz"),
    log:
        "results/{cohort}/logs/{fit}_summarise.log",
    benchmark:
        "results/{cohort}/logs/{fit}_summarise.benchmark.tsv"
    conda:
        ENVIRONMENT
    resources:
        **FOR_SUMMARY,
    params:
        about=lambda wildcards: cohort(wildcards).about,
        held_out=lambda wildcards: cohort(wildcards).held_out(wildcards.fit),
    script:
        "../scripts/cohort/summarise.py"


rule compare_anchors:
    input:
        summary="results/{cohort}/fits/{fit}/summary.json",
        code=code("stages.cohort.compare_anchors"),
    output:
        table="results/{cohort}/fits/{fit}/anchor_acceptance.tsv",
    log:
        "results/{cohort}/logs/{fit}_compare_anchors.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_SUMMARY,
    script:
        "../scripts/cohort/compare_anchors.py"


rule predict_held_out:
    input:
        rankings=RANKINGS,
        summary="results/{cohort}/fits/{fit}/summary.json",
        code=code("stages.cohort.predict_held_out"),
    output:
        table="results/{cohort}/fits/{fit}/predictions.tsv",
    log:
        "results/{cohort}/logs/{fit}_predict.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_SUMMARY,
    params:
        held_out=lambda wildcards: cohort(wildcards).held_out(wildcards.fit),
    script:
        "../scripts/cohort/predict.py"


rule write_report:
    input:
        summary=lambda wildcards: summaries(wildcards)[0],
        template=template("report/page.html"),
        code=code("report.page"),
    output:
        page="results/{cohort}/report.html",
    log:
        "results/{cohort}/logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        **FOR_SUMMARY,
    script:
        "../scripts/cohort/write_report.py"
