rule sample_chain:
    input:
        rankings=RANKINGS,
        code=code("stages.cohort.sample_chain"),
    output:
        chain=update("results/{cohort}/fits/{fit}/chain_{chain}.h5"),
    log:
        "results/{cohort}/logs/{fit}_chain_{chain}.log",
    benchmark:
        "results/{cohort}/logs/{fit}_chain_{chain}.benchmark.tsv"
    conda:
        ENVIRONMENT
    threads: chain_threads
    resources:
        **FOR_CHAIN,
    params:
        settings=lambda w: cohort(w).chain_settings(w.fit, int(w.chain)),
    script:
        "../scripts/cohort/sample_chain.py"


# A job's outputs cannot depend on its wildcards, so each such fit has a rule of its own.
for number, (own, fit) in enumerate(FITS_TO_TARGET):

    rule:
        name:
            f"sample_to_target_{number}"
        input:
            rankings=RANKINGS.format(cohort=own.name),
            code=code("stages.cohort.sample_to_target"),
        output:
            [update(path) for path in chains_of(own, fit)],
        log:
            f"results/{own.name}/logs/{fit}_chains.log",
        conda:
            ENVIRONMENT
        threads: own.options(fit).chains
        resources:
            **for_target(own, fit),
        params:
            cohort=own.name,
            settings=own.fit_settings(fit),
        script:
            "../scripts/cohort/sample_to_target.py"
