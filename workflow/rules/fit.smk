FITS_TO_TARGET = [
    (cohort, fit) for cohort in COHORTS.values() if cohort.has_target for fit in cohort.fits
]


rule sample_chain:
    input:
        rankings=RANKINGS,
    output:
        chain=update("results/{cohort}/fits/{fit}/chain_{chain}.h5"),
    log:
        "results/{cohort}/logs/{fit}_chain_{chain}.log",
    benchmark:
        "results/{cohort}/logs/{fit}_chain_{chain}.benchmark.tsv"
    conda:
        ENVIRONMENT
    threads: lambda w: RESOURCES.chain_threads(w.cohort, workflow.resource_settings.cores)
    resources:
        **RESOURCES.for_chain(),
    params:
        code=code_digest("stages.cohort.sample_chain"),
        settings=lambda w: COHORTS[w.cohort].chain_settings(w.fit, int(w.chain)),
    script:
        "../scripts/cohort/sample_chain.py"


# A job's outputs cannot depend on its wildcards, so each such fit has a rule of its own.
for number, (cohort, fit) in enumerate(FITS_TO_TARGET):

    rule:
        name:
            f"sample_to_target_{number}"
        input:
            rankings=RANKINGS.format(cohort=cohort.name),
        output:
            [update(path) for path in chain_files(cohort, fit)],
        log:
            f"results/{cohort.name}/logs/{fit}_chains.log",
        conda:
            ENVIRONMENT
        threads: cohort.options(fit).chains
        resources:
            **RESOURCES.for_chains_to_target(cohort, fit),
        params:
            code=code_digest("stages.cohort.sample_chain"),
            cohort=cohort.name,
            settings=cohort.fit_settings(fit),
        script:
            "../scripts/cohort/sample_to_target.py"
